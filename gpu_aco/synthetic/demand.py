"""Where trips start and end."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gpu_aco.io.maps.tntp import TripTable
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Network
from gpu_aco.roads.roads import Roads

_LONG_ENOUGH = 1200  # seconds; people do not arrange to share a short ride
_CENTRES = np.array([0.5, 0.3, 0.2])  # each one's share of the jobs
_CENTRE_RADIUS = 0.05  # as a share of the map's width
_COMMUTERS = 0.8  # the others go anywhere
_BATCH, _MOST_BATCHES = 1_000, 200


class Demand(NamedTuple):
    """A source of trips."""

    draw: Callable[[int], tuple[Ints, Ints]]  # this many origins and destinations
    most_dropped: float  # the largest share of them that may be dropped as too short


def from_trip_table(table: TripTable, rng: np.random.Generator) -> Demand:
    """Trips in proportion to a table's flows."""

    def draw(count: int) -> tuple[Ints, Ints]:
        rows = rng.choice(len(table.flow), count, p=table.flow / table.flow.sum())
        return table.origin[rows], table.destination[rows]

    return Demand(draw, most_dropped=0.85)


def commuting(network: Network, rng: np.random.Generator) -> Demand:
    """Trips from anywhere, most of them to one of a few centres if the nodes have coordinates."""
    xy = np.full((len(network), 2), np.nan) if network.xy is None else network.xy
    placed = np.flatnonzero(~np.isnan(xy[:, 0]))

    def anywhere(count: int) -> tuple[Ints, Ints]:
        return rng.integers(len(network), size=count), rng.integers(len(network), size=count)

    if not len(placed):
        return Demand(anywhere, most_dropped=0.3)
    tree, (low, high) = KDTree(xy[placed]), np.quantile(xy[placed], (0.05, 0.95), axis=0)
    centres = low + (high - low) * rng.uniform(0.2, 0.8, (len(_CENTRES), 2))

    def draw(count: int) -> tuple[Ints, Ints]:
        origin, elsewhere = anywhere(count)
        jobs = rng.normal(rng.choice(centres, count, p=_CENTRES), _CENTRE_RADIUS * (high - low))
        return origin, np.where(rng.random(count) < _COMMUTERS, placed[tree.query(jobs)[1]], elsewhere)

    return Demand(draw, most_dropped=0.3)


def only_at(demand: Demand, allowed: Bools) -> Demand:
    """The demand without its trips from or to other nodes, so that a draw may give fewer."""

    def draw(count: int) -> tuple[Ints, Ints]:
        origin, destination = demand.draw(count)
        kept = allowed[origin] & allowed[destination]
        return origin[kept], destination[kept]

    return demand._replace(draw=draw)


def sample_trips(demand: Demand, roads: Roads, speed: float, count: int) -> tuple[Ints, Ints, Floats]:
    """The origins, destinations and driving times of trips that can be driven, and are worth sharing."""

    def drivable(size: int) -> Floats:
        origin, destination = demand.draw(size)
        time = roads.pairs(origin, destination)[0] / speed
        return np.column_stack((origin, destination, time))[np.isfinite(time) & (origin != destination)]

    trips = drivable(_BATCH)
    shortest = min(_LONG_ENOUGH, float(np.quantile(trips[:, 2], demand.most_dropped))) if len(trips) else 0
    for _ in range(_MOST_BATCHES):
        trips = trips[trips[:, 2] >= shortest]
        if len(trips) >= count:
            origin, destination, time = trips[:count].T
            return origin.astype(np.int32), destination.astype(np.int32), time
        trips = np.concatenate((trips, drivable(max(_BATCH, 2 * (count - len(trips))))))
    raise InputError("too few trips can be driven on this network: hardly any two places are joined by road")
