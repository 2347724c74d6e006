"""Keeps each stop's earliest and latest time true, across all the routes that transfers connect.

A transfer gets no fixed time when it is booked. A change to one route spreads through the time lags until
nothing moves, so all the slack of both vehicles stays open to later riders.
"""

import math

from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.state import EPSILON, NONE, TRANSFER_IN, TRANSFER_OUT, Fleet, Routes, open_fleet
from gpu_aco.routes.undo import commit, mark, save

# Vehicles that wait for each other in a ring push each other later without end. This many retimings for each
# edit, or for each vehicle when starting afresh, tells a ring from a long chain.
MAX_PASSES = 200


@inline
def enqueue(fleet: Fleet, vehicle_index: int) -> None:
    """Have `propagate` retime a vehicle."""
    edit_state, vehicle = fleet.edit_state[0], fleet.vehicles[vehicle_index]
    if vehicle.queued:
        return
    vehicle.queued, vehicle.next_queued = 1, NONE
    if edit_state.queue_head == NONE:
        edit_state.queue_head = vehicle_index
    else:
        fleet.vehicles[edit_state.queue_tail].next_queued = vehicle_index
    edit_state.queue_tail = vehicle_index


@inline
def _update_wait(fleet: Fleet, stop: Record, other: Record) -> None:
    if stop.role != TRANSFER_IN and stop.role != TRANSFER_OUT:
        return
    boarding, alighting = (stop, other) if stop.role == TRANSFER_IN else (other, stop)
    wait = max(boarding.min_lag, boarding.early - alighting.late)
    if wait != boarding.wait:
        save(fleet, boarding)
        fleet.edit_state[0].cost += fleet.edit_state[0].wait_price * (wait - boarding.wait)
        boarding.wait = wait


@inline
def _pass_forward(fleet: Fleet, vehicle: int) -> bool:
    """Recompute the earliest times of one route. False if a stop can no longer be made."""
    index, reached = 2 * vehicle, -math.inf
    while index != NONE:
        stop = fleet.stops[index]
        early = max(reached, stop.opens)
        if stop.paired != NONE:
            early = max(early, fleet.stops[stop.paired].early + stop.min_lag)
        if abs(early - stop.early) > EPSILON:
            if early > stop.late + EPSILON:
                return False
            save(fleet, stop)
            old, stop.early = stop.early, early
            fleet.edit_state[0].delayed |= early > old
            if stop.paired != NONE:
                other = fleet.stops[stop.paired]
                _update_wait(fleet, stop, other)
                if max(old, early) + other.min_lag >= other.early - EPSILON:
                    enqueue(fleet, other.vehicle)
        reached = stop.early + stop.service + stop.drive
        index = stop.next
    return True


@inline
def _pass_backward(fleet: Fleet, vehicle: int) -> None:
    """Recompute the latest times of one route."""
    index, due = 2 * vehicle + 1, math.inf
    while index != NONE:
        stop = fleet.stops[index]
        late = min(due - stop.drive - stop.service, stop.closes)
        if stop.paired != NONE:
            late = min(late, fleet.stops[stop.paired].late + stop.max_lag)
        if late < stop.late - EPSILON or late > stop.late + EPSILON:
            save(fleet, stop)
            old, stop.late = stop.late, late
            if stop.paired != NONE:
                other = fleet.stops[stop.paired]
                _update_wait(fleet, stop, other)
                if min(old, late) + other.max_lag <= other.late + EPSILON:
                    enqueue(fleet, other.vehicle)
        due = stop.late
        index = stop.previous


@inner
def propagate(fleet: Fleet, passes: int, feasible: bool) -> bool:
    """Retime the queued vehicles, and all that they affect. False if no schedule keeps every promise.

    With `feasible` false, it only empties the queue.
    """
    edit_state = fleet.edit_state[0]
    edit_state.delayed = 0
    while edit_state.queue_head != NONE:
        vehicle = edit_state.queue_head
        edit_state.queue_head = fleet.vehicles[vehicle].next_queued
        fleet.vehicles[vehicle].queued = 0
        if passes == 0:
            # Times that only fell are still a valid schedule, if not quite the earliest.
            feasible = feasible and not edit_state.delayed
        elif feasible:
            passes -= 1
            feasible = _pass_forward(fleet, vehicle)
            if feasible:
                _pass_backward(fleet, vehicle)
    return feasible


def retime(routes: Routes) -> bool:
    """Work out every time afresh, from the windows and time lags alone. False if there is no schedule."""
    return _retime(open_fleet(routes, Oracle(TABLE)))  # no road is looked up


@kernel
def _retime(fleet: Fleet) -> bool:
    mark(fleet)
    for index in range(len(fleet.stops)):
        stop = fleet.stops[index]
        stop.early, stop.late = stop.opens, stop.closes
        stop.logged = fleet.edit_state[0].edit
        if stop.role == TRANSFER_IN and stop.paired != NONE:
            stop.wait = max(stop.min_lag, stop.opens - fleet.stops[stop.paired].closes)
    for vehicle in range(len(fleet.vehicles)):
        enqueue(fleet, vehicle)
    feasible = propagate(fleet, MAX_PASSES * len(fleet.vehicles), True)
    commit(fleet)
    return feasible
