"""The data that the report's script reads. Vehicles, riders, nodes and paths refer to each other by index."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_aco.outputs.layout import lay_out
from gpu_aco.outputs.overview import COLOURS, LEG_COLOURS, road_segments, traffic
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.words import show_amount, show_distance, show_wait

_GRID = 1_000_000  # positions are whole numbers up to this


def page_data(scene: Scene) -> dict[str, Any]:
    """Everything that the map, the list and the charts show."""
    network, (xy, note) = scene.problem.network, lay_out(scene.problem.network)
    segments, widths = traffic(scene)
    if len(xy):
        xy = (xy - xy.min(axis=0)) * (_GRID / (np.ptp(xy, axis=0).max() or 1))
    return {
        "colours": COLOURS | {"legs": LEG_COLOURS},
        "note": note,
        "nodes": network.id,
        "xy": xy.round().astype(int).tolist(),
        "roads": road_segments(network).tolist(),
        "traffic": segments.tolist(),
        "widths": widths.round(2).tolist(),
        "paths": scene.paths.nodes,
        "stops": _stops(scene),
        "vehicles": list(_vehicles(scene)),
        "riders": _riders(scene),
        "progress": [milestone._asdict() for milestone in scene.plan.progress],
    }


def _stops(scene: Scene) -> dict[str, list[Any]]:
    """Columns over the stops of all routes, end to end."""
    stops = scene.replay.stops
    times = stops.time.tolist()
    shown = {time: scene.problem.clock.show(time) for time in set(times)}
    return {
        "node": stops.node.tolist(),
        "time": times,
        "shown": [shown[time] for time in times],
        "action": stops.action.tolist(),
        "rider": stops.rider.tolist(),
        "vehicle": (stops.first.cumsum() - 1).tolist(),
        "path": scene.paths.to_stop.tolist(),
    }


def _vehicles(scene: Scene) -> Iterator[dict[str, Any]]:
    for trip, direct in zip(scene.trips, scene.paths.direct.tolist(), strict=True):
        yield {
            "id": trip.route.id,
            "first": trip.first,
            "last": trip.last,
            "direct": direct,
            "before": show_distance(scene.problem, trip.direct_distance),
            "after": show_distance(scene.problem, trip.distance),
        }
    for skipped in scene.plan.skipped_vehicles:
        yield skipped._asdict()


def _riders(scene: Scene) -> list[dict[str, Any]]:
    """In the instance's order, which is how the stops refer to them."""
    problem, riders = scene.problem, scene.problem.riders
    columns = (column.tolist() for column in (riders.rider_class, riders.origin, riders.destination))
    entries = {
        name: {"id": name, "class": rider_class, "from": origin, "to": destination}
        for name, rider_class, origin, destination in zip(riders.id, *columns, strict=True)
    }
    for omission in scene.plan.unserved:
        entries[omission.id] |= omission._asdict()
    for journey, rides in scene.journeys():
        entries[journey.id] |= {
            "cost": show_amount(journey.cost),
            "duration": problem.clock.show_duration(journey.legs[-1].alight - journey.legs[0].board),
            "legs": [{"first": ride.first, "last": ride.last} for ride in rides],
            "waits": [show_wait(problem, ride.wait) for ride in rides if ride.wait is not None],
        }
    return list(entries.values())
