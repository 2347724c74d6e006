"""The terms on which drivers take riders, and what riders need of a vehicle."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import after, exceeds
from gpu_aco.checker.violation import Violation, number


def check_terms(replay: Replay) -> Iterator[Violation]:
    """The rules `max_detour`, `max_duration`, `max_distance`, `max_riders` and `needs`."""
    yield from _durations(replay)
    yield from _distances(replay)
    yield from _boardings(replay)
    yield from _needs(replay)


def _durations(replay: Replay) -> Iterator[Violation]:
    stops, vehicles = replay.stops, replay.problem.vehicles
    rows, start, end = stops.vehicle[stops.first], stops.time[stops.first], stops.time[stops.last]
    for rule, limit in (("max_detour", replay.longest_trip), ("max_duration", vehicles.max_duration)):
        for i in np.flatnonzero(after(end, start + limit[rows])):
            name, allowed = vehicles.id[rows[i]], number(limit[rows[i]])
            message = (
                f"vehicle {name} takes {number(end[i] - start[i])} from departure to arrival. Its direct trip"
                f" takes {number(replay.direct_trip[rows[i]])}, and its {rule} allows {allowed}"
            )
            yield Violation(rule, message, (name,))


def _distances(replay: Replay) -> Iterator[Violation]:
    vehicles = replay.problem.vehicles
    for row in np.flatnonzero(exceeds(replay.distance, vehicles.max_distance)):
        name, limit = vehicles.id[row], number(vehicles.max_distance[row])
        message = f"vehicle {name} drives {number(replay.distance[row])}, over its max_distance of {limit}"
        yield Violation("max_distance", message, (name,))


def _boardings(replay: Replay) -> Iterator[Violation]:
    vehicles, boardings = replay.problem.vehicles, replay.boardings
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
