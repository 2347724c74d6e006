"""Chooses the time of every stop, so that nobody waits where leaving later would do.

Each stop has a weight: what it costs to hold it one unit of time later. The cheapest times are the dual of
a least-cost flow, which is solved here by the primal-dual method. A stop that would gain from moving passes
its pull on, through the stops that it would push, to one that pulls the other way or is at the end of its
window. If there is none, they all move together, as far as the next obstacle.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.schedule import retime
from gpu_aco.routes.state import EPSILON, NONE, Routes

# By role: depart, pickup, change out, change in, dropoff, arrive. Only waits at transfers are part of the
# plan's cost, so they outweigh all else. Riders' time in the vehicle comes next, then the driver's.
_WEIGHTS = np.array([-1, -1_000, -(10**9), 10**9, 1_000, 1])
_MOST_STEPS = 10_000  # for one stop: where times are huge, a move can be too small for float64 to make

_WAYS = 3
_NEXT, _TIE, _PREVIOUS = range(_WAYS)  # in this order, the way back is _PREVIOUS less the way there
_KNOT = np.dtype(
    [
        ("pull", "i8"),  # toward later, and not yet passed on
        ("flow", "i8", _WAYS),  # the pull that has been passed to each neighbour
        ("label", "i8"),  # of the last search that came here, and how it came
        ("parent", "i4"),
        ("way", "i4"),
    ]
)


def timetable(routes: Routes) -> Floats:
    """The time of each stop that is on a route."""
    stops = routes.stops
    times = _first_times(routes)
    knots = np.zeros(len(stops), _KNOT)
    knots["pull"] = -_WEIGHTS[stops["role"]] * (stops["vehicle"] != NONE)
    _shift(stops, times, knots, np.empty(len(stops), np.int64))
    return times


def _first_times(routes: Routes) -> Floats:
    """The earliest schedule in which no driver sets out before the instance's first time without need."""
    if (routes.vehicles["leaves"] < 0).any():
        held = routes.copy()
        departs = held.stops[: 2 * len(held.vehicles) : 2]
        departs["opens"] = np.maximum(departs["opens"], np.minimum(departs["late"], 0))
        if retime(held):
            routes = held
    return routes.stops["early"].copy()


@inline
def _link(stops: Records, times: Floats, index: int, way: int, sign: int) -> tuple[int, float]:
    """A stop's neighbour, and how far the stop can move later (sign 1) or earlier (-1) without pushing it."""
    stop = stops[index]
    if way == _TIE:
        apart = times[index] - times[stop.paired]
        return stop.paired, stop.max_lag - apart if sign > 0 else apart - stop.min_lag
    other = stop.next if way == _NEXT else stop.previous
    if (way == _NEXT) != (sign > 0):
        return other, math.inf
    leading = stop if sign > 0 else stops[other]
    return other, sign * (times[other] - times[index]) - leading.service - leading.drive


@inline
def _leeway(stops: Records, times: Floats, index: int, sign: int) -> float:
    return stops[index].closes - times[index] if sign > 0 else times[index] - stops[index].opens


@inline
def _pass_pull(stops: Records, times: Floats, knots: Records, start: int, end: int, sign: int) -> None:
    """Pass as much pull as will go from `start` to `end`, along the way by which the search came."""
    amount, index = sign * knots[start].pull, end
    if sign * knots[end].pull < 0:
        amount = min(amount, -sign * knots[end].pull)
    while index != start:
        way, index = knots[index].way, knots[index].parent
        if _link(stops, times, index, way, sign)[1] > EPSILON:  # only a flow can be taken back here
            amount = min(amount, -sign * knots[index].flow[way])
    knots[start].pull -= sign * amount
    knots[end].pull += sign * amount
    while end != start:
        knot = knots[end]
        knots[knot.parent].flow[knot.way] += sign * amount
        knot.flow[_PREVIOUS - knot.way] -= sign * amount
        end = knot.parent


@inline
def _relieve(stops: Records, times: Floats, knots: Records, group: Ints, label: int, sign: int) -> None:
    """Pass some of the pull of group[0] on, or else move it with all the stops that must go along."""
    size, done, distance = 1, 0, math.inf
    knots[group[0]].label = label
    while done < size:
        index = group[done]
        done += 1
        distance = min(distance, _leeway(stops, times, index, sign))
        if distance <= EPSILON or sign * knots[index].pull < 0:
            _pass_pull(stops, times, knots, group[0], index, sign)
            return
        for way in range(_WAYS):
            other, room = _link(stops, times, index, way, sign)
            bound = room <= EPSILON or sign * knots[index].flow[way] < 0
            if other != NONE and bound and knots[other].label != label:
                knots[other].label, knots[other].parent, knots[other].way = label, index, way
                group[size] = other
                size += 1
    for place in range(size):
        for way in range(_WAYS):
            other, room = _link(stops, times, group[place], way, sign)
            if other != NONE and knots[other].label != label:
                distance = min(distance, room)
    for place in range(size):
        times[group[place]] += sign * distance


@kernel
def _shift(stops: Records, times: Floats, knots: Records, group: Ints) -> None:
    label = 0
    for sign in (1, -1):
        for index in range(len(stops)):
            for _ in range(_MOST_STEPS):
                if sign * knots[index].pull <= 0 or _leeway(stops, times, index, sign) <= EPSILON:
                    break
                label += 1
                group[0] = index
                _relieve(stops, times, knots, group, label, sign)
