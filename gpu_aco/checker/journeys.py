"""The rules that each served rider's legs must keep."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import after, before
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.problem import NO_VEHICLE


def check_journeys(replay: Replay) -> Iterator[Violation]:
    """The rules `journey`, `pickup_window`, `dropoff_window`, `max_ride_time` and `booking`."""
    for journey in replay.journeys:
        if not journey.legs:
            yield Violation("journey", f"rider {journey.id} is listed as served, with no legs", (journey.id,))
    yield from _ends(replay)
    yield from _windows(replay)
    yield from _ride_time(replay)
    yield from _bookings(replay)


def _ends(replay: Replay) -> Iterator[Violation]:
    legs, riders, nodes = replay.legs, replay.problem.riders, replay.problem.network.id
    for verb, end, actual, wanted in (
        ("starts", legs.first, legs.origin, riders.origin[legs.rider]),
        ("ends", legs.last, legs.destination, riders.destination[legs.rider]),
    ):
        for i in np.flatnonzero(end & (actual != wanted)):
            name, node = riders.id[legs.rider[i]], nodes[actual[i]]
            yield Violation("journey", f"rider {name} {verb} at {node}, not {nodes[wanted[i]]}", (name, node))


def _windows(replay: Replay) -> Iterator[Violation]:
    legs, riders = replay.legs, replay.problem.riders
    for rule, verb, end, time, earliest, latest in (
        ("pickup_window", "boards", legs.first, legs.board, riders.pickup_earliest, riders.pickup_latest),
        ("dropoff_window", "alights", legs.last, legs.alight, riders.dropoff_earliest, riders.dropoff_latest),
    ):
        opens, closes = earliest[legs.rider], latest[legs.rider]
        for i in np.flatnonzero(end & (before(time, opens) | after(time, closes))):
            name = riders.id[legs.rider[i]]
            window = f"outside the window from {number(opens[i])} to {number(closes[i])}"
            yield Violation(rule, f"rider {name} {verb} at {number(time[i])}, {window}", (name,))


def _ride_time(replay: Replay) -> Iterator[Violation]:
    legs, riders = replay.legs, replay.problem.riders
    rider, start, end = legs.rider[legs.first], legs.board[legs.first], legs.alight[legs.last]
    limit = replay.longest_rides(rider)
    for i in np.flatnonzero(after(end, start + limit)):
        name = riders.id[rider[i]]
        message = (
            f"rider {name} travels for {number(end[i] - start[i])}, over the limit of {number(limit[i])}"
        )
        yield Violation("max_ride_time", message, (name,))


def _bookings(replay: Replay) -> Iterator[Violation]:
    legs, riders = replay.legs, replay.problem.riders
    kept = np.zeros(len(riders), dtype=bool)
    kept[legs.rider[legs.first & legs.last & (legs.vehicle == riders.vehicle[legs.rider])]] = True
    for row in np.flatnonzero((riders.vehicle != NO_VEHICLE) & ~kept):
        name, vehicle = riders.id[row], replay.problem.vehicles.id[riders.vehicle[row]]
        message = f"rider {name} is booked on vehicle {vehicle}, and does not ride it all the way"
        yield Violation("booking", message, (name, vehicle))
