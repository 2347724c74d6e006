"""The data that the report's script reads. Vehicles, riders, stops and paths refer to each other by index."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Harsh
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.outputs.overview import COLOURS, LEG_COLOURS
from gpu_aco.outputs.page_map import page_map
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.words import REASONS, show_amount, show_degrees, show_distance, show_roughly

_Entry = dict[str, Any]  # a place, rider or vehicle; what does not apply to it is left out


def page_data(scene: Scene, harsh: list[tuple[Harsh, Ints]]) -> dict[str, Any]:
    """Everything that the map, the list, the sheets and the charts show."""
    problem = scene.problem
    riders, vehicles = _riders(scene), {entry["id"]: entry for entry in _vehicles(scene)}
    for kind, rows in harsh:
        entries, ids = (
            (vehicles, problem.vehicles.id) if kind.kind == "long_detour" else (riders, problem.riders.id)
        )
        for row in set(rows.tolist()):
            entries[ids[row]].setdefault("harsh", []).append(kind.kind.replace("_", " "))
    for rider, own in zip(problem.riders.id, problem.riders.own_vehicle.tolist(), strict=True):
        if own != NO_VEHICLE:
            riders[rider]["ownVehicle"] = problem.vehicles.id[own]
            vehicles[problem.vehicles.id[own]].setdefault("owners", []).append(rider)
    return {
        "colours": COLOURS | {"legs": LEG_COLOURS},
        "reasons": REASONS,
        "map": page_map(scene),
        "places": {node: _place(scene, node) for node in scene.named_nodes.tolist()},
        "stops": _stops(scene),
        "vehicles": list(vehicles.values()),
        "riders": list(riders.values()),
        "progress": [milestone._asdict() for milestone in scene.plan.progress],
    }


def _place(scene: Scene, node: int) -> _Entry:
    node_id = scene.problem.network.id[node]
    name, lat, lon = scene.place(node_id)
    degrees = {} if lat is None or lon is None else {"degrees": show_degrees(lat, lon)}
    is_a_word = any(map(str.isalpha, node_id))  # a bare number would be taken for a stop's
    return {"name": name or (node_id if is_a_word else f"node {node_id}"), **degrees}


def _stops(scene: Scene) -> dict[str, list[Any]]:
    """Columns over the stops of all routes, end to end. Nodes and times go on with each break's two ends."""
    stops, rests = scene.replay.stops, [trip.rest for trip in scene.trips if trip.rest]
    times = stops.time.tolist() + [time for rest in rests for time in (rest.start, rest.end)]
    shown = {time: scene.problem.clock.show(time) for time in set(times)}
    return {
        "node": stops.node.tolist() + scene.replay.nodes.of(rest.node for rest in rests).repeat(2).tolist(),
        "time": times,
        "shown": [shown[time] for time in times],
        "action": stops.action.tolist(),
        "rider": stops.rider.tolist(),
        "vehicle": (stops.first.cumsum() - 1).tolist(),
        "path": scene.paths.to_stop.tolist(),
    }


def _vehicles(scene: Scene) -> Iterator[_Entry]:
    """Those with a route, in the plan's order, which is how the stops refer to them. Then those skipped."""
    problem, stops = scene.problem, scene.replay.stops
    rest_ends = count(len(stops.time))
    for trip, direct in zip(scene.trips, scene.paths.direct.tolist(), strict=True):
        row = stops.vehicle[trip.first]
        entry: _Entry = {
            "id": trip.route.id,
            "first": trip.first,
            "last": trip.last,
            "distance": show_distance(problem, trip.distance),
            "duration": show_roughly(problem, trip.route.stops[-1].time - trip.route.stops[0].time),
        }
        if problem.vehicles.destination[row] == OPEN_END:
            entry["openEnd"] = True
        if scene.replay.has_own_trip[row]:
            entry |= {"direct": direct, "directDistance": show_distance(problem, trip.direct_distance)}
        if stop_time := float(problem.vehicles.stop_time[row]):
            entry["stopTime"] = problem.clock.show_duration(stop_time)
        if not trip.is_used:
            entry["unused"] = True
        if rest := trip.rest:
            entry["rest"] = {
                "first": next(rest_ends),
                "last": next(rest_ends),
                "stopsBefore": rest.stops_before,
                "duration": problem.clock.show_duration(rest.end - rest.start),
            }
        yield entry
    for skipped in scene.plan.skipped_vehicles:
        yield skipped._asdict()


def _riders(scene: Scene) -> dict[str, _Entry]:
    """By id, in the instance's order, which is how the stops refer to them."""
    problem, riders = scene.problem, scene.problem.riders
    columns = (column.tolist() for column in (riders.rider_class, riders.origin, riders.destination))
    entries = {
        name: {"id": name, "class": rider_class, "from": origin, "to": destination}
        for name, rider_class, origin, destination in zip(riders.id, *columns, strict=True)
    }
    for name, party in zip(riders.id, _parties(problem), strict=True):
        if party:
            entries[name]["party"] = party
    for omission in scene.plan.unserved:
        entries[omission.id] |= omission._asdict()
    for change in scene.plan.changes:
        if change.rider in entries:  # one who cancelled is no longer in the instance
            entries[change.rider].setdefault("changes", []).append(change.detail or change.kind)
    for journey, rides in scene.journeys():
        entries[journey.id] |= {
            "cost": show_amount(journey.cost),
            "duration": show_roughly(problem, journey.legs[-1].alight - journey.legs[0].board),
            "legs": [{"first": ride.first, "last": ride.last} for ride in rides],
            "waits": [
                show_roughly(problem, ride.wait) if round(ride.wait, 2) else ""
                for ride in rides
                if ride.wait is not None
            ],
        }
    return entries


def _parties(problem: Problem) -> Iterator[str]:
    """What a driver should know of each rider: room other than one seat, needs, and a private ride."""
    riders = problem.riders
    for seats, further, needs, alone in zip(
        riders.demand.tolist(),
        riders.further_demand.tolist(),
        riders.needs,
        riders.alone.tolist(),
        strict=True,
    ):
        room = [
            f"{name}: {show_amount(amount)}"
            for name, amount in zip(problem.capacity_names, further, strict=True)
            if amount
        ]
        words = [f"demand: {show_amount(seats)}"] * (seats != 1) + room + ["no other riders"] * alone
        yield "; ".join(words + [f"needs {', '.join(sorted(needs))}"] * bool(needs))
