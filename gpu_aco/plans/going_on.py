"""Turns restored routes, once they are edited, into the plan that follows the earlier one."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.candidates.obstacles import Reason
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Omission, Plan, Position
from gpu_aco.model.problem import Problem
from gpu_aco.plans.build import make_plan
from gpu_aco.plans.earlier import InitialPlan
from gpu_aco.plans.initial import vehicles_by_id
from gpu_aco.plans.onward import continue_journey
from gpu_aco.plans.past import Past
from gpu_aco.plans.restoring import Restored
from gpu_aco.plans.schedule import Schedule
from gpu_aco.routes.build import Frame
from gpu_aco.routes.score import timed
from gpu_aco.routes.state import NONE, PICKUP, Routes, open_fleet


def complete_journeys(problem: Problem, state: Restored, finder: JourneyFinder) -> None:
    """Find new legs for the riders who are halfway. Raises InputError if one is left with none."""
    fleet = open_fleet(state.routes, state.past.roads.oracle())
    for row, legs in state.halfway.items():
        if not continue_journey(fleet, state.past, finder, row, legs):
            raise InputError(
                f"rider {problem.riders.id[row]!r} is on their way, their next vehicle is lost, and no other "
                "was found. Add a vehicle for them, or take the rider out"
            )


def set_times(problem: Problem, state: Restored, routes: Routes, earlier: InitialPlan | None) -> None:
    """Time the routes. Unless changes are allowed, those that are as they were keep their times."""
    schedule, stops = state.schedule, routes.stops
    schedule.make_room(len(stops))
    changed = np.arange(len(routes.vehicles))
    if earlier and state.given:
        elsewhere = stops["vehicle"] != state.given.vehicles
        schedule.times[elsewhere] = math.nan
        schedule.promised[(elsewhere & (stops["role"] != PICKUP)) | (stops["vehicle"] == NONE)] = math.nan
        if not earlier.allow_changes:
            before, vehicle_of = np.zeros(len(changed) + 1, np.int64), vehicles_by_id(problem, state.frame)
            for route in earlier.plan.vehicles:
                before[vehicle_of.get(route.id, NONE)] = len(route.stops)
            sizes = np.bincount(stops["vehicle"][stops["vehicle"] != NONE], minlength=len(changed))
            changed = np.union1d(schedule.unsettled(routes), np.flatnonzero(sizes != before[:-1]))
    firm = not (earlier and earlier.allow_changes)
    schedule.adopt(routes, schedule.propose(routes, changed, firm=firm), state.past.now)


def scheduled_plan(
    problem: Problem, frame: Frame, routes: Routes, past: Past, schedule: Schedule, unserved: list[Omission]
) -> Plan:
    """The plan with the schedule's times and promises, and the vehicles' positions. It lists no changes."""
    best = timed(past.as_driven(routes), problem.riders.rider_class, schedule.readings)
    plan = make_plan(problem, frame, best, unserved, schedule.times)
    served = np.flatnonzero(routes.served)
    first_given = schedule.promised[routes.riders["first_stop"][served]].tolist()
    promised = dict(zip(map(problem.riders.id.__getitem__, served.tolist()), first_given, strict=True))
    if past.now == -math.inf:
        return replace(plan, promised=promised)
    driving = past.under_way(np.arange(len(routes.vehicles)))
    rows, nodes = frame.vehicle_rows[driving].tolist(), past.progress["node"][driving].tolist()
    times = frame.clock.to_instance(past.progress["reached"][driving]).tolist()
    positions = {
        problem.vehicles.id[row]: Position(problem.network.id[node], time)
        for row, node, time in zip(rows, nodes, times, strict=True)
    }
    return replace(
        plan,
        summary=replace(plan.summary, now=past.now),
        skipped_vehicles=_with_the_late(problem, frame, past.now, plan.skipped_vehicles),
        promised=promised,
        positions=positions,
    )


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
