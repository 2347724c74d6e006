"""The compiled form of gpu_aco.colony.sampling.

Numba widens whole numbers to 64 bits. The casts back to 32 let a vector hold eight edges, not four.
"""

import numpy as np

from gpu_aco.colony.sampling import (
    ALLOWED,
    COLUMN_BITS,
    CURVE,
    EXPONENT_BIAS,
    GOLDEN,
    MANTISSA,
    NOISE_ROWS,
    PER_MANTISSA,
)
from gpu_aco.jit.decorators import inline, signed, unsigned

VECTOR = 8  # edges weighed by one instruction
ZERO = np.float32(0)
NO_SCORE = np.int32(0)  # below that of any allowed edge


@inline
def draw(key: int, counter: int) -> int:
    bits = (signed(key) + counter * GOLDEN) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 16)) * 0x85EBCA6B) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 13)) * 0xC2B2AE35) & 0xFFFFFFFF
    return bits ^ (bits >> 16)


@inline
def log2(value: np.float32) -> np.float32:
    bits = np.float32(value).view(np.int32)
    fraction = np.float32(np.int32(bits & MANTISSA)) * PER_MANTISSA
    return (np.float32(bits) * PER_MANTISSA - EXPONENT_BIAS) + CURVE * fraction * (np.float32(1) - fraction)


@inline
def heuristic_weight(beta: np.float32, time: np.float32, least_time: np.float32) -> np.int32:
    return np.int32(ALLOWED - np.int32(beta * log2(max(time, least_time))))


@inline
def pheromone_weight(alpha: np.float32, pheromone: np.int32) -> np.int32:
    return np.int32(alpha * np.float32(np.int32(pheromone)))


@inline
def noise_row(bits: int) -> int:
    return unsigned(bits & (NOISE_ROWS - 1))


@inline
def ranked(score: int, column: int) -> np.int32:
    """A score with its column in the low bits, so that the largest says which edge won."""
    return np.int32(np.int32(max(np.int32(score), NO_SCORE) << COLUMN_BITS) | np.int32(column))


@inline
def window(first: int, end: int, most: int, bits: int) -> tuple[int, int]:
    count = max(end - first, 0)
    shift = ((bits >> 16) * (count + most - 1) >> 16) - (most - 1)
    return first + max(min(shift, count - most), 0), min(count, most)


@inline
def whole_vectors(count: int) -> int:
    """A loop of this length has no scalar remainder."""
    return (count + VECTOR - 1) & -VECTOR
