"""Small solves that need the colony, to compare backends by."""

from dataclasses import replace
from functools import cache

import gpu_aco

OWN_RULES = {
    "transition": lambda xp, pheromone, time: xp.where(time > 0, xp.sqrt(pheromone) / time**2, 0.0),
    "deposit": lambda xp, pheromone, transfers, time: pheromone / transfers,
}


@cache
def instance():
    return gpu_aco.generate(40, nodes=100)


def solve(backend, problem=None, **options):
    options = {"waves": 2, "threads": 1, "quiet": True, "ants": 4, "iterations": 3} | options
    return gpu_aco.solve(problem or instance(), backend=backend, **options)


def assert_equals_numpy_s(plan, problem=None, **options):
    expected = solve("numpy", problem, **options)
    summary = replace(plan.summary, backend="numpy", seconds=expected.summary.seconds)
    assert replace(plan, summary=summary) == expected
