"""The costs and counts that a plan states are the true ones."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import ABSOLUTE, differs, time_tolerance
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.arrays import Floats
from gpu_aco.model.problem import Problem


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


def _rider_costs(replay: Replay, ridden: Floats) -> tuple[Floats, Floats]:
    """Each journey's cost, and how far the rounding of its times may move it."""
    legs, price = replay.legs, _price_of_waiting(replay.problem)
    waits = np.where(legs.first, 0, legs.board - np.roll(legs.alight, 1))
    costs = replay.problem.vehicles.unit_cost[legs.vehicle] * ridden + price * waits
    margins = np.where(legs.first, 0, price * time_tolerance(legs.board))
    total, margin = (np.bincount(legs.journey, part, len(replay.journeys)) for part in (costs, margins))
    return total.astype(float), ABSOLUTE + margin


def _price_of_waiting(problem: Problem) -> float:
    vehicles, edges = problem.vehicles, problem.network.edges
    if not len(vehicles):
        return 0.0
    speed = vehicles.speed.mean()
    if edges is not None and edges.time is not None and edges.time.sum() > 0:
        speed *= edges.length.sum() / edges.time.sum()
    return float(vehicles.unit_cost.mean() * speed)
