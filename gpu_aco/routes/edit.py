"""Puts a journey into the routes, or takes one out, with the full feasibility check.

For a rider who has boarded, that is the rest of the journey: the legs that are begun stay as they are.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.routes.breaks import lift_break, place_break
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.linking import join, link, unlink, update_own_vehicle
from gpu_aco.routes.propagation import MAX_CROSSINGS, propagate
from gpu_aco.routes.recount import recount
from gpu_aco.routes.state import EPSILON, NO_LIMIT, NONE, NOT_OWED
from gpu_aco.routes.stops import (
    arrival_of,
    booked_legs,
    copy_booking,
    count_legs,
    first_open_stop,
    is_alighting,
    is_for_rider,
)
from gpu_aco.routes.undo import Mark, log_has_room, mark, roll_back, save


@inner
def _settle(fleet: Fleet, start: Mark, feasible: bool, vehicles: Ints) -> bool:
    """End an edit: retime, place the breaks of an itinerary's vehicles, and undo it if a rule is broken."""
    feasible = feasible and propagate(fleet, MAX_CROSSINGS)
    for leg in range(count_legs(vehicles) if fleet.state[0].uses_breaks else 0):
        feasible = feasible and place_break(fleet, fleet.vehicles[vehicles[2 * leg]], NONE, False)
    if not feasible:
        fleet.state[0].queued = 0
        roll_back(fleet, start)
    return feasible


@inner
def _lift_breaks(fleet: Fleet, vehicles: Ints) -> bool:
    """Those of an itinerary's vehicles."""
    for leg in range(count_legs(vehicles)):
        lift_break(fleet, fleet.vehicles[vehicles[2 * leg]])
    return propagate(fleet, MAX_CROSSINGS)


@inner
def attach(fleet: Fleet, rider_index: int, itinerary: Ints) -> bool:
    """Book a journey, if every rule then holds; otherwise change nothing.

    The caller has set `previous`, in each of the journey's stops, to the stop that it is to follow.
    """
    if not log_has_room(fleet):
        return False
    start, rider, stops, feasible = mark(fleet), fleet.riders[rider_index], 2 * count_legs(itinerary), True
    if fleet.state[0].uses_breaks:
        feasible = _lift_breaks(fleet, itinerary)
    for place in range(stops):
        stop = fleet.stops[first_open_stop(rider) + place]
        feasible &= link(fleet, stop, rider, itinerary, place, stops - 1)
        feasible &= stop.opens <= stop.closes + EPSILON
        if feasible and place % 2 == 1:
            feasible = recount(fleet, fleet.stops[stop.id - 1].previous, stop.id, 1)
    return _settle(fleet, start, feasible and update_own_vehicle(fleet, rider), itinerary)


@inner
def detach(fleet: Fleet, rider_index: int) -> bool:
    """Unbook a rider, or change nothing if the routes would not hold without them.

    That takes a stop that serves as a short cut, as one in a matrix or at a closed node can.
    """
    if not log_has_room(fleet):
        return False
    start, rider, feasible = mark(fleet), fleet.riders[rider_index], True
    first, end = first_open_stop(rider), rider.first_stop + 2 * booked_legs(fleet, rider)
    left = fleet.itinerary
    if fleet.state[0].uses_breaks and first < end:
        copy_booking(fleet, rider, left)
        left = left[first - rider.first_stop :]
        feasible = _lift_breaks(fleet, left)
    for index in range(first, end):
        stop = fleet.stops[index]
        unlink(fleet, stop, rider)
        if feasible and is_alighting(stop):
            feasible = recount(fleet, fleet.stops[index - 1].previous, stop.previous, -1)
    return first == end or _settle(fleet, start, feasible and update_own_vehicle(fleet, rider), left)


@inline
def are_alike(one: Record, other: Record) -> bool:
    """Whether a run of stops takes as long, costs as much and keeps the same rules in either vehicle."""
    same = (one.pace == other.pace) & (one.seats == other.seats) & (one.unit_cost == other.unit_cost)
    same &= (one.detour_cost == other.detour_cost) & (max(one.break_place, other.break_place) == NOT_OWED)
    same &= (one.offers == other.offers) & (one.stop_time == other.stop_time)
    unlimited = (min(one.max_riders, other.max_riders) == NO_LIMIT) & (max(one.owner, other.owner) == NONE)
    return (
        same
        & unlimited
        & (min(one.max_duration, other.max_duration) == min(one.max_distance, other.max_distance) == math.inf)
    )


@inline
def _append_tail(fleet: Fleet, cut: Record, first: int) -> int:
    """Put a run of riders' stops, which may be empty, after a stop, to end its route. Returns the last."""
    stop, index = cut, first
    while is_for_rider(fleet.stops[index]):
        if stop.id == cut.id:
            join(fleet, cut, fleet.stops[first])
        stop, index = fleet.stops[index], fleet.stops[index].next
        save(fleet, stop)
        stop.vehicle = cut.vehicle
    join(fleet, stop, fleet.stops[arrival_of(cut.vehicle)])
    return stop.id


@inline
def swap_tails(fleet: Fleet, one: int, other: int) -> bool:
    """Swap the riders' stops after two stops, if every window then holds; otherwise change nothing.

    Nobody may be aboard after either stop, and the two vehicles must be alike.
    """
    if not log_has_room(fleet):
        return False
    start, stops, feasible = mark(fleet), fleet.stops, True
    firsts = stops[other].next, stops[one].next
    for side in range(2):
        cut = stops[other if side else one]
        last = _append_tail(fleet, cut, firsts[side])
        for index in (cut.id, last):
            feasible = feasible and recount(fleet, index, index, 0)
    return _settle(fleet, start, feasible, fleet.itinerary[:0])
