"""Gives out a live plan's times: after an edit, as the clock moves on, and as a whole plan."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpu_aco.live.state import LiveState
from gpu_aco.model.plan import Change, Leg, Omission, Plan
from gpu_aco.routes.build import prices_of
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.routes.stops import departures, stops_of
from gpu_aco.warm_start.changes import change_of, in_order
from gpu_aco.warm_start.next_plan import next_plan
from gpu_aco.warm_start.promised_times import Retimed


def publish(
    state: LiveState, vehicles: list[int], booked: Mapping[int, list[Leg]], retimed: Retimed | None = None
) -> list[Change]:
    """Time these vehicles after an edit, unless they are `retimed`, and return whose journeys that changes.

    `booked` holds the riders whom the edit booked, each with the legs that they had, if any.
    """
    routes, times, names = state.routes, state.times, state.problem.riders.id
    retimed = retimed or times.propose(routes, np.array(vehicles, np.int64))
    moved = routes.stops["rider"][retimed.stops[retimed.times != times.shown[retimed.stops]]]
    before = {row: state.legs(row) for row in np.unique(moved[moved != NONE]).tolist()} | dict(booked)
    times.adopt(routes, retimed)
    times.hold_boardings(state.fleet, np.array(state.vehicles_of(list(booked)), np.int64))
    times.advance(state.fleet, state.roads, times.now, retimed.vehicles)
    found = (
        change_of(state.problem.clock, names[row], old, state.legs(row)) for row, old in before.items() if old
    )
    return in_order([change for change in found if change])


def advance(state: LiveState, now: float) -> None:
    records, routes = state.records_in_use, state.routes
    state.times.advance(state.fleet, state.roads, now, records)
    too_late = routes.stops["closes"][departures(records)] < state.times.now_reading - EPSILON / 2
    for vehicle in records[too_late & routes.vehicles["at_home"][records]].tolist():
        state.retire(vehicle)  # it could no longer set out, were its owner's ride to fall through


def transfers_promised(state: LiveState) -> dict[str, list[float]]:
    """The times first given for boardings after a transfer, where they are no longer the plan's."""
    routes, times = state.routes, state.times
    moved = (~np.isnan(times.promised) & (times.promised != times.shown))[: len(routes.stops)]
    rows = np.unique(routes.stops["rider"][moved]).tolist()
    found = {
        state.problem.riders.id[row]: times.promised[stops_of(routes, row)[2::2]].tolist() for row in rows
    }
    return {name: promised for name, promised in found.items() if promised}


def current_plan(state: LiveState, unserved: list[Omission]) -> Plan:
    """Prices that rest on who takes part are those of the problem as it now stands."""
    problem, frame, present = state.problem, state.frame, np.array(list(state.rows.values()), np.int64)
    riders = problem.riders
    direct = state.roads.pairs(riders.origin[present], riders.destination[present])[0] / frame.top_speed
    routes = replace(state.routes, prices=prices_of(problem, direct))
    frame = frame if len(problem.vehicles) else replace(frame, vehicle_rows=np.empty(0, np.int64))
    plan = next_plan(problem, frame, state.roads, routes, state.times, unserved)
    _, first, second = np.bincount(riders.rider_class[present], minlength=3).tolist()
    return replace(plan, summary=replace(plan.summary, riders={"1": first, "2": second}, backend="numpy"))
