"""A small solve that needs the colony, to compare backends by."""

from dataclasses import replace
from functools import cache

import gpu_aco


@cache
def instance():
    return gpu_aco.generate(40, nodes=100)


def solve(backend, **options):
    return gpu_aco.solve(instance(), backend=backend, waves=2, threads=1, quiet=True, **options)


def assert_equals_numpy_s(plan, **options):
    expected = solve("numpy", **options)
    assert expected.summary.transfers > 0
    assert plan == replace(
        expected, summary=replace(expected.summary, backend="cupy", seconds=plan.summary.seconds)
    )
