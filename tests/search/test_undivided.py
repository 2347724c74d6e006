"""An undivided fleet, whose steps are tried on several threads and committed by one."""

import pytest

import gpu_aco
from tests.random_instances import ruled_problem
from tests.search.cases import contents, solved


@pytest.fixture(autouse=True)
def any_fleet_is_large(monkeypatch):
    """So few vehicles make most patches of a batch meet. Newcomers are priced ahead, ten at a time."""
    monkeypatch.setattr("gpu_aco.search.rounds._SMALLEST_PART", 2)
    monkeypatch.setattr("gpu_aco.search.effort._LONG_ROUTE", 1000)
    monkeypatch.setattr("gpu_aco.search.newcomers._FEWEST", 0)
    monkeypatch.setattr("gpu_aco.search.newcomers._SHARE", 0.4)
    monkeypatch.setattr("gpu_aco.search.newcomers._RIDERS_A_THREAD", 2)


@pytest.mark.parametrize("relay", [False, True])
def test_every_rule_is_kept_and_any_threads_give_one_plan(relay):
    shape = dict(vehicles=40, riders=40) if relay else dict(vehicles=(20, 30), riders=(30, 50))
    transfers = 0
    for seed in range(12):
        problem = ruled_problem(seed, relay=relay, **shape)
        one, *others = (solved(problem, waves=4, threads=threads) for threads in (1, 2, 7))
        assert all(contents(one) == contents(other) for other in others)
        transfers += one.summary.transfers
    assert transfers


def test_a_city_gets_one_plan_on_any_threads():
    problem = gpu_aco.generate(400)
    one, many = (solved(problem, waves=6, threads=threads) for threads in (1, 16))
    assert contents(one) == contents(many)
    assert one.summary.transfers > 20
