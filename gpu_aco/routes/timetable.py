"""Chooses the time of every stop, for the least cost + penalty that the order of the stops allows.

Each stop has a weight: what it costs to hold it one unit of time later. The cheapest times are the dual of
a least-cost flow, which is solved here by the primal-dual method. A stop that would gain from moving has an
excess. It sends that as flow, along constraints that are tight, to a stop with an excess of the other sign
or to one at the end of its window. If there is none, those stops all move together until a further
constraint is tight.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.state import (
    ARRIVE,
    DEPART,
    DROPOFF,
    EPSILON,
    NONE,
    PICKUP,
    TRANSFER_IN,
    TRANSFER_OUT,
    Routes,
)

# Riders' lost time is in the objective, so it outweighs the rest. Of equal timetables, that with shorter
# waits at transfers wins; then that with shorter drivers' trips; then that in which drivers are not early.
_LOST_TIME, _WAIT, _DRIVER, _EARLY_DRIVER = 2**36, 2**18, 2**4, 1
_WEIGHTS = np.zeros(ARRIVE + 1, np.int64)  # by role
_WEIGHTS[[PICKUP, TRANSFER_OUT, DEPART]] = -_LOST_TIME, -_WAIT, -_DRIVER
_WEIGHTS[[DROPOFF, TRANSFER_IN, ARRIVE]] = _LOST_TIME, _WAIT, _DRIVER
_MOST_STEPS = 10_000  # for one stop: where times are huge, a move can be too small for float64 to make
_TRAFFIC_ROUNDS = 3

_LATER, _EARLIER = 1, -1  # the two signs of an excess, and of a move
_ARCS = 3
_NEXT, _PAIRED, _PREVIOUS = range(_ARCS)  # in this order, the reverse of an arc is _PREVIOUS less the arc
_FLOW_NODE = np.dtype(
    [
        ("excess", "i8"),  # positive if the stop would gain from being later
        ("flow", "i8", _ARCS),  # sent to each neighbour
        ("visit", "i8"),  # the last search that came here, and how it came
        ("parent", "i4"),
        ("arc", "i4"),
    ]
)


def timetable(routes: Routes) -> Floats:
    """The time of each stop that is on a route, on the route clock."""
    times = _first_times(routes)
    if not len(routes.clock.periods):
        return _optimised(routes.stops, times)
    # In traffic a duration's length on the route clock depends on when it starts. Each round takes it as it
    # is in the present timetable, and then moves the new times later until they keep every rule exactly.
    for _ in range(_TRAFFIC_ROUNDS):
        valid = _earliest_from(routes, _optimised(_linearised(routes, times), times.copy()))
        times = times if valid is None else valid
    return times


def _first_times(routes: Routes) -> Floats:
    """The earliest schedule in which no driver sets out before the instance's first time without need."""
    times = routes.stops["early"].copy()
    if (routes.vehicles["leaves"] >= 0).all():
        return times
    wanted = np.where(routes.stops["role"] == DEPART, 0.0, -math.inf)
    later = _earliest_from(routes, wanted)
    return times if later is None else later


def _earliest_from(routes: Routes, wanted: Floats) -> Floats | None:
    """The earliest schedule with no stop before its wanted time, or before its latest if that is sooner."""
    held = routes.copy()
    held.stops["opens"] = np.maximum(held.stops["opens"], np.minimum(held.stops["late"], wanted))
    return held.stops["early"].copy() if retime(held) else None


def _linearised(routes: Routes, times: Floats) -> Records:
    """The stops, with each real duration replaced by its length on the route clock at these times."""
    stops, clock = routes.copy().stops, routes.clock
    rows = np.flatnonzero((stops["vehicle"] != NONE) & (stops["next"] != NONE))
    stop, following = stops[rows], stops[stops["next"][rows]]
    moves_on = (following["role"] != ARRIVE) & (following["node"] != stop["node"])
    lost = routes.vehicles["stop_time"][stop["vehicle"]] * moves_on
    ready = clock.shifted(clock.shifted(times[rows], stop["service"]) + stop["drive"] - lost, lost)
    stops["service"][rows], stops["drive"][rows] = 0.0, ready - times[rows]
    rows = np.flatnonzero(stops["paired"] != NONE)
    other = times[stops["paired"][rows]]
    stops["max_lag"][rows] = clock.shifted(other, stops["max_lag"][rows]) - other
    return stops


def _optimised(stops: Records, times: Floats) -> Floats:
    nodes = np.zeros(len(stops), _FLOW_NODE)
    _optimise(stops, _WEIGHTS, times, nodes, np.empty(len(stops), np.int64))
    return times


@inline
def _arc(stops: Records, times: Floats, index: int, arc: int, sign: int) -> tuple[int, float]:
    """A stop's neighbour, and how far the stop can move without moving it."""
    stop = stops[index]
    if arc == _PAIRED:
        if stop.paired == NONE:
            return NONE, math.inf
        apart = times[index] - times[stop.paired]
        return stop.paired, stop.max_lag - apart if sign == _LATER else apart + stops[stop.paired].max_lag
    other = stop.next if arc == _NEXT else stop.previous
    if (arc == _NEXT) != (sign == _LATER):
        return other, math.inf
    leading = stop if sign == _LATER else stops[other]
    return other, sign * (times[other] - times[index]) - leading.service - leading.drive


@inline
def _room_in_window(stops: Records, times: Floats, index: int, sign: int) -> float:
    return stops[index].closes - times[index] if sign == _LATER else times[index] - stops[index].opens


@inline
def _augment(stops: Records, times: Floats, nodes: Records, start: int, end: int, sign: int) -> None:
    """Send as much flow as will go from `start` to `end`, along the path by which the search came."""
    amount, index = sign * nodes[start].excess, end
    if sign * nodes[end].excess < 0:
        amount = min(amount, -sign * nodes[end].excess)
    while index != start:
        arc, index = nodes[index].arc, nodes[index].parent
        if _arc(stops, times, index, arc, sign)[1] > EPSILON:  # not tight, so flow can only be taken back
            amount = min(amount, -sign * nodes[index].flow[arc])
    nodes[start].excess -= sign * amount
    nodes[end].excess += sign * amount
    while end != start:
        node = nodes[end]
        nodes[node.parent].flow[node.arc] += sign * amount
        node.flow[_PREVIOUS - node.arc] -= sign * amount
        end = node.parent


@inline
def _discharge(stops: Records, times: Floats, nodes: Records, group: Ints, visit: int, sign: int) -> None:
    """Send on some of the excess of group[0], or else move it with all the stops that must go along."""
    size, done, distance = 1, 0, math.inf
    nodes[group[0]].visit = visit
    while done < size:
        index = group[done]
        done += 1
        distance = min(distance, _room_in_window(stops, times, index, sign))
        if distance <= EPSILON or sign * nodes[index].excess < 0:
            _augment(stops, times, nodes, group[0], index, sign)
            return
        for arc in range(_ARCS):
            other, room = _arc(stops, times, index, arc, sign)
            tight = room <= EPSILON or sign * nodes[index].flow[arc] < 0
            if other != NONE and tight and nodes[other].visit != visit:
                nodes[other].visit, nodes[other].parent, nodes[other].arc = visit, index, arc
                group[size] = other
                size += 1
    for place in range(size):
        for arc in range(_ARCS):
            other, room = _arc(stops, times, group[place], arc, sign)
            if other != NONE and nodes[other].visit != visit:
                distance = min(distance, room)
    for place in range(size):
        times[group[place]] += sign * distance


@kernel
def _optimise(stops: Records, weights: Ints, times: Floats, nodes: Records, group: Ints) -> None:
    for index in range(len(stops)):
        stop = stops[index]
        if stop.vehicle != NONE:
            too_early = stop.prefers_late * (_EARLY_DRIVER if stop.role == DEPART else _LOST_TIME)
            nodes[index].excess = too_early - weights[stop.role]
    visit = 0
    for sign in (_LATER, _EARLIER):
        for index in range(len(stops)):
            for _ in range(_MOST_STEPS):
                if sign * nodes[index].excess <= 0 or _room_in_window(stops, times, index, sign) <= EPSILON:
                    break
                visit += 1
                group[0] = index
                _discharge(stops, times, nodes, group, visit, sign)
