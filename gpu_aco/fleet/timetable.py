"""Chooses the time of every stop, so that nobody waits where leaving later would do.

Each stop has a weight: what it costs to hold it one unit of time later. Starting from the earliest
schedule, a stop that would gain from moving is moved, with every stop that it pushes along, for as long
as the group gains as a whole.
"""

import math

import numpy as np

from cpu_fallback.jit import inline, kernel
from gpu_aco.fleet.schedule import retime
from gpu_aco.fleet.state import EPSILON, NONE, Routes
from gpu_aco.model.arrays import Floats, Ints, Records

# By role: depart, pickup, change out, change in, dropoff, arrive. Only waits at transfers are part of the
# plan's cost, so they outweigh all else. Riders' time in the car comes next, then the driver's.
_WEIGHTS = np.array([-1, -1_000, -(10**9), 10**9, 1_000, 1])
_MAX_SWEEPS = 50


def timetable(routes: Routes) -> Floats:
    """The time of each stop that is on a route."""
    stops = routes.stops
    times = _first_times(routes)
    _shift(stops, times, np.empty(len(stops), np.int64), np.zeros(len(stops), np.int64))
    return times


def _first_times(routes: Routes) -> Floats:
    """The earliest schedule in which no driver sets out before the instance's first time without need."""
    if (routes.cars["leaves"] < 0).any():
        held = routes.copy()
        departs = held.stops[: 2 * len(held.cars) : 2]
        departs["opens"] = np.maximum(departs["opens"], np.minimum(departs["late"], 0))
        if retime(held):
            routes = held
    return routes.stops["early"].copy()


@inline
def _room(stops: Records, times: Floats, index: int, sign: int, through_tie: bool) -> tuple[int, float]:
    """The stop that this one would push if it moved later (sign 1) or earlier (-1), and after how much."""
    stop = stops[index]
    if through_tie:
        apart = times[index] - times[stop.tie]
        return stop.tie, stop.tie_max - apart if sign > 0 else apart - stop.tie_min
    other = stop.next if sign > 0 else stop.previous
    leading = stop if sign > 0 else stops[other]
    return other, sign * (times[other] - times[index]) - leading.service - leading.drive


@inline
def _move_group(stops: Records, times: Floats, group: Ints, member: Ints, label: int, sign: int) -> bool:
    """Move group[0], and all that it pushes, as far as the next obstacle, if that is a gain."""
    size, done, weight = 1, 0, 0
    member[group[0]] = label
    distance = math.inf
    while done < size:
        index = group[done]
        done += 1
        stop = stops[index]
        weight += _WEIGHTS[stop.role]
        distance = min(distance, stop.closes - times[index] if sign > 0 else times[index] - stop.opens)
        if distance <= EPSILON:
            return False
        for through_tie in (False, True):
            other, room = _room(stops, times, index, sign, through_tie)
            if other != NONE and room <= EPSILON and member[other] != label:
                member[other], group[size] = label, other
                size += 1
    if sign * weight >= 0:
        return False
    for place in range(size):
        for through_tie in (False, True):
            other, room = _room(stops, times, group[place], sign, through_tie)
            if other != NONE and member[other] != label:
                distance = min(distance, room)
    for place in range(size):
        times[group[place]] += sign * distance
    return True


@kernel
def _shift(stops: Records, times: Floats, group: Ints, member: Ints) -> None:
    label = 0
    for _ in range(_MAX_SWEEPS):
        moved = False
        for index in range(len(stops)):
            if stops[index].car == NONE:
                continue
            sign, moving = 1 if _WEIGHTS[stops[index].role] < 0 else -1, True
            while moving:
                label += 1
                group[0] = index
                moving = _move_group(stops, times, group, member, label, sign)
                moved |= moving
        if not moved:
            return
