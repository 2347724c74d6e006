"""Keeps each stop's earliest and latest time true, across all the routes that transfers connect.

A transfer gets no fixed time when it is booked. A change spreads from stop to stop, along routes and time
lags, until no time changes. So all the slack of both vehicles stays open to later riders.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.routes.clock import shifted, until_change
from gpu_aco.routes.drives import latest_start, ready_at_next
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.pending import enqueue, note_retimed
from gpu_aco.routes.state import DROPOFF, EPSILON, NONE, PICKUP
from gpu_aco.routes.stays import earliest_pickup, enqueue_other_ends, latest_dropoff
from gpu_aco.routes.stops import is_for_rider
from gpu_aco.routes.undo import save

# Vehicles that wait for each other in a cycle delay each other without end. An edit that crosses more time
# lags than this is taken to have made such a cycle, unless a change of traffic may end it.
MAX_CROSSINGS = 400


@inner
def _after_steady_traffic(fleet: Fleet, stop: Record) -> float:
    """Where a ride or route that starts here is too long, its times rise in equal steps until one of its ends
    meets a change of traffic. This is the start at which that happens; inf if it never does."""
    if stop.paired == NONE or fleet.stops[stop.paired].early <= stop.early:
        return math.inf
    periods = fleet.periods
    wait = min(until_change(periods, stop.early), until_change(periods, fleet.stops[stop.paired].early))
    return shifted(periods, stop.early, wait)


@inline
def _spread_forward(fleet: Fleet, crossings: int) -> bool:
    """Recompute earliest times from each queued stop on, while they change. False if a stop is missed."""
    stops, state, done, delayed = fleet.stops, fleet.state[0], 0, False
    room = len(fleet.queue) - len(stops)
    limit = min(state.queued + crossings, room)
    while done < state.queued:
        stop, reached, done = stops[fleet.queue[done]], -math.inf, done + 1
        if stop.previous != NONE:
            reached = ready_at_next(fleet, stops[stop.previous], stops[stop.previous].early)
        if state.queued > limit:
            if not delayed:
                return True  # times that only fell are still a valid schedule, if not quite the earliest
            reached = max(reached, _after_steady_traffic(fleet, stop))
            limit = min(state.queued + crossings, room)
            if reached == math.inf or state.queued > limit:
                return False
        while True:
            early = max(reached, stop.opens)
            if stop.paired != NONE:
                early = max(
                    early, shifted(fleet.periods, stops[stop.paired].early, -stops[stop.paired].max_lag)
                )
            has_stays = state.uses_stays and is_for_rider(stop)
            if has_stays and stop.role == PICKUP:
                early = max(early, earliest_pickup(fleet, fleet.riders[stop.rider]))
            elif (
                has_stays
                and stop.role == DROPOFF
                and early > latest_dropoff(fleet, fleet.riders[stop.rider]) + EPSILON
            ):
                return False
            if not abs(early - stop.early) > EPSILON:
                break
            if early > stop.late + EPSILON:
                return False
            save(fleet, stop)
            note_retimed(fleet, stop.vehicle)
            old, stop.early = stop.early, early
            delayed |= early > old
            if has_stays and stop.role == DROPOFF:
                enqueue_other_ends(fleet, stop)
            if (
                stop.paired != NONE
                and shifted(fleet.periods, max(old, early), -stop.max_lag)
                >= stops[stop.paired].early - EPSILON
            ):
                enqueue(fleet, stop.paired)
            if stop.next == NONE:
                break
            stop, reached = stops[stop.next], ready_at_next(fleet, stop, early)
    return True


@inline
def _spread_backward(fleet: Fleet, crossings: int) -> None:
    """Recompute latest times from each queued stop back, while they change."""
    stops, state, done = fleet.stops, fleet.state[0], 0
    limit = min(state.queued + crossings, len(fleet.queue) - len(stops))
    while done < state.queued <= limit:
        stop, done = stops[fleet.queue[done]], done + 1
        due = math.inf if stop.next == NONE else stops[stop.next].late
        while True:
            late = min(latest_start(fleet, stop, due), stop.closes)
            if stop.paired != NONE:
                late = min(late, shifted(fleet.periods, stops[stop.paired].late, stop.max_lag))
            if state.uses_stays and stop.role == DROPOFF:
                late = min(late, latest_dropoff(fleet, fleet.riders[stop.rider]))
            if not abs(late - stop.late) > EPSILON:
                break
            save(fleet, stop)
            note_retimed(fleet, stop.vehicle)
            old, stop.late = stop.late, late
            if state.uses_stays and stop.role == PICKUP:
                enqueue_other_ends(fleet, stop)
            if stop.paired != NONE:
                other = stops[stop.paired]
                if shifted(fleet.periods, min(old, late), other.max_lag) <= other.late + EPSILON:
                    enqueue(fleet, stop.paired)
            if stop.previous == NONE:
                break
            stop, due = stops[stop.previous], late


@inner
def propagate(fleet: Fleet, crossings: int) -> bool:
    """Retime the queued stops, and all that they affect. False if no schedule keeps every rule."""
    state = fleet.state[0]
    seeds, feasible = state.queued, _spread_forward(fleet, crossings)
    if feasible:
        state.queued = seeds
        for place in range(seeds // 2):  # the later stops go first
            other = seeds - 1 - place
            fleet.queue[place], fleet.queue[other] = fleet.queue[other], fleet.queue[place]
        _spread_backward(fleet, crossings)
    state.queued = 0
    return feasible
