"""Ruin and recreate: tears up a few neighbouring bookings and makes them again, so that one rider can
make room for another.

A step never serves fewer riders of a tier unless it serves more of a lower tier. Between plans that serve
as many, it anneals the cost, and leans toward seating those who have been hardest to seat.
"""

import math
import os
from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inline, kernel
from gpu_aco.fleet.chance import below, uniform
from gpu_aco.fleet.edit import booked_legs, count_legs, detach
from gpu_aco.fleet.insert import insert, is_booked, update_waiting
from gpu_aco.fleet.menu import Menu
from gpu_aco.fleet.state import CLASS_1, CLASS_2, MAX_LEGS, NONE, PROMISED, Fleet
from gpu_aco.fleet.trim import book
from gpu_aco.fleet.undo import keep, mark, roll_back
from gpu_aco.model.arrays import Ints

TUNE = np.array([0.6, 8, 0.5, 0.3, 0.02, 0.2, 24, 0.7, 0.7, 1.0, 2, 0.5])
for kv in os.environ.get("LNS", "").split():
    TUNE[int(kv.split("=")[0])] = float(kv.split("=")[1])

_MOST_REMOVED = 32
_MOST_CARS = 2 * MAX_LEGS + _MOST_REMOVED
_MOST_OUTSIDERS = 128


class Scratch(NamedTuple):
    """Short lists that one step fills. In each, [0] counts the entries that follow."""

    cars: Ints  # whose riders are to be removed
    removed: Ints  # riders
    outsiders: Ints  # options of unserved riders that use those cars
    seated: Ints  # riders who were unserved when the step began
    tune: np.ndarray


def new_scratch() -> Scratch:
    sizes = _MOST_CARS, _MOST_REMOVED, _MOST_OUTSIDERS, _MOST_OUTSIDERS + 1
    return Scratch(*(np.zeros(size + 1, np.int64) for size in sizes), TUNE)


@inline
def _push(entries: Ints, value: int) -> None:
    if entries[0] + 1 < len(entries):
        entries[0] += 1
        entries[entries[0]] = value


@inline
def _push_shuffled(fleet: Fleet, entries: Ints, value: int) -> None:
    _push(entries, value)
    place = 1 + below(fleet, entries[0])
    entries[entries[0]], entries[place] = entries[place], entries[entries[0]]


@inline
def _add_car(cars: Ints, car: int) -> None:
    for place in range(1, cars[0] + 1):
        if cars[place] == car:
            return
    _push(cars, car)


@inline
def _add_some_option(fleet: Fleet, menu: Menu, cars: Ints, rider: int, direct: float) -> int:
    """Choose one of a rider's options, and list its cars for ruin."""
    guest = menu.guests[rider]
    end = guest.direct_end if guest.direct_end > guest.start and uniform(fleet) < direct else guest.end
    option = guest.start + below(fleet, end - guest.start)
    for leg in range(count_legs(menu.itineraries[option])):
        _add_car(cars, menu.itineraries[option, 2 * leg])
    return option


@inline
def _ruin(fleet: Fleet, menu: Menu, scratch: Scratch) -> int:
    """Remove riders from the listed cars, and from cars that those riders could move to.

    Returns how many of the listed cars it got to.
    """
    cars, removed, tune = scratch.cars, scratch.removed, scratch.tune
    needed, target = cars[0], 1 + below(fleet, int(tune[1]))
    share = 1.0 if uniform(fleet) < tune[2] else 0.5
    visited = 0
    while visited < cars[0] and (visited < needed or removed[0] < target):
        visited += 1
        depart = fleet.stops[2 * cars[visited]]
        first = removed[0] + 1
        stop = fleet.stops[depart.next]
        while stop.next != NONE:
            if stop.rider != NONE and (stop.id - fleet.riders[stop.rider].first_stop) % 2 == 0:
                if uniform(fleet) < share:
                    _push(removed, stop.rider)
            stop = fleet.stops[stop.next]
        kept = first
        for place in range(first, removed[0] + 1):
            rider = removed[place]
            if is_booked(fleet, rider) and detach(fleet, rider):
                removed[kept] = rider
                kept += 1
                _add_some_option(fleet, menu, cars, rider, tune[11])
        removed[0] = kept - 1
    for place in range(removed[0], 1, -1):
        other = 1 + below(fleet, place)
        removed[place], removed[other] = removed[other], removed[place]
    return visited


@inline
def _list_outsiders(fleet: Fleet, menu: Menu, scratch: Scratch, ruined: int) -> None:
    for place in range(1, ruined + 1):
        start, end = menu.uses[scratch.cars[place]], menu.uses[scratch.cars[place] + 1]
        stride = 1 + (end - start) // int(4 * scratch.tune[6])
        for use in range(start + below(fleet, stride), end, stride):
            if menu.guests[menu.owners[menu.uses[use]]].queue_place != NONE:
                _push_shuffled(fleet, scratch.outsiders, menu.uses[use])
    scratch.outsiders[0] = min(scratch.outsiders[0], int(scratch.tune[6]))


@inline
def _recreate(fleet: Fleet, menu: Menu, scratch: Scratch, tier: int, gained: int, decided: bool) -> int:
    """Seat one tier's removed riders, then its outsiders. Returns `gained` plus the change in its count."""
    for place in range(1, scratch.removed[0] + 1):
        rider = scratch.removed[place]
        if fleet.riders[rider].tier == tier and not is_booked(fleet, rider):
            if not insert(fleet, menu, rider, scratch.tune[4], scratch.tune[5]):
                gained -= 1
                if gained <= -scratch.tune[10] and not decided:
                    return gained
    for place in range(1, scratch.outsiders[0] + 1):
        option = scratch.outsiders[place]
        rider = menu.owners[option]
        if fleet.riders[rider].tier == tier and not is_booked(fleet, rider):
            if book(fleet, rider, menu.itineraries[option]):
                _push(scratch.seated, rider)
                gained += 1
    return gained


@inline
def _step(fleet: Fleet, menu: Menu, scratch: Scratch, heat: float) -> None:
    tune = scratch.tune
    for entries in (scratch.cars, scratch.removed, scratch.outsiders, scratch.seated):
        entries[0] = 0
    if menu.waiting[0] and uniform(fleet) < tune[0] * min(1.0, menu.waiting[0] * 50 / len(fleet.riders)):
        focus = menu.waiting[1 + below(fleet, menu.waiting[0])]
    else:
        focus = below(fleet, len(fleet.riders))
    rider, start = fleet.riders[focus], mark(fleet)
    was_booked = is_booked(fleet, focus)
    for leg in range(booked_legs(fleet, rider)):
        _add_car(scratch.cars, fleet.stops[rider.first_stop + 2 * leg].car)
    option = _add_some_option(fleet, menu, scratch.cars, focus, tune[11])
    ruined = _ruin(fleet, menu, scratch)

    jumped_queue = False
    if not is_booked(fleet, focus) and uniform(fleet) < (tune[3] if was_booked else tune[7]):
        jumped_queue = book(fleet, focus, menu.itineraries[option]) and not was_booked
        if jumped_queue:
            _push(scratch.seated, focus)
        elif not was_booked:
            roll_back(fleet, start)
            return
    _list_outsiders(fleet, menu, scratch, ruined)

    verdict = 0  # the change in the count of the lowest tier that changed
    for tier in (PROMISED, CLASS_1, CLASS_2):
        gained = _recreate(fleet, menu, scratch, tier, int(jumped_queue and rider.tier == tier), verdict > 0)
        verdict = verdict or gained
        if verdict < 0:
            break
    if verdict == 0:
        sympathy = 0.0
        for place in range(1, scratch.seated[0] + 1):
            sympathy += fleet.riders[scratch.seated[place]].misses
        for place in range(1, scratch.removed[0] + 1):
            if not is_booked(fleet, scratch.removed[place]):
                sympathy -= fleet.riders[scratch.removed[place]].misses
        allowance = heat * (tune[9] * sympathy - math.log(1.0 - uniform(fleet)))
        verdict = 1 if fleet.ledger[0].cost - start[1] <= allowance else -1

    if verdict < 0:
        roll_back(fleet, start)
    else:
        for entries in (scratch.removed, scratch.seated):
            for place in range(1, entries[0] + 1):
                update_waiting(fleet, menu, entries[place])
    if not is_booked(fleet, focus):
        rider.misses += 0.1


@kernel
def rebuild(fleet: Fleet, menu: Menu, scratch: Scratch, newcomers: Ints, steps: int, heat: float) -> None:
    """Seat the newcomers who fit, in order, then take steps of ruin and recreate.

    `heat` is the rise in cost that a step accepts with chance 1/e.
    """
    for rider in newcomers:
        insert(fleet, menu, rider, 0.0, 1.0)
        update_waiting(fleet, menu, rider)
        keep(fleet)
    for _ in range(steps):
        _step(fleet, menu, scratch, heat)
        keep(fleet)
