"""The reasons for which no plan can serve a rider, so that no journey need be sought."""

import math
from dataclasses import replace
from enum import IntEnum

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.visits import can_visit
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.problem import Problem, alighting_times
from gpu_aco.roads.base import Roads
from gpu_aco.roads.short_cuts import has_short_cuts
from gpu_aco.routes.state import EPSILON, NONE, Routes
from gpu_aco.spatial.index import SpatialIndex, build_spatial_index
from gpu_aco.spatial.landmarks import Landmarks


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
    return np.select(list(found.values()), list(found), 0)


def _unsuited(routes: Routes) -> Bools:
    """The riders with skills or load dimensions that no one vehicle meets."""
    riders, vehicles, loads = routes.riders, routes.vehicles, routes.loads
    rows = np.flatnonzero((riders["needs"] != 0) | (riders["load_row"] != NONE))
    unsuited = np.zeros(len(riders), bool)
    if not len(rows):
        return unsuited
    demands = loads[len(vehicles) + rows]
    kinds, kind_of = np.unique(np.column_stack([riders["needs"][rows], demands]), axis=0, return_inverse=True)
    offered = np.unique(np.column_stack([vehicles["offers"], loads[: len(vehicles)]]), axis=0)
    lacked = ~offered[:, 0].astype(np.uint32)
    suited = [
        ((np.uint32(kind[0]) & lacked == 0) & (kind[1:] <= offered[:, 1:] + EPSILON).all(axis=1)).any()
        for kind in kinds
    ]
    unsuited[rows] = ~np.array(suited)[kind_of.ravel()]
    return unsuited


def mark_out_of_reach(search: SearchState, rows: Ints) -> None:
    shared = search.shared
    search.obstacle[rows] = out_of_reach(
        search.problem, rows, search.routes, shared.roads, shared.index, search.landmarks
    )


def out_of_reach(
    problem: Problem, rows: Ints, routes: Routes, roads: Roads, index: SpatialIndex, landmarks: Landmarks
) -> Ints:
    """The reason of each of these riders who has an end that no driver can get to; 0 for the others."""
    given, clock, reasons = problem.riders, routes.clock, np.zeros(len(rows), np.int64)
    alighting = alighting_times(problem)
    for reason, nodes, opens, closes, service in (
        (Reason.no_pickup, given.origin, given.pickup_earliest, given.pickup_latest, given.service_time),
        (Reason.no_dropoff, given.destination, given.dropoff_earliest, given.dropoff_latest, alighting),
    ):
        places = np.flatnonzero(reasons == 0)
        asked = rows[places]
        stops = (
            nodes[asked],
            clock.from_instance(opens[asked]),
            clock.from_instance(closes[asked]),
            service[asked],
        )
        reached = can_visit(index, roads.oracle(), routes.vehicles, *stops)
        if not reached.all() and has_short_cuts(problem.network):  # which the index's bounds leave out
            least = landmarks.least_times(problem.network, roads) or roads.oracle()
            by_time = build_spatial_index(replace(routes, metric=False), landmarks) if index.metric else index
            reached = can_visit(by_time, least, routes.vehicles, *stops)
        reasons[places[~reached]] = reason
    return reasons


def most_seats(problem: Problem) -> float:
    spare = problem.vehicles.capacity - problem.vehicles.load
    return float(spare.max()) if len(spare) else math.inf
