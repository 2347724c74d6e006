"""The reasons for which no plan can serve a rider, so that no journey need be sought."""

import math
from enum import IntEnum

import numpy as np

from gpu_aco.candidates.direct import can_visit
from gpu_aco.candidates.state import SearchState
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.problem import Problem
from gpu_aco.routes.state import EPSILON, PROMISED, Routes

_WINDOW = np.dtype([("opens", "f8"), ("closes", "f8"), ("service", "f8")])


class Reason(IntEnum):
    """In order: a rider gets the first that applies. The names are those of the plan."""

    drives = 1
    same_place = 2
    unreachable = 3
    window_too_tight = 4
    party_too_large = 5
    no_suitable_vehicle = 6
    no_pickup = 7
    no_dropoff = 8
    linked_unserved = 9
    out_of_time = 10
    crowded_out = 11
    no_connection = 12


def own_obstacles(problem: Problem, routes: Routes) -> Ints:
    """The reasons that lie in a rider's own request; 0 for a rider with none."""
    riders = routes.riders
    found = {
        Reason.same_place: riders["origin"] == riders["destination"],
        Reason.unreachable: np.isinf(riders["direct_time"]),
        Reason.window_too_tight: riders["pickup_opens"] > riders["pickup_closes"] + EPSILON,
        Reason.party_too_large: riders["demand"] > most_seats(problem) + EPSILON,
        Reason.no_suitable_vehicle: _unsuited(routes),
    }
    return np.select(list(found.values()), list(found), 0) * (riders["priority"] != PROMISED)


def _unsuited(routes: Routes) -> Bools:
    """The riders with tags or further demands that no one vehicle meets."""
    riders, vehicles, further = routes.riders, routes.vehicles, routes.further
    rows, unsuited = (
        np.flatnonzero((riders["needs"] != 0) | (riders["further"] >= 0)),
        np.zeros(len(riders), bool),
    )
    if not len(rows):
        return unsuited
    demands = further[len(further) - len(riders) + rows]
    kinds, kind_of = np.unique(np.column_stack([riders["needs"][rows], demands]), axis=0, return_inverse=True)
    offered = np.unique(np.column_stack([vehicles["offers"], further[vehicles["further"]]]), axis=0)
    lacked = ~offered[:, 0].astype(np.uint32)
    suited = [
        ((np.uint32(kind[0]) & lacked == 0) & (kind[1:] <= offered[:, 1:] + EPSILON).all(axis=1)).any()
        for kind in kinds
    ]
    unsuited[rows] = ~np.array(suited)[kind_of.ravel()]
    return unsuited


def mark_out_of_reach(search: SearchState, rows: Ints) -> None:
    """Record which of these riders have an end that no driver can get to."""
    given, clock, shared = search.problem.riders, search.frame.clock, search.shared
    for reason, nodes, opens, closes in (
        (Reason.no_pickup, given.origin, given.pickup_earliest, given.pickup_latest),
        (Reason.no_dropoff, given.destination, given.dropoff_earliest, given.dropoff_latest),
    ):
        windows, reached = np.empty(len(rows), _WINDOW), np.empty(len(rows), np.bool_)
        windows["opens"], windows["closes"] = (
            clock.from_instance(opens[rows]),
            clock.from_instance(closes[rows]),
        )
        windows["service"] = given.service_time[rows]
        can_visit(shared.index, shared.roads.oracle(), search.routes.vehicles, nodes[rows], windows, reached)
        search.obstacle[rows[~reached]] = reason
        rows = rows[reached]


def most_seats(problem: Problem) -> float:
    spare = problem.vehicles.capacity - problem.vehicles.load
    return float(spare.max()) if len(spare) else math.inf
