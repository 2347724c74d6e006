"""A driver's break is in its window, with nobody aboard, where the vehicle stops."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import UNKNOWN, Replay
from gpu_aco.checker.tolerance import after, before, time_tolerance
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.arrays import Bools, Floats, Ints


def check_breaks(replay: Replay) -> Iterator[Violation]:
    """The rule `break`. A vehicle that does not drive may go without."""
    vehicles, breaks = replay.problem.vehicles, replay.plan.breaks
    rows = replay.stops.vehicle[replay.stops.first]
    rows = rows[vehicles.break_duration[rows] > 0]
    if not len(rows):
        return
    node, start = np.full(len(vehicles), UNKNOWN), np.full(len(vehicles), np.nan)
    given = np.array([vehicles.id[row] in breaks for row in rows])
    taken = [breaks[vehicles.id[row]] for row in rows[given]]
    node[rows[given]] = replay.nodes.of(each.node for each in taken)
    start[rows[given]] = [each.time for each in taken]
    for row in rows[~given & replay.drives[rows]]:
        name = vehicles.id[row]
        yield Violation("break", f"vehicle {name} drives, and takes no break", (name,))

    outside = before(start, vehicles.break_earliest) | after(start, vehicles.break_latest)
    fits = _fits(replay, node, start) & np.isfinite(start)
    for row, (place, time) in zip(rows[given], taken, strict=True):
        name = vehicles.id[row]
        if outside[row]:
            opens, closes = number(vehicles.break_earliest[row]), number(vehicles.break_latest[row])
            fault = f"outside its window from {opens} to {closes}"
        elif not fits[row]:
            fault = f"but does not stand there for {number(vehicles.break_duration[row])} with nobody aboard"
        else:
            continue
        message = f"vehicle {name} starts its break at {place} at {number(time)}, {fault}"
        yield Violation("break", message, (name, place))


def _fits(replay: Replay, node: Ints, start: Floats) -> Bools:
    """By vehicle: whether a break at this node and time fits beside one of its stops."""
    stops, driving, now = replay.stops, replay.driving, replay.plan.summary.now
    node, start = node[stops.vehicle], start[stops.vehicle]
    rest = replay.problem.vehicles.break_duration[stops.vehicle]
    end = start + rest
    # The stop beside a break that has begun may since have been cancelled.
    begun = np.zeros(len(start), bool) if now is None else ~after(start, np.full(len(start), now))
    here, at_last_stop = begun | (node == stops.node), node == np.roll(stops.node, 1)

    def driven(leave: Floats) -> Floats:
        # Slow traffic at a drive's end magnifies the rounding of its start.
        leave = leave - time_tolerance(leave) * driving.varies
        return leave + driving.duration(leave, stops.drive)

    def in_time(ready: Floats) -> Bools:
        return ~before(stops.time, ready + stops.stop_time)

    before_drive = at_last_stop & in_time(driven(end))
    after_drive = here & ~before(start, driven(stops.leave)) & in_time(end)
    on_the_way = begun & in_time(stops.leave + stops.drive / driving.fastest + rest) & ~after(end, stops.time)
    free = ~stops.first & _empty(replay) & ~before(start, stops.leave)
    fits = free & (before_drive | after_drive | on_the_way)
    fits |= here & stops.first & ~after(end, stops.time)
    fits |= here & stops.last & ~before(start, stops.time)
    return np.bincount(stops.vehicle[fits], minlength=len(replay.problem.vehicles)) > 0


def _empty(replay: Replay) -> Bools:
    """Where no rider is aboard on the way to a stop."""
    stops = replay.stops
    change = stops.boards.astype(int) - stops.alights
    aboard = np.cumsum(change) - change
    return aboard == aboard[stops.first][np.cumsum(stops.first) - 1]
