"""Whoever is left out is left out for the reason given.

Where a reason can be read in two ways, either is accepted: each has a test for where it *must* apply, and a
wider one for where it *may*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import RELATIVE, after, perhaps_late
from gpu_aco.checker.violation import Violation
from gpu_aco.model.arrays import Bools, Floats, Ints

# These come after the reasons that `_verdicts` decides. They describe a search, which cannot be replayed.
_SEARCH_REASONS = ("no_pickup", "no_dropoff", "out_of_time", "crowded_out", "no_connection")


class _Verdict(NamedTuple):
    must: Bools
    may: Bools


def check_omissions(replay: Replay) -> Iterator[Violation]:
    """The rules `skipped_vehicle` and `reason`."""
    impossible = _impossible_trips(replay)
    yield from _skipped(replay, impossible)
    unserved = [omission for omission in replay.plan.unserved if omission.id in replay.riders]
    verdicts = _verdicts(replay, replay.riders.of(omission.id for omission in unserved), ~impossible.may)
    for index, (name, reason, _) in enumerate(unserved):
        if fault := _fault(reason, verdicts, index):
            yield Violation("reason", f"rider {name} is unserved as '{reason}', {fault}", (name,))


def _impossible_trips(replay: Replay) -> _Verdict:
    vehicles = replay.problem.vehicles
    duration = replay.direct_time / vehicles.speed
    hopeless = np.isinf(duration) | (vehicles.load > vehicles.capacity)
    return _Verdict(
        must=hopeless | after(vehicles.depart_earliest + duration, vehicles.arrive_latest),
        may=hopeless | perhaps_late(vehicles.depart_earliest, duration, vehicles.arrive_latest),
    )


def _skipped(replay: Replay, impossible: _Verdict) -> Iterator[Violation]:
    plan, names = replay.plan, replay.problem.vehicles.id
    for listed, wrong, fault in (
        (plan.skipped_vehicles, ~impossible.may, "is skipped, though its own trip is possible"),
        (plan.vehicles, impossible.must, "cannot make its own trip, and must be skipped"),
    ):
        rows = replay.vehicles.of(vehicle.id for vehicle in listed if vehicle.id in replay.vehicles)
        for row in rows[wrong[rows]]:
            yield Violation("skipped_vehicle", f"vehicle {names[row]} {fault}", (names[row],))


def _verdicts(replay: Replay, rows: Ints, driving: Bools) -> dict[str, _Verdict]:
    """For these riders, the reasons that follow from the instance alone, in their order."""
    riders = replay.problem.riders
    same = riders.origin[rows] == riders.destination[rows]
    time, _ = replay.roads.pairs(riders.origin[rows], riders.destination[rows])
    return {
        "same_place": _Verdict(same, same),
        "unreachable": _Verdict(np.isinf(time), np.isinf(time)),
        "window_too_tight": _too_tight(replay, rows, time, driving),
        "party_too_large": _too_large(replay, rows, driving),
    }


def _too_tight(replay: Replay, rows: Ints, time: Floats, driving: Bools) -> _Verdict:
    """It may count service time and the longest ride, and take the top speed among unskipped vehicles."""
    riders, speed = replay.problem.riders, replay.problem.vehicles.speed
    start, deadline, longest = (
        riders.pickup_earliest[rows],
        riders.dropoff_latest[rows],
        riders.max_ride_time[rows],
    )
    if not driving.any():
        return _Verdict(np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool))
    slower = time / speed[driving].max() + riders.service_time[rows]
    too_long = perhaps_late(np.zeros(len(rows)), slower, longest)
    too_far_apart = riders.dropoff_earliest[rows] > riders.pickup_latest[rows] + longest
    return _Verdict(
        must=after(start + time / speed.max(), deadline),
        may=perhaps_late(start, slower, deadline) | too_long | too_far_apart,
    )


def _too_large(replay: Replay, rows: Ints, driving: Bools) -> _Verdict:
    """It may count only the seats that are free, in vehicles that are not skipped."""
    vehicles, demand = replay.problem.vehicles, replay.problem.riders.demand[rows]
    free = (vehicles.capacity - vehicles.load)[driving]
    return _Verdict(
        must=(demand > vehicles.capacity.max(initial=0) * (1 + RELATIVE)) & driving.any(),
        may=demand > free.max(initial=-np.inf),
    )


def _fault(reason: str, verdicts: dict[str, _Verdict], index: int) -> str | None:
    if reason not in verdicts and reason not in _SEARCH_REASONS:
        return "which is not a known reason"
    for name, verdict in verdicts.items():
        if name == reason:
            return None if verdict.may[index] else "which does not apply"
        if verdict.must[index]:
            return f"but '{name}' applies first"
    return None
