"""Puts a journey into the routes, or takes one out, with the full feasibility check.

An itinerary is a row of int32: a vehicle, then a hub and a vehicle for each further leg, then NONE.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.further import keeps_further_capacities, suits
from gpu_aco.routes.schedule import MAX_PASSES, enqueue, is_boarding, propagate, stop_time_before
from gpu_aco.routes.state import DROPOFF, EPSILON, NONE, PICKUP, TRANSFER_IN, TRANSFER_OUT, Fleet
from gpu_aco.routes.undo import Mark, has_room, mark, roll_back, save, save_vehicle

_UNMEASURED = -1.0  # the length of a drive between two stops that have just become neighbours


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
def is_booked(fleet: Fleet, rider: int) -> bool:
    return fleet.stops[fleet.riders[rider].first_stop].vehicle != NONE


@inline
def _join(fleet: Fleet, stop: Record, following: Record) -> None:
    """Make one stop lead to another."""
    save(fleet, stop)
    save(fleet, following)
    stop.next, following.previous, stop.length = following.id, stop.id, _UNMEASURED


@inline
def _limits_a_duration(fleet: Fleet, stop: Record) -> bool:
    """Whether a longest ride or a longest detour starts at this stop, and ends on the same route."""
    return stop.paired != NONE and stop.role <= PICKUP and fleet.stops[stop.paired].vehicle == stop.vehicle


@inline
def _update_slack(fleet: Fleet, depart: Record) -> bool:
    """False if some ride, or the whole route, is too long even with no waiting."""
    stop = depart
    while stop.next != NONE:
        if stop.slack < math.inf:
            save(fleet, stop)
            stop.slack = math.inf
        stop = fleet.stops[stop.next]
    start = depart
    while start.next != NONE:
        if _limits_a_duration(fleet, start):
            stop, slack = start, fleet.stops[start.paired].max_lag * fleet.state[0].fastest_rate + EPSILON
            while stop.id != start.paired:
                stop, slack = fleet.stops[stop.next], slack - stop.service - stop.drive
            if slack < 0:
                return False
            stop = start
            while stop.id != start.paired:
                save(fleet, stop)
                stop.slack = min(stop.slack, slack)
                stop = fleet.stops[stop.next]
        start = fleet.stops[start.next]
    return True


@inner
def _recount(fleet: Fleet, vehicle_index: int) -> bool:
    """Update a changed route's drives, loads and cost. False if it breaks a rule that needs no schedule."""
    vehicle, state = fleet.vehicles[vehicle_index], fleet.state[0]
    save_vehicle(fleet, vehicle)
    enqueue(fleet, vehicle_index)
    stop, free, aboard, boardings, cost, limited = (
        fleet.stops[2 * vehicle_index],
        vehicle.seats,
        0,
        0,
        0.0,
        False,
    )
    while stop.next != NONE:
        following = fleet.stops[stop.next]
        if stop.length == _UNMEASURED:
            time, stop.length = travel(fleet.oracle, stop.node, following.node)
            stop.drive = time * vehicle.pace + stop_time_before(vehicle, stop.node, following)
        if free < -EPSILON or stop.length == math.inf:
            return False
        if free != stop.free or aboard != stop.aboard:
            save(fleet, stop)
            stop.free, stop.aboard = free, aboard
        cost += stop.length * (state.detour_cost + vehicle.unit_cost * aboard)
        limited |= (stop.slack < math.inf) | ((stop.paired != NONE) & (stop.role <= PICKUP))
        stop = following
        free -= stop.load_change
        boardings += is_boarding(stop)
        aboard += 1 if is_boarding(stop) else -1
    state.objective += cost - vehicle.cost
    vehicle.cost, vehicle.boardings_left = cost, (0 if vehicle.at_home else vehicle.max_riders) - boardings
    if vehicle.boardings_left < 0 or (limited and not _update_slack(fleet, fleet.stops[2 * vehicle_index])):
        return False
    return fleet.further.shape[1] == 0 or keeps_further_capacities(
        fleet.stops, fleet.riders, fleet.further, vehicle
    )


@inline
def _describe(fleet: Fleet, stop: Record, rider: Record, itinerary: Ints, position: int, last: int) -> None:
    """Fill in the stop at a position, from 0 to `last`, of a rider's journey."""
    boards, rate = position % 2 == 0, fleet.state[0].fastest_rate
    stop.vehicle = itinerary[position - position % 2]
    stop.load_change = rider.demand if boards else -rider.demand
    stop.service, stop.lost, stop.slack = rider.service, 0.0, math.inf
    stop.opens, stop.closes = rider.pickup_opens, rider.dropoff_closes
    if position == 0:
        stop.role, stop.node, stop.closes = PICKUP, rider.origin, rider.pickup_closes
        stop.paired, stop.max_lag = stop.id + last, math.inf
    elif position == last:
        stop.role, stop.node, stop.opens = DROPOFF, rider.destination, rider.dropoff_opens
        stop.paired, stop.max_lag = stop.id - last, rider.max_ride / rate
    elif boards:
        stop.role, stop.node = TRANSFER_IN, itinerary[position - 1]
        stop.paired, stop.max_lag = stop.id - 1, rider.max_wait / rate
    else:
        stop.role, stop.node = TRANSFER_OUT, itinerary[position]
        stop.paired, stop.max_lag = stop.id + 1, -rider.min_wait
    if rider.max_ride == math.inf and (position == 0 or position == last):
        stop.paired = NONE
    stop.prefers_late = stop.role == rider.wanted_role
    stop.early, stop.late = stop.opens, stop.closes


@inner
def _finish(fleet: Fleet, start: Mark, rider: Record, rides: bool, feasible: bool) -> bool:
    """End an edit: settle the rider's own vehicle, retime, and undo it all if a rule is broken."""
    if feasible and rider.own_vehicle != NONE:
        save_vehicle(fleet, fleet.vehicles[rider.own_vehicle])
        fleet.vehicles[rider.own_vehicle].at_home = rides
        feasible = _recount(fleet, rider.own_vehicle)
    feasible = propagate(fleet, MAX_PASSES, feasible)
    if not feasible:
        roll_back(fleet, start)
    return feasible


@inner
def attach(fleet: Fleet, rider_index: int, itinerary: Ints) -> bool:
    """Book a journey, if every rule then holds; otherwise change nothing.

    The caller has set `previous`, in each of the journey's stops, to the stop that it is to follow.
    """
    if not has_room(fleet):
        return False
    start, rider, legs = mark(fleet), fleet.riders[rider_index], count_legs(itinerary)
    for position in range(2 * legs):
        stop = fleet.stops[rider.first_stop + position]
        before = fleet.stops[stop.previous]
        save(fleet, stop)
        _describe(fleet, stop, rider, itinerary, position, 2 * legs - 1)
        _join(fleet, stop, fleet.stops[before.next])
        _join(fleet, before, stop)
    feasible = rider.pickup_opens <= rider.pickup_closes + EPSILON
    for leg in range(legs):
        vehicle = itinerary[2 * leg]
        feasible = (
            feasible and suits(fleet.further, fleet.vehicles[vehicle], rider) and _recount(fleet, vehicle)
        )
    return _finish(fleet, start, rider, True, feasible)


@inner
def detach(fleet: Fleet, rider_index: int) -> bool:
    """Unbook a rider, or change nothing if the routes would not hold without them.

    That takes a stop that serves as a short cut, as one in a matrix or at a closed node can.
    """
    if not has_room(fleet):
        return False
    start, rider, state = mark(fleet), fleet.riders[rider_index], fleet.state[0]
    stops = 2 * booked_legs(fleet, rider)
    for position in range(stops):
        stop = fleet.stops[rider.first_stop + position]
        save(fleet, stop)
        state.objective -= state.time_price * stop.lost
        _join(fleet, fleet.stops[stop.previous], fleet.stops[stop.next])
    feasible = True
    for position in range(stops):
        stop = fleet.stops[rider.first_stop + position]
        vehicle, stop.vehicle, stop.paired = stop.vehicle, NONE, NONE
        if position % 2 == 1:
            feasible = feasible and _recount(fleet, vehicle)
    return stops == 0 or _finish(fleet, start, rider, False, feasible)
