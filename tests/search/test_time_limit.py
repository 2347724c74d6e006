"""Short time limits. A search that ignored one would not end."""

import time

import pytest

import gpu_aco
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.search.params import SolveParams
from gpu_aco.search.run import run
from tests.io.samples import CASES
from tests.search.cases import METHODS, solved


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_that_set_up_uses_up_still_gives_a_plan_and_says_so(method):
    problem, params = gpu_aco.generate(100), SolveParams(time_limit=0.5, method=method, backend="numpy")
    deadline = Deadline(0.5, started=time.monotonic() - 600)
    plan = run(problem, params, None, None, deadline, ProgressPrinter(quiet=True))
    assert gpu_aco.check(problem, plan) == []
    assert min(plan.summary.served.values()) > 0
    assert "the time limit of 0.5 s was overrun, since set-up took 60" in plan.notices[-1]


def test_an_ample_limit_gets_no_notice():
    assert solved(gpu_aco.generate(10), time_limit=600).notices == []


def test_the_exact_search_gives_up_a_rider_when_the_time_is_over():
    problem = gpu_aco.read(CASES / "exact-ignores-time-limit")
    plan = solved(problem, search="exact", max_transfers=0, time_limit=1, waves=None)
    assert plan.riders
