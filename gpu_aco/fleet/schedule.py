"""Keeps each stop's earliest and latest time true, across every route that transfers tie together.

A transfer gets no fixed time when it is booked. A change to one route spreads through the ties until
nothing moves, so all the slack of both cars stays open to later riders.
"""

import math

from cpu_fallback.jit import inline, inner, kernel
from gpu_aco.fleet.state import CHANGE_IN, CHANGE_OUT, EPSILON, NONE, Fleet, Routes, open_fleet
from gpu_aco.fleet.undo import keep, mark, save
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import TABLE, Oracle

# Cars that wait for each other in a ring push each other later without end. This many retimings for each
# edit, or for each car when starting afresh, tells a ring from a long chain.
PATIENCE = 200


@inline
def enqueue(fleet: Fleet, car_index: int) -> None:
    """Have `settle` retime a car."""
    ledger, car = fleet.ledger[0], fleet.cars[car_index]
    if car.queued:
        return
    car.queued, car.next_queued = 1, NONE
    if ledger.queue_head == NONE:
        ledger.queue_head = car_index
    else:
        fleet.cars[ledger.queue_tail].next_queued = car_index
    ledger.queue_tail = car_index


@inline
def _update_wait(fleet: Fleet, stop: Record, tied: Record) -> None:
    if stop.role != CHANGE_IN and stop.role != CHANGE_OUT:
        return
    boarding, alighting = (stop, tied) if stop.role == CHANGE_IN else (tied, stop)
    wait = max(boarding.tie_min, boarding.early - alighting.late)
    if wait != boarding.wait:
        save(fleet, boarding)
        fleet.ledger[0].cost += fleet.ledger[0].wait_price * (wait - boarding.wait)
        boarding.wait = wait


@inline
def _pass_forward(fleet: Fleet, car: int) -> bool:
    """Recompute the earliest times of one route. False if a stop can no longer be made."""
    index, reached = 2 * car, -math.inf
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
            fleet.ledger[0].rose |= early > old
            if stop.tie != NONE:
                tied = fleet.stops[stop.tie]
                _update_wait(fleet, stop, tied)
                if max(old, early) + tied.tie_min >= tied.early - EPSILON:
                    enqueue(fleet, tied.car)
        reached = stop.early + stop.service + stop.drive
        index = stop.next
    return True


@inline
def _pass_backward(fleet: Fleet, car: int) -> None:
    """Recompute the latest times of one route."""
    index, due = 2 * car + 1, math.inf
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
                    enqueue(fleet, tied.car)
        due = stop.late
        index = stop.previous


@inner
def settle(fleet: Fleet, patience: int, feasible: bool) -> bool:
    """Retime the queued cars, and all that they affect. False if no schedule keeps every promise.

    With `feasible` false, it only empties the queue.
    """
    ledger = fleet.ledger[0]
    ledger.rose = 0
    while ledger.queue_head != NONE:
        car = ledger.queue_head
        ledger.queue_head = fleet.cars[car].next_queued
        fleet.cars[car].queued = 0
        if patience == 0:
            # Times that only fell are still a valid schedule, if not quite the earliest.
            feasible = feasible and not ledger.rose
        elif feasible:
            patience -= 1
            feasible = _pass_forward(fleet, car)
            if feasible:
                _pass_backward(fleet, car)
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
        stop.logged = fleet.ledger[0].edit
        if stop.role == CHANGE_IN and stop.tie != NONE:
            stop.wait = max(stop.tie_min, stop.opens - fleet.stops[stop.tie].closes)
    for car in range(len(fleet.cars)):
        enqueue(fleet, car)
    feasible = settle(fleet, PATIENCE * len(fleet.cars), True)
    keep(fleet)
    return feasible
