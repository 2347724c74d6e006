"""Ruin and recreate: tears up a few neighbouring bookings and makes them again, so that one rider can
make room for another.

A step never serves fewer riders of a priority unless it serves more of a higher one. Between plans that
serve as many, it seats those who have been hardest to seat, since the others can be found a place again.
Between plans that serve the same riders, it anneals the cost.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.edit import booked_legs, count_legs, detach
from gpu_aco.routes.insertion import book
from gpu_aco.routes.rng import below, uniform
from gpu_aco.routes.state import MAX_LEGS, NONE, PICKUP, PRIORITIES, TRANSFER_IN, Fleet
from gpu_aco.routes.undo import commit, mark, roll_back
from gpu_aco.search.candidate_index import CandidateIndex
from gpu_aco.search.recreate import insert, is_booked, update_waiting

_UNSERVED_SEED = 0.8  # the share of steps that start from an unserved rider, if 1 in 50 or more is one
_MOST_TARGETED = 6  # a step goes on to further vehicles until it has removed up to this many riders
_DIRECT_FIRST = 0.2  # the chance that a ruin follows a rider's direct candidates alone
_PUSH_IN, _MOVE = (
    0.85,
    0.3,
)  # the chance that the focus, if unserved or if served, gets its candidate before all
_BLINK, _TRANSFER_CHANCE = 0.02, 0.2  # as in `insert`
_OUTSIDERS_TRIED = 16
_MOST_LOST = 2  # a step gives up when this many riders of a priority have found no seat
_MOST_REMOVED = 32
_MOST_VEHICLES = 2 * MAX_LEGS + _MOST_REMOVED
_MOST_OUTSIDERS = 128


class Scratch(NamedTuple):
    """Short lists that one step fills. In each, [0] counts the entries that follow."""

    vehicles: Ints  # whose riders are to be removed
    removed: Ints  # riders
    outsiders: Ints  # candidates of unserved riders that use those vehicles
    seated: Ints  # riders who were unserved when the step began


def new_scratch() -> Scratch:
    sizes = _MOST_VEHICLES, _MOST_REMOVED, _MOST_OUTSIDERS, _MOST_OUTSIDERS + 1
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
def _add_vehicle(vehicles: Ints, vehicle: int) -> None:
    for place in range(1, vehicles[0] + 1):
        if vehicles[place] == vehicle:
            return
    _push(vehicles, vehicle)


@inline
def _add_some_option(fleet: Fleet, candidates: CandidateIndex, vehicles: Ints, rider: int) -> int:
    """Choose one of a rider's candidates, and list its vehicles for ruin."""
    guest = candidates.ranges[rider]
    end = guest.direct_end if guest.direct_end > guest.start and uniform(fleet) < _DIRECT_FIRST else guest.end
    candidate = guest.start + below(fleet, end - guest.start)
    for leg in range(count_legs(candidates.itineraries[candidate])):
        _add_vehicle(vehicles, candidates.itineraries[candidate, 2 * leg])
    return candidate


@inline
def _ruin(fleet: Fleet, candidates: CandidateIndex, scratch: Scratch) -> int:
    """Remove riders from the listed vehicles, and from vehicles that those riders could move to.

    Returns how many of the listed vehicles it got to.
    """
    vehicles, removed = scratch.vehicles, scratch.removed
    needed, target = vehicles[0], 1 + below(fleet, _MOST_TARGETED)
    share = 1.0 if uniform(fleet) < 0.5 else 0.5
    visited = 0
    while visited < vehicles[0] and (visited < needed or removed[0] < target):
        visited += 1
        depart = fleet.stops[2 * vehicles[visited]]
        first = removed[0] + 1
        stop = fleet.stops[depart.next]
        while stop.next != NONE:
            boards = stop.role == PICKUP or stop.role == TRANSFER_IN
            if boards and stop.rider != NONE and uniform(fleet) < share:
                _push(removed, stop.rider)
            stop = fleet.stops[stop.next]
        kept = first
        for place in range(first, removed[0] + 1):
            rider = removed[place]
            if is_booked(fleet, rider) and detach(fleet, rider):
                removed[kept] = rider
                kept += 1
                _add_some_option(fleet, candidates, vehicles, rider)
        removed[0] = kept - 1
    for place in range(removed[0], 1, -1):
        other = 1 + below(fleet, place)
        removed[place], removed[other] = removed[other], removed[place]
    return visited


@inline
def _list_outsiders(fleet: Fleet, candidates: CandidateIndex, scratch: Scratch, ruined: int) -> None:
    for place in range(1, ruined + 1):
        start, end = candidates.uses[scratch.vehicles[place]], candidates.uses[scratch.vehicles[place] + 1]
        stride = 1 + (end - start) // (4 * _OUTSIDERS_TRIED)
        for use in range(start + below(fleet, stride), end, stride):
            if candidates.ranges[candidates.owners[candidates.uses[use]]].queue_place != NONE:
                _push_shuffled(fleet, scratch.outsiders, candidates.uses[use])
    scratch.outsiders[0] = min(scratch.outsiders[0], _OUTSIDERS_TRIED)


@inline
def _waits_in(fleet: Fleet, rider: int, priority: int) -> bool:
    return fleet.riders[rider].priority == priority and not is_booked(fleet, rider)


@inline
def _recreate(
    fleet: Fleet, candidates: CandidateIndex, scratch: Scratch, priority: int, gained: int, decided: bool
) -> int:
    """Insert one priority's riders, removed ones first. Returns `gained` plus the change in its count."""
    for place in range(1, scratch.removed[0] + 1):
        rider = scratch.removed[place]
        if _waits_in(fleet, rider, priority) and not insert(
            fleet, candidates, rider, _BLINK, _TRANSFER_CHANCE
        ):
            gained -= 1
            if gained <= -_MOST_LOST and not decided:
                return gained
    for place in range(1, scratch.outsiders[0] + 1):
        candidate = scratch.outsiders[place]
        rider = candidates.owners[candidate]
        if _waits_in(fleet, rider, priority) and book(fleet, rider, candidates.itineraries[candidate]):
            _push(scratch.seated, rider)
            gained += 1
    return gained


@inline
def _absence_gain(fleet: Fleet, scratch: Scratch) -> int:
    """How many more absences the newly seated riders have had than those who lost their seats."""
    absences = 0
    for place in range(1, scratch.seated[0] + 1):
        absences += fleet.riders[scratch.seated[place]].absences
    for place in range(1, scratch.removed[0] + 1):
        if not is_booked(fleet, scratch.removed[place]):
            absences -= fleet.riders[scratch.removed[place]].absences
    return absences


@inline
def _choose_seed(fleet: Fleet, candidates: CandidateIndex) -> int:
    """Any rider, or the more hopeful of two who are waiting."""
    waiting = candidates.waiting[0]
    if uniform(fleet) >= _UNSERVED_SEED * min(1.0, waiting * 50 / len(fleet.riders)):
        return below(fleet, len(fleet.riders))
    one, other = candidates.waiting[1 + below(fleet, waiting)], candidates.waiting[1 + below(fleet, waiting)]
    return other if fleet.riders[other].absences < fleet.riders[one].absences else one


@inline
def _step(fleet: Fleet, candidates: CandidateIndex, scratch: Scratch, temperature: float) -> None:
    for entries in (scratch.vehicles, scratch.removed, scratch.outsiders, scratch.seated):
        entries[0] = 0
    seed_rider = _choose_seed(fleet, candidates)
    rider, start = fleet.riders[seed_rider], mark(fleet)
    was_booked = is_booked(fleet, seed_rider)
    for leg in range(booked_legs(fleet, rider)):
        _add_vehicle(scratch.vehicles, fleet.stops[rider.first_stop + 2 * leg].vehicle)
    candidate = _add_some_option(fleet, candidates, scratch.vehicles, seed_rider)
    ruined = _ruin(fleet, candidates, scratch)

    jumped_queue = False
    if not is_booked(fleet, seed_rider) and uniform(fleet) < (_MOVE if was_booked else _PUSH_IN):
        jumped_queue = book(fleet, seed_rider, candidates.itineraries[candidate]) and not was_booked
        if jumped_queue:
            _push(scratch.seated, seed_rider)
        elif not was_booked:
            roll_back(fleet, start)
            return
    _list_outsiders(fleet, candidates, scratch, ruined)

    verdict = 0  # the change in the count of the lowest priority that changed
    for priority in range(PRIORITIES):
        gained = _recreate(
            fleet,
            candidates,
            scratch,
            priority,
            int(jumped_queue and rider.priority == priority),
            verdict > 0,
        )
        verdict = verdict or gained
        if verdict < 0:
            break
    if verdict == 0:
        verdict = _absence_gain(fleet, scratch)
    if verdict == 0:
        verdict = (
            1 if fleet.edit_state[0].cost - start[1] <= -temperature * math.log(1.0 - uniform(fleet)) else -1
        )

    if verdict < 0:
        roll_back(fleet, start)
    else:
        for entries in (scratch.removed, scratch.seated):
            for place in range(1, entries[0] + 1):
                update_waiting(fleet, candidates, entries[place])
    if not is_booked(fleet, seed_rider):
        rider.absences += 1


@kernel
def ruin_and_recreate(
    fleet: Fleet,
    candidates: CandidateIndex,
    scratch: Scratch,
    newcomers: Ints,
    steps: int,
    temperature: float,
) -> None:
    """Seat the newcomers who fit, in order, then take steps of ruin and recreate.

    `temperature` is the rise in cost that a step accepts with chance 1/e.
    """
    for rider in newcomers:
        insert(fleet, candidates, rider, 0.0, 1.0)
        update_waiting(fleet, candidates, rider)
        commit(fleet)
    for _ in range(steps):
        _step(fleet, candidates, scratch, temperature)
        commit(fleet)
