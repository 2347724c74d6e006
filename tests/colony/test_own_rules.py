"""`transition=` and `deposit=`, as a user gives them to `solve`."""

import numpy as np
import pytest

import gpu_aco
from gpu_aco import InputError
from gpu_aco.cli.main import main
from gpu_aco.colony import array_backend
from gpu_aco.compiling import EXAMPLE
from tests.random_instances import relay_problem
from tests.search.cases import METHODS, contents, solved

pytestmark = [pytest.mark.filterwarnings("error")]


def the_paper_s(xp, pheromone, time):
    return pheromone**0.8 / time**3


@pytest.mark.parametrize("method", METHODS)
def test_the_rules_get_arrays_of_one_shape_and_decide_what_the_ants_find(method):
    seen = set()

    def deposit(xp, pheromone, transfers, time):
        assert xp is np and pheromone.shape == transfers.shape == time.shape != (0,)
        assert (pheromone > 0).all() and (time > 0).all()
        seen.update(transfers.tolist())
        return pheromone / transfers

    problem = relay_problem(1, max_transfers=2)
    plan = solved(problem, method=method, transition=the_paper_s, deposit=deposit)
    assert plan.summary.transfers > 0 and seen == {1, 2}
    assert (plan.made_by.choices["transition"], plan.made_by.choices["deposit"]) == ("the_paper_s", "deposit")
    assert solved(problem, method=method, transition=lambda xp, r, t: 0 * t).summary.transfers == 0


def test_neither_threads_nor_batches_change_the_plan(monkeypatch):
    problem = gpu_aco.generate(60, nodes=100)
    whole = solved(problem, transition=the_paper_s)
    monkeypatch.setattr("cpu_fallback.backend._BATCH_BYTES", 20 << 20)
    assert contents(solved(problem, transition=the_paper_s, threads=2)) == contents(whole)
    assert whole.summary.transfers > 0


def test_a_rule_may_write_to_its_arguments():
    def in_place(xp, pheromone, time):
        weights = the_paper_s(xp, pheromone, time)
        pheromone[:], time[:] = -1, -1
        return weights

    one, other = (solved(relay_problem(1), transition=rule) for rule in (in_place, the_paper_s))
    assert contents(one) == contents(other)


@pytest.mark.parametrize("name", ["transition", "deposit"])
@pytest.mark.parametrize(
    ("result", "words"),
    [
        (lambda time: -time, r"returned -[\d.]+, which is negative, for pheromone [\d.]+, .*time \d"),
        (lambda time: time * np.nan, "returned nan, which is not finite"),
        (lambda time: time * np.inf, "returned inf, which is not finite"),
        (lambda time: time[:, None], r"shape, \(\d+,\), and returned one of shape \(\d+, 1\)"),
        (lambda time: 1.0, "and returned a float"),
        (lambda time: None, "and returned a NoneType"),
        (lambda time: time * 1j, "real numbers, and returned complex128"),
    ],
)
def test_a_wrong_result_is_named(name, result, words):
    with pytest.raises(InputError, match=f"^{name} .*{words}"):
        solved(relay_problem(1), threads=2, **{name: lambda *arguments: result(arguments[-1])})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"transition": 3}, r"transition must be a function of \(xp, pheromone, time\), not 3"),
        ({"deposit": the_paper_s}, r"deposit must be a function of \(xp, pheromone, transfers, time\)"),
        ({"transition": the_paper_s, "colony": "fused"}, 'transition needs colony="arrays"'),
        ({"transition": the_paper_s, "search": "exact"}, "sends none"),
        ({"colony": "array"}, "Did you mean arrays"),
    ],
)
def test_arguments_that_cannot_hold_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solved(relay_problem(1), **options)


def test_a_rule_s_own_exception_reaches_the_user():
    with pytest.raises(ZeroDivisionError):
        solved(relay_problem(1), threads=2, transition=lambda xp, pheromone, time: 1 / 0)


@pytest.mark.parametrize(
    ("flags", "runs"), [([], False), (["--colony", "fused"], False), (["--colony", "arrays"], True)]
)
def test_the_flag_chooses_the_form(flags, runs, monkeypatch):
    calls, run = [], array_backend.run_colonies
    monkeypatch.setattr(array_backend, "run_colonies", lambda *given: calls.append(1) or run(*given))
    assert main(["solve", str(EXAMPLE), "--waves", "1", "--backend", "numpy", "--quiet", *flags]) == 0
    assert bool(calls) == runs
