"""Drives a plan over the instance's roads, and keeps what happened as arrays for the rules to read."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gpu_aco.checker.driving import Driving
from gpu_aco.compat.releases import counts_waiting_and_use
from gpu_aco.model.arrays import Bools, Floats, Ints, Objects
from gpu_aco.model.plan import Journey, Plan, Route, Stop
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.roads.roads import build_roads

UNKNOWN = -1  # the row of an id that the instance lacks, or of no id


class Rows:
    """Finds the instance's row for an id."""

    def __init__(self, ids: list[str]) -> None:
        self._row: dict[str | None, int] = {name: row for row, name in enumerate(ids)}

    def __contains__(self, name: str | None) -> bool:
        return name in self._row

    def has_all(self, names: Iterable[str]) -> bool:
        """Whether every one of these ids is known."""
        return self._row.keys() >= set(names)

    def of(self, names: Iterable[str | None]) -> Ints:
        """The row of each id, or UNKNOWN."""
        return np.array([self._row.get(name, UNKNOWN) for name in names], dtype=np.int32)


@dataclass(frozen=True)
class Stops:
    """The stops of all routes, end to end."""

    records: list[Stop]
    vehicle: Ints
    node: Ints
    rider: Ints  # UNKNOWN at depart and arrive
    time: Floats
    action: Objects
    boards: Bools
    alights: Bools
    first: Bools  # the first stop of its route
    last: Bools
    leave: Floats  # when the service of the stop before ends
    drive: Floats  # the nominal time from the stop before; inf where no road leads here
    stop_time: Floats  # lost between that drive and this action
    length: Floats  # the distance from the stop before


@dataclass(frozen=True)
class Legs:
    """The legs of all journeys, end to end."""

    journey: Ints  # an index into Replay.journeys
    rider: Ints
    vehicle: Ints
    origin: Ints
    destination: Ints
    board: Floats
    alight: Floats
    first: Bools  # the first leg of its journey
    last: Bools


class Replay:
    """A plan beside its instance.

    Routes and journeys that name an unknown id are left out: the listing rules report those.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.roads = build_roads(problem.network, problem.settings.road_factor, os.cpu_count() or 1)
        self.driving = Driving(problem.traffic)
        self.nodes = Rows(problem.network.id)
        self.vehicles = Rows(problem.vehicles.id)
        self.riders = Rows(problem.riders.id)
        self.routes = [route for route in plan.vehicles if self._knows_route(route)]
        self.journeys = [journey for journey in plan.riders if self._knows_journey(journey)]
        own_time = problem.riders.alight_service_time
        self.alighting = np.where(np.isnan(own_time), problem.riders.service_time, own_time)  # by rider
        self.stops = self._drive()
        self.legs = self._ride()
        vehicles, own = problem.vehicles, problem.riders.own_vehicle
        self.served = np.zeros(len(problem.riders), bool)
        self.served[self.riders.of(journey.id for journey in plan.riders if journey.id in self.riders)] = True
        self.at_home = np.zeros(len(vehicles), bool)  # the vehicle's driver rides with others
        self.at_home[own[self.served & (own != NO_VEHICLE)]] = True
        self.direct_time, self.direct_length = self.roads.pairs(vehicles.origin, vehicles.destination)
        self.direct_trip = self.direct_time / vehicles.speed  # nominal
        # fmin passes over the NaN of an open route's direct trip times no limit.
        detour = np.fmin(vehicles.max_detour, self.direct_trip * vehicles.max_detour_share)
        self.longest_trip = self.direct_trip + detour  # by max_detour
        self.has_own_trip = (vehicles.destination != OPEN_END) & (vehicles.destination != vehicles.origin)
        stops = self.stops
        self.boardings = np.bincount(stops.vehicle[stops.boards], minlength=len(vehicles))
        self.distance = np.bincount(stops.vehicle, stops.length, len(vehicles)).astype(float)
        self.listed = np.bincount(stops.vehicle, minlength=len(vehicles)) > 0  # the vehicle has a route
        self.drives = self.listed & (self.has_own_trip | (self.boardings > 0))
        self.used = self.drives if counts_waiting_and_use(plan) else self.listed  # in the plan's totals

    def direct_rides(self, rows: Ints) -> Floats:
        """The nominal time of these riders' direct trips, at the fleet's top speed."""
        riders, speed = self.problem.riders, self.problem.vehicles.speed
        return self.roads.pairs(riders.origin[rows], riders.destination[rows])[0] / (
            speed.max() if len(speed) else 1
        )

    def longest_rides(self, rows: Ints) -> Floats:
        """These riders' max_ride_time, or else what max_ride_factor gives them."""
        own, factor = self.problem.riders.max_ride_time[rows], self.problem.settings.max_ride_factor
        return own if factor is None else np.where(np.isinf(own), factor * self.direct_rides(rows), own)

    def soonest(self, head_start: Floats | float = 0.0) -> Floats:
        """When each action could start, if the vehicle drove off as soon as it could, or that much sooner."""
        stops = self.stops
        leave = stops.leave - head_start
        return leave + self.driving.duration(leave, stops.drive) + stops.stop_time

    def _knows_route(self, route: Route) -> bool:
        return route.id in self.vehicles and self.nodes.has_all([stop.node for stop in route.stops])

    def _knows_journey(self, journey: Journey) -> bool:
        return journey.id in self.riders and all(
            leg.vehicle in self.vehicles and leg.origin in self.nodes and leg.destination in self.nodes
            for leg in journey.legs
        )

    def _drive(self) -> Stops:
        records = [stop for route in self.routes for stop in route.stops]
        route = np.repeat(np.arange(len(self.routes)), [len(route.stops) for route in self.routes])
        vehicle = self.vehicles.of(route.id for route in self.routes)[route]
        node = self.nodes.of(stop.node for stop in records)
        first = np.diff(route, prepend=-1) != 0
        previous = np.where(first, node, np.roll(node, 1))
        drive, length = self.roads.pairs(previous, node)
        rider = self.riders.of(stop.rider for stop in records)
        time = np.array([stop.time for stop in records], dtype=float)
        action = np.array([stop.action for stop in records], dtype=object)
        boards, alights = action == "board", action == "alight"
        service = np.append(self.problem.riders.service_time, 0.0)[rider] * boards  # UNKNOWN is the last
        service += np.append(self.alighting, 0.0)[rider] * alights
        return Stops(
            records=records,
            vehicle=vehicle,
            node=node,
            rider=rider,
            time=time,
            action=action,
            boards=boards,
            alights=alights,
            first=first,
            last=np.roll(first, -1),
            leave=np.where(first, time, np.roll(time + service, 1)),
            drive=drive / self.problem.vehicles.speed[vehicle],
            stop_time=self.problem.vehicles.stop_time[vehicle] * ((boards | alights) & (node != previous)),
            length=length,
        )

    def _ride(self) -> Legs:
        legs = [leg for journey in self.journeys for leg in journey.legs]
        journey = np.repeat(np.arange(len(self.journeys)), [len(journey.legs) for journey in self.journeys])
        return Legs(
            journey=journey,
            rider=self.riders.of(journey.id for journey in self.journeys)[journey],
            vehicle=self.vehicles.of(leg.vehicle for leg in legs),
            origin=self.nodes.of(leg.origin for leg in legs),
            destination=self.nodes.of(leg.destination for leg in legs),
            board=np.array([leg.board for leg in legs], dtype=float),
            alight=np.array([leg.alight for leg in legs], dtype=float),
            first=np.diff(journey, prepend=-1) != 0,
            last=np.diff(journey, append=-1) != 0,
        )
