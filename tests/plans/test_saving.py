"""A draft reads and saves as the ordinary plan does."""

from dataclasses import replace

import pytest

import gpu_aco
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.plans.build import listed
from gpu_aco.plans.saving import save_draft
from gpu_aco.search.params import SolveParams
from gpu_aco.search.run import run
from tests.random_instances import random_problem, relay_problem, ruled_problem


@pytest.fixture(autouse=True)
def _small_pieces(monkeypatch):
    for name in ("saving._ROWS", "columns._ROWS_AT_ONCE", "build._STOPS"):
        monkeypatch.setattr(f"gpu_aco.plans.{name}", 3)
    monkeypatch.setattr("gpu_aco.routes.visits._VEHICLES", 2)


def drafted(problem):
    params = SolveParams(waves=1, threads=3, backend="numpy")
    return run(problem, params, None, None, Deadline(None), ProgressPrinter(True), as_draft=True)


def assert_saved_alike(draft, folder):
    listed(draft).save(folder / "listed.json")
    save_draft(draft, folder / "draft.json", threads=3)
    assert (folder / "draft.json").read_bytes() == (folder / "listed.json").read_bytes()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("make", [random_problem, relay_problem, ruled_problem])
def test_a_draft_is_saved_byte_for_byte_as_its_plan(make, seed, tmp_path):
    problem = make(seed, booked=False) if make is random_problem else make(seed)
    draft = drafted(problem)
    assert gpu_aco.check(problem, listed(draft)) == []
    assert_saved_alike(draft, tmp_path)


@pytest.mark.parametrize("name", ['a "b"\n\\c', "null", '":null', "\u00e9\U0001f697", "\ud83d"], ids=ascii)
def test_so_is_one_with_odd_ids_and_with_some_places_named(name, tmp_path):
    nodes = [{"id": "a", "lat": 52.5, "lon": 13.4, "name": "Depot"}, {"id": "b", "lat": 52.51, "lon": 13.41}]
    trip = {"id": "x", "origin": "a", "destination": "b"}
    problem = gpu_aco.from_tables([trip | {"capacity": 1}], [trip], nodes=nodes)
    draft = drafted(replace(problem, riders=replace(problem.riders, id=[name])))
    assert draft.places["a"].name == "Depot"
    assert draft.riders[0].id == name
    assert_saved_alike(draft, tmp_path)


def test_a_draft_is_indexed_as_a_list_is():
    routes = drafted(relay_problem(0)).vehicles
    rows = list(routes)
    for key in (0, -1, slice(2, 9), slice(None, None, -2), slice(5, 5), slice(3, 999)):
        assert routes[key] == rows[key]
    with pytest.raises(IndexError):
        routes[len(rows)]
