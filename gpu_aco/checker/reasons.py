"""The reasons for leaving someone out that follow from the instance alone.

Where a reason can be read in two ways, either is accepted: each has a test for where it *must* apply, and a
wider one for where it *may*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco.checker.reach import Calls, reachable
from gpu_aco.checker.tolerance import LOSABLE_SLACK, RELATIVE, after, perhaps_late, time_tolerance
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import Roads


class Verdict(NamedTuple):
    """Where a reason applies on every reading, and where on some."""

    must: Bools
    may: Bools


def impossible_trips(problem: Problem, roads: Roads) -> Verdict:
    """The drivers who cannot make their own trip."""
    vehicles = problem.vehicles
    duration = roads.pairs(vehicles.origin, vehicles.destination)[0] / vehicles.speed
    hopeless = np.isinf(duration) | (vehicles.load > vehicles.capacity)
    return Verdict(
        must=hopeless | after(vehicles.depart_earliest + duration, vehicles.arrive_latest),
        may=hopeless | perhaps_late(vehicles.depart_earliest, duration, vehicles.arrive_latest),
    )


def rider_verdicts(problem: Problem, roads: Roads, rows: Ints, impossible: Verdict) -> dict[str, Verdict]:
    """For these riders, each reason in its order."""
    riders, driving = problem.riders, ~impossible.may
    same = riders.origin[rows] == riders.destination[rows]
    time, _ = roads.pairs(riders.origin[rows], riders.destination[rows])
    verdicts = {
        "same_place": Verdict(same, same),
        "unreachable": Verdict(np.isinf(time), np.isinf(time)),
        "window_too_tight": _too_tight(problem, rows, time, driving),
        "party_too_large": _too_large(problem, rows, driving),
    }
    # A rider who must have one reason needs no search for a later one.
    undecided = ~np.logical_or.reduce([verdict.must for verdict in verdicts.values()])
    top_speed = problem.vehicles.speed.max() if len(problem.vehicles) else 1.0
    for reason, given, narrowed in _ends(problem, rows, time / top_speed):
        verdicts[reason] = _out_of_reach(problem, roads, impossible, given, narrowed, undecided)
        undecided &= ~verdicts[reason].must
    return verdicts


def _too_tight(problem: Problem, rows: Ints, time: Floats, driving: Bools) -> Verdict:
    """It may count service time and the longest ride, and take the top speed among unskipped vehicles."""
    riders, speed = problem.riders, problem.vehicles.speed
    if not driving.any():
        return Verdict(np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool))
    start, deadline = riders.pickup_earliest[rows], riders.dropoff_latest[rows]
    longest = riders.max_ride_time[rows]
    slower = time / speed[driving].max() + riders.service_time[rows]
    too_long = perhaps_late(np.zeros(len(rows)), slower, longest)
    too_far_apart = riders.dropoff_earliest[rows] > riders.pickup_latest[rows] + longest
    return Verdict(
        must=after(start + time / speed.max(), deadline),
        may=perhaps_late(start, slower, deadline) | too_long | too_far_apart,
    )


def _too_large(problem: Problem, rows: Ints, driving: Bools) -> Verdict:
    """It may count only the seats that are free, in vehicles that are not skipped."""
    vehicles, demand = problem.vehicles, problem.riders.demand[rows]
    free = (vehicles.capacity - vehicles.load)[driving]
    return Verdict(
        must=(demand > vehicles.capacity.max(initial=0) * (1 + RELATIVE)) & driving.any(),
        may=demand > free.max(initial=-np.inf),
    )


def _ends(problem: Problem, rows: Ints, drive: Floats) -> Iterator[tuple[str, Calls, Calls]]:
    """Each end as given, and narrowed: with its service time, and the window that the other end leaves."""
    riders, instant = problem.riders, np.zeros(len(rows))
    service = riders.service_time[rows]
    pickup = Calls(riders.origin[rows], riders.pickup_earliest[rows], riders.pickup_latest[rows], instant)
    dropoff = Calls(
        riders.destination[rows], riders.dropoff_earliest[rows], riders.dropoff_latest[rows], instant
    )
    closes = np.fmin(pickup.closes, dropoff.closes - drive - service)
    yield "no_pickup", pickup, pickup._replace(closes=closes, service=service)
    opens = np.fmax(dropoff.opens, pickup.opens + drive + service)
    yield "no_dropoff", dropoff, dropoff._replace(opens=opens, service=service)


def _out_of_reach(
    problem: Problem, roads: Roads, impossible: Verdict, given: Calls, narrowed: Calls, asked: Bools
) -> Verdict:
    """It must apply if nobody can make the call as given, and may if nobody can make the narrowed one."""
    vehicles, bounds = problem.vehicles, np.concatenate([given.closes, problem.vehicles.arrive_latest])
    grace = float(time_tolerance(bounds).max(initial=0))
    may = asked.copy()
    may[asked] = ~reachable(
        roads, vehicles, ~impossible.may, _only(narrowed, asked), slowdown=1 + LOSABLE_SLACK, grace=-grace
    )
    # Where roads may not pass through some nodes, a stop at one opens a short cut, so nothing is certain.
    must = may & problem.network.through.all()
    must[must] = ~reachable(roads, vehicles, ~impossible.must, _only(given, must), slowdown=1, grace=grace)
    return Verdict(must, may)


def _only(calls: Calls, wanted: Bools) -> Calls:
    return Calls._make(column[wanted] for column in calls)
