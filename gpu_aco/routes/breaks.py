"""A vehicle's break: one rest with nobody aboard, which starts within a window.

On a route it is a stop, at the node of the stop before it or of the one after. Before the departure or after
the arrival, it narrows that stop's window instead. An edit lifts the break, and then places it again.

A *slot* is one number for a place: `_PLACES x the stop that it follows + break_place`.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.clock import shifted
from gpu_aco.routes.drives import stop_time
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.linking import join
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.pending import enqueue
from gpu_aco.routes.propagation import MAX_CROSSINGS, propagate
from gpu_aco.routes.recount import UNMEASURED, forget_drive, recount
from gpu_aco.routes.state import (
    AFTER_ARRIVAL,
    AFTER_STOP,
    BEFORE_DEPARTURE,
    BEFORE_STOP,
    BREAK,
    DEPART,
    EPSILON,
    LIFTED,
    NONE,
    POSITION,
)
from gpu_aco.routes.stops import Numbers, arrival_of, departure_of, is_for_rider, is_made, start_of
from gpu_aco.routes.undo import log_has_room, mark, roll_back, save, save_vehicle

_PLACES = 8


def slots_of(after: Numbers, place: Numbers) -> Numbers:
    return _PLACES * after + place


_slot = inline(slots_of)


@inner
def copy_without_break(fleet: Fleet, vehicle: Record) -> int:
    """Copy a route to `fleet.relaxed`, with times that may admit too much. Returns its `open_from` there.

    The copies keep their ids, and `next` is a row of the copy.
    """
    copies, index, count, first = fleet.relaxed, vehicle.start, 0, 0
    while index != NONE:
        stop = fleet.stops[index]
        if stop.role == BREAK:
            copies[count - 1].drive += stop.drive + (stop.service - vehicle.break_duration)
            copies[count - 1].length += stop.length
        else:
            copies[count], first = stop, count if index == vehicle.open_from else first
            copy, count = copies[count], count + 1
            copy.next, copy.early, copy.late = NONE if stop.next == NONE else count, stop.opens, stop.closes
            copy.slack += vehicle.break_duration if vehicle.max_duration < math.inf else 0.0
        index = stop.next
    start, end = copies[0], copies[count - 1]
    start.early = vehicle.bound_without_break if vehicle.break_place == BEFORE_DEPARTURE else start.early
    end.late = vehicle.bound_without_break if vehicle.break_place == AFTER_ARRIVAL else end.late
    for _ in range(1 + (end.paired != NONE)):
        for row in range(1, count):
            before, later = copies[row - 1], copies[count - 1 - row]
            copies[row].early = max(copies[row].early, before.early + before.service + before.drive)
            later.late = min(later.late, copies[count - row].late - later.drive - later.service)
        if end.paired != NONE:
            start.early = max(start.early, end.early - vehicle.max_duration)
            end.late = min(end.late, start.late + vehicle.max_duration)
    return first


@inner
def lift_break(fleet: Fleet, vehicle: Record) -> None:
    """Take a break out of its place, if it has one. The stops to retime are queued."""
    place = vehicle.break_place
    if place <= LIFTED:
        return
    stop = fleet.stops[vehicle.break_stop]
    save_vehicle(fleet, vehicle)
    vehicle.break_place, vehicle.former_break_place = LIFTED, place
    if place <= BEFORE_STOP:
        forget_drive(fleet, stop)
        join(fleet, fleet.stops[stop.previous], fleet.stops[stop.next])
        stop.vehicle = NONE
        recount(fleet, stop.previous, stop.previous, 0)
    else:
        _bound_an_end(fleet, vehicle, place, vehicle.bound_without_break)


@inline
def _bound_an_end(fleet: Fleet, vehicle: Record, place: int, bound: float) -> None:
    end = fleet.stops[departure_of(vehicle.id) if place == BEFORE_DEPARTURE else arrival_of(vehicle.id)]
    save(fleet, end)
    if place == BEFORE_DEPARTURE:
        end.opens = bound
    else:
        end.closes = bound
    enqueue(fleet, end.id)


@inline
def keep_latest_arrival(vehicle: Record, closes: float) -> None:
    """For an arrival whose window has just been narrowed: the bound holds wherever the break goes later."""
    if vehicle.break_place == AFTER_ARRIVAL:
        vehicle.bound_without_break = min(vehicle.bound_without_break, closes)


@inline
def admit_outer_break(fleet: Fleet, vehicle: Record) -> None:
    """Let a break before the departure or after the arrival allow all that the stop's window now does."""
    stop = fleet.stops[vehicle.break_stop]
    if vehicle.break_place == BEFORE_DEPARTURE:
        opens = fleet.stops[departure_of(vehicle.id)].opens
        vehicle.bound_without_break = min(vehicle.bound_without_break, opens)
        stop.opens = min(stop.opens, shifted(fleet.periods, opens, -vehicle.break_duration))
    elif vehicle.break_place == AFTER_ARRIVAL:
        closes = fleet.stops[arrival_of(vehicle.id)].closes
        vehicle.bound_without_break = max(vehicle.bound_without_break, closes)
        stop.closes = max(stop.closes, closes)


@inner
def put_break(fleet: Fleet, vehicle: Record, slot: int) -> bool:
    """Put a lifted break in a slot. False if that breaks a rule which needs no schedule."""
    stop, before, place = fleet.stops[vehicle.break_stop], fleet.stops[slot // _PLACES], slot % _PLACES
    save_vehicle(fleet, vehicle)
    save(fleet, stop)
    vehicle.break_place = place
    if place == BEFORE_DEPARTURE:
        vehicle.bound_without_break = fleet.stops[departure_of(vehicle.id)].opens
        ends = shifted(fleet.periods, stop.opens, vehicle.break_duration)
        _bound_an_end(fleet, vehicle, place, max(vehicle.bound_without_break, ends))
        return True
    if place == AFTER_ARRIVAL:
        vehicle.bound_without_break = fleet.stops[arrival_of(vehicle.id)].closes
        _bound_an_end(fleet, vehicle, place, min(vehicle.bound_without_break, stop.closes))
        return True
    following, left = fleet.stops[before.next], _last_node(fleet, before)
    stop.vehicle, stop.length, stop.slack = vehicle.id, UNMEASURED, math.inf
    stop.node = left if place == AFTER_STOP else following.node
    stop.early = stop.opens
    stop.late = stop.closes
    # The stop_time of the next stop follows the break.
    stop.service = vehicle.break_duration + stop_time(vehicle, left, stop.node) * is_for_rider(following)
    join(fleet, stop, following)
    join(fleet, before, stop)
    return recount(fleet, before.id, stop.id, 0)


@inline
def _last_node(fleet: Fleet, stop: Record) -> int:
    """Where the vehicle has last stopped, when it leaves this stop of its route."""
    return fleet.stops[fleet.progress[stop.vehicle].last_made].node if stop.role == POSITION else stop.node


@inner
def _may_fit(fleet: Fleet, vehicle: Record, slot: int) -> bool:
    """By the route's earliest and latest times."""
    stop, before, place = fleet.stops[vehicle.break_stop], fleet.stops[slot // _PLACES], slot % _PLACES
    if place == BEFORE_DEPARTURE:
        departure = start_of(fleet, vehicle.id)
        ends = shifted(fleet.periods, stop.opens, vehicle.break_duration)
        return departure.role == DEPART and ends <= departure.late + EPSILON
    if place == AFTER_ARRIVAL:
        return fleet.stops[arrival_of(vehicle.id)].early <= stop.closes + EPSILON
    if before.vehicle != vehicle.id or before.aboard or before.next == NONE or is_made(fleet, before):
        return False
    following, left, free = fleet.stops[before.next], _last_node(fleet, before), before.early + before.service
    if place == AFTER_STOP:
        start, is_there = max(free, stop.opens), before.node == left
        ends = start + vehicle.break_duration + before.drive
    else:
        start = max(free + before.drive - vehicle.stop_time * fleet.state[0].fastest_rate, stop.opens)
        ends, is_there = start + vehicle.break_duration, following.node != OPEN_END and following.node != left
    return is_there and start <= stop.closes + EPSILON and ends <= following.late + EPSILON


@inner
def _try_slot(fleet: Fleet, vehicle: Record, slot: int, most: float) -> float:
    """What the break adds to the objective there, or inf. It stays there only if that is at most `most`."""
    if not (_may_fit(fleet, vehicle, slot) and log_has_room(fleet)):
        return math.inf
    start = mark(fleet)
    fits = put_break(fleet, vehicle, slot) and propagate(fleet, MAX_CROSSINGS)
    update_lost_time(fleet, fits)
    added = fleet.state[0].objective - start.objective if fits else math.inf
    if not (fits and added <= most):
        fleet.state[0].queued = 0
        roll_back(fleet, start)
    return added


@inner
def place_break(fleet: Fleet, vehicle: Record, wanted: int, keep: bool) -> bool:
    """Put a lifted break where it adds least to the objective. False if it fits nowhere.

    The routes must be timed. The `wanted` slot, or else the former one, comes first, and is taken at any cost
    if the break is to `keep` it.
    """
    if vehicle.break_place != LIFTED:
        return True
    update_lost_time(fleet, True)
    before = (
        fleet.stops[vehicle.break_stop].previous
        if vehicle.former_break_place <= BEFORE_STOP
        else vehicle.start
    )
    while fleet.stops[before].vehicle == NONE:  # it has been unbooked since
        before = fleet.stops[before].previous
    slot = _slot(before, vehicle.former_break_place) if wanted == NONE else wanted
    best, least, most, index, turn = NONE, math.inf, math.inf if keep else EPSILON, vehicle.start, 0
    while index != NONE:
        added = _try_slot(fleet, vehicle, slot, most)
        if vehicle.break_place != LIFTED:
            return True
        best, least, most = slot if added < least else best, min(added, least), EPSILON
        if turn < 2:
            slot = _slot(index, BEFORE_DEPARTURE if turn else AFTER_ARRIVAL)
        else:
            index = fleet.stops[index].next if turn % 2 == 0 and turn > 2 else index
            slot = _slot(index, BEFORE_STOP if turn % 2 else AFTER_STOP)
        turn += 1
    return best != NONE and _try_slot(fleet, vehicle, best, math.inf) < math.inf
