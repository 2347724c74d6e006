"""Reasons that are easy to get wrong."""

import pytest

import gpu_aco
from tests.io.samples import CASES
from tests.search.cases import MODES, mode_name, reasons, rider, solved, vehicle

every_mode = pytest.mark.parametrize("mode", MODES, ids=mode_name)


@every_mode
@pytest.mark.parametrize("small", [True, False], ids=["small", "as on a large map"])
def test_the_checker_agrees_with_the_solver_beside_a_closed_node(mode, small, monkeypatch):
    monkeypatch.setattr("gpu_aco.roads.short_cuts._MOST_NODES", 512 * small)
    assert list(reasons(solved(gpu_aco.read(CASES / "own-check-rejects-reason"), **mode))) == ["r2"]


@every_mode
def test_an_end_that_is_reached_by_way_of_other_stops_is_not_out_of_reach(mode):
    plan = solved(gpu_aco.read(CASES / "untrue-no-dropoff-matrix"), **mode)
    assert not {"no_pickup", "no_dropoff"} & set(reasons(plan).values())


def test_an_end_that_no_chain_of_stops_reaches_in_time_is():
    times = {"AB": 1, "AC": 9, "BC": 4, "CB": 1}
    matrix = [{"from": a, "to": b, "time": time} for (a, b), time in times.items()]
    for due, reason in ((5, "no_pickup"), (6, "no_connection")):
        problem = gpu_aco.from_tables([vehicle("v", "A", "B", 0, due)], [rider("r", "C", "B")], matrix=matrix)
        assert reasons(solved(problem)) == {"r": reason}
