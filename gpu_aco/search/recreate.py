"""Cheapest insertion: seats a rider on the best of their candidates."""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.routes.insertion import book, price
from gpu_aco.routes.rng import uniform
from gpu_aco.routes.state import NONE, Fleet
from gpu_aco.search.candidate_index import CandidateIndex

_ATTEMPTS = 4  # candidates tried, when the full check refuses what looked as if it would fit


@inner
def insert(
    fleet: Fleet, candidates: CandidateIndex, rider: int, blink: float, transfer_chance: float
) -> bool:
    """Book the cheapest candidate that fits.

    Each candidate is overlooked with chance `blink`. If a direct ride fits, transfers are still priced
    with chance `transfer_chance`, since they are seldom cheaper.
    """
    guest = candidates.ranges[rider]
    refused_cost, refused = -math.inf, NONE
    for _ in range(_ATTEMPTS):
        best_cost, best = math.inf, NONE
        for candidate in range(guest.start, guest.end):
            if candidate == guest.direct_end and best != NONE and uniform(fleet) >= transfer_chance:
                break
            if best != NONE and uniform(fleet) < blink:
                continue
            cost = price(fleet, rider, candidates.itineraries[candidate], best_cost)
            if cost < best_cost and (cost > refused_cost or (cost == refused_cost and candidate > refused)):
                best_cost, best = cost, candidate
        if best == NONE:
            return False
        if book(fleet, rider, candidates.itineraries[best]):
            return True
        refused_cost, refused = best_cost, best
    return False


@inline
def is_booked(fleet: Fleet, rider: int) -> bool:
    return fleet.stops[fleet.riders[rider].first_stop].vehicle != NONE


@inline
def update_waiting(fleet: Fleet, candidates: CandidateIndex, rider: int) -> None:
    """Put a rider on the waiting list, or take them off it, as the routes now stand."""
    guest, waiting = candidates.ranges[rider], candidates.waiting
    if is_booked(fleet, rider):
        if guest.queue_place != NONE:
            moved = waiting[waiting[0]]
            waiting[guest.queue_place], candidates.ranges[moved].queue_place = moved, guest.queue_place
            waiting[0] -= 1
            guest.queue_place = NONE
    elif guest.queue_place == NONE:
        waiting[0] += 1
        waiting[waiting[0]], guest.queue_place = rider, waiting[0]
