"""Links a rider's stops into the routes, and unlinks them. The caller then recounts and retimes."""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.routes.clock import shifted
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.lost_time import set_lost
from gpu_aco.routes.objective import update_use
from gpu_aco.routes.pending import enqueue
from gpu_aco.routes.recount import UNMEASURED, forget_drive
from gpu_aco.routes.state import (
    DROPOFF,
    NONE,
    PICKUP,
    POSITION,
    TRANSFER_IN,
    TRANSFER_OUT,
)
from gpu_aco.routes.stays import enqueue_other_ends
from gpu_aco.routes.stops import count_legs, first_open_stop, is_empty, is_made
from gpu_aco.routes.suitability import suits
from gpu_aco.routes.undo import save, save_vehicle


@inline
def join(fleet: Fleet, stop: Record, following: Record) -> None:
    """Make one stop lead to another."""
    forget_drive(fleet, stop)
    save(fleet, following)
    stop.next, following.previous = following.id, stop.id


@inner
def release_lag(fleet: Fleet, made: Record) -> None:
    """A time lag from a stop that is made becomes part of the other stop's window."""
    other = fleet.stops[made.paired]
    other.opens = max(other.opens, shifted(fleet.periods, made.opens, -made.max_lag))
    other.closes = min(other.closes, shifted(fleet.periods, made.opens, other.max_lag))
    made.paired = other.paired = NONE


@inline
def _pair(fleet: Fleet, rider: Record, earlier: Record, later: Record, least: float, most: float) -> None:
    """Bound the real time between two of a rider's stops."""
    save(fleet, earlier)
    earlier.paired, earlier.max_lag = later.id, -least
    later.paired, later.max_lag = earlier.id, most
    if earlier.id < rider.first_stop + rider.made:
        release_lag(fleet, earlier)
    elif earlier.id < first_open_stop(rider):
        enqueue(fleet, earlier.id)


@inline
def _describe(fleet: Fleet, stop: Record, rider: Record, itinerary: Ints, place: int, last: int) -> None:
    boards, rate = place % 2 == 0, fleet.state[0].fastest_rate
    stop.vehicle, stop.paired = itinerary[place - place % 2], NONE
    stop.load_change = rider.demand if boards else -rider.demand
    stop.service = rider.service if boards else rider.alight_service
    stop.length, stop.slack = UNMEASURED, math.inf
    stop.opens, stop.closes = rider.pickup_opens, rider.dropoff_closes
    if stop.id == rider.first_stop:
        stop.role, stop.node, stop.closes = PICKUP, rider.origin, rider.pickup_closes
    elif place == last:
        stop.role, stop.node, stop.opens = DROPOFF, rider.destination, rider.dropoff_opens
        if rider.max_ride < math.inf:
            _pair(fleet, rider, fleet.stops[rider.first_stop], stop, -math.inf, rider.max_ride / rate)
    elif boards:
        stop.role, stop.node = TRANSFER_IN, fleet.stops[stop.id - 1].node
        _pair(fleet, rider, fleet.stops[stop.id - 1], stop, rider.min_wait, rider.max_wait / rate)
        set_lost(fleet, stop, rider.min_wait + fleet.state[0].transfer_penalty)
    else:
        stop.role, stop.node = TRANSFER_OUT, itinerary[place]
    stop.leaning = rider.leaning * (stop.role == rider.wanted_role)
    stop.early, stop.late = stop.opens, stop.closes


@inline
def link(fleet: Fleet, stop: Record, rider: Record, itinerary: Ints, place: int, last: int) -> bool:
    """Put a stop after its `previous`. It has this place in an itinerary whose last stop has place `last`.

    False if the vehicle does not suit the rider, or takes no stop there.
    """
    before = fleet.stops[stop.previous]
    save(fleet, stop)
    _describe(fleet, stop, rider, itinerary, place, last)
    join(fleet, stop, fleet.stops[before.next])
    join(fleet, before, stop)
    if fleet.state[0].uses_stays:
        enqueue_other_ends(fleet, stop)
    vehicle = fleet.vehicles[stop.vehicle]
    is_open = (before.role != POSITION) | (vehicle.open_from == before.id)
    return is_open and (place % 2 == 1 or suits(fleet.loads, vehicle, rider))


@inline
def unlink(fleet: Fleet, stop: Record, rider: Record) -> None:
    """Take a stop off its route. It keeps its `previous`."""
    vehicle = fleet.vehicles[stop.vehicle]
    forget_drive(fleet, stop)
    set_lost(fleet, stop, 0.0)
    if fleet.state[0].uses_stays:
        enqueue_other_ends(fleet, stop)
    join(fleet, fleet.stops[stop.previous], fleet.stops[stop.next])
    if vehicle.open_from == stop.id:
        save_vehicle(fleet, vehicle)
        vehicle.open_from = vehicle.start
    if NONE < stop.paired < first_open_stop(rider):  # on a leg that is begun, and so stays
        save(fleet, fleet.stops[stop.paired])
        fleet.stops[stop.paired].paired = NONE
        enqueue(fleet, stop.paired)
    stop.vehicle, stop.paired = NONE, NONE


@inner
def place_in_order(fleet: Fleet, rider: Record, itinerary: Ints, follows: Ints) -> None:
    """Set `previous` for a rider's next legs, to the nearest stop before each in a given order.

    The order may be out of date: stops that have left the vehicle or are made are passed over.
    """
    stops, first = fleet.stops, first_open_stop(rider)
    for place in range(2 * count_legs(itinerary)):
        stop, vehicle = stops[first + place], fleet.vehicles[itinerary[place - place % 2]]
        before = stops[follows[stop.id]]
        while before.vehicle != vehicle.id and not first <= before.id < stop.id:
            before = stops[follows[before.id]]
        is_own = first <= before.id < stop.id
        stop.previous = vehicle.start if not is_own and is_made(fleet, before) else before.id
        if place % 2 == 1 and not is_own:  # an alighting must come after its boarding
            index = stops[stop.id - 1].previous
            while first <= index < stop.id:
                index = stops[index].previous
            index = stops[index].next
            while index != NONE and index != stop.previous:
                index = stops[index].next
            stop.previous = stop.id - 1 if index == NONE else index


@inline
def update_own_vehicle(fleet: Fleet, rider: Record) -> bool:
    """A rider's own vehicle stays at home just if they ride. False if it cannot."""
    if rider.own_vehicle == NONE:
        return True
    own, rides = fleet.vehicles[rider.own_vehicle], fleet.stops[rider.first_stop].vehicle != NONE
    if not is_empty(fleet, own.id):
        return not rides
    save_vehicle(fleet, own)
    own.at_home, own.boardings_left = rides, 0 if rides else own.max_riders
    update_use(fleet, own)
    return True
