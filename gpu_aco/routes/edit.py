"""Puts a journey into the routes, or takes one out, with the full feasibility check.

An itinerary is a row of int32: a vehicle, then a transfer node and a vehicle for each further leg, then NONE.
"""

import math

from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.schedule import MAX_PASSES, enqueue, propagate
from gpu_aco.routes.state import DROPOFF, EPSILON, NONE, PICKUP, TRANSFER_IN, TRANSFER_OUT, Fleet
from gpu_aco.routes.undo import commit, has_room, mark, roll_back, save


@inline
def count_legs(itinerary: Ints) -> int:
    legs = 0
    while 2 * legs < len(itinerary) and itinerary[2 * legs] != NONE:
        legs += 1
    return legs


@inline
def booked_legs(fleet: Fleet, rider: Record) -> int:
    legs = 0
    while legs < rider.max_legs and fleet.stops[rider.first_stop + 2 * legs].vehicle != NONE:
        legs += 1
    return legs


@inline
def _join(fleet: Fleet, stop: Record, following: Record) -> None:
    """Make one stop lead to another. `_recount` then measures the drive."""
    save(fleet, stop)
    save(fleet, following)
    stop.next, following.previous = following.id, stop.id
    stop.length = math.nan


@inner
def _recount(fleet: Fleet, vehicle_index: int) -> bool:
    """Update a changed route's drives, loads and cost. False if it is overfull or lacks a road."""
    vehicle, edit_state = fleet.vehicles[vehicle_index], fleet.edit_state[0]
    enqueue(fleet, vehicle_index)
    stop, free, aboard = fleet.stops[2 * vehicle_index], vehicle.seats, 0
    while stop.next != NONE:
        following = fleet.stops[stop.next]
        if math.isnan(stop.length):
            time, stop.length = travel(fleet.oracle, stop.node, following.node)
            stop.drive = time * vehicle.pace
        if free < -EPSILON or stop.length == math.inf:
            return False
        cost = stop.length * (edit_state.detour_cost + vehicle.unit_cost * aboard)
        if cost != stop.cost or free != stop.free or aboard != stop.aboard:
            save(fleet, stop)
            edit_state.cost += cost - stop.cost
            stop.cost, stop.free, stop.aboard = cost, free, aboard
        stop = following
        free -= stop.load_change
        aboard += 1 if stop.role == PICKUP or stop.role == TRANSFER_IN else -1
    return True


@inline
def _describe(stop: Record, rider: Record, itinerary: Ints, position: int, last: int) -> None:
    """Fill in the stop at a position, from 0 to `last`, of a rider's journey."""
    boards = position % 2 == 0
    stop.vehicle = itinerary[position - position % 2]
    stop.load_change = rider.demand if boards else -rider.demand
    stop.service, stop.cost, stop.wait = rider.service, 0.0, 0.0
    stop.opens, stop.closes = rider.pickup_opens, rider.dropoff_closes
    if position == 0:
        stop.role, stop.node, stop.closes = PICKUP, rider.origin, rider.pickup_closes
        stop.paired, stop.min_lag, stop.max_lag = stop.id + last, -rider.max_ride, math.inf
    elif position == last:
        stop.role, stop.node, stop.opens = DROPOFF, rider.destination, rider.dropoff_opens
        stop.paired, stop.min_lag, stop.max_lag = stop.id - last, -math.inf, rider.max_ride
    elif boards:
        stop.role, stop.node = TRANSFER_IN, itinerary[position - 1]
        stop.paired, stop.min_lag, stop.max_lag = stop.id - 1, rider.min_wait, rider.max_wait
        stop.wait = rider.min_wait
    else:
        stop.role, stop.node = TRANSFER_OUT, itinerary[position]
        stop.paired, stop.min_lag, stop.max_lag = stop.id + 1, -rider.max_wait, -rider.min_wait
    if rider.max_ride == math.inf and (position == 0 or position == last):
        stop.paired = NONE
    stop.early, stop.late = stop.opens, stop.closes


@inner
def attach(fleet: Fleet, rider_index: int, itinerary: Ints) -> bool:
    """Book a journey, if every window, load and wait then holds; otherwise change nothing.

    The caller has set `previous`, in each of the journey's stops, to the stop that it is to follow.
    """
    if not has_room(fleet):
        return False
    start = mark(fleet)
    rider, edit_state = fleet.riders[rider_index], fleet.edit_state[0]
    legs = count_legs(itinerary)
    for position in range(2 * legs):
        stop = fleet.stops[rider.first_stop + position]
        before = fleet.stops[stop.previous]
        save(fleet, stop)
        _describe(stop, rider, itinerary, position, 2 * legs - 1)
        edit_state.cost += edit_state.wait_price * stop.wait
        _join(fleet, stop, fleet.stops[before.next])
        _join(fleet, before, stop)
    feasible = True
    for leg in range(legs):
        feasible = feasible and _recount(fleet, itinerary[2 * leg])
    feasible = propagate(fleet, MAX_PASSES, feasible)
    if not feasible:
        roll_back(fleet, start)
    return feasible


@inner
def detach(fleet: Fleet, rider_index: int) -> bool:
    """Unbook a rider, or change nothing if the routes would not hold without them.

    That is rare: it takes a stop at a node that no path may pass through, serving as a short cut.
    """
    if not has_room(fleet):
        return False
    start = mark(fleet)
    rider, edit_state = fleet.riders[rider_index], fleet.edit_state[0]
    feasible = True
    for position in range(2 * booked_legs(fleet, rider)):
        stop = fleet.stops[rider.first_stop + position]
        save(fleet, stop)
        edit_state.cost -= stop.cost + edit_state.wait_price * stop.wait
        _join(fleet, fleet.stops[stop.previous], fleet.stops[stop.next])
        vehicle, stop.vehicle, stop.paired = stop.vehicle, NONE, NONE
        if position % 2 == 1:
            feasible = feasible and _recount(fleet, vehicle)
    feasible = propagate(fleet, MAX_PASSES, feasible)
    if not feasible:
        roll_back(fleet, start)
    return feasible


@kernel
def unbook(fleet: Fleet, riders: Ints) -> None:
    """Take these riders off their routes."""
    for rider in riders:
        detach(fleet, rider)
        commit(fleet)


@kernel
def book_in_order(fleet: Fleet, riders: Ints, itineraries: Ints, follows: Ints) -> None:
    """Book riders into a given order of stops, leaving out those who do not fit.

    `follows` gives, for each of their stops, the one before it once all of them are booked.
    """
    for row in range(len(riders)):
        first = fleet.riders[riders[row]].first_stop
        for index in range(first, first + 2 * count_legs(itineraries[row])):
            before = follows[index]
            while fleet.stops[before].vehicle == NONE and not first <= before < index:
                before = follows[before]
            fleet.stops[index].previous = before
        attach(fleet, riders[row], itineraries[row])
        commit(fleet)
