"""The drivers who cannot make their own trip, with nobody aboard."""

from typing import NamedTuple

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.shifts import Shifts, shifts_of
from gpu_aco.checker.tolerance import after, exceeds, perhaps_late, time_tolerance
from gpu_aco.model.arrays import Bools


class Verdict(NamedTuple):
    """Where a reason applies on every reading, and where on some."""

    must: Bools
    may: Bools


def impossible_trips(replay: Replay) -> Verdict:
    """The drivers who cannot keep their windows, their limits and their break on their direct trip.

    In a plan that goes on from a time of day, one who can no longer set out may be skipped too.
    """
    verdict, now = _impossible_from(replay, -np.inf), replay.plan.summary.now
    if now is None:
        return verdict
    waiting = ~replay.at_home & ~replay.listed
    return Verdict(verdict.must, verdict.may | (waiting & _impossible_from(replay, now).may))


def _impossible_from(replay: Replay, now: float) -> Verdict:
    vehicles, length, shifts = replay.problem.vehicles, replay.direct_length, shifts_of(replay, now)
    must, may = (
        np.bincount(shifts.vehicle[~missed], minlength=len(vehicles)) == 0
        for missed in _missed(replay, shifts)
    )
    # A vehicle that need not drive need not rest.
    must &= replay.has_own_trip | (vehicles.break_duration == 0)
    must |= np.isinf(replay.direct_trip) | (vehicles.load > vehicles.capacity)
    must |= exceeds(length, vehicles.max_distance)
    return Verdict(must, must | may | perhaps_late(np.zeros(len(length)), length, vehicles.max_distance))


def _missed(replay: Replay, shifts: Shifts) -> Verdict:
    """The shifts into which the direct trip does not fit."""
    vehicles, driving, limit = replay.problem.vehicles, replay.driving, shifts.longest
    drive, zero = replay.direct_trip[shifts.vehicle], np.zeros(len(limit))
    # Whoever left sooner than this would be over their limit by the first end.
    start = np.fmax(shifts.first_start, shifts.first_end - limit)
    duration = driving.duration(start, drive)
    bounds = [(start, zero, shifts.last_start), (shifts.first_end, zero, shifts.last_end)]
    if not driving.varies:
        bounds.append((zero, drive, limit))
    must = after(start + duration, shifts.last_end)
    may = perhaps_late(start, duration, shifts.last_end)
    # Windows and max_detour alone leave a solver nothing to round in these bounds.
    rounded = ((vehicles.break_duration > 0) | np.isfinite(vehicles.max_duration))[shifts.vehicle]
    for time, taken, bound in bounds:
        must |= after(time + taken, bound)
        may |= rounded & perhaps_late(time, taken, bound)
    if driving.varies:
        rows = np.flatnonzero(np.isfinite(limit) & np.isfinite(drive) & ~must)
        last_start = np.minimum(shifts.last_start, driving.latest_start(shifts.last_end, drive))
        window = start[rows], np.maximum(start, last_start)[rows], drive[rows]
        margin = np.fmax(time_tolerance(window[0]), driving.tolerance) * driving.fastest / driving.slowest
        must[rows] |= driving.least_duration(*window, steady=False) > limit[rows] + margin
        # A solver may keep a safe margin on a duration that spans a change.
        may[rows] |= driving.least_duration(*window, steady=True) > limit[rows] + margin
    return Verdict(must, must | may)
