"""Why a live plan leaves a rider out. The answer changes as vehicles come and go."""

from dataclasses import replace

import numpy as np

from gpu_aco.candidates.direct import Listing
from gpu_aco.candidates.direct_lists import vehicles_for
from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.obstacles import Reason, mark_out_of_reach, own_obstacles
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import SharedData
from gpu_aco.live.day import Day
from gpu_aco.live.rows import only
from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Omission
from gpu_aco.model.problem import Problem
from gpu_aco.plans.going_on import with_times_passed
from gpu_aco.plans.reasons import omissions
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.state import CLASS_2, NONE, Routes, take, view_fleet
from gpu_aco.spatial.index import SpatialIndex, build_spatial_index, with_locations


def why_unserved(day: Day, rows: Ints) -> list[Omission]:
    """For unserved riders of the plan."""
    problem = replace(day.problem, riders=only(day.problem.riders, rows))
    routes, obstacle = _obstacles(day, problem, day.roads)
    searched = [day.searched.get(name, Reason.out_of_time) for name in problem.riders.id]
    reasons = np.where(obstacle > 0, obstacle, np.array(searched, np.int64))
    reasons[routes.riders["own_vehicle"] != NONE] = Reason.drives
    return _in_words(day, problem, routes, reasons)


def why_no_quote(day: Day, problem: Problem, roads: Roads, group_waits: bool = False) -> Omission:
    """For the problem's only rider, for whom no journey was found, or whose linked group is unserved."""
    routes, obstacle = _obstacles(day, problem, roads)
    own, reason = int(routes.riders["own_vehicle"][0]), obstacle[0]
    if day.drives(own) or (
        own != NONE and day.routes.stops["rider"][day.routes.stops["next"][2 * own]] != NONE
    ):
        reason = Reason.drives
    elif not day.growing.is_known(problem, 0) and not 0 < reason < Reason.no_suitable_vehicle:
        reason = Reason.no_suitable_vehicle
    elif not reason:
        reason = Reason.linked_unserved if group_waits else _why_none_fits(day, routes, roads)
    return _in_words(day, problem, routes, np.array([reason]))[0]


def _obstacles(day: Day, problem: Problem, roads: Roads) -> tuple[Routes, Ints]:
    """Routes of just these riders and the vehicles in use, and the reasons that need no search."""
    records, index = _in_use(day)
    riders, vehicles = day.describe(problem, roads, slice(None)), take(day.routes.vehicles, records)
    riders["needs"], demands = day.growing.suitability_of(problem, slice(None))
    riders["further"] = np.where(demands.any(axis=1), len(records) + np.arange(len(riders)), NONE)
    riders["priority"], vehicles["further"] = CLASS_2, np.arange(len(records))
    further = np.vstack([day.routes.further[records], demands])
    routes = replace(day.routes, riders=riders, vehicles=vehicles, further=further)
    obstacle, landmarks, none = own_obstacles(problem, routes), day.finder.landmarks, np.empty(0, np.bool_)
    shared, lists = (
        SharedData(roads, index, landmarks.nodes),
        CandidateLists.empty(replace(routes, riders=riders[:0])),
    )
    search = SearchState(
        problem,
        day.frame,
        landmarks,
        shared,
        routes,
        routes,
        lists,
        obstacle,
        none,
        none,
        none,
        np.random.default_rng(0),
    )
    mark_out_of_reach(search, np.flatnonzero(obstacle == 0))
    return routes, obstacle


def _in_use(day: Day) -> tuple[Ints, SpatialIndex]:
    if day.in_use is None:
        records = np.flatnonzero(day.frame.vehicle_rows != NONE)
        vehicles = take(day.routes.vehicles, records)
        vehicles["id"] = np.arange(len(records))
        routes = replace(day.routes, vehicles=vehicles, riders=day.routes.riders[:0], metric=False)
        day.in_use = records, build_spatial_index(routes, day.finder.landmarks)
    return day.in_use[0], with_locations(day.in_use[1], day.finder.landmarks)


def _why_none_fits(day: Day, routes: Routes, roads: Roads) -> Reason:
    """Others are the cause if some vehicle that has riders could, from where it is, give a direct ride."""
    (records, index), past, stops = _in_use(day), day.past, day.routes.stops
    progress, vehicles = past.progress[records], routes.vehicles
    departed = progress["last"] != NONE
    vehicles["origin"][departed], vehicles["leaves"][departed] = (
        progress["node"][departed],
        progress["reached"][departed],
    )
    vehicles["leaves"] = np.maximum(vehicles["leaves"], past.reading)
    following = stops["next"][np.where(departed, progress["last"], 2 * records)]
    vehicles["max_riders"][(following == NONE) | (stops["rider"][following] == NONE)] = 0
    everyone = Listing(2**31, 1, 0.0)
    found = vehicles_for(index, view_fleet(routes, roads.oracle()), np.zeros(1, np.int64), 1, everyone)[0]
    return Reason.no_connection if found[0, 0] == NONE else Reason.crowded_out


def _in_words(day: Day, problem: Problem, routes: Routes, reasons: Ints) -> list[Omission]:
    found = omissions(problem, day.frame, routes, np.arange(len(reasons)), reasons)
    return with_times_passed(problem, day.past.now, found)
