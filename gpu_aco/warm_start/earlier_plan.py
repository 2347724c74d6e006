"""A plan to go on from, and whether it is one for this instance."""

import math
from collections.abc import Mapping
from os import PathLike
from typing import NamedTuple

import numpy as np

from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import OPEN_END, Problem


class EarlierPlan(NamedTuple):
    """A plan to go on from."""

    plan: Plan
    allow_changes: bool
    now: float = -math.inf  # how far the day has got
    transfers_promised: Mapping[str, list[float]] | None = None  # by rider; by default, the plan's times

    @staticmethod
    def of(
        plan: Plan | FilePath | None, allow_changes: bool, now: float | None = None
    ) -> "EarlierPlan | None":
        """With no `now`, the plan's own holds."""
        if not isinstance(allow_changes, bool | np.bool_):
            raise InputError(f"allow_changes must be True or False, not {allow_changes!r}")
        if not isinstance(plan, Plan | str | PathLike | None):
            raise InputError(f"expected an earlier plan or the path of its file, not a {type(plan).__name__}")
        if plan is None:
            if allow_changes:
                raise InputError("changes can only be allowed to an earlier plan, and none was given")
            if now is not None:
                raise InputError("now says how far an earlier plan has got, and none was given")
            return None
        plan = plan if isinstance(plan, Plan) else Plan.load(plan)
        return EarlierPlan(plan, allow_changes, clock_of(plan) if now is None else now)

    def refuse_unless_for(self, problem: Problem) -> None:
        """Raises InputError if the plan is another instance's, or is already past `now`."""
        refuse_going_back(problem, clock_of(self.plan), self.now)
        plan, nodes = self.plan, problem.network.id
        routes = {each.id: (each.stops[0].node, each.stops[-1].node) for each in plan.vehicles if each.stops}
        rides = {
            each.id: (each.legs[0].origin, each.legs[-1].destination) for each in plan.riders if each.legs
        }
        same, other = 0, []
        for kind, trips, ends in (("vehicle", problem.vehicles, routes), ("rider", problem.riders, rides)):
            for name, start, end in zip(
                trips.id, trips.origin.tolist(), trips.destination.tolist(), strict=True
            ):
                if name not in ends:
                    continue
                agree = ends[name][0] == nodes[start], end == OPEN_END or ends[name][1] == nodes[end]
                same += all(agree)
                if not agree[0] and (end == OPEN_END or not agree[1]):
                    other.append(f"{kind} {name!r} starts at {ends[name][0]}, not {nodes[start]}")
        if len(other) > same:
            raise InputError(
                f"the earlier plan is for another instance: {len(other):,} of its trips go between other "
                f"places, and {same:,} between the same. For one, {other[0]}"
            )
        vehicles = {*routes, *(each.id for each in plan.skipped_vehicles)}
        riders = {*rides, *(each.id for each in plan.unserved)}
        if (
            (vehicles or riders)
            and vehicles.isdisjoint(problem.vehicles.id)
            and riders.isdisjoint(problem.riders.id)
        ):
            raise InputError(
                "the earlier plan is for another instance: it has none of these vehicles or riders"
            )


def clock_of(plan: Plan) -> float:
    """How far the day had got; -inf if it had not begun."""
    return -math.inf if plan.summary.now is None else plan.summary.now


def refuse_going_back(problem: Problem, before: float, now: float) -> None:
    if now < before:
        show = problem.clock.show
        raise InputError(f"the plan has got to {show(before)} already, so now cannot be {show(now)}")
