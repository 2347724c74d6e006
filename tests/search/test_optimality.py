"""Tiny instances, against trying everything."""

from gpu_aco import from_tables
from tests.random_instances import ruled_tables
from tests.search.brute_force import most_served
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


def test_as_many_are_served_as_by_brute_force():
    total = 0
    for seed in range(30):
        problem = tiny_problem(seed)
        best = most_served(problem)
        for search in SEARCHES:
            assert rank(solved(problem, waves=4, search=search))[:2] == best, (seed, search)
        total += sum(best)
    assert total > 15
