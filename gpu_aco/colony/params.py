"""The colony's parameters, and the numbers and tables that stand for its formulas.

Powers and roots differ in their last bits between processors, so they are taken once, here on the host.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.sampling import MOST_COLUMNS, OCTAVE, gumbel_noise
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import MAX_LEGS

SHIFT = 12  # fixed point: 1.0 is 1 << SHIFT
ONE = 1 << SHIFT
TRIP_SHIFT = 19  # the top 12 bits of a positive float32 are its logarithm, in steps of about 4%
START = 0  # the logarithm of pheromone
VEHICLE_SLOTS = 256  # vehicles whose numbers are this far apart share their pheromone
MOST_TRAILS = 2**16 - 1  # of one rider, so that a GPU can number them in 16 bits
FADE = 3  # between waves, the logarithm of pheromone is halved this many times
BOOKED = OCTAVE  # the least with which a wave starts on the vehicles of a journey that stayed booked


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
    remaining_weight: float = 0.0  # in an edge's time, of the least time still to go
    detour_weight: float = 0.0  # in an edge's time, of the driver's detour
    least_share: float = 1 / 256  # of the direct trip: no edge's time counts as less
    floor: float = 0.25  # of pheromone, which starts at 1
    ceiling: float = 16.0
    trail_pheromone: float = 1.0  # two-way: the factor on a ride that ends in time for an opposite trail
    local_decay: float = 0.0  # the share of its pheromone that an edge loses to each ant that takes it
    detours: bool = False  # vehicles may leave their roads to meet
    points: int = 128  # transfer points kept for a segment
    all_points: int = 800_000  # and for the whole fleet
    nests: int = 64  # kept at each end of a trip
    edges: int = 256  # an ant with more edges than this sees a random run of them
    proposals: int = 16  # different journeys kept for each rider
    enough: int = 16  # a colony stops once it holds this many
    arrays: bool = False  # the array form runs, and not the backend's fused one
    own_rules: OwnRules = field(default=OwnRules(), compare=False)  # only the array form takes any

    def __post_init__(self) -> None:
        if max(self.nests, self.edges) > MOST_COLUMNS // 2 or 2 * self.nests * self.edges > MOST_TRAILS:
            raise ValueError("a colony cannot number so many nests and edges")


PAPER = ColonyParams()
JOINT = ColonyParams(
    ants=16,
    iterations=8,
    beta=3.0,
    per_nest=False,
    remaining_weight=3.0,
    detour_weight=1.0,
    least_share=1.0,
    floor=2.0**-10,
    trail_pheromone=1024.0,
    local_decay=0.75,
    detours=True,
    points=64,
    edges=96,
    enough=8,
)


class Rules(NamedTuple):
    """The parameters, in the form that the ants use."""

    noise: Ints  # int16: see gumbel_noise
    by_transfers: Ints  # int32 [limit, transfers]: ((n - f) / n) ** alpha1, in fixed point
    by_trip: Ints  # int32 [top bits of the trip time]: 1 + 1 / sqrt(t ** beta1), in fixed point
    alpha: np.float32
    beta: np.float32  # times OCTAVE
    remaining_weight: np.float32
    detour_weight: np.float32
    keep: int  # 1 - rho, in fixed point
    floor: int  # these four are logarithms
    ceiling: int
    trail_pheromone: int
    local_decay: int
    directions: int  # in which ants walk: 1 or 2
    ants: int  # in each of those directions
    ants_per_nest: int  # 0 if ants choose their nests
    iterations: int
    nests: int
    edges: int
    proposals: int
    enough: int


@lru_cache(maxsize=8)
def tabulate(params: ColonyParams) -> Rules:
    n, f = np.ogrid[1 : MAX_LEGS + 1, :MAX_LEGS]
    by_transfers = (np.maximum(n - f, 0) / n) ** params.alpha1
    middles = (np.arange(255 << (23 - TRIP_SHIFT), dtype=np.int32) << TRIP_SHIFT) + (1 << (TRIP_SHIFT - 1))
    exponent = -params.beta1 / 2 * np.log(middles.view(np.float32).astype(float))
    by_trip = 1 + np.exp(np.minimum(exponent, math.log(15)))  # a trip of no time would lay without bound
    each = (params.ants + 1) // 2 if params.two_way else params.ants
    trail = params.trail_pheromone if params.two_way else 1.0
    return Rules(
        noise=gumbel_noise(),
        by_transfers=np.rint(ONE * by_transfers).astype(np.int32),
        by_trip=np.rint(ONE * by_trip).astype(np.int32),
        alpha=np.float32(params.alpha),
        beta=np.float32(params.beta * OCTAVE),
        remaining_weight=np.float32(params.remaining_weight),
        detour_weight=np.float32(params.detour_weight),
        keep=round(ONE * (1 - params.rho)),
        floor=_logarithm(params.floor),
        ceiling=_logarithm(params.ceiling),
        trail_pheromone=_logarithm(trail),
        local_decay=_logarithm(1 - params.local_decay),
        directions=2 if params.two_way else 1,
        ants=each * params.nests if params.per_nest else each,
        ants_per_nest=each if params.per_nest else 0,
        iterations=params.iterations,
        nests=params.nests,
        edges=params.edges,
        proposals=params.proposals,
        enough=params.enough,
    )


def _logarithm(value: float) -> int:
    return round(OCTAVE * math.log2(value))
