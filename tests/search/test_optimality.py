"""Tiny instances, against trying everything."""

import pytest

from gpu_aco import from_tables
from tests.random_instances import operator_tables, ruled_tables
from tests.search.brute_force import best_rank
from tests.search.cases import SEARCHES, rank, solved


def tiny_problem(seed):
    relay = seed % 3 == 0
    shape = dict(vehicles=3, riders=3, nodes=4) if relay else dict(vehicles=(2, 2), riders=(3, 3))
    # With gaps in a matrix, two riders may fit only together, which no insertion finds.
    tables = ruled_tables(seed, relay=relay, gaps=0, **shape)
    tables["settings"]["max_transfers"] = 1
    tables["settings"].pop("radius", None)
    for node in tables.get("nodes", [])[3:]:
        node["transfer"] = 0
    for rider in tables["riders"]:
        rider.pop("max_transfers", None)
    return from_tables(**tables)


def operator_problem(seed):
    return from_tables(**operator_tables(seed))


@pytest.mark.parametrize(("draw", "count"), [(tiny_problem, 30), (operator_problem, 12)])
def test_plans_rank_as_high_as_by_brute_force(draw, count):
    served = 0
    for seed in range(count):
        problem = draw(seed)
        best = best_rank(problem)
        for search in SEARCHES:
            found = rank(problem, solved(problem, waves=4, search=search))
            assert found[: len(best)] == pytest.approx(best, rel=1e-4, abs=1e-3), (seed, search)
        served += sum(best[:3])
    assert served > 15
