"""Whether any driver, carrying nobody, could call at a place in time and still finish their own trip.

The search runs on the progress of `driving`, on which every drive takes its nominal time.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.shifts import shifts_of, whole_shifts
from gpu_aco.checker.tolerance import LOSABLE_SLACK, time_tolerance
from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.roads.oracle import Oracle, travel


class Calls(NamedTuple):
    """Places at which a driver is wanted, a row each."""

    node: Ints
    opens: Floats
    closes: Floats
    service: Floats

    def only(self, wanted: Bools | Ints) -> "Calls":
        """Some of the rows."""
        return Calls._make(column[wanted] for column in self)


class _Drivers(NamedTuple):
    """A row for each shift, in the order in which they may set out."""

    origin: Ints
    destination: Ints
    speed: Floats
    start: Floats
    last_start: Floats
    first_end: Floats
    end: Floats
    stop_time: Floats
    longest_trip: Floats
    max_distance: Floats
    last_end: Floats  # of this driver and all who come before


def reachable(replay: Replay, driving: Bools, calls: Calls) -> Bools:
    """Which calls one of these drivers might make, with rounding in their favour and no terms of theirs."""
    return _reachable(replay, driving, calls, strict=False)


def surely_reachable(replay: Replay, driving: Bools, calls: Calls) -> Bools:
    """Which calls one of these drivers can make on their own terms, whatever safe margins a solver keeps."""
    return _reachable(replay, driving, calls, strict=True)


def _reachable(replay: Replay, driving: Bools, calls: Calls, *, strict: bool) -> Bools:
    found = np.zeros(len(calls.node), dtype=bool)
    if not len(found):
        return found
    vehicles, traffic, progress = replay.problem.vehicles, replay.driving, replay.driving.progress
    shifts = shifts_of(replay) if strict else whole_shifts(replay)
    usable = (shifts.first_start <= shifts.last_start) & (shifts.first_end <= shifts.last_end)
    shifts = shifts.only(driving[shifts.vehicle] & usable)
    shifts = shifts.only(np.argsort(shifts.first_start, kind="stable"))
    rows, unlimited = shifts.vehicle, np.full(len(shifts.vehicle), np.inf)
    tolerance = float(time_tolerance(np.concatenate([calls.closes, vehicles.arrive_latest])).max())
    grace = -tolerance if strict else tolerance
    end = progress(shifts.last_end + grace)
    drivers = _Drivers(
        origin=vehicles.origin[rows],
        destination=vehicles.destination[rows],
        speed=vehicles.speed[rows] / (1 + LOSABLE_SLACK * strict),
        start=progress(shifts.first_start),
        last_start=progress(shifts.last_start),
        first_end=progress(shifts.first_end),
        end=end,
        stop_time=vehicles.stop_time[rows] * traffic.fastest * strict,
        longest_trip=shifts.longest * traffic.slowest if strict else unlimited,
        max_distance=vehicles.max_distance[rows] / (1 + LOSABLE_SLACK) if strict else unlimited,
        last_end=np.maximum.accumulate(end),
    )
    calls = Calls(
        calls.node, progress(calls.opens), progress(calls.closes + grace), calls.service * traffic.fastest
    )
    replay.roads.prepare(np.concatenate([drivers.origin, drivers.destination, calls.node]))
    _search(
        replay.roads.oracle(), drivers, calls, np.searchsorted(drivers.start, calls.closes, "right"), found
    )
    return found


@kernel
def _search(oracle: Oracle, drivers: _Drivers, calls: Calls, started: Ints, found: Bools) -> None:
    """For each call, go back through the drivers who have started by its close, until one can make it."""
    oracle = reference(oracle)
    for call in range(len(found)):
        opens, driver = calls.opens[call], started[call] - 1
        while driver >= 0 and drivers.last_end[driver] >= opens and not found[call]:
            if drivers.end[driver] >= opens:
                found[call] = _can_call(oracle, drivers, driver, calls, call)
            driver -= 1


@inline
def _can_call(oracle: Oracle, drivers: _Drivers, driver: int, calls: Calls, call: int) -> bool:
    node, origin, speed = calls.node[call], drivers.origin[driver], drivers.speed[driver]
    way_there = travel(oracle, origin, node)
    there = way_there[0] / speed + (drivers.stop_time[driver] if node != origin else 0.0)
    time = max(drivers.start[driver] + there, calls.opens[call])
    if there == np.inf or time > calls.closes[call]:
        return False
    way_on = travel(oracle, node, drivers.destination[driver])
    onward = calls.service[call] + way_on[0] / speed
    if onward == np.inf or time + onward > drivers.end[driver]:
        return False
    if way_there[1] + way_on[1] > drivers.max_distance[driver]:
        return False
    last_start = min(drivers.last_start[driver], calls.closes[call] - there)
    first_end = max(drivers.first_end[driver], time + onward)
    longest = drivers.longest_trip[driver]
    return there + onward <= longest and not first_end - last_start > longest
