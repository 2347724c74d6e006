"""Every form of the colony gives the scalar one's bits, however its riders are batched."""

from functools import cache

import numpy as np
import pytest

from gpu_aco.colony.best_paths import UNFILLED, BestPaths
from gpu_aco.colony.run import Outcome
from tests.colony.cases import SMALL, assert_same, city_case, run
from tests.colony.scalar import run_scalar


@cache
def scalar_outcome(preset, two_way, limits):
    case = city_case(preset).but(two_way=two_way).limited(*limits)
    return case, run_scalar(*case)


@pytest.mark.parametrize("limits", [(1,), (2,), (3,), (3, 1, 2)], ids=str)
@pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])
@pytest.mark.parametrize("preset", SMALL)
def test_the_colony_equals_the_scalar_one(backend, preset, two_way, limits):
    case, expected = scalar_outcome(preset, two_way, limits)
    rank = expected.best_paths.rank
    assert (rank[rank != UNFILLED] >> 32).max() == max(limits), "the case must reach its limit"
    assert_same(run(backend, case), expected)


@pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])
def test_batching_changes_nothing(backend, two_way):
    case, whole = scalar_outcome("joint", two_way, (3, 1, 2))
    for riders in ([7], [5, 1], [11, 0, 2, 3, 4]):  # their highest limits are 1, 2 and 3
        part = case.only(riders)
        outcome, width = run(backend, part), 2 * part.batch.swarms.max_transfers.max() + 1
        best_paths = BestPaths(whole.best_paths.rank[riders], whole.best_paths.itineraries[riders, :, :width])
        pheromone = whole.pheromone.reshape(12, -1)[riders].reshape(2 * len(riders), -1)
        moves = sum(run_scalar(*case.only([rider])).moves for rider in riders)
        assert_same(outcome, Outcome(best_paths, pheromone, moves))


def test_a_run_goes_on_from_the_pheromone_given_and_leaves_it_unchanged(backend):
    case, first = scalar_outcome("joint", True, (2,))
    case = case._replace(batch=case.batch._replace(pheromone=first.pheromone.copy()))
    outcome = run(backend, case)
    np.testing.assert_array_equal(case.batch.pheromone, first.pheromone)
    assert (outcome.best_paths.rank != first.best_paths.rank).any()
    assert_same(outcome, run_scalar(*case))


@pytest.mark.parametrize("preset", SMALL)
def test_vehicles_that_share_a_spot_are_treated_alike(backend, preset, monkeypatch):
    monkeypatch.setattr("gpu_aco.colony.run.MEETING_SLOTS", 4)
    monkeypatch.setattr("tests.colony.scalar.MEETING_SLOTS", 4)
    case = city_case(preset).limited(3)
    assert_same(run(backend, case), run_scalar(*case))
