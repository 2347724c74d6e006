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
    order = np.lexsort([opens, zones_of(index, nodes)])
    stops, answers = np.zeros(len(nodes), RIDE), np.empty(len(nodes), np.bool_)
    stops["origin"] = stops["destination"] = nodes[order]
    stops["opens"], stops["closes"], stops["service"] = opens[order], closes[order], service[order]
    stops["ends_by"], stops["demand"] = math.inf, -math.inf
    _can_visit(index, oracle, vehicles, stops, Shortlist.empty(index, AS_IF_EMPTY), answers)
    return answers[np.argsort(order)]


@inline
def _can_stop(oracle: Oracle, vehicle: Record, stop: Record) -> bool:
    if vehicle.at_home and vehicle.owner == NONE:  # a spare record
        return False
    time = max(stop.opens, vehicle.leaves + travel(oracle, vehicle.origin, stop.origin)[0] * vehicle.pace)
    home = time + stop.service + travel(oracle, stop.origin, vehicle.destination)[0] * vehicle.pace
    return time <= stop.closes + EPSILON and home <= vehicle.due + EPSILON and home < math.inf


@kernel
def _can_visit(
    index: SpatialIndex,
    oracle: Oracle,
    vehicles: Records,
    stops: Records,
    shortlist: Shortlist,
    answers: Bools,
) -> None:
    """Most stops soon meet a driver, so a zone gets a shortlist only after one has met none."""
    index, oracle, shortlist = reference(index), reference(oracle), reference(shortlist)
    trips, end, is_short = index.trips, 0, False
    for row in range(len(stops)):
        if row == end:
            trips, end, is_short = index.trips, zone_end(index, stops[: row + _TOGETHER], row), False
        elif not (is_short or answers[row - 1]):
            trips, is_short = shortlist.trips[: draw_up(index, shortlist, stops[row:end])], True
        bounds, answers[row] = aim_at(index, shortlist.times, stops[row : row + 1]), False
        for place in range(len(trips)):
            trip, stop = trips[unsigned(place)], stops[row]
            if has_time(trip, shortlist.times, bounds) and _can_stop(oracle, vehicles[trip.vehicle], stop):
                answers[row] = True
                break
