"""Keeps each stop's earliest and latest time true, across every route that transfers tie together.

A transfer gets no fixed time when it is booked. A change to one route spreads through the ties until
nothing moves, so all the slack of both vehicles stays open to later riders.
"""

import math

from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.state import EPSILON, NONE, TRANSFER_IN, TRANSFER_OUT, Fleet, Routes, open_fleet
from gpu_aco.routes.undo import keep, mark, save

# Vehicles that wait for each other in a ring push each other later without end. This many retimings for each
# edit, or for each vehicle when starting afresh, tells a ring from a long chain.
PATIENCE = 200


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
def _update_wait(fleet: Fleet, stop: Record, tied: Record) -> None:
    if stop.role != TRANSFER_IN and stop.role != TRANSFER_OUT:
        return
    boarding, alighting = (stop, tied) if stop.role == TRANSFER_IN else (tied, stop)
    wait = max(boarding.tie_min, boarding.early - alighting.late)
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
        if stop.tie != NONE:
            early = max(early, fleet.stops[stop.tie].early + stop.tie_min)
        if abs(early - stop.early) > EPSILON:
            if early > stop.late + EPSILON:
                return False
            save(fleet, stop)
            old, stop.early = stop.early, early
            fleet.edit_state[0].rose |= early > old
            if stop.tie != NONE:
                tied = fleet.stops[stop.tie]
                _update_wait(fleet, stop, tied)
                if max(old, early) + tied.tie_min >= tied.early - EPSILON:
                    enqueue(fleet, tied.vehicle)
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
        if stop.tie != NONE:
            late = min(late, fleet.stops[stop.tie].late + stop.tie_max)
        if late < stop.late - EPSILON or late > stop.late + EPSILON:
            save(fleet, stop)
            old, stop.late = stop.late, late
            if stop.tie != NONE:
                tied = fleet.stops[stop.tie]
                _update_wait(fleet, stop, tied)
                if min(old, late) + tied.tie_max <= tied.late + EPSILON:
                    enqueue(fleet, tied.vehicle)
        due = stop.late
        index = stop.previous


@inner
def propagate(fleet: Fleet, patience: int, feasible: bool) -> bool:
    """Retime the queued vehicles, and all that they affect. False if no schedule keeps every promise.

    With `feasible` false, it only empties the queue.
    """
    edit_state = fleet.edit_state[0]
    edit_state.rose = 0
    while edit_state.queue_head != NONE:
        vehicle = edit_state.queue_head
        edit_state.queue_head = fleet.vehicles[vehicle].next_queued
        fleet.vehicles[vehicle].queued = 0
        if patience == 0:
            # Times that only fell are still a valid schedule, if not quite the earliest.
            feasible = feasible and not edit_state.rose
        elif feasible:
            patience -= 1
            feasible = _pass_forward(fleet, vehicle)
            if feasible:
                _pass_backward(fleet, vehicle)
    return feasible


def retime(routes: Routes) -> bool:
    """Work out every time afresh, from the windows and ties alone. False if there is no schedule."""
    return _retime(open_fleet(routes, Oracle(TABLE)))  # no road is looked up


@kernel
def _retime(fleet: Fleet) -> bool:
    mark(fleet)
    for index in range(len(fleet.stops)):
        stop = fleet.stops[index]
        stop.early, stop.late = stop.opens, stop.closes
        stop.logged = fleet.edit_state[0].edit
        if stop.role == TRANSFER_IN and stop.tie != NONE:
            stop.wait = max(stop.tie_min, stop.opens - fleet.stops[stop.tie].closes)
    for vehicle in range(len(fleet.vehicles)):
        enqueue(fleet, vehicle)
    feasible = propagate(fleet, PATIENCE * len(fleet.vehicles), True)
    keep(fleet)
    return feasible
