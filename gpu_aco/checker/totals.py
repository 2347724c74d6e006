"""The costs and counts that a plan states are the true ones."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.rides import NO_STOP
from gpu_aco.checker.tolerance import ABSOLUTE, differs, time_tolerance
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.arrays import Floats
from gpu_aco.model.problem import Problem, in_seconds

_TRANSFER_PENALTY_SECONDS = 300.0
_TRANSFER_PENALTY_SHARE = 0.2  # of the riders' mean direct time, where the unit is not known


def check_counts(replay: Replay) -> Iterator[Violation]:
    """The rule `summary`."""
    plan, classes = replay.plan, replay.problem.riders.rider_class
    served = replay.riders.of(journey.id for journey in plan.riders if journey.id in replay.riders)
    counts = [("transfers", plan.summary.transfers, sum(len(journey.legs[1:]) for journey in plan.riders))]
    for key in ("1", "2"):
        members = classes == int(key)
        counts.append((f"class-{key} riders", plan.summary.riders.get(key, -1), members.sum()))
        counts.append((f"class-{key} riders served", plan.summary.served.get(key, -1), members[served].sum()))
    for words, stated, true in counts:
        if stated != true:
            yield Violation("summary", f"the summary counts {stated} {words}, and there are {true}")


def check_costs(replay: Replay, ridden: Floats) -> Iterator[Violation]:
    """The rules `rider_cost`, `detour_distance` and `cost`, given the distance ridden on each leg."""
    costs, margins = _rider_costs(replay, ridden)
    for i in np.flatnonzero(differs([journey.cost for journey in replay.journeys], costs, margins)):
        name, stated, _ = replay.journeys[i]
        message = f"rider {name} is given a cost of {number(stated)}, and it is {number(costs[i])}"
        yield Violation("rider_cost", message, (name,))

    plan, stops = replay.plan, replay.stops
    if len(replay.routes) < len(plan.vehicles) or len(replay.journeys) < len(plan.riders):
        return  # the totals cannot be worked out with unknown ids in the plan
    driven = stops.length.sum()
    detour = driven - replay.direct_length[stops.vehicle[stops.first]].sum()
    detour_margin = ABSOLUTE + 1e-12 * driven  # a difference of two large sums
    price = replay.problem.settings.detour_cost
    for rule, stated, true, margin in (
        ("detour_distance", plan.summary.detour_distance, detour, detour_margin),
        (
            "cost",
            plan.summary.cost,
            costs.sum() + price * detour,
            margins.sum() + (1 + price) * detour_margin,
        ),
    ):
        if differs(stated, true, margin):
            yield Violation(rule, f"the summary gives a {rule} of {number(stated)}, and it is {number(true)}")


def check_penalty(replay: Replay, spans: list[tuple[int, int]]) -> Iterator[Violation]:
    """The rule `penalty`, given the indices of the two stops of each leg. A plan need not state one."""
    plan, stops, legs, riders = replay.plan, replay.stops, replay.legs, replay.problem.riders
    on, off = np.array(spans, dtype=np.int64).reshape(-1, 2).T
    if plan.summary.penalty is None or len(replay.journeys) < len(plan.riders) or (on == NO_STOP).any():
        return  # other rules report legs that no stops bear out
    # How many riders are aboard on the way to each stop.
    boarded, alighted = (np.bincount(stop + 1, minlength=len(stops.time) + 1) for stop in (on, off))
    aboard = np.cumsum(boarded - alighted)[:-1]
    idle = (aboard * (stops.time - replay.soonest()))[aboard > 0].sum()
    rider, board, alight = legs.rider[legs.first], legs.board[legs.first], legs.alight[legs.last]
    pickup_latest, dropoff_latest = riders.pickup_latest[rider], riders.dropoff_latest[rider]
    lead = np.where(np.isfinite(dropoff_latest), dropoff_latest - alight, pickup_latest - board)
    has_earliest = np.isfinite(riders.pickup_earliest[rider]) | np.isfinite(riders.dropoff_earliest[rider])
    early = lead[np.isfinite(lead) & ~has_earliest].sum()
    transfers = len(legs.rider) - len(rider)
    price = _price_of_time(replay.problem)
    true = price * (idle + early + (transfers * _transfer_penalty(replay) if transfers else 0))
    rounding = (aboard * time_tolerance(stops.time)).sum() * replay.driving.fastest / replay.driving.slowest
    if differs(plan.summary.penalty, true, ABSOLUTE + 2 * price * rounding):
        yield Violation(
            "penalty",
            f"the summary gives a penalty of {number(plan.summary.penalty)}, and it is {number(true)}",
        )


def _transfer_penalty(replay: Replay) -> float:
    problem = replay.problem
    if problem.settings.transfer_penalty is not None:
        return problem.settings.transfer_penalty
    if in_seconds(problem):
        return _TRANSFER_PENALTY_SECONDS
    direct = replay.direct_rides(np.arange(len(problem.riders)))
    finite = direct[np.isfinite(direct)]
    return _TRANSFER_PENALTY_SHARE * float(finite.mean()) if len(finite) else 0.0


def _rider_costs(replay: Replay, ridden: Floats) -> tuple[Floats, Floats]:
    """Each journey's cost, and how far the rounding of its times may move it."""
    legs, price = replay.legs, _price_of_time(replay.problem)
    waits = np.where(legs.first, 0, legs.board - np.roll(legs.alight, 1))
    costs = replay.problem.vehicles.unit_cost[legs.vehicle] * ridden + price * waits
    margins = np.where(legs.first, 0, price * time_tolerance(legs.board))
    total, margin = (np.bincount(legs.journey, part, len(replay.journeys)) for part in (costs, margins))
    return total.astype(float), ABSOLUTE + margin


def _price_of_time(problem: Problem) -> float:
    vehicles = problem.vehicles
    if not len(vehicles):
        return 0.0
    return float(vehicles.unit_cost.mean() * vehicles.speed.mean() * problem.network.length_per_time)
