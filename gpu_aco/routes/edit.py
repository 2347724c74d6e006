"""Puts a journey into the routes, or takes one out, with the full feasibility check.

An itinerary is a row of int32: a vehicle, then a hub and a vehicle for each further leg, then NONE.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.further import keeps_further_capacities, suits
from gpu_aco.routes.lost_time import set_lost
from gpu_aco.routes.schedule import (
    MAX_CROSSINGS,
    enqueue,
    is_boarding,
    note_retimed,
    propagate,
    stop_time_between,
)
from gpu_aco.routes.state import (
    DROPOFF,
    EPSILON,
    MAX_LEGS,
    NO_LIMIT,
    NONE,
    PICKUP,
    TRANSFER_IN,
    TRANSFER_OUT,
    Fleet,
)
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
def copy_booking(fleet: Fleet, rider: Record, itinerary: Ints) -> None:
    """Write out a booked rider's itinerary, in a row that is long enough for any."""
    legs = booked_legs(fleet, rider)
    for leg in range(legs):
        alighting = fleet.stops[rider.first_stop + 2 * leg + 1]
        itinerary[2 * leg], itinerary[2 * leg + 1] = alighting.vehicle, alighting.node
    if legs < MAX_LEGS:
        itinerary[2 * legs] = NONE


@inline
def is_booked(fleet: Fleet, rider: int) -> bool:
    return fleet.stops[fleet.riders[rider].first_stop].vehicle != NONE


@inline
def is_empty(fleet: Fleet, vehicle: int) -> bool:
    return fleet.stops[2 * vehicle].next == 2 * vehicle + 1


@inline
def _drive_cost(fleet: Fleet, vehicle: Record, stop: Record) -> float:
    return stop.length * (fleet.state[0].detour_cost + vehicle.unit_cost * stop.aboard)


@inline
def _forget_drive(fleet: Fleet, stop: Record) -> None:
    save(fleet, stop)
    if stop.length != _UNMEASURED:
        fleet.state[0].objective -= _drive_cost(fleet, fleet.vehicles[stop.vehicle], stop)
        stop.length = _UNMEASURED


@inline
def _join(fleet: Fleet, stop: Record, following: Record) -> None:
    """Make one stop lead to another."""
    _forget_drive(fleet, stop)
    save(fleet, following)
    stop.next, following.previous = following.id, stop.id


@inline
def _limits_a_duration(fleet: Fleet, stop: Record) -> bool:
    """Whether a longest ride or a longest detour starts at this stop, and ends on the same route."""
    return stop.paired != NONE and stop.role <= PICKUP and fleet.stops[stop.paired].vehicle == stop.vehicle


@inner
def _update_slack(fleet: Fleet, first: int, last: int) -> bool:
    """For the drives from these stops and all between. False if a duration is too long with no waiting."""
    stops = fleet.stops
    while stops[first].previous != NONE and stops[stops[first].previous].slack < math.inf:
        first = stops[first].previous
    end = stops[last].next
    while stops[end].slack < math.inf:
        end = stops[end].next
    index = first
    while index != end:
        save(fleet, stops[index])
        stops[index].slack, index = math.inf, stops[index].next
    while first != end:
        start, first = stops[first], stops[first].next
        if _limits_a_duration(fleet, start):
            stop, slack = start, stops[start.paired].max_lag * fleet.state[0].fastest_rate + EPSILON
            while stop.id != start.paired:
                stop, slack = stops[stop.next], slack - stop.service - stop.drive
            if slack < 0:
                return False
            stop = start
            while stop.id != start.paired:
                stop.slack = min(stop.slack, slack)
                stop = stops[stop.next]
    return True


@inner
def _recount(fleet: Fleet, first: int, last: int, boardings: int) -> bool:
    """Update the drives, loads and cost from two stops of a route and all between, after a leg came or went.

    False if the route then breaks a rule that needs no schedule.
    """
    stop, state, limited = fleet.stops[first], fleet.state[0], False
    vehicle = fleet.vehicles[stop.vehicle]
    note_retimed(fleet, stop.vehicle)
    while True:
        following = fleet.stops[stop.next]
        if stop.length == _UNMEASURED:
            time, stop.length = travel(fleet.oracle, stop.node, following.node)
            stop.drive = time * vehicle.pace + stop_time_between(vehicle, stop, following)
            state.objective += _drive_cost(fleet, vehicle, stop)
            if state.queued == 0 or fleet.queue[state.queued - 1] != stop.id:
                enqueue(fleet, stop.id)
            enqueue(fleet, following.id)
        if stop.free < -EPSILON or stop.length == math.inf:
            return False
        limited |= (stop.slack < math.inf) | ((stop.paired != NONE) & (stop.role <= PICKUP))
        if stop.id == last:
            break
        save(fleet, following)
        aboard = stop.aboard + (1 if is_boarding(following) else -1)
        if following.length != _UNMEASURED:
            state.objective += following.length * vehicle.unit_cost * (aboard - following.aboard)
        following.free, following.aboard = stop.free - following.load_change, aboard
        stop = following
    if vehicle.max_riders != NO_LIMIT:
        save_vehicle(fleet, vehicle)
        vehicle.boardings_left -= boardings
    if vehicle.boardings_left < 0 or vehicle.at_home or (limited and not _update_slack(fleet, first, last)):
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
    stop.service, stop.length, stop.slack = rider.service, _UNMEASURED, math.inf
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
        set_lost(fleet, stop, rider.min_wait + fleet.state[0].transfer_penalty)
    else:
        stop.role, stop.node = TRANSFER_OUT, itinerary[position]
        stop.paired, stop.max_lag = stop.id + 1, -rider.min_wait
    if rider.max_ride == math.inf and (position == 0 or position == last):
        stop.paired = NONE
    stop.prefers_late = stop.role == rider.wanted_role
    stop.early, stop.late = stop.opens, stop.closes


@inner
def _settle(fleet: Fleet, start: Mark, feasible: bool) -> bool:
    """End an edit: retime, and undo it all if a rule is broken."""
    if feasible and propagate(fleet, MAX_CROSSINGS):
        return True
    fleet.state[0].queued = 0
    roll_back(fleet, start)
    return False


@inline
def _finish(fleet: Fleet, start: Mark, rider: Record, rides: bool, feasible: bool) -> bool:
    """End an edit of a rider, whose own vehicle stays at home just if they ride."""
    if feasible and rider.own_vehicle != NONE:
        own = fleet.vehicles[rider.own_vehicle]
        save_vehicle(fleet, own)
        own.at_home, own.boardings_left = rides, 0 if rides else own.max_riders
        feasible = is_empty(fleet, rider.own_vehicle)
    return _settle(fleet, start, feasible)


@inner
def attach(fleet: Fleet, rider_index: int, itinerary: Ints) -> bool:
    """Book a journey, if every rule then holds; otherwise change nothing.

    The caller has set `previous`, in each of the journey's stops, to the stop that it is to follow.
    """
    if not has_room(fleet):
        return False
    start, rider, legs = mark(fleet), fleet.riders[rider_index], count_legs(itinerary)
    feasible = rider.pickup_opens <= rider.pickup_closes + EPSILON
    for position in range(2 * legs):
        stop = fleet.stops[rider.first_stop + position]
        before = fleet.stops[stop.previous]
        save(fleet, stop)
        _describe(fleet, stop, rider, itinerary, position, 2 * legs - 1)
        _join(fleet, stop, fleet.stops[before.next])
        _join(fleet, before, stop)
        if feasible and position % 2 == 1:
            feasible = suits(fleet.further, fleet.vehicles[stop.vehicle], rider)
            feasible = feasible and _recount(fleet, fleet.stops[stop.id - 1].previous, stop.id, 1)
    return _finish(fleet, start, rider, True, feasible)


@inner
def detach(fleet: Fleet, rider_index: int) -> bool:
    """Unbook a rider, or change nothing if the routes would not hold without them.

    That takes a stop that serves as a short cut, as one in a matrix or at a closed node can.
    """
    if not has_room(fleet):
        return False
    start, rider, feasible = mark(fleet), fleet.riders[rider_index], True
    stops = 2 * booked_legs(fleet, rider)
    for position in range(stops):
        stop = fleet.stops[rider.first_stop + position]
        _forget_drive(fleet, stop)
        set_lost(fleet, stop, 0.0)
        _join(fleet, fleet.stops[stop.previous], fleet.stops[stop.next])
        stop.vehicle, stop.paired = NONE, NONE
        if feasible and position % 2 == 1:
            feasible = _recount(fleet, fleet.stops[stop.id - 1].previous, stop.previous, -1)
    return stops == 0 or _finish(fleet, start, rider, False, feasible)


@inline
def _append_tail(fleet: Fleet, cut: Record, first: int) -> int:
    """Put a run of riders' stops, which may be empty, after a stop, to end its route. Returns the last."""
    stop, index = cut, first
    while fleet.stops[index].rider != NONE:
        if stop.id == cut.id:
            _join(fleet, cut, fleet.stops[first])
        stop, index = fleet.stops[index], fleet.stops[index].next
        save(fleet, stop)
        stop.vehicle = cut.vehicle
    _join(fleet, stop, fleet.stops[2 * cut.vehicle + 1])
    return stop.id


@inline
def swap_tails(fleet: Fleet, one: int, other: int) -> bool:
    """Swap the riders' stops after two stops, if every window then holds; otherwise change nothing.

    Nobody may be aboard after either stop, and the two vehicles must differ only in their own trips.
    """
    if not has_room(fleet):
        return False
    start, stops, feasible = mark(fleet), fleet.stops, True
    firsts = stops[other].next, stops[one].next
    for side in range(2):
        cut = stops[other if side else one]
        last = _append_tail(fleet, cut, firsts[side])
        for index in (cut.id, last):
            feasible = feasible and _recount(fleet, index, index, 0)
    return _settle(fleet, start, feasible)
