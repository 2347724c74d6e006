"""Ruin: removes strings of adjacent stops from a few related routes.

It follows Christiaens and Vanden Berghe's string removal (SISR). A stop goes with its rider's whole journey.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.edit import detach
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.rng import below, uniform
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import (
    carries_nobody,
    copy_booking,
    count_legs,
    is_alighting,
    is_boarding,
    is_booked,
    start_of,
)
from gpu_aco.search.part import LIST_PLACES, Part, draw_candidate, push
from gpu_aco.search.tuning import Tuning

_DRAWS = 8


@inline
def add_target(part: Part, rider: int, vehicle: int) -> None:
    targets = part.state[0].targets
    for place in range(targets.count):
        if targets.values[place] == vehicle:
            return
    push(targets, rider, vehicle)


@inner
def target_candidate(fleet: Fleet, part: Part, tuning: Tuning, rider: int) -> int:
    """Draw one of a rider's candidates, and make targets of its vehicles and of the rider's own."""
    candidate = draw_candidate(fleet, part, rider, uniform(fleet) < tuning.direct_only)
    if candidate != NONE:
        for leg in range(count_legs(part.itinerary)):
            add_target(part, rider, part.itinerary[2 * leg])
        if fleet.riders[rider].own_vehicle != NONE:
            add_target(part, rider, fleet.riders[rider].own_vehicle)
    return candidate


@inner
def draw_unused_vehicle(fleet: Fleet, part: Part, rider: int) -> int:
    """Load a direct candidate whose vehicle carries nobody, and return its number; NONE if none is drawn."""
    for _ in range(_DRAWS):
        candidate = draw_candidate(fleet, part, rider, True)
        if candidate != NONE and carries_nobody(fleet, part.itinerary[0]):
            return candidate
    return NONE


@inner
def _nearest_stop(fleet: Fleet, rider: Record, vehicle: int, at_origin: bool) -> tuple[int, float]:
    """The route's stop that is nearest in time and place to one end of a rider's trip, and how near."""
    node, opens, closes = rider.destination, rider.dropoff_opens, rider.dropoff_closes
    if at_origin:
        node, opens, closes = rider.origin, rider.pickup_opens, rider.pickup_closes
    stop, nearest, least = fleet.stops[start_of(fleet, vehicle).next], NONE, math.inf
    while stop.next != NONE:
        apart = max(max(stop.early - closes, opens - stop.late), 0.0)
        if apart < least:
            apart += travel(fleet.oracle, node, stop.node)[0] * fleet.vehicles[vehicle].pace
            if apart < least or nearest == NONE:
                nearest, least = stop.id, apart
        stop = fleet.stops[stop.next]
    return nearest, least


@inline
def _list_string(
    fleet: Fleet, part: Part, tuning: Tuning, rider_index: int, vehicle: int, whole: bool
) -> None:
    """List the riders of a string of stops near a rider's trip as removed, or those of the `whole` route."""
    rider, removed, owner = fleet.riders[rider_index], part.state[0].removed, fleet.vehicles[vehicle].owner
    if fleet.vehicles[vehicle].at_home:
        push(removed, owner, NONE)
        return
    stop, length = fleet.stops[start_of(fleet, vehicle).next], LIST_PLACES
    if stop.next == NONE:
        return
    if owner != rider_index and not whole:  # an owner can ride only if the vehicle is empty
        stop = fleet.stops[_nearest_stop(fleet, rider, vehicle, uniform(fleet) < 0.5)[0]]
        length = 1 + below(fleet, tuning.longest_string)
        for _ in range(below(fleet, length)):
            if fleet.stops[stop.previous].previous != NONE:
                stop = fleet.stops[stop.previous]
    while length and stop.next != NONE:
        if is_boarding(stop) or (is_alighting(stop) and not whole):
            push(removed, stop.rider, NONE)
        stop, length = fleet.stops[stop.next], length - (not whole)


@inline
def _target_near(fleet: Fleet, part: Part, tuning: Tuning, rider: int) -> None:
    """Make a target of a vehicle that a removed rider could move to."""
    best, least, at_origin = NONE, math.inf, uniform(fleet) < 0.5
    for _ in range(tuning.vehicles_compared if tuning.vehicles_compared > 1 else 0):
        candidate = draw_candidate(fleet, part, rider, True)
        if candidate != NONE:
            vehicle = part.itinerary[0]
            apart = _nearest_stop(fleet, fleet.riders[rider], vehicle, at_origin)[1]
            best, least = (vehicle, apart) if apart < least else (best, least)
    if best == NONE:
        target_candidate(fleet, part, tuning, rider)
    else:
        add_target(part, rider, best)


@inner
def remove(fleet: Fleet, part: Part, rider: int) -> None:
    """Unbook a rider of the part, and list them as removed."""
    removed = part.state[0].removed
    if part.partition.of_rider[rider] == part.number and is_booked(fleet, rider):
        copy_booking(fleet, fleet.riders[rider], part.former[removed.count])
        if detach(fleet, rider):
            push(removed, rider, removed.count)


@inline
def ruin(fleet: Fleet, part: Part, tuning: Tuning, whole_routes: int) -> int:
    """Remove a string from each target vehicle, then from vehicles that the removed riders could move to.

    The first few strings are `whole_routes`. Returns how many of the targets it came to.
    """
    targets, removed = part.state[0].targets, part.state[0].removed
    needed, wanted, done, followed = targets.count, 1 + below(fleet, tuning.most_removed), 0, 0
    while done < needed or removed.count < wanted or whole_routes > 0:
        while done == targets.count and followed < removed.count:
            _target_near(fleet, part, tuning, removed.riders[followed])
            followed += 1
        if done == targets.count:
            break
        first = removed.count
        _list_string(fleet, part, tuning, targets.riders[done], targets.values[done], whole_routes > 0)
        whole_routes -= removed.count > first
        done, listed, removed.count = done + 1, removed.count, first
        for place in range(first, listed):
            remove(fleet, part, removed.riders[place])
    return done
