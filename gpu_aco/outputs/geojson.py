"""A plan as GeoJSON features that follow the roads."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.tables import shown_time

_Feature = tuple[str, list[int], dict[str, Any]]  # the type of geometry, its nodes and its properties


def coordinates(problem: Problem) -> Floats:
    """The nodes' coordinates. Raises InputError if there are none, as GeoJSON cannot do without."""
    xy = problem.network.xy
    if xy is None or (len(xy) and np.isnan(xy).all()):
        raise InputError("GeoJSON needs coordinates: give the nodes lon and lat, or x and y")
    return xy


def to_geojson(scene: Scene) -> str:
    """A FeatureCollection, with a feature on each line."""
    points = [None if math.isnan(x + y) else (x, y) for x, y in coordinates(scene.problem).tolist()]
    dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = [
        dumps({"type": "Feature", "geometry": _geometry(shape, nodes, points), "properties": properties})
        for features in (_vehicles(scene), _journeys(scene), _unserved(scene))
        for shape, nodes, properties in features
    ]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def _geometry(shape: str, nodes: list[int], points: list[Any]) -> dict[str, Any] | None:
    line = [points[node] for node in nodes if points[node]]
    if not line:
        return None
    if shape == "Point":
        return {"type": shape, "coordinates": line[0]}
    return {"type": shape, "coordinates": line if len(line) > 1 else line * 2}


def _vehicles(scene: Scene) -> Iterator[_Feature]:
    for trip in scene.trips:
        stops = trip.route.stops
        properties = {
            "kind": "vehicle",
            "vehicle": trip.route.id,
            "depart": shown_time(scene.problem, stops[0].time),
            "arrive": shown_time(scene.problem, stops[-1].time),
            "riders": sum(stop.action == "board" for stop in stops),
            "distance": trip.distance,
            "direct_distance": trip.direct_distance,
        }
        yield "LineString", scene.path(trip), properties


def _journeys(scene: Scene) -> Iterator[_Feature]:
    for journey, rides in scene.journeys():
        for number, ride in enumerate(rides, 1):
            leg, path = ride.leg, scene.path(ride)
            who = {"rider": journey.id, "leg": number, "vehicle": leg.vehicle}
            if ride.wait is not None:
                yield "Point", path[:1], {"kind": "transfer", **who, "node": leg.origin, "wait": ride.wait}
            properties = {
                "from": leg.origin,
                "to": leg.destination,
                "board": shown_time(scene.problem, leg.board),
                "alight": shown_time(scene.problem, leg.alight),
                "distance": ride.distance,
            }
            yield "LineString", path, {"kind": "leg", **who, **properties}


def _unserved(scene: Scene) -> Iterator[_Feature]:
    unserved = scene.plan.unserved
    origins = scene.problem.riders.origin[scene.replay.riders.of(rider.id for rider in unserved)]
    for (name, reason, detail), origin in zip(unserved, origins.tolist(), strict=True):
        yield "Point", [origin], {"kind": "unserved", "rider": name, "reason": reason, "detail": detail}
