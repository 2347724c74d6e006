"""The times within which a vehicle may drive, with its break out of the way.

A vehicle with a break has four shifts: it rests before it departs, at its origin after it has departed, at
its last node before it arrives, or after it has arrived. Any other vehicle has one: its own windows.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.model.arrays import Bools, Floats, Ints


class Shifts(NamedTuple):
    """Bounds on the time from setting out to the end of the last drive, a row each."""

    vehicle: Ints
    first_start: Floats
    last_start: Floats
    first_end: Floats
    last_end: Floats
    longest: Floats

    def only(self, wanted: Bools | Ints) -> "Shifts":
        """Some of the rows."""
        return Shifts._make(column[wanted] for column in self)


def whole_shifts(replay: Replay, now: float = -np.inf) -> Shifts:
    """Each vehicle's own windows and limits, with no break and no departure before `now`."""
    vehicles = replay.problem.vehicles
    return Shifts(
        np.arange(len(vehicles)),
        np.maximum(vehicles.depart_earliest, now),
        vehicles.depart_latest,
        vehicles.arrive_earliest,
        vehicles.arrive_latest,
        np.minimum(replay.longest_trip, vehicles.max_duration),
    )


def shifts_of(replay: Replay, now: float = -np.inf) -> Shifts:
    """Every vehicle's shifts, if neither its departure nor its break may come before `now`."""
    vehicles, whole = replay.problem.vehicles, whole_shifts(replay, now)
    rests = vehicles.break_duration > 0
    if not rests.any():
        return whole
    own, rest = whole.only(rests), vehicles.break_duration[rests]
    opens, closes = np.maximum(vehicles.break_earliest[rests], now), vehicles.break_latest[rests]
    parts = (
        whole.only(~rests),
        own._replace(first_start=np.maximum(own.first_start, opens + rest)),
        own._replace(
            first_start=np.maximum(own.first_start, opens) + rest,
            last_start=closes + rest,
            last_end=np.minimum(own.last_end, own.last_start + own.longest),
            longest=own.longest - rest,
        ),
        own._replace(
            first_start=np.maximum(own.first_start, own.first_end - own.longest),
            first_end=opens,
            last_end=np.minimum(own.last_end - rest, closes),
            longest=own.longest - rest,
        ),
        own._replace(last_end=np.minimum(own.last_end, closes)),
    )
    shifts = Shifts._make(map(np.concatenate, zip(*parts, strict=True)))
    # A vehicle whose break or departure is overdue has no shift.
    overdue = rests & (np.minimum(vehicles.break_latest, vehicles.depart_latest) < now)
    return shifts.only(~overdue[shifts.vehicle])
