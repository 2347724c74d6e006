"""Whole plans through the CUDA kernels equal the CPU's: on the host build, and on a GPU if there is one."""

from unittest import mock

import pytest

from tests.cuda.gpu import gpu_backend
from tests.cuda.plans import assert_equals_numpy_s, solve
from tests.random_instances import ruled_problem


@pytest.fixture(params=["stand-in", pytest.param("gpu", marks=pytest.mark.gpu)], autouse=True)
def cupy(request):
    return gpu_backend() if request.param == "gpu" else request.getfixturevalue("device")


def same_plan(problem=None, **options):
    plan = solve("cupy", problem, **options)
    assert_equals_numpy_s(plan, problem, **options)
    return plan.summary


@pytest.mark.parametrize("limit", [0, 1, 2, 3])
@pytest.mark.parametrize("search", ["one-way", "two-way"])
def test_at_each_transfer_limit(search, limit):
    summary = same_plan(search=search, max_transfers=limit)
    assert summary.backend == "cupy"
    assert (summary.transfers > 0) == (limit > 0)


@pytest.mark.parametrize("search", ["one-way", "two-way"])
def test_by_the_paper_s_method(search):
    assert same_plan(method="paper", search=search, ants=2, iterations=2).transfers > 0


def test_where_places_are_no_landmarks():
    with mock.patch.multiple("gpu_aco.spatial.landmarks", MOST_LANDMARKS=40, FEWEST_LANDMARKS=1):
        assert same_plan().transfers > 0


def test_under_the_further_rules():
    """Tags, own vehicles, open routes, caps, traffic and matrices, drawn at random."""
    summaries = [
        same_plan(ruled_problem(seed, relay=seed % 4 > 0), search=("one-way", "two-way")[seed % 2])
        for seed in range(10, 34)
    ]
    assert sum(each.transfers > 0 for each in summaries) >= 6
