"""The part of the routes that has been driven.

A stop that is made stays on its route with its window closed to one moment, so loads and limits count it as
before. The last one also stands for the way since: its node becomes the one at which the vehicle can next
turn, and its service lasts until the vehicle is free to go on from there. `as_driven` undoes that.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.model.network import Network
from gpu_aco.model.problem import OPEN_END
from gpu_aco.plans.schedule import TOLERANCE, Schedule, last_made, retime_for_good
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import unbook
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.state import NONE, PROMISED, Fleet, Routes

_PROGRESS = np.dtype(
    [
        ("last", "i8"),  # the last stop made; NONE before the departure
        ("last_node", "i8"),  # where that was
        ("node", "i8"),  # where the vehicle is, or comes to next
        ("reached", "f8"),  # when it gets there; at its last stop, when the service ends
    ]
)


class Course(NamedTuple):
    """Vehicles that leave a node for their next stop. Times are on the route clock."""

    vehicles: Ints
    leaves: Floats
    heading: Ints  # the next stop's node


class Past:
    def __init__(self, network: Network, roads: Roads, clock: RouteClock, vehicles: int) -> None:
        self.network, self.roads, self.clock = network, roads, clock
        self.now = self.reading = -math.inf  # in the instance's terms, and on the route clock
        self.progress: Records = np.zeros(vehicles, _PROGRESS)
        self.progress["last"] = NONE
        self.has_short_cuts = not roads.metric or network.stops_open_short_cuts
        self._no_turning = _no_turning(network) if self.has_short_cuts else None

    def set_clock(self, now: float) -> None:
        self.now, self.reading = now, float(self.clock.from_instance(np.array([now]))[0])

    def under_way(self, vehicles: Ints) -> Ints:
        """Those of these that have departed and not arrived."""
        last = self.progress["last"][vehicles]
        return vehicles[(last != NONE) & (last != 2 * vehicles + 1)]

    def has_made(self, routes: Routes | Fleet, ids: Ints) -> Bools:
        """Which of these stops are in the past."""
        stops, made = routes.stops, np.zeros(len(ids), np.bool_)
        vehicles = stops["vehicle"][ids]
        earlier = np.where(vehicles == NONE, NONE, self.progress["last"][vehicles] if len(ids) else NONE)
        while (earlier != NONE).any():
            made |= earlier == ids
            earlier = np.where(earlier == NONE, NONE, stops["previous"][earlier])
        return made

    def node_of(self, stop: Record) -> int:
        """Where a stop on a route is, or was."""
        progress = self.progress[stop["vehicle"]]
        return int(progress["last_node"] if progress["last"] == stop["id"] else stop["node"])

    def advance(self, fleet: Fleet, schedule: Schedule, now: float, vehicles: Ints) -> None:
        """Bring these vehicles up to a time, by the schedule."""
        progress, before = self.progress, self.reading
        self.set_clock(now)
        moved = self.make_stops(fleet, schedule, vehicles)
        driving = self.under_way(vehicles if self.reading > before else moved)
        reached = progress["reached"][driving]
        leaves = np.where(np.isin(driving, moved), reached, np.maximum(reached, before))
        heading = fleet.stops["node"][fleet.stops["next"][progress["last"][driving]]]
        self.drive_on(fleet, Course(driving, leaves, heading))
        self.steer(fleet, np.concatenate([driving, moved, self.hold_departures(fleet, vehicles)]))

    def make_stops(self, fleet: Fleet, schedule: Schedule, vehicles: Ints) -> Ints:
        """Fix the stops that are timed until now. Returns the vehicles that had any; steer them next."""
        stops, progress = fleet.stops, self.progress
        vehicles = vehicles[~fleet.vehicles["at_home"][vehicles].astype(bool)]
        last = progress["last"][vehicles]
        ids = np.where(last == NONE, 2 * vehicles, stops["next"][last])
        ids = ids[(ids != NONE) & (schedule.times[ids] <= last_made(self.now))]
        moved = stops["vehicle"][ids].astype(np.int64)
        if not len(moved):
            return moved
        self._put_back(fleet, self.under_way(moved))
        while len(ids):
            stops["opens"][ids] = stops["closes"][ids] = schedule.readings[ids]
            progress["last"][stops["vehicle"][ids]] = ids
            _freeze(fleet.riders, stops["rider"][ids])
            ids = stops["next"][ids]
            ids = ids[(ids != NONE) & (schedule.times[ids] <= last_made(self.now))]
        last = fleet.vehicles["open_from"][moved] = progress["last"][moved]
        progress["last_node"][moved] = progress["node"][moved] = stops["node"][last]
        progress["reached"][moved] = self.clock.shifted(stops["opens"][last], stops["service"][last])
        return moved

    def hold_departures(self, fleet: Fleet, vehicles: Ints) -> Ints:
        """Keep those that have not departed from doing so before now. Returns the ones to retime."""
        stops, ids = fleet.stops, 2 * vehicles[self.progress["last"][vehicles] == NONE]
        ids = ids[stops["early"][ids] < np.minimum(self.reading, stops["late"][ids])]
        held = 2 * vehicles[self.progress["last"][vehicles] == NONE]
        stops["opens"][held] = np.maximum(stops["opens"][held], np.minimum(self.reading, stops["late"][held]))
        return ids // 2

    def drive_on(self, fleet: Fleet, course: Course) -> None:
        """Move each vehicle to the first node of its road that it has not passed by now."""
        start = self.progress["node"][course.vehicles]
        going = (course.heading != start) & (course.heading != OPEN_END) & (course.leaves < self.reading)
        if not going.any():
            return
        vehicles, leaves, heading, start = (each[going] for each in (*course, start))
        bounds, nodes = self.roads.paths(start, heading)
        has_road = np.diff(bounds) > 0
        vehicles, leaves, start, low, high = (
            each[has_road] for each in (vehicles, leaves, start, bounds[:-1], bounds[1:] - 1)
        )

        def arrivals(places: Ints) -> Floats:
            return leaves + self.roads.pairs(start, nodes[places])[0] * fleet.vehicles["pace"][vehicles]

        while (low < high).any():  # a bisection, since on a large map each node that is asked for costs
            middle = (low + high) // 2
            passed = (arrivals(middle) < self.reading) & (low < high)
            low, high = np.where(passed, middle + 1, low), np.where(passed, high, middle)
        self.progress["node"][vehicles], self.progress["reached"][vehicles] = nodes[low], arrivals(low)

    def steer(self, fleet: Fleet, vehicles: Ints, *, may_turn: bool = False) -> bool:
        """Lead each vehicle from where it is to its next stop, and retime. False if the routes do not hold.

        With `may_turn`, none is bound to that stop, as it is between places that no road joins.
        """
        driving = self.under_way(np.unique(vehicles))
        led = not len(driving) or self._lead(fleet, driving, may_turn)
        return led and (not len(vehicles) or retime_for_good(fleet, vehicles))

    def unbook(self, fleet: Fleet, riders: Ints) -> bool:
        """Take off riders who have not boarded. If that is False, the routes may be spoilt."""
        first, sizes = fleet.riders["first_stop"][riders], 2 * fleet.riders["max_legs"][riders]
        ids = np.repeat(first - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
        vehicles = fleet.stops["vehicle"][ids]
        driving = self.under_way(np.unique(vehicles[vehicles != NONE]))
        fleet.vehicles["open_from"][driving] = self.progress["last"][driving]
        fleet = fleet._replace(oracle=self.roads.oracle())
        for _ in range(2):  # one rider's stop may be another's short cut
            unbook(fleet, riders)
        return self.steer(fleet, driving) and bool((fleet.stops["vehicle"][first] == NONE).all())

    def as_driven(self, routes: Routes) -> Routes:
        """The routes with each stop at its own node, as a plan shows them."""
        driving = self.under_way(np.arange(len(self.progress)))
        if len(driving):
            routes = routes.copy()
            self._put_back(routes, driving)
        return routes

    def _put_back(self, routes: Routes | Fleet, vehicles: Ints) -> None:
        stops, last = routes.stops, self.progress["last"][vehicles]
        stops["node"][last], stops["service"][last] = (
            self.progress["last_node"][vehicles],
            _service(routes, last),
        )
        routes.vehicles["passing"][vehicles] = False
        before = stops["previous"][last]
        measure(routes, self.roads, np.append(last, before[before != NONE]))

    def _lead(self, fleet: Fleet, vehicles: Ints, may_turn: bool) -> bool:
        stops, clock, now = fleet.stops, self.clock, self.reading
        last, last_node, node, reached = (self.progress[name][vehicles] for name in _PROGRESS.names or ())
        following, pace = stops["next"][last], fleet.vehicles["pace"][vehicles]
        heading, away = stops["node"][following], node != last_node
        stop_time = fleet.vehicles["stop_time"][vehicles] * (stops["rider"][following] != NONE)
        bound = (heading == node) & (reached > now) & (self.network.edges is None)
        if self._no_turning is not None:
            bound |= self._no_turning[node]
        bound &= away & (not may_turn)
        halts = away & (heading == node) & (stop_time > 0) & ((reached < now) | bound)
        passing = away & ~halts & ~bound
        lost = stop_time * ((heading != node) | passing)
        ready = np.maximum(now, clock.shifted(reached, stop_time * halts))
        time, stops["length"][last] = self.roads.pairs(node, heading)
        drive = time * pace
        if self.has_short_cuts:  # the plan must also hold on the direct way from the last stop
            direct = self.roads.pairs(last_node, heading)[0] * pace
            arrival = clock.shifted(stops["opens"][last], _service(fleet, last)) + direct
            drive = np.maximum(
                drive, clock.shifted(arrival, stop_time * (heading != last_node) - lost) - ready
            )
        if np.isinf(drive).any():
            return False
        overdue = ready + drive - clock.shifted(stops["late"][following], -lost)
        ready -= np.where((overdue > 0) & (overdue < TOLERANCE), overdue, 0.0)  # rounding only
        stops["node"][last], stops["drive"][last] = node, drive + lost
        stops["service"][last] = clock.real(ready) - clock.real(stops["opens"][last])
        if len(clock.periods):  # the new node must not bring a stop_time into the drive before
            before = stops["previous"][last]
            slowest = fleet.vehicles["stop_time"][vehicles] * clock.fastest_rate
            stops["drive"][before[before != NONE]] = -slowest[before != NONE]
        fleet.vehicles["passing"][vehicles] = passing
        fleet.vehicles["open_from"][vehicles] = np.where(bound, following, last)
        _freeze(fleet.riders, stops["rider"][following[bound]])
        return True


def measure(routes: Routes | Fleet, roads: Roads, ids: Ints) -> None:
    """Work out the drives from these stops to their next ones."""
    stops, vehicles = routes.stops, routes.stops["vehicle"][ids]
    following = stops["next"][ids]
    start, end = stops["node"][ids], stops["node"][following]
    time, stops["length"][ids] = roads.pairs(start, end)
    lost = routes.vehicles["stop_time"][vehicles] * ((start != end) & (stops["rider"][following] != NONE))
    stops["drive"][ids] = time * routes.vehicles["pace"][vehicles] + lost


def _service(routes: Routes | Fleet, ids: Ints) -> Floats:
    riders, service = routes.stops["rider"][ids], np.zeros(len(ids))
    service[riders != NONE] = routes.riders["service"][riders[riders != NONE]]
    return service


def _freeze(riders: Records, rows: Ints) -> None:
    rows = rows[rows != NONE]
    riders["frozen"][rows], riders["priority"][rows] = True, PROMISED


def _no_turning(network: Network) -> Bools:
    """The nodes by way of which a drive might be quicker than the plan, which names only stops, can show."""
    if network.edges is None:
        return np.ones(len(network), np.bool_)
    closed = ~network.through
    if network.has_private_roads:
        from gpu_aco.roads.connectivity import private_areas  # loads SciPy

        areas = private_areas(network)
        closed = closed | areas.leaving | areas.arriving
    return closed
