"""The terms on which drivers take riders, and what riders need of a vehicle."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import after
from gpu_aco.checker.violation import Violation, number


def check_terms(replay: Replay) -> Iterator[Violation]:
    """The rules `max_detour`, `max_riders` and `needs`."""
    yield from _detours(replay)
    yield from _boardings(replay)
    yield from _needs(replay)


def _detours(replay: Replay) -> Iterator[Violation]:
    stops, vehicles = replay.stops, replay.problem.vehicles
    rows, start, end = (
        stops.vehicle[stops.first],
        stops.time[stops.first],
        stops.time[np.roll(stops.first, -1)],
    )
    limit = replay.longest_trip[rows]
    for i in np.flatnonzero(after(end, start + limit)):
        name = vehicles.id[rows[i]]
        message = (
            f"vehicle {name} takes {number(end[i] - start[i])} from departure to arrival. Its direct trip"
            f" takes {number(replay.direct_trip[rows[i]])}, and its max_detour allows {number(limit[i])}"
        )
        yield Violation("max_detour", message, (name,))


def _boardings(replay: Replay) -> Iterator[Violation]:
    stops, vehicles = replay.stops, replay.problem.vehicles
    boardings = np.bincount(stops.vehicle[stops.action == "board"], minlength=len(vehicles))
    for row in np.flatnonzero(boardings > vehicles.max_riders):
        name, limit = vehicles.id[row], number(vehicles.max_riders[row])
        message = f"vehicle {name} has {boardings[row]} boardings, over its max_riders of {limit}"
        yield Violation("max_riders", message, (name,))


def _needs(replay: Replay) -> Iterator[Violation]:
    legs, riders, vehicles = replay.legs, replay.problem.riders, replay.problem.vehicles
    for leg in np.flatnonzero(riders.needs[legs.rider].astype(bool)):
        rider, vehicle = legs.rider[leg], legs.vehicle[leg]
        if lacking := riders.needs[rider] - vehicles.offers[vehicle]:
            ids = riders.id[rider], vehicles.id[vehicle]
            message = (
                f"rider {ids[0]} needs {', '.join(sorted(lacking))}, which vehicle {ids[1]} does not offer"
            )
            yield Violation("needs", message, ids)
