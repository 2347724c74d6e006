"""A plan as GeoJSON features that follow the roads."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from gpu_aco.model.errors import InputError
from gpu_aco.model.json_writing import json_list
from gpu_aco.model.problem import Problem
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.tables import shown_time

_Feature = tuple[str, list[int], dict[str, Any]]  # the type of geometry, its points and its properties


def expect_coordinates(problem: Problem) -> None:
    """Raises InputError if no node has any, as GeoJSON cannot do without."""
    xy = problem.network.xy
    if xy is None or (len(xy) and np.isnan(xy).all()):
        raise InputError("GeoJSON needs coordinates: give the nodes lon and lat, or x and y")


def to_geojson(scene: Scene) -> Iterator[bytes]:
    """A FeatureCollection in UTF-8, a piece at a time, with a feature on each line."""
    xy = [None if math.isnan(x + y) else (x, y) for x, y in scene.lines.xy.tolist()]
    features = (
        {"type": "Feature", "geometry": _geometry(shape, points, xy), "properties": _known(properties)}
        for shape, points, properties in chain(_vehicles(scene), _journeys(scene), _unserved(scene))
    )
    yield b'{"type":"FeatureCollection","features":'
    yield from json_list(features)
    yield b"}\n"


def _known(properties: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if value is not None}


def _geometry(shape: str, points: list[int], xy: list[tuple[float, float] | None]) -> dict[str, Any] | None:
    line = [xy[point] for point in points if xy[point]]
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
            "used": trip.is_used,
            "depart": shown_time(scene.problem, stops[0].time),
            "arrive": shown_time(scene.problem, stops[-1].time),
            "riders": sum(stop.action == "board" for stop in stops),
            "distance": trip.distance,
            "direct_distance": trip.direct_distance,
            "from_name": scene.place(stops[0].node).name,
            "to_name": scene.place(stops[-1].node).name,
        }
        yield "LineString", scene.line(trip), properties


def _journeys(scene: Scene) -> Iterator[_Feature]:
    for journey, rides in scene.journeys():
        for number, ride in enumerate(rides, 1):
            leg, line = ride.leg, scene.line(ride)
            who = {"rider": journey.id, "leg": number, "vehicle": leg.vehicle}
            if ride.wait is not None:
                transfer = {"node": leg.origin, "wait": ride.wait, "name": scene.place(leg.origin).name}
                yield "Point", line[:1], {"kind": "transfer", **who, **transfer}
            properties = {
                "from": leg.origin,
                "to": leg.destination,
                "board": shown_time(scene.problem, leg.board),
                "alight": shown_time(scene.problem, leg.alight),
                "distance": ride.distance,
                "from_name": scene.place(leg.origin).name,
                "to_name": scene.place(leg.destination).name,
            }
            yield "LineString", line, {"kind": "leg", **who, **properties}


def _unserved(scene: Scene) -> Iterator[_Feature]:
    unserved = scene.plan.unserved
    origins = scene.problem.riders.origin[scene.replay.riders.of(rider.id for rider in unserved)]
    for (name, reason, detail), origin in zip(unserved, origins.tolist(), strict=True):
        place = scene.place(scene.problem.network.id[origin])
        properties = {"rider": name, "reason": reason, "detail": detail, "name": place.name}
        yield "Point", [origin], {"kind": "unserved", **properties}
