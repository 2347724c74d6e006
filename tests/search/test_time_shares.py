"""Under a short limit, each stage leaves time for the next. The clock moves only as riders are listed."""

from types import SimpleNamespace

import pytest

import gpu_aco
from gpu_aco.candidates import direct_lists
from gpu_aco.search import waves

VEHICLES = 1000


@pytest.fixture
def solve_in(monkeypatch):
    clock, list_vehicles = [0.0], direct_lists.list_vehicles

    def slowly(index, fleet, rows, *more):
        clock[0] += len(rows)
        return list_vehicles(index, fleet, rows, *more)

    monkeypatch.setattr("gpu_aco.execution.deadline.time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr("gpu_aco.solving.monotonic", lambda: clock[0])
    monkeypatch.setattr(direct_lists, "list_vehicles", slowly)
    monkeypatch.setattr(direct_lists, "_LEAST_TASK", 16)
    problem = gpu_aco.generate(VEHICLES)

    def solve(limit):
        plan = gpu_aco.solve(problem, time_limit=limit, waves=0, threads=1, max_transfers=0, quiet=True)
        assert gpu_aco.check(problem, plan) == []
        return plan.summary.served

    return solve


def test_class_2_gets_a_share_of_a_limit_that_class_1_could_use_up(solve_in, monkeypatch):
    shared = solve_in(0.8 * VEHICLES)
    monkeypatch.setattr(waves, "_FIRST_SHARE", 1.0)
    unshared = solve_in(0.8 * VEHICLES)
    assert shared["1"] > shared["2"] > 2 * unshared["2"]
