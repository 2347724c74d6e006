"""Lists the ways of fitting one leg into one route, with an estimate of what each adds to the objective."""

import math
from typing import NamedTuple

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record, Records
from gpu_aco.routes.breaks import copy_without_break
from gpu_aco.routes.drives import drive_to_place, drive_to_stop
from gpu_aco.routes.fleet import INSERTIONS, Fleet
from gpu_aco.routes.lost_time import short_leg_time
from gpu_aco.routes.objective import drive_rate
from gpu_aco.routes.state import DROPOFF, EARLIER, EPSILON, LATER, NONE, NOT_OWED, PICKUP, POSITION
from gpu_aco.routes.stays import earliest_pickup, latest_dropoff
from gpu_aco.routes.stops import is_alighting, is_for_rider
from gpu_aco.routes.suitability import has_room, suits

START = 0  # the row of Fleet.insertions that stands before the first leg


class _Leg(NamedTuple):
    """Where and when a leg may be ridden."""

    source: int
    target: int
    opens: float  # for the boarding
    closes: float
    ends_from: float  # for the alighting
    ends_by: float
    from_hub: bool
    to_hub: bool


class _Boarding(NamedTuple):
    """One place in the route for a leg's boarding. Its sums leave out the drive from there."""

    parent: int  # the insertion of the leg before
    early: float
    unhurried: float  # the start from which the rider loses least
    wait: float  # at a transfer, at least
    latest_start: float  # as in INSERTION
    cost: float
    added_time: float
    added_length: float
    time_out: float  # of the drive to the stop that follows
    length_out: float
    reaches_next: bool  # that drive is in time


@inline
def _slot_for(fleet: Fleet, start: int, count: int, cost: float) -> int:
    """Where an insertion of this cost goes in a run, which keeps the cheapest. NONE if nowhere."""
    if count < INSERTIONS:
        return start + count
    dearest = NONE
    for slot in range(start, start + count):
        if fleet.insertions[slot].cost > cost:
            dearest, cost = slot, fleet.insertions[slot].cost
    return dearest


@inline
def _leg_after(fleet: Fleet, before: Record, rider: Record, hub: int, next_hub: int) -> _Leg:
    source, opens, closes = hub, before.early + rider.min_wait, before.late + rider.max_wait
    if hub == NONE:
        source, opens, closes = rider.origin, rider.pickup_opens, rider.pickup_closes
    target, ends_from = next_hub, opens
    if next_hub == NONE:
        target, ends_from = rider.destination, rider.dropoff_opens
    due = rider.dropoff_closes
    if fleet.state[0].uses_stays:
        opens, due = max(opens, earliest_pickup(fleet, rider)), min(due, latest_dropoff(fleet, rider))
    closes, ends_by = min(closes, due) + EPSILON, due + EPSILON
    return _Leg(source, target, opens, closes, ends_from, ends_by, hub != NONE, next_hub != NONE)


@inline
def _lost_at_alighting(
    fleet: Fleet, rider: Record, leg: _Leg, early: float, late: float, unhurried: float, drive: float
) -> float:
    """`unhurried` is the alighting after the boarding of that name, with no idle time."""
    lost = max(early - unhurried, 0.0)
    if not leg.to_hub and rider.wanted_role == DROPOFF:
        lost = (
            rider.dropoff_closes + EPSILON - min(late, unhurried)
            if rider.leaning == LATER
            else lost + early - rider.wanted_at
        )
    return lost + short_leg_time(fleet, drive) if leg.from_hub or leg.to_hub else lost


@inner
def _time_made_late(stops: Records, stop: Record, start: float) -> float:
    """What riders who mind being late lose from a stop on, if it can begin no sooner than this."""
    lost = 0.0
    while start > stop.early and stop.next != NONE:
        lost += (start - stop.early) * (stop.leaning == EARLIER)
        stop, start = stops[stop.next], start + stop.service + stop.drive
    return lost


@inline
def _list_alightings(
    fleet: Fleet,
    stops: Records,
    rider: Record,
    stop: Record,
    leg: _Leg,
    boarding: _Boarding,
    count: int,
    bound: float,
) -> int:
    """Carry a rider who boards after `stop` on from stop to stop, and try the alighting after each."""
    state, vehicle, service = fleet.state[0], fleet.vehicles[stop.vehicle], rider.alight_service
    run = (boarding.parent // INSERTIONS + 1) * INSERTIONS
    ridden_before = fleet.insertions[boarding.parent].riding
    cost, added_time, rate = boarding.cost, boarding.added_time, drive_rate(vehicle, stop)
    here, behind, leave, riding = leg.source, stop, boarding.early + rider.service, rider.service
    length_left = vehicle.distance_left + EPSILON - boarding.added_length
    onward, time_on, length_on = stops[stop.next], boarding.time_out, boarding.length_out
    while leave <= leg.ends_by:
        state.work += 1
        time_to, length_to = drive_to_place(fleet, vehicle, here, leg.target)
        alight = max(leg.ends_from, leave + time_to)
        if alight <= min(leg.ends_by, onward.late + EPSILON):
            time_from, length_from = drive_to_stop(fleet, vehicle, leg.target, onward)
            late = min(leg.ends_by, onward.late - time_from - service + EPSILON)
            ridden = ridden_before + boarding.wait + riding + time_to
            fits = (alight <= late) & (added_time + time_to + service + time_from <= behind.slack)
            fits &= length_to + length_from <= length_left
            if fits and max(ridden, alight - boarding.latest_start) <= rider.max_ride + EPSILON:
                unhurried, drive = boarding.unhurried + riding + time_to, riding - rider.service + time_to
                total = cost + (rate + vehicle.unit_cost) * length_to + rate * length_from
                total += state.time_price * _lost_at_alighting(
                    fleet, rider, leg, alight, late, unhurried, drive
                )
                if state.uses_late:
                    total += state.time_price * _time_made_late(stops, onward, alight + service + time_from)
                slot = _slot_for(fleet, run, count, total) if total < bound else NONE
                if slot != NONE:
                    count, found = min(count + 1, INSERTIONS), fleet.insertions[slot]
                    found.parent, found.board_after, found.alight_after = boarding.parent, stop.id, behind.id
                    found.cost, found.early, found.late = total, alight, late
                    found.riding, found.latest_start = ridden, boarding.latest_start
        if onward.next == NONE or not boarding.reaches_next or not has_room(fleet, onward, rider):
            break
        cost += (rate + vehicle.unit_cost) * length_on
        if state.uses_late and onward.leaning == EARLIER:
            cost += state.time_price * max(leave + time_on - onward.early, 0.0)
        if cost >= bound:
            break
        rate = drive_rate(vehicle, onward)
        cost, length_left = cost - rate * onward.length, length_left - (length_on - onward.length)
        leave = max(onward.early, leave + time_on) + onward.service
        riding += time_on + onward.service
        here, behind, time_on, length_on = onward.node, onward, onward.drive, onward.length
        added_time, onward = -onward.drive, stops[onward.next]
    return count


@inline
def list_insertions(
    fleet: Fleet,
    rider: Record,
    vehicle_index: int,
    hub: int,
    next_hub: int,
    parent: int,
    count: int,
    bound: float,
) -> int:
    """Add the ways of fitting a leg after one insertion of the leg before, to the run after that one's.

    The leg goes from `hub` to `next_hub`, where NONE stands for the rider's own end. Only ways that cost
    less than `bound` are added. Returns the run's count.
    """
    stops, state, vehicle = fleet.stops, fleet.state[0], fleet.vehicles[vehicle_index]
    if vehicle.boardings_left <= 0 or not suits(fleet.loads, vehicle, rider):
        return count
    state.work += 1
    before, service = fleet.insertions[parent], rider.service
    leg, first = _leg_after(fleet, before, rider, hub, next_hub), vehicle.open_from
    if vehicle.break_place != NOT_OWED:  # a booking moves the break to wherever it then fits
        stops, first = fleet.relaxed, copy_without_break(fleet, vehicle)
    after = stops[first]
    eager = after.aboard  # of those aboard, about how many mind a late pickup, and so cannot board later
    while after.next != NONE and after.early <= leg.closes:
        stop, after = after, stops[after.next]
        if state.uses_late and is_for_rider(stop):
            change = (stop.leaning == EARLIER) - (
                is_alighting(stop) and fleet.stops[stop.id - 1].leaning == EARLIER
            )
            eager = min(max(eager + change, 0), stop.aboard)
        if after.late + EPSILON < leg.opens or not has_room(fleet, stop, rider):
            continue
        state.work += 1
        time_in, length_in = drive_to_place(fleet, vehicle, stop.node, leg.source)
        early = max(leg.opens, stop.early + stop.service + time_in)
        late = min(leg.closes, after.late - service + EPSILON)
        if not early <= late:
            continue
        time_out, length_out = drive_to_stop(fleet, vehicle, leg.source, after)
        added_time = time_in + service - stop.drive
        reaches_next = (
            early + time_out + service <= after.late + EPSILON and added_time + time_out <= stop.slack
        )
        if state.metric:
            if not reaches_next:
                continue
            late = min(leg.closes, after.late - time_out - service + EPSILON)
        wait = max(rider.min_wait, early - before.late) if leg.from_hub else 0.0
        lost = stop.aboard * max(early - (stop.late + stop.service + time_in), 0.0)
        if state.uses_late:
            lost += eager * (min(early - time_in - stop.service, stop.late) - stop.early)
        unhurried = late
        if leg.from_hub:
            lost += wait + state.transfer_penalty
        elif rider.wanted_role == PICKUP and rider.leaning == LATER:
            lost += leg.closes - late
        elif rider.wanted_role == PICKUP:
            lost, unhurried = lost + early - rider.wanted_at, early
        rate = drive_rate(vehicle, stop)
        cost = before.cost + vehicle.opening_cost + state.time_price * lost + rate * (length_in - stop.length)
        if state.metric and cost + rate * length_out >= bound:
            continue
        start = min(before.latest_start, late - wait - before.riding)
        # From a position, a plan counts the direct way from the last stop made.
        added_length = -math.inf if stop.role == POSITION else length_in - stop.length
        boarding = _Boarding(
            parent,
            early,
            unhurried,
            wait,
            start,
            cost,
            added_time,
            added_length,
            time_out,
            length_out,
            reaches_next,
        )
        count = _list_alightings(fleet, stops, rider, stop, leg, boarding, count, bound)
    return count
