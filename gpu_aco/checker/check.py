"""Holds a plan against every rule."""

import numpy as np

from gpu_aco.checker.breaks import check_breaks
from gpu_aco.checker.carpools import check_carpools
from gpu_aco.checker.journeys import check_journeys
from gpu_aco.checker.listing import check_listing
from gpu_aco.checker.omissions import check_omissions
from gpu_aco.checker.other_riders import check_other_riders
from gpu_aco.checker.replay import Replay
from gpu_aco.checker.rides import match_rides
from gpu_aco.checker.routes import check_routes
from gpu_aco.checker.terms import check_terms
from gpu_aco.checker.totals import check_costs, check_counts, check_fleet, check_penalty
from gpu_aco.checker.transfers import check_transfers
from gpu_aco.checker.violation import Violation
from gpu_aco.compat.planned import as_planned
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem


@collector_paused()
def check(problem: Problem, plan: Plan | FilePath) -> list[Violation]:
    """Every rule that a plan, or the plan in a JSON file, breaks. An empty list means that it is valid."""
    if not isinstance(plan, Plan):
        plan = Plan.load(plan)
    problem = as_planned(problem, plan)
    # Open bounds, missing roads and absurd times are infinite, and may meet in one sum.
    with np.errstate(invalid="ignore", over="ignore"):
        replay = Replay(problem, plan)
        rides, mismatches = match_rides(replay)
        return [
            *check_listing(problem, plan),
            *check_routes(replay),
            *mismatches,
            *check_journeys(replay),
            *check_transfers(replay),
            *check_terms(replay),
            *check_breaks(replay),
            *check_other_riders(replay),
            *check_carpools(replay),
            *check_omissions(replay),
            *check_counts(replay),
            *check_costs(replay, rides.distance),
            *check_fleet(replay),
            *check_penalty(replay, rides.span),
        ]
