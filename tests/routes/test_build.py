"""Empty routes, made and copied in slices."""

import pickle

import numpy as np
import pytest

from gpu_aco.roads.roads import build_roads
from gpu_aco.routes.build import build_routes
from gpu_aco.routes.score import estimated
from tests.random_instances import ruled_problem


def built(problem, threads):
    return build_routes(problem, build_roads(problem.network, problem.settings.road_factor, threads))[0]


@pytest.mark.parametrize("seed", range(12))
def test_the_records_do_not_depend_on_the_slices(seed, monkeypatch):
    problem = ruled_problem(seed, relay=bool(seed % 2))
    whole = built(problem, 1)
    score = estimated(whole)
    for name, size in (
        ("build._VEHICLES", 2),
        ("riders._RIDERS", 2),
        ("records._BYTES", 500),
        ("score._STOPS", 5),
    ):
        monkeypatch.setattr(f"gpu_aco.routes.{name}", size)
    sliced = built(problem, 3).copy()
    for name in ("stops", "vehicles", "riders"):
        for field in getattr(whole, name).dtype.names:
            np.testing.assert_array_equal(getattr(sliced, name)[field], getattr(whole, name)[field])
    assert estimated(sliced).objective == pytest.approx(score.objective)


def test_routes_that_are_sent_away_leave_their_threads_behind():
    routes = built(ruled_problem(0), 3)
    assert (routes.copy().threads, pickle.loads(pickle.dumps(routes)).threads) == (3, 1)
