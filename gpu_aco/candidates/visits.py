"""Whether any driver could stop at a place within a window."""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference, unsigned
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.spatial.index import SpatialIndex, zones_of
from gpu_aco.spatial.openings import AS_IF_EMPTY
from gpu_aco.spatial.rides import RIDE, aim_at, has_time, zone_end
from gpu_aco.spatial.shortlist import Shortlist, draw_up

_TOGETHER = 256  # stops that share a shortlist, at most. They are near in time, which keeps it short


def can_visit(
    index: SpatialIndex,
    oracle: Oracle,
    vehicles: Records,
    nodes: Ints,
    opens: Floats,
    closes: Floats,
    service: Floats,
) -> Bools:
    """To the index, a stop is a ride of no length."""
    order = np.lexsort([opens, zones_of(index, nodes)])
    rides, answers = np.zeros(len(nodes), RIDE), np.empty(len(nodes), np.bool_)
    rides["origin"] = rides["destination"] = nodes[order]
    rides["opens"], rides["closes"], rides["service"] = opens[order], closes[order], service[order]
    rides["ends_by"], rides["demand"] = math.inf, -math.inf
    _can_visit(index, oracle, vehicles, rides, Shortlist.empty(index, AS_IF_EMPTY), answers)
    return answers[np.argsort(order)]


@inline
def _can_stop(oracle: Oracle, vehicle: Record, ride: Record) -> bool:
    if vehicle.at_home and vehicle.owner == NONE:  # a spare record
        return False
    time = max(ride.opens, vehicle.leaves + travel(oracle, vehicle.origin, ride.origin)[0] * vehicle.pace)
    home = time + ride.service + travel(oracle, ride.origin, vehicle.destination)[0] * vehicle.pace
    return time <= ride.closes + EPSILON and home <= vehicle.due + EPSILON and home < math.inf


@kernel
def _can_visit(
    index: SpatialIndex,
    oracle: Oracle,
    vehicles: Records,
    rides: Records,
    shortlist: Shortlist,
    answers: Bools,
) -> None:
    """Most stops soon meet a driver, so a zone gets a shortlist only after one has met none."""
    index, oracle, shortlist = reference(index), reference(oracle), reference(shortlist)
    trips, end, is_short = index.trips, 0, False
    for row in range(len(rides)):
        if row == end:
            trips, end, is_short = index.trips, zone_end(index, rides[: row + _TOGETHER], row), False
        elif not (is_short or answers[row - 1]):
            trips, is_short = shortlist.trips[: draw_up(index, shortlist, rides[row:end])], True
        bounds, answers[row] = aim_at(index, shortlist.times, rides[row : row + 1]), False
        for place in range(len(trips)):
            trip, ride = trips[unsigned(place)], rides[row]
            if has_time(trip, shortlist.times, bounds) and _can_stop(oracle, vehicles[trip.vehicle], ride):
                answers[row] = True
                break
