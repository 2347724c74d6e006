"""Cheapest insertion: seats a rider on the best of their options."""

import math

from cpu_fallback.jit import inline, inner
from gpu_aco.fleet.chance import uniform
from gpu_aco.fleet.menu import Menu
from gpu_aco.fleet.state import NONE, Fleet
from gpu_aco.fleet.trim import book, price

_ATTEMPTS = 4  # options tried, when the full check refuses what looked as if it would fit


@inner
def insert(fleet: Fleet, menu: Menu, rider: int, blink: float, curiosity: float) -> bool:
    """Book the cheapest option that fits.

    Each option is overlooked with chance `blink`. If a direct ride fits, transfers are still priced
    with chance `curiosity`, since they are seldom cheaper.
    """
    guest = menu.guests[rider]
    refused_cost, refused = -math.inf, NONE
    for _ in range(_ATTEMPTS):
        best_cost, best = math.inf, NONE
        for option in range(guest.start, guest.end):
            if option == guest.direct_end and best != NONE and uniform(fleet) >= curiosity:
                break
            if best != NONE and uniform(fleet) < blink:
                continue
            cost = price(fleet, rider, menu.itineraries[option], best_cost)
            if cost < best_cost and (cost > refused_cost or (cost == refused_cost and option > refused)):
                best_cost, best = cost, option
        if best == NONE:
            return False
        if book(fleet, rider, menu.itineraries[best]):
            return True
        refused_cost, refused = best_cost, best
    return False


@inline
def is_booked(fleet: Fleet, rider: int) -> bool:
    return fleet.stops[fleet.riders[rider].first_stop].car != NONE


@inline
def update_waiting(fleet: Fleet, menu: Menu, rider: int) -> None:
    """Put a rider on the waiting list, or take them off it, as the routes now stand."""
    guest, waiting = menu.guests[rider], menu.waiting
    if is_booked(fleet, rider):
        if guest.queue_place != NONE:
            moved = waiting[waiting[0]]
            waiting[guest.queue_place], menu.guests[moved].queue_place = moved, guest.queue_place
            waiting[0] -= 1
            guest.queue_place = NONE
    elif guest.queue_place == NONE:
        waiting[0] += 1
        waiting[waiting[0]], guest.queue_place = rider, waiting[0]
