"""Keeps each stop's earliest and latest time true, across all the routes that transfers connect.

A transfer gets no fixed time when it is booked. A change to one route spreads through the time lags until
no time changes, so all the slack of both vehicles stays open to later riders.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.clock import elapsed, shifted
from gpu_aco.routes.state import (
    ARRIVE,
    EPSILON,
    NONE,
    PICKUP,
    TRANSFER_IN,
    TRANSFER_OUT,
    Fleet,
    Routes,
    forget_edits,
    view_fleet,
)
from gpu_aco.routes.undo import save

# Vehicles that wait for each other in a cycle delay each other without end. More retimings than this for
# one edit, or for each vehicle of a whole fleet, are taken to be such a cycle.
MAX_PASSES = 200


@inline
def enqueue(fleet: Fleet, vehicle_index: int) -> None:
    """Have `propagate` retime a vehicle."""
    state, vehicle = fleet.state[0], fleet.vehicles[vehicle_index]
    if vehicle.queued:
        return
    vehicle.queued, vehicle.next_queued = 1, NONE
    if state.queue_head == NONE:
        state.queue_head = vehicle_index
    else:
        fleet.vehicles[state.queue_tail].next_queued = vehicle_index
    state.queue_tail = vehicle_index


@inline
def is_boarding(stop: Record) -> bool:
    return (stop.role == PICKUP) | (stop.role == TRANSFER_IN)


@inline
def stop_time_before(vehicle: Record, node: int, stop: Record) -> float:
    """What a vehicle loses on coming to a stop from a node."""
    return vehicle.stop_time * ((stop.role != ARRIVE) & (stop.node != node))


@inline
def ready_at_next(fleet: Fleet, stop: Record, start: float) -> float:
    """When the next action can begin, if this one begins at `start`."""
    if len(fleet.periods) == 0 or stop.next == NONE:
        return start + stop.service + stop.drive
    lost = stop_time_before(fleet.vehicles[stop.vehicle], stop.node, fleet.stops[stop.next])
    return shifted(fleet.periods, shifted(fleet.periods, start, stop.service) + (stop.drive - lost), lost)


@inline
def _latest_start(fleet: Fleet, stop: Record, next_start: float) -> float:
    """The reverse of `ready_at_next`."""
    if len(fleet.periods) == 0 or stop.next == NONE:
        return next_start - stop.drive - stop.service
    lost = stop_time_before(fleet.vehicles[stop.vehicle], stop.node, fleet.stops[stop.next])
    return shifted(
        fleet.periods, shifted(fleet.periods, next_start, -lost) - (stop.drive - lost), -stop.service
    )


@inline
def _set_lost(fleet: Fleet, stop: Record, time: float) -> None:
    lost = np.float32(time)
    if lost != stop.lost:
        save(fleet, stop)
        fleet.state[0].objective += fleet.state[0].time_price * (np.float64(lost) - stop.lost)
        stop.lost = lost


@inline
def _update_wait(fleet: Fleet, alighting: Record, boarding: Record) -> None:
    wait = max(-alighting.max_lag, elapsed(fleet.periods, alighting.late, boarding.early))
    _set_lost(fleet, boarding, wait + fleet.state[0].transfer_penalty)


@inline
def _update_lost(fleet: Fleet, boarding: Record) -> None:
    """Bound the time that a rider loses on a leg, by supposing that they board as late as they can."""
    alighting = fleet.stops[boarding.id + 1]
    ends = alighting.closes if alighting.prefers_late else alighting.early
    stop, time = boarding, boarding.late
    while stop.id != alighting.id and time < ends:
        stop, time = fleet.stops[stop.next], ready_at_next(fleet, stop, time)
    _set_lost(fleet, alighting, elapsed(fleet.periods, time, ends) if time < ends else 0.0)
    if boarding.prefers_late:
        _set_lost(fleet, boarding, elapsed(fleet.periods, boarding.late, boarding.closes))
    elif boarding.role == TRANSFER_IN and boarding.paired != NONE:
        _update_wait(fleet, fleet.stops[boarding.paired], boarding)


@inline
def _pass_forward(fleet: Fleet, vehicle: int) -> bool:
    """Recompute the earliest times of one route. False if a stop can no longer be made."""
    index, reached = 2 * vehicle, -math.inf
    while index != NONE:
        stop = fleet.stops[index]
        early = max(reached, stop.opens)
        if stop.paired != NONE:
            other = fleet.stops[stop.paired]
            early = max(early, shifted(fleet.periods, other.early, -other.max_lag))
        if abs(early - stop.early) > EPSILON:
            if early > stop.late + EPSILON:
                return False
            save(fleet, stop)
            old, stop.early = stop.early, early
            fleet.state[0].delayed |= early > old
            if stop.paired != NONE:
                other = fleet.stops[stop.paired]
                if shifted(fleet.periods, max(old, early), -stop.max_lag) >= other.early - EPSILON:
                    enqueue(fleet, other.vehicle)
        reached = ready_at_next(fleet, stop, stop.early)
        index = stop.next
    return True


@inline
def _pass_backward(fleet: Fleet, vehicle: int) -> None:
    """Recompute the latest times of one route, and its riders' lost time."""
    index, due, priced = 2 * vehicle + 1, math.inf, fleet.state[0].time_price > 0
    while index != NONE:
        stop = fleet.stops[index]
        late = min(_latest_start(fleet, stop, due), stop.closes)
        if stop.paired != NONE:
            late = min(late, shifted(fleet.periods, fleet.stops[stop.paired].late, stop.max_lag))
        if late < stop.late - EPSILON or late > stop.late + EPSILON:
            save(fleet, stop)
            old, stop.late = stop.late, late
            if stop.paired != NONE:
                other = fleet.stops[stop.paired]
                if priced and stop.role == TRANSFER_OUT:
                    _update_wait(fleet, stop, other)
                if shifted(fleet.periods, min(old, late), other.max_lag) <= other.late + EPSILON:
                    enqueue(fleet, other.vehicle)
        if priced and is_boarding(stop):
            _update_lost(fleet, stop)
        due = stop.late
        index = stop.previous


@inner
def propagate(fleet: Fleet, passes: int, feasible: bool) -> bool:
    """Retime the queued vehicles, and all that they affect. False if no schedule keeps every rule.

    With `feasible` false, it only empties the queue.
    """
    state = fleet.state[0]
    state.delayed = False
    while state.queue_head != NONE:
        vehicle = state.queue_head
        state.queue_head = fleet.vehicles[vehicle].next_queued
        fleet.vehicles[vehicle].queued = 0
        if passes == 0:
            # Times that only fell are still a valid schedule, if not quite the earliest.
            feasible = feasible and not state.delayed
        elif feasible:
            passes -= 1
            feasible = _pass_forward(fleet, vehicle)
            if feasible:
                _pass_backward(fleet, vehicle)
    return feasible


@kernel
def retime_vehicles(fleet: Fleet, vehicles: Ints, afresh: bool) -> bool:
    """Retime these vehicles after their windows or time lags changed. False if there is no schedule.

    Call it before any edit: it cannot be undone. `afresh` forgets the vehicles' times first.
    """
    for vehicle in vehicles:
        enqueue(fleet, vehicle)
        index = 2 * vehicle if afresh else NONE
        while index != NONE:
            stop = fleet.stops[index]
            stop.early, stop.late, index = stop.opens, stop.closes, stop.next
    return propagate(fleet, MAX_PASSES * (len(vehicles) + 1000), True)


def retime(routes: Routes, vehicles: Ints | None = None) -> bool:
    """Retime some vehicles, or else all of them from their windows alone. False if there is no schedule."""
    forget_edits(routes)
    fleet = view_fleet(routes, Oracle(TABLE))  # no road is looked up
    if vehicles is None:
        return retime_vehicles(fleet, np.arange(len(routes.vehicles)), True)
    return retime_vehicles(fleet, vehicles.astype(np.int64), False)
