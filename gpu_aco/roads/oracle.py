"""Travel times for compiled code.

One type serves tables, 2-hop labels, matrices and straight lines, so that its callers compile once.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference, inline, inner
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.legs import LEG, better

TABLE, LABELS, PLANE, SPHERE, MATRIX = range(5)
END = 2**31 - 1  # closes each label; above every pivot

POINT = np.dtype([("x", np.float64), ("y", np.float64), ("z", np.float64)], align=True)
MEMO = np.dtype([("pair", np.uint64), ("time", np.float64), ("length", np.float64)], align=True)
MEMO_BITS = 20
_GOLDEN = 0x9E3779B97F4A7C15  # Fibonacci hashing


@by_reference
class Oracle(NamedTuple):
    """What `travel` reads. Arrays that a kind has no use for are empty."""

    kind: int
    width: int = 0  # TABLE, MATRIX: the number of nodes
    scale: float = 1.0  # PLANE: the road factor. SPHERE: that times the earth's diameter
    # TABLE: from a to b at [a * width + b]. LABELS: to or from the pivot at the same index of `pivots`
    legs: Records = np.empty(0, LEG)
    # LABELS: [2 * node] and [2 * node + 1] say where, further on, the node's outward and inward labels start.
    # A label is a rising run of pivots, closed by END.
    pivots: Ints = np.empty(0, np.uint32)
    memo: Records = np.empty(0, MEMO)  # LABELS: (2 ** MEMO_BITS,) recent answers; one thread's own
    points: Records = np.empty(0, POINT)  # PLANE: (nodes,) with z = 0. SPHERE: unit vectors
    times: Floats = np.empty(0)  # MATRIX: from a to b at [a * width + b]
    lengths: Floats = np.empty(0)  # MATRIX: likewise


@inline
def travel(oracle: Oracle, a: int, b: int) -> tuple[float, float]:
    """The time at speed 1 and the length of the best road from node a to node b; inf where there is none.

    The drive to OPEN_END takes no time and has no length.
    """
    if b == OPEN_END:
        return 0.0, 0.0
    if oracle.kind == TABLE:
        leg = oracle.legs[np.uint64(a * oracle.width + b)]
        return leg.time, leg.length
    return _worked_out(oracle, a, b)


@inner
def _worked_out(oracle: Oracle, a: int, b: int) -> tuple[float, float]:
    if a == b:
        return 0.0, 0.0
    if oracle.kind == LABELS:
        return _recall(oracle.pivots, oracle.legs, oracle.memo, np.int64(a), np.int64(b))
    if oracle.kind == MATRIX:
        entry = np.uint64(a * oracle.width + b)
        return oracle.times[entry], oracle.lengths[entry]
    length = oracle.scale * _straight(oracle.points, oracle.kind == SPHERE, np.uint64(a), np.uint64(b))
    return length, length


@inline
def _straight(points: Records, curved: bool, a: np.uint64, b: np.uint64) -> float:
    """The distance between two points; if curved, along a sphere of diameter 1."""
    x, y, z = points[a].x - points[b].x, points[a].y - points[b].y, points[a].z - points[b].z
    chord = math.sqrt(x * x + y * y + z * z)
    if math.isnan(chord):
        return math.inf
    if curved:
        return math.asin(chord / 2 if chord < 2 else 1.0)
    return chord


@inline
def _recall(pivots: Ints, legs: Records, memo: Records, a: np.int64, b: np.int64) -> tuple[float, float]:
    """Answer from the memo, or else from the two nodes' labels."""
    pair = np.uint64(a << 32 | b)
    slot = memo[pair * np.uint64(_GOLDEN) >> np.uint64(64 - MEMO_BITS)]
    if slot.pair != pair:
        slot.pair = pair
        slot.time, slot.length, _ = meet(pivots, legs, pivots[2 * a], pivots[2 * b + 1])
    return slot.time, slot.length


@inner
def meet(pivots: Ints, legs: Records, outward: int, inward: int) -> tuple[float, float, int]:
    """The time, length and pivot of the best drive through a pivot that two labels share; END if none."""
    best_time, best_length, best_pivot = math.inf, math.inf, END
    i, j = np.uint64(outward), np.uint64(inward)
    while True:
        pivot, other = pivots[i], pivots[j]
        if pivot == other:
            if pivot == END:
                return best_time, best_length, best_pivot
            time, length = legs[i].time + legs[j].time, legs[i].length + legs[j].length
            if better(time, length, best_time, best_length):
                best_time, best_length, best_pivot = time, length, pivot
        i += np.uint64(pivot <= other)
        j += np.uint64(other <= pivot)
