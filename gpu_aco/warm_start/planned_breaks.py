"""Puts an earlier plan's breaks on the routes that were laid out from it."""

import math
from itertools import pairwise

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.routes.break_edits import owing_breaks, put_breaks, take_breaks
from gpu_aco.routes.breaks import slots_of
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.state import AFTER_ARRIVAL, AFTER_STOP, BEFORE_DEPARTURE, BEFORE_STOP, NONE
from gpu_aco.routes.stops import departures, stops_ahead
from gpu_aco.warm_start.matching import node_numbers
from gpu_aco.warm_start.promised_times import PromisedTimes, last_made, tolerance


def left_out_for_a_break(problem: Problem, frame: Frame, plan: Plan) -> Bools:
    """By row, the vehicles with riders and a break that have got no record.

    It may be too late for a driver's own trip to hold the break, though a rider's stop still does.
    """
    is_out = problem.vehicles.break_duration > 0
    is_out[frame.vehicle_rows[frame.vehicle_rows != NONE]] = False
    used = {leg.vehicle for journey in plan.riders for leg in journey.legs} if is_out.any() else set()
    is_out[is_out] = [problem.vehicles.id[row] in used for row in np.flatnonzero(is_out)]
    return is_out


def put_planned_breaks(
    problem: Problem, frame: Frame, fleet: Fleet, plan: Plan, times: PromisedTimes
) -> Ints:
    """Those that have begun are taken. Returns the vehicles whose breaks cannot stay, which are lifted."""
    given = problem.vehicles
    shown = times.shown
    margin = tolerance(times.shown)
    node_of = node_numbers(problem.network)
    slots, lifted = {}, []
    for vehicle in owing_breaks(fleet, np.arange(len(fleet.vehicles))).tolist():
        row = frame.vehicle_rows[vehicle]
        name, time = plan.breaks.get(given.id[row], ("", math.nan))
        node, ends = node_of.get(name, NONE), time + given.break_duration[row]
        allowed = (
            node != NONE and given.break_earliest[row] - margin <= time <= given.break_latest[row] + margin
        )
        shown[fleet.vehicles["break_stop"][vehicle]] = time if allowed else math.nan
        if allowed and time <= last_made(times.now):
            waits = shown[departures(vehicle)] >= ends - margin
            take_breaks(
                fleet,
                np.array([vehicle]),
                np.array([node]),
                times.reading_of(np.array([ends if waits else -math.inf])),
            )
        elif (
            allowed and (slot := _slot_of(fleet, vehicle, shown, node, time + margin, ends - margin)) != NONE
        ):
            slots[vehicle] = slot
        else:
            lifted.append(vehicle)
    put_breaks(fleet, np.array(list(slots), np.int64), np.array(list(slots.values()), np.int64))
    return np.array(lifted, np.int64)


def _slot_of(fleet: Fleet, vehicle: int, shown: Floats, node: int, starts: float, ends: float) -> int:
    route = stops_ahead(fleet, departures(vehicle))
    if ends <= shown[route[0]]:
        return slots_of(route[0], BEFORE_DEPARTURE)
    if shown[route[-1]] <= starts:
        return slots_of(route[0], AFTER_ARRIVAL)
    for before, following in pairwise(fleet.stops[route]):
        if (
            shown[before["id"]] <= starts
            and ends <= shown[following["id"]]
            and not before["aboard"]
            and node in (before["node"], following["node"])
        ):
            return slots_of(int(before["id"]), AFTER_STOP if node == before["node"] else BEFORE_STOP)
    return NONE
