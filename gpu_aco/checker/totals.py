"""The costs and counts that a plan states are the true ones."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.rides import NO_STOP
from gpu_aco.checker.tolerance import ABSOLUTE, differs, time_tolerance
from gpu_aco.checker.violation import Violation, number
from gpu_aco.compat.releases import counts_waiting_and_use
from gpu_aco.model.arrays import Floats
from gpu_aco.model.problem import AT_DROPOFF, AT_PICKUP, BY_WINDOWS, Problem, in_seconds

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

    plan, own_price = replay.plan, replay.problem.vehicles.detour_cost
    if len(replay.routes) < len(plan.vehicles) or len(replay.journeys) < len(plan.riders):
        return  # the totals cannot be worked out with unknown ids in the plan
    driven = replay.distance[replay.listed]
    detours = driven - replay.direct_length[replay.listed]
    detour_margin = ABSOLUTE + 1e-12 * driven.sum()  # a difference of two large sums
    price = np.where(np.isnan(own_price), replay.problem.settings.detour_cost, own_price)[replay.listed]
    for rule, stated, true, margin in (
        ("detour_distance", plan.summary.detour_distance, detours.sum(), detour_margin),
        (
            "cost",
            plan.summary.cost,
            costs.sum() + (price * detours).sum(),
            margins.sum() + (1 + price.max(initial=0)) * detour_margin,
        ),
    ):
        if differs(stated, true, margin):
            yield Violation(rule, f"the summary gives a {rule} of {number(stated)}, and it is {number(true)}")


def check_fleet(replay: Replay) -> Iterator[Violation]:
    """The rules `running_cost`, `fixed_cost` and `vehicles_used`. A plan need not state these."""
    plan, vehicles = replay.plan, replay.problem.vehicles
    fixed = vehicles.fixed_cost * replay.used
    states_all = plan.summary.fixed_cost is not None  # otherwise a running_cost of 0 may be one left out
    stating = [route for route in replay.routes if route.running_cost or (route.distance and states_all)]
    rows = replay.vehicles.of(route.id for route in stating)
    running = (fixed + vehicles.unit_cost * replay.distance)[rows]
    for i in np.flatnonzero(differs([route.running_cost for route in stating], running, ABSOLUTE)):
        name, given = stating[i].id, number(stating[i].running_cost)
        message = f"vehicle {name} is given a running_cost of {given}, and it is {number(running[i])}"
        yield Violation("running_cost", message, (name,))
    if len(replay.routes) < len(plan.vehicles):
        return  # the totals cannot be worked out with unknown ids in the plan
    for rule, stated, true in (
        ("fixed_cost", plan.summary.fixed_cost, fixed.sum()),
        ("vehicles_used", plan.summary.vehicles_used, replay.used.sum()),
    ):
        if stated is not None and differs(stated, true, ABSOLUTE):
            yield Violation(rule, f"the summary gives {rule} as {number(stated)}, and it is {number(true)}")


def check_penalty(replay: Replay, spans: list[tuple[int, int]]) -> Iterator[Violation]:
    """The rule `penalty`, given the indices of the two stops of each leg. A plan need not state one."""
    plan, stops, legs = replay.plan, replay.stops, replay.legs
    on, off = np.array(spans, dtype=np.int64).reshape(-1, 2).T
    if plan.summary.penalty is None or len(replay.journeys) < len(plan.riders) or (on == NO_STOP).any():
        return  # other rules report legs that no stops bear out
    # How many riders are aboard on the way to each stop.
    boarded, alighted = (np.bincount(stop + 1, minlength=len(stops.time) + 1) for stop in (on, off))
    aboard = np.cumsum(boarded - alighted)[:-1]
    idle = (aboard * (stops.time - replay.soonest()))[aboard > 0].sum()
    transfers = np.count_nonzero(~legs.first)
    price = _price_of_time(replay.problem)
    true = price * (
        idle + _early_and_late(replay) + (transfers * _transfer_penalty(replay) if transfers else 0)
    )
    rounding = (aboard * time_tolerance(stops.time)).sum() * replay.driving.fastest / replay.driving.slowest
    if differs(plan.summary.penalty, true, ABSOLUTE + 2 * price * rounding):
        yield Violation(
            "penalty",
            f"the summary gives a penalty of {number(plan.summary.penalty)}, and it is {number(true)}",
        )


def _early_and_late(replay: Replay) -> float:
    """The time by which the served riders miss the ends of their trips that matter to them."""
    legs, riders = replay.legs, replay.problem.riders
    rider, board, alight = legs.rider[legs.first], legs.board[legs.first], legs.alight[legs.last]
    # Each is infinite for a rider who gave no bound on that side.
    ready, due = riders.pickup_earliest[rider], riders.dropoff_latest[rider]
    late = np.where(np.isfinite(ready), board - ready, alight - riders.dropoff_earliest[rider])
    early = np.where(np.isfinite(due), due - alight, riders.pickup_latest[rider] - board)
    has_earliest, has_latest = np.isfinite(late), np.isfinite(early)
    if not counts_waiting_and_use(replay.plan):
        return float(early[has_latest & ~has_earliest].sum())
    anchor = riders.anchor[rider]
    at_pickup = np.where(anchor == BY_WINDOWS, ~has_latest, anchor == AT_PICKUP)
    at_dropoff = np.where(anchor == BY_WINDOWS, ~has_earliest, anchor == AT_DROPOFF)
    return float(late[at_pickup & has_earliest].sum() + early[at_dropoff & has_latest].sum())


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
