"""The colony's parameters, and the integer tables that stand for its formulas.

Powers and roots differ in their last bits between processors. They are taken once, here on the host,
and the ants use integers, which add up the same in any order and on any device.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.colony.backend import Array

SHIFT = 12  # fixed point: 1.0 is 1 << SHIFT
ONE = 1 << SHIFT
FLOOR, START, CEILING = 64, 256, 4095  # of pheromone
LEVELS = 1024  # rows of WeightTables.heuristic_weight
LEVELS_PER_TRIP = 128  # a level is this share of the rider's direct trip
TRIP_SHIFT = 19  # the top 12 bits of a positive float32 are its logarithm, in steps of about 4%
MOST_TRANSFERS = 7


@dataclass(frozen=True)
class ColonyParams:
    """The defaults are the paper's."""

    ants: int = 15  # from each nest if `per_nest`, else for each rider; two-way halves it for each end
    iterations: int = 20
    rho: float = 0.15
    alpha: float = 0.8
    beta: float = 0.5
    alpha1: float = 0.8
    beta1: float = 2.0
    two_way: bool = True
    radius: float = math.inf
    per_nest: bool = True  # false: each ant chooses its nest by the transition rule
    remaining_weight: float = 0.0  # the weight, in an edge's time, of the time still to go
    detour_weight: float = 0.0  # the weight, in an edge's time, of the driver's detour
    opposite_deposit: float = (
        0.0  # the share by which any ant strengthens its trail for ants coming the other way
    )
    calls: int = 0  # two-way: how many vehicles each hub can name to the other direction; a power of two
    detours: bool = False  # vehicles may leave their roads to meet
    points: int = 128  # hubs kept for each drive between two stops
    nests: int = 64  # the nearest routes kept at each end
    edges: int = 256  # an ant with more edges than this sees an evenly spaced sample
    proposals: int = 16  # different journeys kept for each rider


PAPER = ColonyParams()
JOINT = ColonyParams(
    ants=64,
    iterations=4,
    rho=0.15,
    alpha=0.8,
    beta=3.0,
    per_nest=False,
    remaining_weight=3.0,
    detour_weight=1.0,
    opposite_deposit=2.0,
    calls=2,
    detours=True,
    points=64,
    nests=96,
    edges=96,
    proposals=12,
)


class WeightTables(NamedTuple):
    """The formulas, as tables."""

    pheromone_weight: Array  # [pheromone] int64, in proportion to R ** alpha
    heuristic_weight: Array  # [level] int64, in proportion to (1 / time) ** beta
    by_transfers: Array  # [limit, transfers] ((n - f) / n) ** alpha1, fixed point
    by_trip: Array  # [bits of the trip time] 1 + 1 / sqrt(t ** beta1), fixed point
    keep: int  # 1 - rho, fixed point
    floor: int  # of pheromone; `pheromone_weight` ends at the ceiling
    opposite_deposit: int  # fixed point
    remaining_weight: Any  # float32
    detour_weight: Any  # float32
    edges: int
    calls: int
    directions_sharing: (
        int  # an ant stops at the transfer limit over this: 2 if the two directions only meet halfway
    )


def tabulate(params: ColonyParams) -> WeightTables:
    """The sizes of the weights keep a row's sum inside int64."""
    pheromone_weight = 2.0**14 * (np.arange(CEILING + 1) / CEILING) ** params.alpha
    heuristic_weight = 2.0**36 * (2 * np.arange(LEVELS) + 1.0) ** -params.beta
    n, f = np.ogrid[1 : MOST_TRANSFERS + 2, : MOST_TRANSFERS + 1]
    by_transfers = (np.maximum(n - f, 0) / n) ** params.alpha1
    middles = (np.arange(255 << (23 - TRIP_SHIFT), dtype=np.int32) << TRIP_SHIFT) + (1 << (TRIP_SHIFT - 1))
    exponent = -params.beta1 / 2 * np.log(middles.view(np.float32).astype(float))
    by_trip = 1 + np.exp(np.minimum(exponent, math.log(15)))  # a trip of no time would lay without bound
    return WeightTables(
        pheromone_weight=np.maximum(_whole(pheromone_weight), 1),
        heuristic_weight=np.maximum(_whole(heuristic_weight), 1),
        by_transfers=_whole(ONE * by_transfers),
        by_trip=_whole(ONE * by_trip),
        keep=round(ONE * (1 - params.rho)),
        floor=FLOOR,
        opposite_deposit=round(ONE * params.opposite_deposit) if params.two_way else 0,
        remaining_weight=np.float32(params.remaining_weight),
        detour_weight=np.float32(params.detour_weight),
        edges=params.edges,
        calls=params.calls if params.two_way else 0,
        directions_sharing=2 if params.two_way and not params.calls else 1,
    )


def _whole(values: Array) -> Array:
    return np.rint(values).astype(np.int64)
