"""Ruin and recreate: tears up a few neighbouring bookings and makes them again, so that one rider can
make room for another.

A step never serves fewer riders of a tier unless it serves more of a lower tier. Between plans that serve
as many, it seats those who have been hardest to seat, since the others can be found a place again.
Between plans that serve the same riders, it anneals the cost.
"""

import math
from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inline, kernel
from gpu_aco.fleet.chance import below, uniform
from gpu_aco.fleet.edit import booked_legs, count_legs, detach
from gpu_aco.fleet.insert import insert, is_booked, update_waiting
from gpu_aco.fleet.menu import Menu
from gpu_aco.fleet.state import CHANGE_IN, MAX_LEGS, NONE, PICKUP, TIERS, Fleet
from gpu_aco.fleet.trim import book
from gpu_aco.fleet.undo import keep, mark, roll_back
from gpu_aco.model.arrays import Ints

_FOCUS_ON_WAITING = 0.8  # the share of steps that start from an unserved rider, if 1 in 50 or more is one
_MOST_TARGETED = 6  # a step goes on to further cars until it has removed up to this many riders
_DIRECT_FIRST = 0.2  # the chance that a ruin follows a rider's direct options alone
_PUSH_IN, _MOVE = 0.85, 0.3  # the chance that the focus, if unserved or if served, gets its option before all
_BLINK, _CURIOSITY = 0.02, 0.2  # as in `insert`
_OUTSIDERS_TRIED = 16
_MOST_LOST = 2  # a step gives up when this many riders of a tier have found no seat
_MOST_REMOVED = 32
_MOST_CARS = 2 * MAX_LEGS + _MOST_REMOVED
_MOST_OUTSIDERS = 128


class Scratch(NamedTuple):
    """Short lists that one step fills. In each, [0] counts the entries that follow."""

    cars: Ints  # whose riders are to be removed
    removed: Ints  # riders
    outsiders: Ints  # options of unserved riders that use those cars
    seated: Ints  # riders who were unserved when the step began


def new_scratch() -> Scratch:
    sizes = _MOST_CARS, _MOST_REMOVED, _MOST_OUTSIDERS, _MOST_OUTSIDERS + 1
    return Scratch._make(np.zeros(size + 1, np.int64) for size in sizes)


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
def _add_some_option(fleet: Fleet, menu: Menu, cars: Ints, rider: int) -> int:
    """Choose one of a rider's options, and list its cars for ruin."""
    guest = menu.guests[rider]
    end = guest.direct_end if guest.direct_end > guest.start and uniform(fleet) < _DIRECT_FIRST else guest.end
    option = guest.start + below(fleet, end - guest.start)
    for leg in range(count_legs(menu.itineraries[option])):
        _add_car(cars, menu.itineraries[option, 2 * leg])
    return option


@inline
def _ruin(fleet: Fleet, menu: Menu, scratch: Scratch) -> int:
    """Remove riders from the listed cars, and from cars that those riders could move to.

    Returns how many of the listed cars it got to.
    """
    cars, removed = scratch.cars, scratch.removed
    needed, target = cars[0], 1 + below(fleet, _MOST_TARGETED)
    share = 1.0 if uniform(fleet) < 0.5 else 0.5
    visited = 0
    while visited < cars[0] and (visited < needed or removed[0] < target):
        visited += 1
        depart = fleet.stops[2 * cars[visited]]
        first = removed[0] + 1
        stop = fleet.stops[depart.next]
        while stop.next != NONE:
            boards = stop.role == PICKUP or stop.role == CHANGE_IN
            if boards and stop.rider != NONE and uniform(fleet) < share:
                _push(removed, stop.rider)
            stop = fleet.stops[stop.next]
        kept = first
        for place in range(first, removed[0] + 1):
            rider = removed[place]
            if is_booked(fleet, rider) and detach(fleet, rider):
                removed[kept] = rider
                kept += 1
                _add_some_option(fleet, menu, cars, rider)
        removed[0] = kept - 1
    for place in range(removed[0], 1, -1):
        other = 1 + below(fleet, place)
        removed[place], removed[other] = removed[other], removed[place]
    return visited


@inline
def _list_outsiders(fleet: Fleet, menu: Menu, scratch: Scratch, ruined: int) -> None:
    for place in range(1, ruined + 1):
        start, end = menu.uses[scratch.cars[place]], menu.uses[scratch.cars[place] + 1]
        stride = 1 + (end - start) // (4 * _OUTSIDERS_TRIED)
        for use in range(start + below(fleet, stride), end, stride):
            if menu.guests[menu.owners[menu.uses[use]]].queue_place != NONE:
                _push_shuffled(fleet, scratch.outsiders, menu.uses[use])
    scratch.outsiders[0] = min(scratch.outsiders[0], _OUTSIDERS_TRIED)


@inline
def _waits_in(fleet: Fleet, rider: int, tier: int) -> bool:
    return fleet.riders[rider].tier == tier and not is_booked(fleet, rider)


@inline
def _recreate(fleet: Fleet, menu: Menu, scratch: Scratch, tier: int, gained: int, decided: bool) -> int:
    """Seat one tier's removed riders, then its outsiders. Returns `gained` plus the change in its count."""
    for place in range(1, scratch.removed[0] + 1):
        rider = scratch.removed[place]
        if _waits_in(fleet, rider, tier) and not insert(fleet, menu, rider, _BLINK, _CURIOSITY):
            gained -= 1
            if gained <= -_MOST_LOST and not decided:
                return gained
    for place in range(1, scratch.outsiders[0] + 1):
        option = scratch.outsiders[place]
        rider = menu.owners[option]
        if _waits_in(fleet, rider, tier) and book(fleet, rider, menu.itineraries[option]):
            _push(scratch.seated, rider)
            gained += 1
    return gained


@inline
def _sympathy(fleet: Fleet, scratch: Scratch) -> int:
    """How many more misses the newly seated riders have had than those who lost their seats."""
    misses = 0
    for place in range(1, scratch.seated[0] + 1):
        misses += fleet.riders[scratch.seated[place]].misses
    for place in range(1, scratch.removed[0] + 1):
        if not is_booked(fleet, scratch.removed[place]):
            misses -= fleet.riders[scratch.removed[place]].misses
    return misses


@inline
def _choose_focus(fleet: Fleet, menu: Menu) -> int:
    """Any rider, or the more hopeful of two who are waiting."""
    waiting = menu.waiting[0]
    if uniform(fleet) >= _FOCUS_ON_WAITING * min(1.0, waiting * 50 / len(fleet.riders)):
        return below(fleet, len(fleet.riders))
    one, other = menu.waiting[1 + below(fleet, waiting)], menu.waiting[1 + below(fleet, waiting)]
    return other if fleet.riders[other].misses < fleet.riders[one].misses else one


@inline
def _step(fleet: Fleet, menu: Menu, scratch: Scratch, heat: float) -> None:
    for entries in (scratch.cars, scratch.removed, scratch.outsiders, scratch.seated):
        entries[0] = 0
    focus = _choose_focus(fleet, menu)
    rider, start = fleet.riders[focus], mark(fleet)
    was_booked = is_booked(fleet, focus)
    for leg in range(booked_legs(fleet, rider)):
        _add_car(scratch.cars, fleet.stops[rider.first_stop + 2 * leg].car)
    option = _add_some_option(fleet, menu, scratch.cars, focus)
    ruined = _ruin(fleet, menu, scratch)

    jumped_queue = False
    if not is_booked(fleet, focus) and uniform(fleet) < (_MOVE if was_booked else _PUSH_IN):
        jumped_queue = book(fleet, focus, menu.itineraries[option]) and not was_booked
        if jumped_queue:
            _push(scratch.seated, focus)
        elif not was_booked:
            roll_back(fleet, start)
            return
    _list_outsiders(fleet, menu, scratch, ruined)

    verdict = 0  # the change in the count of the lowest tier that changed
    for tier in range(TIERS):
        gained = _recreate(fleet, menu, scratch, tier, int(jumped_queue and rider.tier == tier), verdict > 0)
        verdict = verdict or gained
        if verdict < 0:
            break
    if verdict == 0:
        verdict = _sympathy(fleet, scratch)
    if verdict == 0:
        verdict = 1 if fleet.ledger[0].cost - start[1] <= -heat * math.log(1.0 - uniform(fleet)) else -1

    if verdict < 0:
        roll_back(fleet, start)
    else:
        for entries in (scratch.removed, scratch.seated):
            for place in range(1, entries[0] + 1):
                update_waiting(fleet, menu, entries[place])
    if not is_booked(fleet, focus):
        rider.misses += 1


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
