"""Finds the cheapest places in the routes for an itinerary's stops, and books it there.

The paper calls this trimming. Prices come from the routes' earliest and latest times, so the penalty in them
is an estimate, and `attach` can still refuse an insertion.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.edit import attach, count_legs, is_empty
from gpu_aco.routes.further import has_further_room, suits
from gpu_aco.routes.lost_time import short_leg_time
from gpu_aco.routes.schedule import is_passing, stop_time_before
from gpu_aco.routes.state import DROPOFF, EPSILON, INSERTIONS, NONE, PICKUP, Fleet

START = 0  # the row of Fleet.insertions that stands before the first leg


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
def _has_room(fleet: Fleet, vehicle: Record, stop: Record, rider: Record) -> bool:
    """For the rider, on the drive from this stop."""
    if stop.free < rider.demand - EPSILON:
        return False
    return rider.further == NONE or has_further_room(
        fleet.stops, fleet.riders, fleet.further, vehicle, stop, rider
    )


@inline
def _drive_to_stop(fleet: Fleet, vehicle: Record, node: int, stop: Record) -> tuple[float, float]:
    time, length = travel(fleet.oracle, node, stop.node)
    return time * vehicle.pace + stop_time_before(vehicle, node, stop), length


@inline
def _drive_to_rider(fleet: Fleet, vehicle: Record, node: int, place: int) -> tuple[float, float]:
    time, length = travel(fleet.oracle, node, place)
    return time * vehicle.pace + vehicle.stop_time * (node != place), length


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
    if vehicle.boardings_left <= 0 or not suits(fleet.further, vehicle, rider):
        return count
    state.work += 1
    before, service = fleet.insertions[parent], rider.service
    source, opens, closes = hub, before.early + rider.min_wait, before.late + rider.max_wait
    if hub == NONE:
        source, opens, closes = rider.origin, rider.pickup_opens, rider.pickup_closes
    target, ends_from = next_hub, opens
    if next_hub == NONE:
        target, ends_from = rider.destination, rider.dropoff_opens
    closes, ends_by = min(closes, rider.dropoff_closes) + EPSILON, rider.dropoff_closes + EPSILON

    after = stops[vehicle.open_from]
    while after.next != NONE and after.early <= closes:
        stop, after = after, stops[after.next]
        if after.late + EPSILON < opens or not _has_room(fleet, vehicle, stop, rider):
            continue
        state.work += 1
        time_in, length_in = _drive_to_rider(fleet, vehicle, stop.node, source)
        if stop.node == source and is_passing(vehicle, stop):
            time_in += vehicle.stop_time
        board = max(opens, stop.early + stop.service + time_in)
        latest_board = min(closes, after.late - service + EPSILON)
        if not board <= latest_board:
            continue
        time_out, length_out = _drive_to_stop(fleet, vehicle, source, after)
        added_time = time_in + service - stop.drive  # leaves out the drive from `here`, as `cost` does
        reaches_next = (
            board + time_out + service <= after.late + EPSILON and added_time + time_out <= stop.slack
        )
        if state.metric and not reaches_next:
            continue
        if state.metric:
            latest_board = min(closes, after.late - time_out - service + EPSILON)
        wait = max(rider.min_wait, board - before.late) if hub != NONE else 0.0
        latest_start = min(before.latest_start, latest_board - wait - before.riding)
        lost = stop.aboard * max(board - (stop.late + stop.service + time_in), 0.0)
        if hub != NONE:
            lost += wait + state.transfer_penalty
        elif rider.wanted_role == PICKUP:
            lost += closes - latest_board

        # Carry the rider on from stop to stop, trying the alighting after each. `cost` leaves out the
        # drive from `here`, whose end is not yet known.
        rate = state.detour_cost + vehicle.unit_cost * stop.aboard
        cost = before.cost + state.time_price * lost + rate * (length_in - stop.length)
        if state.metric and cost + rate * length_out >= bound:
            continue
        here, behind, leave, riding = source, stop, board + service, service
        onward, time_on, length_on = after, time_out, length_out
        while leave <= ends_by:
            state.work += 1
            time_to, length_to = _drive_to_rider(fleet, vehicle, here, target)
            alight = max(ends_from, leave + time_to)
            if alight <= min(ends_by, onward.late + EPSILON):
                time_from, length_from = _drive_to_stop(fleet, vehicle, target, onward)
                late = min(ends_by, onward.late - time_from - service + EPSILON)
                ridden = before.riding + wait + riding + time_to
                fits = (alight <= late) & (added_time + time_to + service + time_from <= behind.slack)
                if fits and max(ridden, alight - latest_start) <= rider.max_ride + EPSILON:
                    unhurried = latest_board + riding + time_to  # the alighting, with no idle time
                    if next_hub == NONE and rider.wanted_role == DROPOFF:
                        lost = ends_by - min(late, unhurried)
                    else:
                        lost = max(alight - unhurried, 0.0)
                    if hub != NONE or next_hub != NONE:
                        lost += short_leg_time(fleet, riding - service + time_to)
                    total = cost + (rate + vehicle.unit_cost) * length_to + rate * length_from
                    total += state.time_price * lost
                    run = (parent // INSERTIONS + 1) * INSERTIONS
                    slot = _slot_for(fleet, run, count, total) if total < bound else NONE
                    if slot != NONE:
                        count = min(count + 1, INSERTIONS)
                        found = fleet.insertions[slot]
                        found.parent, found.board_after, found.alight_after = parent, stop.id, behind.id
                        found.cost, found.early, found.late = total, alight, late
                        found.riding, found.latest_start = ridden, latest_start
            if onward.next == NONE or not reaches_next or not _has_room(fleet, vehicle, onward, rider):
                break
            cost += (rate + vehicle.unit_cost) * length_on
            if cost >= bound:
                break
            rate = state.detour_cost + vehicle.unit_cost * onward.aboard
            cost -= rate * onward.length
            leave = max(onward.early, leave + time_on) + onward.service
            riding += time_on + onward.service
            here, behind, time_on, length_on = onward.node, onward, onward.drive, onward.length
            added_time, onward = -onward.drive, stops[onward.next]
    return count


@inner
def _list_journeys(fleet: Fleet, rider_index: int, itinerary: Ints, bound: float) -> tuple[int, int]:
    """Find insertions that cost less than `bound`. Returns the range of those that end the journey."""
    rider, legs = fleet.riders[rider_index], count_legs(itinerary)
    if rider.own_vehicle != NONE and not is_empty(fleet, rider.own_vehicle):
        return 0, 0
    start = fleet.insertions[START]
    start.cost, start.riding, start.latest_start = 0.0, 0.0, math.inf
    count = 1
    for leg in range(legs):
        parents, count = count, 0
        hub = itinerary[2 * leg - 1] if leg else NONE
        next_hub = itinerary[2 * leg + 1] if leg < legs - 1 else NONE
        for parent in range(leg * INSERTIONS, leg * INSERTIONS + parents):
            count = list_insertions(fleet, rider, itinerary[2 * leg], hub, next_hub, parent, count, bound)
    return legs * INSERTIONS, legs * INSERTIONS + count


@inline
def price(fleet: Fleet, rider: int, itinerary: Ints, bound: float) -> float:
    """What an itinerary would add to the objective; inf if it does not fit, or only at `bound` or more."""
    start, end = _list_journeys(fleet, rider, itinerary, bound)
    cost = math.inf
    for slot in range(start, end):
        cost = min(cost, fleet.insertions[slot].cost)
    return cost


@inner
def book(fleet: Fleet, rider: int, itinerary: Ints) -> bool:
    """Book an itinerary at its cheapest insertion that holds."""
    start, end = _list_journeys(fleet, rider, itinerary, math.inf)
    first_stop = fleet.riders[rider].first_stop
    for _ in range(start, end):
        slot = start
        for other in range(start, end):
            if fleet.insertions[other].cost < fleet.insertions[slot].cost:
                slot = other
        fleet.insertions[slot].cost = math.inf
        while slot != START:
            insertion = fleet.insertions[slot]
            board = first_stop + 2 * (slot // INSERTIONS - 1)
            at_once = insertion.alight_after == insertion.board_after
            fleet.stops[board].previous = insertion.board_after
            fleet.stops[board + 1].previous = board if at_once else insertion.alight_after
            slot = insertion.parent
        if attach(fleet, rider, itinerary):
            return True
    return False
