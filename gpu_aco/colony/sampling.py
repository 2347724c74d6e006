"""Random numbers and weighted choice that give the same bits in every form of the colony, in any order.

Weights are kept as whole logarithms. Adding Gumbel noise to each and taking the largest picks an edge with
chance in proportion to its weight (the Gumbel-max trick). It needs no running sum, so the edges can be
weighed in vectors, or by the lanes of a warp.
"""

from functools import cache
from typing import Any

import numpy as np

from gpu_aco.model.arrays import Floats, Ints

OCTAVE = 512  # the logarithm of 2
COLUMN_BITS = 9  # a score and its column share an int32
MOST_COLUMNS = 1 << COLUMN_BITS
ALLOWED = 1 << 21  # added to the logarithm of an allowed edge's weight, which makes it positive
REFUSED = -(1 << 21)  # stands in its place for any other edge, and stays negative
NOISE_ROWS = 1 << 16
GOLDEN = 0x9E3779B9

# log2(1 + m) is m + CURVE x m x (1 - m), to within 0.008.
CURVE, PER_MANTISSA, MANTISSA = np.float32(0.3466), np.float32(2.0**-23), 2**23 - 1
EXPONENT_BIAS = np.float32(127)


def scramble(bits: Ints) -> Ints:
    """A uint32 hash (the finaliser of MurmurHash3). Hashing a counter gives a stream of random numbers."""
    bits = (bits ^ (bits >> np.uint32(16))) * np.uint32(0x85EBCA6B)
    bits = (bits ^ (bits >> np.uint32(13))) * np.uint32(0xC2B2AE35)
    return bits ^ (bits >> np.uint32(16))


def draw(keys: Ints, counter: int | Ints) -> Ints:
    """Number `counter` of each uint32 key's stream."""
    if isinstance(counter, int):
        return scramble(keys + np.uint32(counter * GOLDEN % 2**32))
    return scramble(keys + counter.astype(np.uint32) * np.uint32(GOLDEN))


def log2(values: Floats) -> Floats:
    """From the bits of a float32. A library's logarithm differs in its last bits between processors."""
    bits = values.view(np.int32)
    fraction = (bits & MANTISSA).astype(np.float32) * PER_MANTISSA
    return (bits.astype(np.float32) * PER_MANTISSA - EXPONENT_BIAS) + CURVE * fraction * (
        np.float32(1) - fraction
    )


@cache
def gumbel_noise() -> Ints:
    """The quantiles of Gumbel's distribution, shuffled. The first few follow again at the end."""
    shares = (np.argsort(scramble(np.arange(NOISE_ROWS, dtype=np.uint32))) + 0.5) / NOISE_ROWS
    return np.resize(np.rint(-OCTAVE * np.log2(-np.log(shares))).astype(np.int16), NOISE_ROWS + MOST_COLUMNS)


def choose(xp: Any, noise: Ints, bits: Ints, ant: Ints, labels: Ints, log_weights: Ints) -> Ints:
    """One edge for each ant that has any allowed, with chance in proportion to its weight.

    `bits` has an entry for each ant. The rest has one for each edge, whose noise depends on its label. Of two
    that tie, the later wins. Returns the edges, in order of ant.
    """
    scores = log_weights + noise[((bits % NOISE_ROWS).astype(np.int64)[ant] + labels) & (NOISE_ROWS - 1)]
    ranked = xp.maximum(scores, 0).astype(np.int64) << 32 | xp.arange(len(ant))
    best = xp.zeros(len(bits), np.uint64)  # every CuPy takes uint64 in `at`, and not every one int64
    xp.maximum.at(best, ant, ranked.view(np.uint64))
    best = best.view(np.int64)
    return best[xp.flatnonzero(best >> 32)] & 0xFFFFFFFF


def window(xp: Any, first: Ints, end: Ints, most: int, bits: Ints) -> tuple[Ints, Ints]:
    """The start and length of a random run of at most `most` of the rows from `first` to `end`."""
    count = xp.maximum(end - first, 0).astype(np.int64)
    shift = ((bits >> np.uint32(16)).astype(np.int64) * (count + most - 1) >> 16) - (most - 1)
    return first + xp.maximum(xp.minimum(shift, count - most), 0), xp.minimum(count, most)
