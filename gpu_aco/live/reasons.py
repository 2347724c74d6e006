"""Why a live plan leaves a rider out. The answer changes as vehicles come and go."""

from dataclasses import replace

import numpy as np

from gpu_aco.candidates.direct import list_vehicles
from gpu_aco.candidates.obstacles import Reason, out_of_reach, own_obstacles
from gpu_aco.live.rows import only
from gpu_aco.live.state import LiveState
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.plan import Omission
from gpu_aco.model.problem import Problem
from gpu_aco.plans.reasons import omissions
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.past import has_departed
from gpu_aco.routes.riders import describe_riders
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import stops_ahead
from gpu_aco.warm_start.next_plan import with_times_passed

_LOOKED_AT = 64  # of the vehicles that could give a direct ride if they were empty


def why_unserved(state: LiveState, rows: Ints) -> list[Omission]:
    """For unserved riders of the plan."""
    problem = replace(state.problem, riders=only(state.problem.riders, rows))
    routes, obstacle = _obstacles(state, problem, state.roads)
    searched = [state.searched.get(name, Reason.out_of_time) for name in problem.riders.id]
    reasons = np.where(obstacle > 0, obstacle, np.array(searched, np.int64))
    reasons[routes.riders["own_vehicle"] != NONE] = Reason.drives
    return _in_words(state, problem, routes, reasons)


def why_no_quote(state: LiveState, problem: Problem, roads: Roads, group_waits: bool = False) -> Omission:
    """For the problem's only rider, for whom no journey was found, or whose linked group is unserved."""
    routes, obstacle = _obstacles(state, problem, roads)
    own, reason = routes.riders["own_vehicle"], obstacle[0]
    if own[0] != NONE and (has_departed(routes, own) | _has_riders_ahead(routes, own))[0]:
        reason = Reason.drives
    elif not state.growing.encoding.covers(problem, 0) and not 0 < reason < Reason.no_suitable_vehicle:
        reason = Reason.no_suitable_vehicle
    elif not reason:
        reason = Reason.linked_unserved if group_waits else _why_none_fits(state, routes, roads)
    return _in_words(state, problem, routes, np.array([reason]))[0]


def _obstacles(state: LiveState, problem: Problem, roads: Roads) -> tuple[Routes, Ints]:
    """The routes with just these riders' records, and the reasons that need no search."""
    riders = describe_riders(problem, roads, state.frame, slice(None))
    everyone = np.arange(len(problem.riders))
    loads = np.pad(state.routes.loads[: len(state.routes.vehicles)], ((0, len(riders)), (0, 0)))
    routes = replace(state.routes, riders=riders, loads=loads)
    state.growing.encoding.set_riders(routes, everyone, problem.riders, everyone)
    obstacle = own_obstacles(problem, routes)
    rows = np.flatnonzero(obstacle == 0)
    obstacle[rows] = out_of_reach(problem, rows, routes, roads, state.index, state.finder.landmarks)
    return routes, obstacle


def _why_none_fits(state: LiveState, routes: Routes, roads: Roads) -> Reason:
    """Others are the cause if some vehicle that has riders could, from where it is, give a direct ride."""
    fleet = view_fleet(routes, roads.oracle())
    found = list_vehicles(state.index, fleet, np.zeros(1, np.int64), _LOOKED_AT, _LOOKED_AT).vehicles[0]
    return (
        Reason.crowded_out if _has_riders_ahead(routes, found[found != NONE]).any() else Reason.no_connection
    )


def _has_riders_ahead(routes: Routes, vehicles: Ints) -> Bools:
    return np.array(
        [len(stops_ahead(routes, start)) > 2 for start in routes.vehicles["start"][vehicles]], np.bool_
    )


def _in_words(state: LiveState, problem: Problem, routes: Routes, reasons: Ints) -> list[Omission]:
    found = omissions(problem, state.frame, routes, np.arange(len(reasons)), reasons)
    return with_times_passed(problem, state.times.now, found)
