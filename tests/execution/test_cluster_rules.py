"""The operators' rules, and a user's own colony rules, on Dask's workers."""

import pytest

from tests.execution.clusters import Cluster, on_threads
from tests.random_instances import relay_problem, ruled_problem
from tests.search.cases import contents, solved


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    on_threads()  # compiles once, for the workers too
    cluster = Cluster(tmp_path_factory.mktemp("workers"))
    cluster.scale(2)
    yield cluster.client
    cluster.close()


@pytest.mark.parametrize("search", ["two-way", "exact"])
def test_parts_on_workers_keep_every_rule_and_give_the_plan_of_threads(client, search, monkeypatch, caplog):
    monkeypatch.setattr("gpu_aco.search.rounds._SMALLEST_PART", 2)
    monkeypatch.setattr("gpu_aco.search.rounds._UNDIVIDED", 0)
    for seed in range(2):
        problem = ruled_problem(seed, relay=True, vehicles=40, riders=40)
        there, here = (solved(problem, search=search, client=each) for each in (client, None))
        assert there.breaks
        assert (contents(there), there.breaks) == (contents(here), here.breaks)
    assert "does their work" not in caplog.text


def test_a_user_s_own_rule_travels_to_the_workers(client, caplog):
    def steep(xp, pheromone, time):
        return pheromone / (1 + time) ** 3

    there, here = (solved(relay_problem(1), transition=steep, client=each) for each in (client, None))
    assert there.summary.transfers
    assert contents(there) == contents(here)
    assert "does their work" not in caplog.text
