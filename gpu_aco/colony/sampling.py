"""Random numbers and weighted choice that give the same bits on every backend and in any batch."""

import numpy as np

from gpu_aco.colony.backend import Array, Namespace


def scramble(bits: Array) -> Array:
    """A uint32 hash (the finaliser of MurmurHash3). Hashing a counter gives a stream of random numbers."""
    bits = (bits ^ (bits >> np.uint32(16))) * np.uint32(0x85EBCA6B)
    bits = (bits ^ (bits >> np.uint32(13))) * np.uint32(0xC2B2AE35)
    return bits ^ (bits >> np.uint32(16))


def draw(keys: Array, counter: int) -> Array:
    """Number `counter` of each key's stream."""
    return scramble(keys + np.uint32(counter * 0x9E3779B9 % 2**32))


def roulette(xp: Namespace, weights: Array, bits: Array) -> Array:
    """For each row, a column with chance in proportion to its int64 weight; -1 if all are 0."""
    running = xp.cumsum(weights, axis=1)
    share = bits.astype(np.float64) * 2.0**-32
    return locate(xp, running, (running[:, -1].astype(np.float64) * share).astype(np.int64))


def locate(xp: Namespace, running: Array, target: Array) -> Array:
    """For each row of running sums, the first column that passes the target; -1 if none does."""
    column = xp.sum(running <= target[:, None], axis=1)
    return xp.where(column < running.shape[1], column, -1).astype(np.int32)
