"""Chooses the time of every stop, for the least cost + penalty that the order of the stops allows.

Each stop has a weight: what it costs to hold it one unit of time later. The cheapest times are the dual of
a least-cost flow, which is solved here by the primal-dual method. A stop that would gain from moving has an
excess. It sends that as flow, along constraints that are tight, to a stop with an excess of the other sign
or to one at the end of its window. If there is none, those stops all move together until a further
constraint is tight.

A stop may also have an aim, a time that people were given. Each unit away from it costs the stop's pull, so
a stop at its aim takes in flow up to that amount before it moves.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.model.threads import in_order
from gpu_aco.routes.clock import shifted
from gpu_aco.routes.drives import ready_at_next
from gpu_aco.routes.fleet import Fleet, view_fleet
from gpu_aco.routes.records import take
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.shares import unconnected_shares
from gpu_aco.routes.state import (
    ARRIVE,
    BREAK,
    DEPART,
    DROPOFF,
    EARLIER,
    EPSILON,
    LATER,
    NONE,
    PICKUP,
    ROLES,
    TRANSFER_IN,
    TRANSFER_OUT,
    Routes,
)
from gpu_aco.routes.stays import stays_of, with_ties
from gpu_aco.routes.stops import are_made

# Each weight outweighs those after it. Promised boardings come first. Then comes riders' lost time, which is
# in the objective; then waits at transfers; the other times that riders were given; the length of drivers'
# trips; drivers who are early; and the times that drivers were given.
_PROMISED_PICKUP, _PROMISED_TRANSFER, _LOST_TIME, _WAIT = 2**48, 2**42, 2**34, 2**22
_GIVEN_TO_RIDER, _DRIVER, _EARLY_DRIVER, _GIVEN_TO_DRIVER = 2**13, 2**6, 2**2, 1
_WEIGHTS = np.zeros(ROLES, np.int64)  # by role
_WEIGHTS[[PICKUP, TRANSFER_OUT, DEPART]] = -_LOST_TIME, -_WAIT, -_DRIVER
_WEIGHTS[[DROPOFF, TRANSFER_IN, ARRIVE]] = _LOST_TIME, _WAIT, _DRIVER
_LOOSE_PULLS = np.full(ROLES, _GIVEN_TO_RIDER, np.int64)
_LOOSE_PULLS[[DEPART, ARRIVE, BREAK]] = _GIVEN_TO_DRIVER
_FIRM_PULLS = _LOOSE_PULLS.copy()
_FIRM_PULLS[[PICKUP, TRANSFER_IN]] = _PROMISED_PICKUP, _PROMISED_TRANSFER
_MOST_STEPS = 10_000  # for one stop: where times are huge, a move can be too small for float64 to make
_TRAFFIC_ROUNDS = 3

_ARCS = 3
_NEXT, _PAIRED, _PREVIOUS = range(_ARCS)  # in this order, the reverse of an arc is _PREVIOUS less the arc
_FLOW_NODE = np.dtype(
    [
        ("excess", "i8"),  # positive if the stop would gain from being later
        ("flow", "i8", _ARCS),  # sent to each neighbour
        ("visit", "i8"),  # the last search that came here, and how it came
        ("parent", "i4"),
        ("arc", "i4"),
        ("aim", "f8"),
        ("pull", "i8"),  # 0 for a stop with no aim
        ("pulled", "i8"),  # the part of the pull that is in the excess
    ]
)


class Aims(NamedTuple):
    """The times that people were given."""

    times: Floats  # of each stop, on the route clock; NaN for none
    firm: bool  # boardings keep to them at any cost; if not, they only decide between equal timetables


def timetable(routes: Routes, aims: Aims | None = None) -> Floats:
    """The time of each stop that is on a route, on the route clock."""
    if len((stays := stays_of(routes)).least):
        ends = np.array([stays.dropoffs, stays.pickups])
        tied = with_ties(routes, stays, np.where(are_made(routes, ends), NONE, ends), routes.stops["early"])
        more = len(tied.stops) - len(routes.stops)
        aims = aims and aims._replace(times=np.pad(aims.times, (0, more), constant_values=math.nan))
        return timetable(tied, aims)[: len(routes.stops)]
    times, threads = first_times(routes, None if aims is None else aims.times), routes.threads
    if not len(routes.clock.periods):
        return _optimised(routes.stops, times, aims, threads)
    # In traffic a duration's length on the route clock depends on when it starts. Each round takes it as it
    # is in the present timetable, and then moves the new times later until they keep every rule exactly.
    for _ in range(_TRAFFIC_ROUNDS):
        valid = earliest_from(routes, _optimised(_linearised(routes, times), times.copy(), aims, threads))
        if valid is not None and _shift(routes, valid, aims) <= _shift(routes, times, aims) + EPSILON:
            times = valid
    return times


def first_times(routes: Routes, wanted: Floats | None = None) -> Floats:
    """The earliest schedule in which no stop comes before its wanted time without need.

    A driver with none (NaN) is to set out at the instance's first time.
    """
    times = routes.stops["early"].copy()
    if wanted is None and (routes.vehicles["leaves"] >= 0).all():
        return times
    usual = np.where(routes.stops["role"] == DEPART, 0.0, -math.inf)
    later = earliest_from(routes, usual if wanted is None else np.where(np.isnan(wanted), usual, wanted))
    return times if later is None else later


def earliest_from(routes: Routes, wanted: Floats) -> Floats | None:
    """The earliest schedule with no stop before its wanted time, or before its latest if that is sooner."""
    held = routes.copy()
    held.stops["opens"] = np.maximum(held.stops["opens"], np.minimum(held.stops["late"], wanted))
    return held.stops["early"].copy() if retime(held) else None


def _shift(routes: Routes, times: Floats, aims: Aims | None) -> float:
    """How far the promised pickups are from their aims, in all."""
    if aims is None or not aims.firm:
        return 0.0
    return float(np.nansum(np.abs(times - aims.times)[routes.stops["role"] == PICKUP]))


def _linearised(routes: Routes, times: Floats) -> Records:
    """The stops, with each real duration replaced by its length on the route clock at these times."""
    stops = take(routes.stops)
    _linearise(view_fleet(routes), times, stops)
    return stops


@kernel
def _linearise(fleet: Fleet, times: Floats, stops: Records) -> None:
    fleet = reference(fleet)
    for index in range(len(stops)):
        stop, copy = fleet.stops[index], stops[index]
        if stop.vehicle != NONE and stop.next != NONE:
            copy.service, copy.drive = 0.0, ready_at_next(fleet, stop, times[index]) - times[index]
        if stop.paired != NONE:
            copy.max_lag = shifted(fleet.periods, times[stop.paired], stop.max_lag) - times[stop.paired]


def _optimised(stops: Records, times: Floats, aims: Aims | None, threads: int) -> Floats:
    nodes = np.zeros(len(stops), _FLOW_NODE)
    if aims is not None:
        pulls = (_FIRM_PULLS if aims.firm else _LOOSE_PULLS)[stops["role"]]
        nodes["aim"], nodes["pull"] = aims.times, pulls * ~np.isnan(aims.times)

    def optimise(ids: Ints) -> None:
        _optimise(stops, ids, _WEIGHTS, times, nodes, np.empty_like(ids))

    list(in_order(optimise, unconnected_shares(stops, threads), threads))
    return times


@inline
def _arc(stops: Records, times: Floats, index: int, arc: int, sign: int) -> tuple[int, float]:
    """A stop's neighbour, and how far the stop can move without moving it."""
    stop = stops[index]
    if arc == _PAIRED:
        if stop.paired == NONE:
            return NONE, math.inf
        apart = times[index] - times[stop.paired]
        return stop.paired, stop.max_lag - apart if sign == LATER else apart + stops[stop.paired].max_lag
    other = stop.next if arc == _NEXT else stop.previous
    if (arc == _NEXT) != (sign == LATER):
        return other, math.inf
    leading = stop if sign == LATER else stops[other]
    return other, sign * (times[other] - times[index]) - leading.service - leading.drive


@inline
def _room_in_window(stops: Records, times: Floats, index: int, sign: int) -> float:
    return stops[index].closes - times[index] if sign == LATER else times[index] - stops[index].opens


@inline
def _hold_of_aim(node: Record, time: float, sign: int) -> int:
    """How much more flow a stop can take in and stay at its aim."""
    return node.pull + sign * node.pulled if node.pull and abs(node.aim - time) <= EPSILON else 0


@inline
def _augment(stops: Records, times: Floats, nodes: Records, start: int, end: int, sign: int) -> None:
    """Send as much flow as will go from `start` to `end`, along the path by which the search came."""
    amount, index, hold = sign * nodes[start].excess, end, 0
    if sign * nodes[end].excess < 0:
        amount = min(amount, -sign * nodes[end].excess)
    elif _room_in_window(stops, times, end, sign) > EPSILON:
        hold = _hold_of_aim(nodes[end], times[end], sign)
        amount = min(amount, hold)
    while index != start:
        arc, index = nodes[index].arc, nodes[index].parent
        if _arc(stops, times, index, arc, sign)[1] > EPSILON:  # not tight, so flow can only be taken back
            amount = min(amount, -sign * nodes[index].flow[arc])
    nodes[start].excess -= sign * amount
    if hold:
        nodes[end].pulled -= sign * amount
    else:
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
        node, distance = nodes[index], min(distance, _room_in_window(stops, times, index, sign))
        if distance <= EPSILON or sign * node.excess < 0 or _hold_of_aim(node, times[index], sign):
            _augment(stops, times, nodes, group[0], index, sign)
            return
        if node.pull and sign * (node.aim - times[index]) > EPSILON:
            distance = min(distance, sign * (node.aim - times[index]))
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
def _optimise(stops: Records, ids: Ints, weights: Ints, times: Floats, nodes: Records, group: Ints) -> None:
    for index in ids:
        stop, node = stops[index], nodes[index]
        leaning = stop.leaning * (_EARLY_DRIVER if stop.role == DEPART else _LOST_TIME)
        if node.pull and abs(node.aim - times[index]) > EPSILON:
            node.pulled = node.pull if times[index] < node.aim else -node.pull
        node.excess = leaning - weights[stop.role] + node.pulled
    visit = 0
    for sign in (LATER, EARLIER):
        for index in ids:
            for _ in range(_MOST_STEPS):
                if sign * nodes[index].excess <= 0 or _room_in_window(stops, times, index, sign) <= EPSILON:
                    break
                visit += 1
                group[0] = index
                _discharge(stops, times, nodes, group, visit, sign)
    for index in ids:  # rounding must not put a stop before the one that it follows
        stop = stops[index]
        while stop.next != NONE and times[stop.next] < times[stop.id]:
            times[stop.next], stop = times[stop.id], stops[stop.next]
