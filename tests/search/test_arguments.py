"""The arguments of `solve`, and what a seed and a number of waves promise."""

import math

import numpy as np
import pytest

import gpu_aco
from tests.random_instances import relay_problem
from tests.search.cases import contents, rank, solved


@pytest.fixture(scope="module")
def city():
    """Large enough to be cut into parts."""
    return gpu_aco.generate(300, nodes=200)


@pytest.mark.parametrize("search", ["two-way", "exact"])
def test_a_seed_gives_one_plan_on_any_number_of_threads(city, search):
    one, two, three = (contents(solved(city, search=search, seed=5, threads=count)) for count in (1, 2, 3))
    assert one == two == three


def test_another_seed_gives_another_plan(city):
    assert contents(solved(city, waves=1, seed=1)) != contents(solved(city, waves=1, seed=2))


def test_more_waves_are_never_worse(city):
    ranks = [rank(city, solved(city, waves=waves)) for waves in range(4)]
    assert ranks == sorted(ranks) and ranks[0] < ranks[-1]


def test_the_last_milestone_is_the_plan(city):
    heard = []
    plan = solved(city, on_progress=heard.append)
    assert heard[-1] == plan.progress[-1]
    assert heard[-1][1:] == pytest.approx((*plan.summary.served.values(), plan.summary.cost))


def test_with_no_limit_it_stops_by_itself():
    assert solved(relay_problem(0, vehicles=7, riders=4), waves=None).riders


def test_none_is_the_default_seed(city):
    assert contents(solved(city, waves=1, seed=None)) == contents(solved(city, waves=1, seed=0))


@pytest.mark.parametrize(
    "options",
    [
        dict(seed=np.int64(3), waves=np.uint8(2), threads=np.int32(2), max_transfers=np.int8(2)),
        dict(time_limit=np.float32(60), max_wait=np.float32(5), ants=np.int16(8), rho=np.float32(0.5)),
        dict(seed=2**80, max_transfers=2**31 - 1, time_limit=math.inf, max_wait=math.inf, radius=math.inf),
        dict(ants=1, iterations=1, rho=1, alpha=0, beta=0, alpha1=0, beta1=0, radius=0),
        dict(ants=1, method="paper", seed=np.uint64(2**63)),
        dict(alpha=10, beta=10, alpha1=10, beta1=10, rho=0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_numpy_numbers_and_extremes_work(options, tmp_path):
    plan = solved(relay_problem(1), **options)
    plan.save(tmp_path / "plan.json")
    assert plan.riders


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, math.nan) for name in ("time_limit", "waves", "seed", "max_wait", "rho", "radius")),
        *((name, -1) for name in ("time_limit", "waves", "seed", "max_transfers", "alpha")),
        *((name, "2") for name in ("time_limit", "waves", "seed", "threads", "ants")),
        *((name, 0) for name in ("threads", "ants", "iterations")),
        *((name, value) for name in ("search", "method", "backend") for value in (None, "x", np.arange(2))),
        ("waves", 1.5),
        ("waves", True),
        ("from_plan", 3),
        ("from_plan", {"format": 1}),
        ("allow_changes", "no"),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(gpu_aco.InputError, match="plan" if name == "from_plan" else name):
        solved(relay_problem(1), **{name: value})


def test_a_path_is_not_a_problem():
    with pytest.raises(gpu_aco.InputError, match=r"gpu_aco\.read"):
        gpu_aco.solve("folder")
