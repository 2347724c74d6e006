"""Insertion: finds the cheapest places in the routes for an itinerary's stops, and books it there."""

import math

from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Floats, Ints, Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.edit import attach, count_legs
from gpu_aco.routes.state import EPSILON, INSERTIONS, NONE, Fleet
from gpu_aco.routes.undo import commit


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

    The leg goes from `hub` to `next_hub`, where NONE stands for the rider's own end. Returns the run's count.
    """
    stops, oracle, edit_state = fleet.stops, fleet.oracle, fleet.edit_state[0]
    vehicle, before, service = fleet.vehicles[vehicle_index], fleet.insertions[parent], rider.service
    source, opens, closes = hub, before.early + rider.min_wait, before.late + rider.max_wait
    if hub == NONE:
        source, opens, closes = rider.origin, rider.pickup_opens, rider.pickup_closes
    target, ends_from = next_hub, opens
    if next_hub == NONE:
        target, ends_from = rider.destination, rider.dropoff_opens
    closes, ends_by = min(closes, rider.dropoff_closes) + EPSILON, rider.dropoff_closes + EPSILON
    demand = rider.demand - EPSILON

    after = stops[2 * vehicle_index]
    while after.next != NONE and after.early <= closes:
        stop, after = after, stops[after.next]
        if stop.free < demand or after.late + EPSILON < opens:
            continue
        time_in, length_in = travel(oracle, stop.node, source)
        board = max(opens, stop.early + stop.service + time_in * vehicle.pace)
        if not board <= min(closes, after.late + EPSILON):
            continue
        time_out, length_out = travel(oracle, source, after.node)
        latest_board = min(closes, after.late - time_out * vehicle.pace - service + EPSILON)
        if not board <= latest_board:
            continue
        wait = max(rider.min_wait, board - before.late) if hub != NONE else 0.0
        latest_start = min(before.latest_start, latest_board - wait - before.riding)
        rate = edit_state.detour_cost + vehicle.unit_cost * stop.aboard

        # Carry the rider on from stop to stop, trying the alighting after each. `cost` leaves out the
        # drive from `here`, whose end is not yet known.
        cost = before.cost + edit_state.wait_price * wait + rate * length_in - stop.cost
        here, here_id, leave, riding = source, stop.id, board + service, before.riding + wait + service
        onward, time_on, length_on = after, time_out, length_out
        while leave <= ends_by:
            time_to, length_to = travel(oracle, here, target)
            alight = max(ends_from, leave + time_to * vehicle.pace)
            if alight <= min(ends_by, onward.late + EPSILON):
                time_from, length_from = travel(oracle, target, onward.node)
                late = min(ends_by, onward.late - time_from * vehicle.pace - service + EPSILON)
                ridden = riding + time_to * vehicle.pace
                total = cost + (rate + vehicle.unit_cost) * length_to + rate * length_from
                in_time = max(ridden, alight - latest_start) <= rider.max_ride + EPSILON
                if alight <= late and total < bound and in_time:
                    slot = _slot_for(fleet, (parent // INSERTIONS + 1) * INSERTIONS, count, total)
                    if slot != NONE:
                        count = min(count + 1, INSERTIONS)
                        found = fleet.insertions[slot]
                        found.parent, found.board_after, found.alight_after = parent, stop.id, here_id
                        found.cost, found.early, found.late = total, alight, late
                        found.riding, found.latest_start = ridden, latest_start
            if onward.next == NONE or onward.free < demand:
                break
            cost += (rate + vehicle.unit_cost) * length_on - onward.cost
            leave = max(onward.early, leave + time_on * vehicle.pace) + onward.service
            riding += time_on * vehicle.pace + onward.service
            rate = edit_state.detour_cost + vehicle.unit_cost * onward.aboard
            here, here_id, time_on, length_on = (
                onward.node,
                onward.id,
                onward.drive / vehicle.pace,
                onward.length,
            )
            onward = stops[onward.next]
    return count


@inner
def _place(fleet: Fleet, rider_index: int, itinerary: Ints, bound: float) -> tuple[int, int]:
    """Find insertions that cost less than `bound`. Returns the range of those that end the journey.

    Their times come from the routes' earliest and latest times, so `attach` can still refuse one.
    """
    rider, legs = fleet.riders[rider_index], count_legs(itinerary)
    root = fleet.insertions[0]
    root.cost, root.riding, root.latest_start = 0.0, 0.0, math.inf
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
    """What an itinerary would add to the cost; inf if it does not fit, or only at `bound` or more."""
    start, end = _place(fleet, rider, itinerary, bound)
    cost = math.inf
    for slot in range(start, end):
        cost = min(cost, fleet.insertions[slot].cost)
    return cost


@inner
def book(fleet: Fleet, rider: int, itinerary: Ints) -> bool:
    """Book an itinerary at its cheapest insertion that holds."""
    start, end = _place(fleet, rider, itinerary, math.inf)
    first_stop = fleet.riders[rider].first_stop
    for _ in range(start, end):
        slot = start
        for other in range(start, end):
            if fleet.insertions[other].cost < fleet.insertions[slot].cost:
                slot = other
        fleet.insertions[slot].cost = math.inf
        while slot != 0:
            insertion = fleet.insertions[slot]
            board = first_stop + 2 * (slot // INSERTIONS - 1)
            at_once = insertion.alight_after == insertion.board_after
            fleet.stops[board].previous = insertion.board_after
            fleet.stops[board + 1].previous = board if at_once else insertion.alight_after
            slot = insertion.parent
        if attach(fleet, rider, itinerary):
            return True
    return False


@kernel
def price_each(fleet: Fleet, riders: Ints, itineraries: Ints, costs: Floats) -> None:
    """Price each row's itinerary for that row's rider, booking nothing."""
    for row in range(len(riders)):
        costs[row] = price(fleet, riders[row], itineraries[row], math.inf)


@kernel
def book_one(fleet: Fleet, rider: int, itinerary: Ints, for_good: bool) -> bool:
    """Book an itinerary if it fits: for good, or until `take_back`."""
    booked = book(fleet, rider, itinerary)
    if for_good:
        commit(fleet)
    return booked
