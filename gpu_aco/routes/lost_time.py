"""Bounds the time that riders lose: waiting at transfers, idle aboard, too early and late.

The bounds come from each stop's earliest and latest time. They stand for the penalty during the search,
since a timetable takes far longer to work out.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.routes.clock import elapsed
from gpu_aco.routes.drives import ready_at_next
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import EARLIER, LATER, NONE, NOT_LISTED, POSITION, TRANSFER_IN, TRANSFER_OUT
from gpu_aco.routes.stops import is_alighting, is_boarding, is_made, start_of
from gpu_aco.routes.undo import save

# Nobody likes to change vehicles for a few hundred metres, though it may spare a driver a long way round. So
# the search counts several more transfer penalties for a leg that is shorter than this share of one.
_SHORT_LEG, _SHORT_LEG_PENALTIES = 0.3, 4.0


@inline
def set_lost(fleet: Fleet, stop: Record, time: float) -> None:
    lost = np.float32(time)
    if lost != stop.lost:
        save(fleet, stop)
        fleet.state[0].objective += fleet.state[0].time_price * (np.float64(lost) - stop.lost)
        stop.lost = lost


@inline
def _update_wait(fleet: Fleet, alighting: Record, boarding: Record) -> None:
    wait = max(-alighting.max_lag, elapsed(fleet.periods, alighting.late, boarding.early))
    set_lost(fleet, boarding, wait + fleet.state[0].transfer_penalty)


@inline
def short_leg_time(fleet: Fleet, drive: float) -> float:
    """The further time that the search counts for a leg of a journey with transfers, given its driving."""
    penalty = fleet.state[0].transfer_penalty
    return _SHORT_LEG_PENALTIES * penalty * (drive < _SHORT_LEG * penalty)


@inline
def booked_short_leg_time(fleet: Fleet, boarding: Record) -> float:
    if boarding.role != TRANSFER_IN and fleet.stops[boarding.id + 1].role != TRANSFER_OUT:
        return 0.0
    stop, drive = boarding, boarding.drive
    while stop.next != boarding.id + 1:
        stop = fleet.stops[stop.next]
        drive += stop.drive
    return short_leg_time(fleet, drive)


@inline
def _time_late(fleet: Fleet, stop: Record) -> float:
    if stop.leaning != EARLIER:
        return 0.0
    return elapsed(fleet.periods, fleet.riders[stop.rider].wanted_at, stop.early)


@inline
def _update_leg(fleet: Fleet, boarding: Record, first: Record, conflict: float) -> None:
    """Bound the time that a rider loses on a leg, by supposing that they leave `first` as late as they can.

    That is their boarding, or the vehicle's position if they are aboard. One who minds a late pickup leaves
    as early as they can, since a later one would only trade idle time for that. They bear the `conflict`.
    """
    alighting = fleet.stops[boarding.id + 1]
    ends = alighting.closes if alighting.leaning == LATER else alighting.early
    stop, time = first, first.early if boarding.leaning == EARLIER else first.late
    while stop.id != alighting.id and time < ends:
        stop, time = fleet.stops[stop.next], ready_at_next(fleet, stop, time)
    idle = elapsed(fleet.periods, time, ends) if time < ends else 0.0
    set_lost(fleet, alighting, idle + _time_late(fleet, alighting) + booked_short_leg_time(fleet, boarding))
    if boarding.leaning == LATER:
        set_lost(fleet, boarding, elapsed(fleet.periods, boarding.late, boarding.closes))
    elif boarding.leaning == EARLIER:
        set_lost(fleet, boarding, _time_late(fleet, boarding) + conflict)
    elif boarding.role == TRANSFER_IN:
        before = fleet.stops[boarding.id - 1]
        if boarding.paired != NONE or is_made(fleet, before):  # or else another thread has that stop
            _update_wait(fleet, before, boarding)
    if alighting.role == TRANSFER_OUT and alighting.paired != NONE:
        _update_wait(fleet, alighting, fleet.stops[alighting.paired])


@inner
def update_lost_time(fleet: Fleet, needed: bool) -> None:
    """Bring the objective up to date after some edits. If all were undone, that is not `needed`."""
    state = fleet.state[0]
    while state.last_retimed != NONE:
        vehicle = state.last_retimed
        state.last_retimed, fleet.retimed[vehicle] = fleet.retimed[vehicle], NOT_LISTED
        if not (needed and state.time_price > 0):
            continue
        stop = start = start_of(fleet, vehicle)
        reached = -math.inf  # if those who mind being early board as late as they can
        while stop.next != NONE:
            aboard = (
                start.role == POSITION and is_alighting(stop) and is_made(fleet, fleet.stops[stop.id - 1])
            )
            conflict = 0.0  # time that either such a rider loses, or one after them who minds being late
            if state.uses_late and is_boarding(stop):
                if stop.leaning == EARLIER and reached > stop.early:
                    conflict, reached = elapsed(fleet.periods, stop.early, reached), -math.inf
                elif stop.leaning == LATER or fleet.stops[stop.id + 1].leaning == LATER:
                    reached = stop.late
            if aboard or is_boarding(stop):
                _update_leg(fleet, fleet.stops[stop.id - aboard], start if aboard else stop, conflict)
            if reached > -math.inf:
                reached = ready_at_next(fleet, stop, reached)
            stop = fleet.stops[stop.next]
