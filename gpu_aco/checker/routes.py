"""The rules that each vehicle's stops must keep."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import RELATIVE, after, before, time_tolerance
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.arrays import Floats
from gpu_aco.model.plan import Route
from gpu_aco.model.problem import OPEN_END


def check_routes(replay: Replay) -> Iterator[Violation]:
    """The rules `route`, `travel_time`, `depart_window`, `arrive_window` and `capacity`."""
    vehicles, nodes = replay.problem.vehicles, replay.problem.network.id
    rows = replay.vehicles.of(route.id for route in replay.routes)
    ends = zip(vehicles.origin[rows].tolist(), vehicles.destination[rows].tolist(), strict=True)
    for route, (origin, destination) in zip(replay.routes, ends, strict=True):
        yield from _ends(route, nodes[origin], None if destination == OPEN_END else nodes[destination])
        yield from _boardings(route)
    yield from _travel(replay)
    yield from _window(replay, "depart", vehicles.depart_earliest, vehicles.depart_latest)
    yield from _window(replay, "arrive", vehicles.arrive_earliest, vehicles.arrive_latest)
    riders = replay.problem.riders
    yield from _capacity(replay, "capacity", vehicles.capacity, vehicles.load, riders.demand)
    for kind, name in enumerate(replay.problem.capacity_names):
        capacity, demand = vehicles.further_capacity[:, kind], riders.further_demand[:, kind]
        yield from _capacity(replay, f"capacity_{name}", capacity, np.zeros(len(vehicles)), demand)


def _misshapen(route: Route, fault: str, *ids: str) -> Violation:
    return Violation("route", f"vehicle {route.id} {fault}", (route.id, *ids))


def _ends(route: Route, origin: str, destination: str | None) -> Iterator[Violation]:
    stops = route.stops
    if not stops or (stops[0].action, stops[0].node) != ("depart", origin):
        yield _misshapen(route, f"must begin with a depart stop at its origin, {origin}", origin)
    where = "at its destination"
    if destination is None:
        where = "where its last rider alights, or else at its origin"
        destination = next((stop.node for stop in reversed(stops) if stop.action == "alight"), origin)
    if not stops or (stops[-1].action, stops[-1].node) != ("arrive", destination):
        yield _misshapen(route, f"must end with an arrive stop {where}, {destination}", destination)
    for stop in stops:
        if not math.isfinite(stop.time):
            yield _misshapen(route, f"has a stop at {stop.node} whose time is {stop.time}", stop.node)


def _boardings(route: Route) -> Iterator[Violation]:
    aboard: set[str] = set()
    for node, _, action, rider in route.stops[1:-1]:
        if action not in ("board", "alight"):
            yield _misshapen(route, f"has the action '{action}' on its way, at {node}", node)
        elif rider is None:
            yield _misshapen(route, f"names no rider to {action} at {node}", node)
        elif action == "board":
            if rider in aboard:
                yield _misshapen(route, f"boards rider {rider}, who is already aboard, at {node}", rider)
            aboard.add(rider)
        elif rider in aboard:
            aboard.remove(rider)
        else:
            yield _misshapen(route, f"sets down rider {rider}, who is not aboard, at {node}", rider)
    for rider in sorted(aboard):
        yield _misshapen(route, f"arrives with rider {rider} still aboard", rider)


def _travel(replay: Replay) -> Iterator[Violation]:
    stops = replay.stops
    soonest = replay.soonest()
    # Slow traffic at a drive's end magnifies the rounding of its start.
    forgiven = replay.soonest(time_tolerance(stops.leave)) if replay.driving.varies else soonest
    for i in np.flatnonzero(~stops.first & before(stops.time, forgiven)):
        name = replay.problem.vehicles.id[stops.vehicle[i]]
        last, stop = stops.records[i - 1], stops.records[i]
        if np.isinf(stops.drive[i]):
            fault = f"has no road from {last.node} to {stop.node}"
        else:
            fault = (
                f"is to {stop.action} at {stop.node} at {number(stop.time)}, but after its stop at "
                f"{last.node} the travel, service and stop times allow no sooner than {number(soonest[i])}"
            )
        yield Violation("travel_time", f"vehicle {name} {fault}", (name, last.node, stop.node))


def _window(replay: Replay, action: str, earliest: Floats, latest: Floats) -> Iterator[Violation]:
    stops = replay.stops
    opens, closes = earliest[stops.vehicle], latest[stops.vehicle]
    outside = before(stops.time, opens) | after(stops.time, closes)
    for i in np.flatnonzero(outside & (stops.action == action)):
        name = replay.problem.vehicles.id[stops.vehicle[i]]
        window = f"outside its window from {number(opens[i])} to {number(closes[i])}"
        message = f"vehicle {name} {action}s at {number(stops.time[i])}, {window}"
        yield Violation(f"{action}_window", message, (name,))


def _capacity(
    replay: Replay, column: str, capacity: Floats, aboard: Floats, demand: Floats
) -> Iterator[Violation]:
    stops, vehicles = replay.stops, replay.problem.vehicles
    sign = stops.boards.astype(float) - stops.alights
    changes = (np.append(demand, 0.0)[stops.rider] * sign).tolist()
    loads, capacities = aboard.tolist(), capacity.tolist()
    load = 0.0
    for stop, row, first, change in zip(
        stops.records, stops.vehicle.tolist(), stops.first.tolist(), changes, strict=True
    ):
        load = (loads[row] if first else load) + change
        if change > 0 and load > capacities[row] * (1 + RELATIVE):
            name = vehicles.id[row]
            message = (
                f"vehicle {name} carries {number(load)} once rider {stop.rider} boards at {stop.node}, "
                f"over its {column} of {number(capacities[row])}"
            )
            yield Violation("capacity", message, (name, str(stop.rider)))
