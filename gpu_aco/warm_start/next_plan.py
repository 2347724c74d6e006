"""Turns routes and their promised times into a plan, with its clock, promises and positions."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.candidates.obstacles import Reason
from gpu_aco.model.plan import Omission, Plan, Position
from gpu_aco.model.problem import OPEN_END, Problem
from gpu_aco.plans.build import make_plan
from gpu_aco.roads.base import Roads
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.past import courses
from gpu_aco.routes.score import timed
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import arrivals
from gpu_aco.warm_start.promised_times import PromisedTimes


def next_plan(
    problem: Problem,
    frame: Frame,
    roads: Roads,
    routes: Routes,
    times: PromisedTimes,
    unserved: list[Omission],
) -> Plan:
    """It lists no changes."""
    plan = make_plan(problem, frame, timed(routes, times.readings), unserved, times.shown)
    served = np.flatnonzero(routes.served)
    first_given = times.promised[routes.riders["first_stop"][served]].tolist()
    plan = replace(
        plan, promised=dict(zip((problem.riders.id[row] for row in served), first_given, strict=True))
    )
    if times.now == -math.inf:
        return plan
    return replace(
        plan,
        summary=replace(plan.summary, now=times.now),
        skipped_vehicles=_with_the_late(problem, frame, times.now, plan.skipped_vehicles),
        positions=_positions(problem, frame, roads, routes, times),
    )


def _positions(
    problem: Problem, frame: Frame, roads: Roads, routes: Routes, times: PromisedTimes
) -> dict[str, Position]:
    vehicles, node, reached, leaves, heading = courses(routes, np.arange(len(routes.vehicles)))
    # A route with no destination ends at its last stop, even if the vehicle cannot be back there in time.
    ends = times.readings[arrivals(vehicles)]
    back = roads.pairs(node, heading)[0] * routes.vehicles["pace"][vehicles]
    is_done = routes.stops["node"][routes.stops["next"][routes.vehicles["start"][vehicles]]] == OPEN_END
    is_done &= leaves + back > ends + times.tolerance
    node = np.where(is_done, heading, node)
    reached = frame.clock.to_instance(np.where(is_done, ends, reached))
    return {
        problem.vehicles.id[row]: Position(problem.network.id[place], time)
        for row, place, time in zip(frame.vehicle_rows[vehicles], node, reached.tolist(), strict=True)
    }


def _with_the_late(problem: Problem, frame: Frame, now: float, skipped: list[Omission]) -> list[Omission]:
    """Say so where a driver is skipped because the time to set out has passed."""
    vehicles = problem.vehicles
    with np.errstate(invalid="ignore"):
        last_start = np.fmin(vehicles.depart_latest, vehicles.arrive_latest - frame.trip_times)
    passed = (vehicles.depart_earliest <= last_start) & (last_start < now)
    late = {vehicles.id[row] for row in np.flatnonzero(passed & (frame.vehicle_of_row[:-1] == NONE)).tolist()}
    detail = f"had not set out by {problem.clock.show(now)}, and can no longer make their own trip"
    return [
        each._replace(detail=detail)
        if each.id in late and each.reason == Reason.window_too_tight.name
        else each
        for each in skipped
    ]


def with_times_passed(problem: Problem, now: float, unserved: list[Omission]) -> list[Omission]:
    """A rider whose times are over has no journey left, whoever holds the seats."""
    riders = problem.riders
    over = np.flatnonzero(np.minimum(riders.pickup_latest, riders.dropoff_latest) < now)
    names = {riders.id[row] for row in over.tolist()}
    searched = Reason.crowded_out.name, Reason.no_connection.name, Reason.out_of_time.name
    passed = Reason.no_connection.name, f"the rider's times had passed by {problem.clock.show(now)}"
    return [
        Omission(each.id, *passed) if each.id in names and each.reason in searched else each
        for each in unserved
    ]
