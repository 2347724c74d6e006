"""A plan laid over its instance's roads: what every table and picture is made from."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco.checker.journeys import check_journeys
from gpu_aco.checker.listing import check_listing
from gpu_aco.checker.replay import Replay
from gpu_aco.checker.rides import match_rides
from gpu_aco.checker.routes import check_routes
from gpu_aco.compat.planned import as_planned
from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.harsh import Durations
from gpu_aco.model.plan import Journey, Leg, Place, Plan, Route
from gpu_aco.model.plan_places import places_of
from gpu_aco.model.problem import OPEN_END, Problem
from gpu_aco.model.text import printable
from gpu_aco.outputs.lines import RoadLines

# A plan that is merely late or overfull can be shown. One that breaks these tells of another instance.
_RULES_OF_BELONGING = ("unknown_id", "listed_once", "route", "legs", "journey")
_UNKNOWN = Place()


class Rest(NamedTuple):
    """A driver's break. It follows this many of the route's stops."""

    node: str
    start: float
    end: float
    stops_before: int


class Trip(NamedTuple):
    """A vehicle's route, measured. Its stops are `first` to `last` among those of all routes."""

    route: Route
    first: int
    last: int
    distance: float
    direct_distance: float  # of the driver's own trip
    is_used: bool  # unlike one that has no trip of its own and carries nobody
    rest: Rest | None


class Ride(NamedTuple):
    """A leg, measured. It runs from stop `first` to stop `last`."""

    leg: Leg
    first: int
    last: int
    distance: float
    wait: float | None  # at the transfer before it


class Paths(NamedTuple):
    """The distinct road paths that a plan uses. Path i passes nodes[starts[i] : starts[i + 1]]."""

    starts: Ints
    nodes: Ints
    to_stop: Ints  # for each stop, the path from the stop before
    direct: Ints  # for each trip, the path of the driver's own trip


class Scene:
    """Raises InputError if the plan is not one for this problem."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        problem = as_planned(problem, plan)
        self.problem, self.plan = problem, plan
        self.lines = RoadLines(problem.network)
        with np.errstate(invalid="ignore"):  # open bounds and missing roads are infinite
            self.replay = replay = Replay(problem, plan)
        self._rides, mismatches = match_rides(replay)
        for fault in chain(
            check_listing(problem, plan), check_routes(replay), check_journeys(replay), mismatches
        ):
            if fault.rule in _RULES_OF_BELONGING or (
                fault.rule == "travel_time" and np.isinf(replay.stops.length).any()
            ):
                raise InputError(f"the plan does not belong to this instance: {printable(fault.message)}")

    @cached_property
    def trips(self) -> list[Trip]:
        """The routes, in the plan's order."""
        replay, stops = self.replay, self.replay.stops
        starts, lengths = np.flatnonzero(stops.first), stops.length.tolist()
        columns = replay.direct_length, replay.used, self.problem.vehicles.break_duration * replay.used
        facts = (column[stops.vehicle[starts]].tolist() for column in columns)
        spans = pairwise([*starts.tolist(), len(lengths)])
        return [
            Trip(route, start, end - 1, sum(lengths[start:end]), alone, is_used, self._rest(route, pause))
            for route, (start, end), alone, is_used, pause in zip(
                self.plan.vehicles, spans, *facts, strict=True
            )
        ]

    def _rest(self, route: Route, duration: float) -> Rest | None:
        if not duration or route.id not in self.plan.breaks:
            return None
        node, start = self.plan.breaks[route.id]
        stops_before = sum(stop.time < start + duration / 2 for stop in route.stops)
        return Rest(node, start, start + duration, stops_before)

    def journeys(self) -> Iterator[tuple[Journey, list[Ride]]]:
        """The served riders, in the plan's order."""
        measures = zip(self._rides.span, self._rides.distance.tolist(), strict=True)
        for journey in self.plan.riders:
            rides: list[Ride] = []
            for leg, ((first, last), distance) in zip(journey.legs, measures, strict=False):
                wait = leg.board - rides[-1].leg.alight if rides else None
                rides.append(Ride(leg, first, last, distance, wait))
            yield journey, rides

    @cached_property
    def paths(self) -> Paths:
        """The road path of every hop and of every driver's own trip."""
        stops, size = self.replay.stops, len(self.problem.network)
        node = stops.node.astype(np.int64)
        origins = node[stops.first]
        destinations = self.problem.vehicles.destination[stops.vehicle[stops.first]]
        tails = np.concatenate([np.where(stops.first, node, np.roll(node, 1)), origins])
        heads = np.concatenate([node, np.where(destinations == OPEN_END, origins, destinations)])
        pairs, which = np.unique(tails * size + heads, return_inverse=True)
        return Paths(
            *self.replay.roads.paths(*np.divmod(pairs, size)), which[: len(node)], which[len(node) :]
        )

    @cached_property
    def path_lines(self) -> list[list[int]]:
        """The points of each of `paths`."""
        return self.lines.along(self.paths.starts, self.paths.nodes)

    def line(self, stretch: Trip | Ride) -> list[int]:
        """The points that are passed, in order."""
        points = [int(self.replay.stops.node[stretch.first])]
        for hop in self.paths.to_stop[stretch.first + 1 : stretch.last + 1].tolist():
            points += self.path_lines[hop][1:]
        return points

    @cached_property
    def named_nodes(self) -> Ints:
        """The nodes where a vehicle stops, or where a rider's trip starts or ends. Sorted."""
        riders, rests = self.problem.riders, self.replay.nodes.of(t.rest.node for t in self.trips if t.rest)
        return np.unique(np.concatenate([self.replay.stops.node, rests, riders.origin, riders.destination]))

    def place(self, node: str) -> Place:
        """The name and degrees of one of `named_nodes`."""
        return self._places.get(node, _UNKNOWN)

    @cached_property
    def _places(self) -> dict[str, Place]:
        return self.plan.places | places_of(self.problem.network, self.named_nodes)

    @cached_property
    def durations(self) -> Durations:
        """How long the rides, waits and trips take, beside the direct ones."""
        stops, legs = self.replay.stops, self.replay.legs
        drivers = stops.vehicle[stops.first]
        trip = stops.time[np.roll(stops.first, -1)] - stops.time[stops.first]
        carries = np.isin(drivers, legs.vehicle)
        return Durations(
            riders=legs.rider[legs.first],
            ride=legs.alight[legs.last] - legs.board[legs.first],
            direct_ride=self.replay.direct_rides(legs.rider[legs.first]),
            transferring=legs.rider[~legs.first],
            wait=legs.board[~legs.first] - legs.alight[~legs.last],
            vehicles=drivers[carries],
            trip=trip[carries],
            direct_trip=self.replay.direct_trip[drivers[carries]],
        )

    @property
    def transfer_nodes(self) -> Ints:
        """The node of each transfer."""
        return self.replay.legs.origin[~self.replay.legs.first]
