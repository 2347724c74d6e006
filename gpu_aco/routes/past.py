"""Moves the clock on: stops are made and leave their routes, and vehicles get a position and a ready time.

Times are on the route clock. After these steps, the vehicles must be retimed.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints, Record
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.base import Roads
from gpu_aco.routes.break_edits import delay_departures, resting_at_origins, take_breaks_at_origins
from gpu_aco.routes.breaks import keep_latest_arrival
from gpu_aco.routes.clock import shifted
from gpu_aco.routes.drives import measure_from_position
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.linking import release_lag
from gpu_aco.routes.state import (
    ARRIVE,
    BREAK,
    DEPART,
    NONE,
    NOT_OWED,
    POSITION,
    PROMISED,
    Routes,
)
from gpu_aco.routes.stops import departures, is_for_rider, position_of
from gpu_aco.routes.undo import commit


class Course(NamedTuple):
    """Vehicles under way, each at a node that it leaves for its next stop."""

    vehicles: Ints
    node: Ints
    reached: Floats
    leaves: Floats
    heading: Ints  # the next stop's node


def has_departed(routes: Routes | Fleet, vehicles: Ints) -> Bools:
    return routes.vehicles["start"][vehicles] != departures(vehicles)


def vehicles_due(fleet: Fleet, vehicles: Ints, due: Bools) -> Ints:
    """Those among these vehicles whose next stop or break is one of the `due` ones."""
    return np.append(resting_at_origins(fleet, vehicles, due), _with_stops_due(fleet, vehicles, due))


def _with_stops_due(fleet: Fleet, vehicles: Ints, due: Bools) -> Ints:
    vehicles = vehicles[~fleet.progress["arrived"][vehicles] & ~fleet.vehicles["at_home"][vehicles]]
    starts = fleet.vehicles["start"][vehicles]
    return vehicles[due[np.where(has_departed(fleet, vehicles), fleet.stops["next"][starts], starts)]]


def make_stops(fleet: Fleet, vehicles: Ints, due: Bools, times: Floats) -> None:
    """Make the `due` stops at their times, and put each vehicle that made any at its last."""
    take_breaks_at_origins(fleet, vehicles, due, times)
    _make_stops(fleet, _with_stops_due(fleet, vehicles, due).astype(np.int64), due, times)


def courses(routes: Routes | Fleet, vehicles: Ints) -> Course:
    """Of those among these vehicles that have departed and not arrived."""
    vehicles = vehicles[has_departed(routes, vehicles) & ~routes.progress["arrived"][vehicles]]
    stops, progress, positions = routes.stops, routes.progress[vehicles], routes.vehicles["start"][vehicles]
    heading = stops["node"][stops["next"][positions]]
    heading = np.where(heading == OPEN_END, stops["node"][progress["last_made"]], heading)
    return Course(vehicles, stops["node"][positions], progress["reached"], stops["opens"][positions], heading)


def drive_on(fleet: Fleet, roads: Roads, course: Course, now: float) -> None:
    """Put each vehicle at the first node of its road that it has not passed by now."""
    node, reached = course.node.astype(np.int64), course.reached.copy()
    rows = np.flatnonzero((course.heading != node) & (course.leaves < now))
    if len(rows):
        bounds, path = roads.paths(node[rows], course.heading[rows])
        has_road = np.diff(bounds) > 0
        rows, low, high = rows[has_road], bounds[:-1][has_road], bounds[1:][has_road] - 1
        start, leaves, pace = node[rows], course.leaves[rows], fleet.vehicles["pace"][course.vehicles[rows]]

        def arrivals(places: Ints) -> Floats:
            return leaves + roads.pairs(start, path[places])[0] * pace

        while (low < high).any():  # a bisection, since on a large map each node that is asked for costs
            middle = (low + high) // 2
            passed = (arrivals(middle) < now) & (low < high)
            low, high = np.where(passed, middle + 1, low), np.where(passed, high, middle)
        node[rows], reached[rows] = path[low], arrivals(low)
    roads.prepare(node)
    vehicles = course.vehicles.astype(np.int64)
    _set_positions(fleet._replace(oracle=roads.oracle()), vehicles, node, reached, now, roads.has_junctions)


def hold_departures(fleet: Fleet, vehicles: Ints, now: float) -> None:
    """Keep those that have not departed from doing so before now."""
    vehicles = vehicles[~has_departed(fleet, vehicles)]
    delay_departures(fleet, vehicles, np.minimum(now, fleet.stops["closes"][departures(vehicles)]))


@inline
def _fix(stop: Record, time: float) -> None:
    stop.opens = stop.closes = stop.early = stop.late = time


@inline
def _freeze(rider: Record) -> None:
    rider.frozen, rider.priority = True, PROMISED


@inline
def _make(fleet: Fleet, stop: Record, time: float) -> None:
    progress = fleet.progress[stop.vehicle]
    _fix(stop, time)
    if stop.paired != NONE:
        if stop.role == DEPART:
            longest = fleet.stops[stop.paired].max_lag
            keep_latest_arrival(fleet.vehicles[stop.vehicle], shifted(fleet.periods, time, longest))
        release_lag(fleet, stop)
    if stop.role == ARRIVE:
        progress.arrived = True
    elif stop.role == BREAK:  # a plan counts the direct way between the stops on either side
        last, vehicle = fleet.stops[progress.last_made], fleet.vehicles[stop.vehicle]
        last.next, last.length, last.drive = stop.next, last.length + stop.length, last.drive + stop.drive
        stop.vehicle, vehicle.break_place = NONE, NOT_OWED
    else:
        stop.previous, progress.last_made = progress.last_made, stop.id
    if is_for_rider(stop):
        rider = fleet.riders[stop.rider]
        rider.made = max(rider.made, stop.id - rider.first_stop + 1)
        _freeze(rider)


@kernel
def _make_stops(fleet: Fleet, vehicles: Ints, due: Bools, times: Floats) -> None:
    fleet = reference(fleet)
    for number in vehicles:
        vehicle, progress = fleet.vehicles[number], fleet.progress[number]
        stop = fleet.stops[vehicle.start]
        if stop.role == POSITION:
            stop = fleet.stops[stop.next]
        made = stop
        while due[stop.id] and not progress.arrived:
            _make(fleet, stop, times[stop.id])
            made = stop
            stop = stop if progress.arrived else fleet.stops[stop.next]
        last, position = fleet.stops[progress.last_made], position_of(fleet, vehicle.id)
        position.role = POSITION
        position.vehicle = vehicle.id
        position.node = made.node if made.role == BREAK else last.node
        position.free, position.aboard = last.free, last.aboard
        position.drive, position.length = 0.0 if progress.arrived else last.drive, last.length
        position.next, stop.previous, vehicle.start = stop.id, position.id, position.id
        vehicle.open_from = stop.id if progress.arrived else position.id
        progress.reached = shifted(
            fleet.periods, made.opens, vehicle.break_duration if made.role == BREAK else made.service
        )
        _fix(position, progress.reached)


@kernel
def _set_positions(
    fleet: Fleet, vehicles: Ints, nodes: Ints, reached: Floats, now: float, has_junctions: bool
) -> None:
    fleet = reference(fleet)
    for row in range(len(vehicles)):
        vehicle, position = fleet.vehicles[vehicles[row]], position_of(fleet, vehicles[row])
        following, last = fleet.stops[position.next], fleet.stops[fleet.progress[vehicle.id].last_made]
        if following.node == OPEN_END:  # it is turning back, and is taken to be there in time
            reached[row] = min(reached[row], following.closes)
        position.node, fleet.progress[vehicle.id].reached = nodes[row], reached[row]
        _fix(position, max(now, reached[row]))
        measure_from_position(fleet, position)
        following = fleet.stops[following.next] if following.role == BREAK else following
        # With no junction to turn at, it makes the stop that it is driving to.
        settled = not has_junctions and reached[row] > now and last.node != position.node == following.node
        vehicle.open_from = following.id if settled else position.id
        if settled and is_for_rider(following):
            _freeze(fleet.riders[following.rider])
    commit(fleet)
