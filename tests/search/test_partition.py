"""The fleet in parts. More threads bring more of them, unless the run must be repeatable."""

import pytest

import gpu_aco
from gpu_aco.search import partition
from tests.random_instances import ruled_problem
from tests.search.cases import contents, solved


@pytest.mark.parametrize(("effort", "parts"), [({"time_limit": 3600}, 4), ({"waves": 1}, 8)])
def test_the_number_of_parts_on_four_threads(monkeypatch, effort, parts):
    monkeypatch.setattr("gpu_aco.search.rounds._UNDIVIDED", 4095)

    class Seen(Exception):
        pass

    def bisect(positions, depth, random, threads):
        raise Seen(2**depth)

    monkeypatch.setattr(partition, "bisect", bisect)
    with pytest.raises(Seen, match=f"^{parts}$"):
        gpu_aco.solve(gpu_aco.generate(4096), threads=4, max_transfers=0, quiet=True, **effort)


@pytest.mark.parametrize("relay", [False, True])
def test_parts_keep_every_rule_and_give_one_plan_on_any_threads(monkeypatch, relay):
    monkeypatch.setattr("gpu_aco.search.rounds._SMALLEST_PART", 2)
    monkeypatch.setattr("gpu_aco.search.rounds._UNDIVIDED", 0)
    shape = dict(vehicles=40, riders=40) if relay else dict(vehicles=(20, 30), riders=(30, 50))
    transfers = 0
    for seed in range(8):
        problem = ruled_problem(seed, relay=relay, **shape)
        one, two = (solved(problem, waves=4, threads=threads) for threads in (1, 2))
        assert contents(one) == contents(two)
        transfers += one.summary.transfers
    assert transfers
