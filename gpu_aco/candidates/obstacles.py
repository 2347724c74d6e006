"""The reasons for which no plan can serve a rider, so that no journey need be sought."""

import math
from enum import IntEnum

import numpy as np

from gpu_aco.candidates.direct import can_visit
from gpu_aco.candidates.state import SearchState
from gpu_aco.model.arrays import Ints
from gpu_aco.model.problem import Problem
from gpu_aco.routes.state import EPSILON, PROMISED, Routes


class Reason(IntEnum):
    """In order: a rider gets the first that applies. The names are those of the plan."""

    same_place = 1
    unreachable = 2
    window_too_tight = 3
    party_too_large = 4
    no_pickup = 5
    no_dropoff = 6
    out_of_time = 7
    crowded_out = 8
    no_connection = 9


def own_obstacles(problem: Problem, routes: Routes) -> Ints:
    """The reasons that lie in a rider's own request; 0 for a rider with none."""
    riders = routes.riders
    too_tight = riders["pickup_opens"] > riders["pickup_closes"] + EPSILON
    too_tight |= riders["direct_time"] + riders["service"] > riders["max_ride"] + EPSILON
    found = {
        Reason.same_place: riders["origin"] == riders["destination"],
        Reason.unreachable: np.isinf(riders["direct_time"]),
        Reason.window_too_tight: too_tight,
        Reason.party_too_large: riders["demand"] > most_seats(problem) + EPSILON,
    }
    return np.select(list(found.values()), list(found), 0) * (riders["priority"] != PROMISED)


def mark_out_of_reach(search: SearchState, rows: Ints) -> None:
    """Record which of these riders have an end that no driver can get to."""
    given, origin, shared = search.problem.riders, search.frame.time_origin, search.shared
    for reason, nodes, opens, closes in (
        (Reason.no_pickup, given.origin, given.pickup_earliest, given.pickup_latest),
        (Reason.no_dropoff, given.destination, given.dropoff_earliest, given.dropoff_latest),
    ):
        windows = np.stack([opens[rows] - origin, closes[rows] - origin, given.service_time[rows]], axis=1)
        reached = np.empty(len(rows), np.bool_)
        can_visit(shared.index, shared.roads.oracle(), search.routes.vehicles, nodes[rows], windows, reached)
        search.obstacle[rows[~reached]] = reason
        rows = rows[reached]


def most_seats(problem: Problem) -> float:
    spare = problem.vehicles.capacity - problem.vehicles.load
    return float(spare.max()) if len(spare) else math.inf
