"""Whole plans on CuPy equal the CPU's, in both forms of the colony: on the stand-in, and on a GPU."""

import sys
from unittest import mock

import pytest

import gpu_aco
from tests.cuda.gpu import gpu_backend
from tests.cuda.plans import OWN_RULES, assert_equals_numpy_s, instance, solve
from tests.cuda.stand_in.device import Device
from tests.random_instances import ruled_problem


@pytest.fixture(params=["stand-in", pytest.param("gpu", marks=pytest.mark.gpu)], autouse=True)
def cupy(request):
    return gpu_backend() if request.param == "gpu" else request.getfixturevalue("device")


def same_plan(problem=None, arrays=True, **options):
    """Both forms on CuPy, and the array form on NumPy, against the fused form on NumPy."""
    for backend, colony in [*arrays * [("numpy", "arrays"), ("cupy", "arrays")], ("cupy", "fused")]:
        plan = solve(backend, problem, colony=colony, **options)
        assert plan.summary.backend == backend
        assert_equals_numpy_s(plan, problem, **options)
    return plan.summary


@pytest.mark.parametrize("limit", [0, 1, 2, 3])
@pytest.mark.parametrize("search", ["one-way", "two-way"])
def test_at_each_transfer_limit(search, limit):
    summary = same_plan(search=search, max_transfers=limit)
    assert (summary.transfers > 0) == (limit > 0)


@pytest.mark.parametrize("search", ["one-way", "two-way"])
def test_by_the_paper_s_method(search):
    assert same_plan(method="paper", search=search, ants=2, iterations=2, arrays=False).transfers > 0


def test_where_places_are_no_landmarks():
    with mock.patch.multiple("gpu_aco.spatial.landmarks", MOST_LANDMARKS=40, FEWEST_LANDMARKS=1):
        assert same_plan().transfers > 0


def test_under_the_further_rules():
    """Tags, own vehicles, open routes, caps, traffic and matrices, drawn at random."""
    summaries = [
        same_plan(ruled_problem(seed, relay=seed % 4 > 0), seed < 20, search=("one-way", "two-way")[seed % 2])
        for seed in range(10, 34)
    ]
    assert sum(each.transfers > 0 for each in summaries) >= 6


@pytest.mark.parametrize("name", OWN_RULES)
def test_a_user_s_rule_gets_device_arrays(cupy, name):
    """A real device's powers and logarithms may differ from NumPy's in the last bit, and so may its plan."""

    def rule(xp, *arrays):
        assert xp is sys.modules["cupy"] and all(isinstance(each, xp.ndarray) for each in arrays)
        return OWN_RULES[name](xp, *arrays)

    rule.__name__ = OWN_RULES[name].__name__
    plan = solve("cupy", **{name: rule})
    assert plan.summary.transfers > 0 and not gpu_aco.check(instance(), plan)
    assert plan.riders != solve("numpy").riders
    if isinstance(cupy, Device):
        assert_equals_numpy_s(plan, **{name: OWN_RULES[name]})
