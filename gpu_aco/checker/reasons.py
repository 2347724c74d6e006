"""The reasons for leaving a rider out that follow from the instance alone.

Where a reason can be read in two ways, either is accepted: each has a test for where it *must* apply, and a
wider one for where it *may*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco.checker.own_trips import Verdict
from gpu_aco.checker.reach import Calls, reachable, surely_reachable
from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import RELATIVE, after, perhaps_late
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.problem import Problem


class _Kind(NamedTuple):
    """Riders who ask the same of a vehicle, in tags and further capacities."""

    members: Ints  # positions among the riders who are judged
    suits: Bools  # by vehicle
    is_plain: bool  # they ask for nothing


def rider_verdicts(replay: Replay, rows: Ints, impossible: Verdict) -> dict[str, Verdict]:
    """For these riders, each reason in its order."""
    problem, riders = replay.problem, replay.problem.riders
    on_the_road = ~impossible.may & ~replay.at_home
    drives = np.append(replay.listed, False)[riders.own_vehicle[rows]]  # NO_VEHICLE is the last
    same = riders.origin[rows] == riders.destination[rows]
    drive, kinds = replay.direct_rides(rows), _kinds(problem, rows)
    verdicts = {
        "drives": Verdict(drives, drives),
        "same_place": Verdict(same, same),
        "unreachable": Verdict(np.isinf(drive), np.isinf(drive)),
        "window_too_tight": _too_tight(replay, rows, drive, on_the_road),
        "party_too_large": _too_large(problem, rows, on_the_road),
        "no_suitable_vehicle": _unsuited(problem, rows, kinds, on_the_road),
    }
    # A rider who must have one reason needs no search for a later one.
    undecided = ~np.logical_or.reduce([verdict.must for verdict in verdicts.values()])
    takes_riders = on_the_road & (problem.vehicles.max_riders >= 1)
    for reason, given, narrowed in _ends(replay, rows, drive, on_the_road):
        may = np.zeros(len(rows), bool)
        for members, suits, _ in kinds:
            asked = members[undecided[members]]
            may[asked] = ~surely_reachable(replay, takes_riders & suits, narrowed.only(asked))
        # Where a stop on the way can shorten a drive, nothing is certain.
        must = may & (replay.roads.metric and not problem.network.stops_open_short_cuts)
        must[must] = ~reachable(replay, ~impossible.must, given.only(must))
        verdicts[reason] = Verdict(must, may)
        undecided &= ~must
    return verdicts


def _too_tight(replay: Replay, rows: Ints, drive: Floats, on_the_road: Bools) -> Verdict:
    """It may count service and stop time and the longest ride, and take the top speed of those who drive."""
    riders, vehicles, driving = replay.problem.riders, replay.problem.vehicles, replay.driving
    if not on_the_road.any():
        return Verdict(np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool))
    start, deadline = riders.pickup_earliest[rows], riders.dropoff_latest[rows]
    longest, service = replay.longest_rides(rows), riders.service_time[rows]
    slower = drive * (vehicles.speed.max() / vehicles.speed[on_the_road].max())
    stop_time = vehicles.stop_time[on_the_road].min()
    leave = np.fmax(start, riders.dropoff_earliest[rows] - longest) + service
    last_leave = np.fmin(
        riders.pickup_latest[rows] + service, driving.latest_start(deadline - stop_time, slower)
    )
    least = driving.least_duration(leave, np.maximum(leave, last_leave), slower, steady=True)
    too_long = perhaps_late(np.zeros(len(rows)), service + least + stop_time, longest)
    too_far_apart = riders.dropoff_earliest[rows] > riders.pickup_latest[rows] + longest
    too_late = perhaps_late(start, service + driving.duration(start + service, slower) + stop_time, deadline)
    return Verdict(
        must=after(start + driving.duration(start, drive), deadline), may=too_late | too_long | too_far_apart
    )


def _too_large(problem: Problem, rows: Ints, on_the_road: Bools) -> Verdict:
    """It may count only the seats that are free, in vehicles that are not skipped."""
    vehicles, demand = problem.vehicles, problem.riders.demand[rows]
    free = (vehicles.capacity - vehicles.load)[on_the_road]
    return Verdict(
        must=(demand > vehicles.capacity.max(initial=0) * (1 + RELATIVE)) & on_the_road.any(),
        may=demand > free.max(initial=-np.inf),
    )


def _kinds(problem: Problem, rows: Ints) -> list[_Kind]:
    riders, vehicles = problem.riders, problem.vehicles
    members: dict[tuple[frozenset[str], tuple[float, ...]], list[int]] = {}
    for i, kind in enumerate(
        zip(riders.needs[rows], map(tuple, riders.further_demand[rows].tolist()), strict=True)
    ):
        members.setdefault(kind, []).append(i)
    offered = {
        needs: np.fromiter(map(needs.issubset, vehicles.offers), bool) for needs in {k[0] for k in members}
    }
    room = vehicles.further_capacity * (1 + RELATIVE)
    return [
        _Kind(
            np.array(positions), offered[needs] & (room >= demand).all(axis=1), not needs and not any(demand)
        )
        for (needs, demand), positions in members.items()
    ]


def _unsuited(problem: Problem, rows: Ints, kinds: list[_Kind], on_the_road: Bools) -> Verdict:
    """It may count only the vehicles that are not skipped, and that have the seats too."""
    vehicles, demand = problem.vehicles, problem.riders.demand[rows]
    free, must, may = vehicles.capacity - vehicles.load, np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for members, suits, is_plain in kinds:
        if not is_plain:
            must[members] = on_the_road.any() and not suits.any()
            may[members] = demand[members] > free[suits & on_the_road].max(initial=-np.inf)
    return Verdict(must, may)


def _ends(
    replay: Replay, rows: Ints, drive: Floats, on_the_road: Bools
) -> Iterator[tuple[str, Calls, Calls]]:
    """Each end as given, and narrowed: with its service time, and the window that the other end leaves."""
    riders, driving, instant = replay.problem.riders, replay.driving, np.zeros(len(rows))
    service, stop_times = riders.service_time[rows], replay.problem.vehicles.stop_time[on_the_road]
    stop_time = stop_times.min() if len(stop_times) else 0.0
    pickup = Calls(riders.origin[rows], riders.pickup_earliest[rows], riders.pickup_latest[rows], instant)
    dropoff = Calls(
        riders.destination[rows], riders.dropoff_earliest[rows], riders.dropoff_latest[rows], instant
    )
    closes = np.fmin(pickup.closes, driving.latest_start(dropoff.closes - stop_time, drive) - service)
    yield "no_pickup", pickup, pickup._replace(closes=closes, service=service)
    leave = pickup.opens + service
    opens = np.fmax(dropoff.opens, leave + driving.duration(leave, drive) + stop_time)
    yield "no_dropoff", dropoff, dropoff._replace(opens=opens, service=replay.alighting[rows])
