"""The steps around the colony, and the live plan.

    pytest benchmarks/test_search.py

They run on a generated fleet of 10,000, or on the instance that GPU_ACO_INSTANCE names.
"""

import csv
import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpu_aco
from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.params import JOINT
from gpu_aco.fleet.state import CLASS_2
from gpu_aco.index.weave import weave
from gpu_aco.io.writing import write_instance
from gpu_aco.search.crew import Desk, LocalCrew, Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.listing import list_first
from gpu_aco.search.memory import Memory
from gpu_aco.search.rounds import improve, seat
from gpu_aco.search.scouting import scout
from gpu_aco.search.setup import begin

QUOTES = 200


@pytest.fixture(scope="module")
def problem():
    path = os.environ.get("GPU_ACO_INSTANCE")
    return gpu_aco.read(path) if path else gpu_aco.generate(10_000)


@pytest.fixture(scope="module")
def plan(problem):
    return gpu_aco.solve(problem, waves=2, quiet=True)


@pytest.fixture(scope="module")
def folder(problem, tmp_path_factory):
    write_instance(problem, folder := tmp_path_factory.mktemp("instance"))
    return folder


def means_for(search, threads):
    pool = ThreadPoolExecutor(threads)
    return Means(LocalCrew(Desk(search.ground, NumpyBackend(threads)), pool, threads), pool, Deadline(None))


@pytest.fixture(scope="module")
def search(problem):
    """With everyone seated who has a direct ride."""
    search = begin(problem, seed=0, threads=2)
    list_first(search, means_for(search, 2))
    search.routes = seat(search, search.routes, CLASS_2, Deadline(None))
    return search


def weave_routes(search):
    return weave(search.routes, search.anchors, search.frame.horizon, JOINT.points, JOINT.detours, seed=0)


def timed(benchmark, function, *arguments):
    return benchmark.pedantic(function, arguments, rounds=5, warmup_rounds=1)


@pytest.mark.benchmark(group="threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_colonies(benchmark, search, threads):
    """A wave's colonies, from finding their gates to ranking their proposals."""
    rows, woven, means = (
        np.flatnonzero(search.may_change)[:1500],
        weave_routes(search),
        means_for(search, threads),
    )
    found = timed(
        benchmark, lambda: scout(search, woven, rows, JOINT, Memory(len(search.listed), len(rows)), means)
    )
    assert len(found.riders)


@pytest.mark.benchmark(group="threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_ruin_and_recreate(benchmark, search, threads):
    routes = timed(benchmark, improve, search, search.routes, CLASS_2, 1.0, 0.0, means_for(search, threads))
    assert routes.served.sum() > search.routes.served.sum()


@pytest.mark.benchmark(group="host")
def test_weave(benchmark, search):
    assert len(timed(benchmark, weave_routes, search).gaps) > len(search.routes.cars)


@pytest.mark.benchmark(group="host")
def test_cheapest_insertion(benchmark, search):
    assert timed(benchmark, seat, search, search.empty, CLASS_2, Deadline(None)).served.any()


@pytest.mark.benchmark(group="files")
@pytest.mark.parametrize("step", ["read", "save", "load", "check"])
def test_files(benchmark, problem, plan, folder, step):
    plan.save(path := folder / "plan.json")
    steps = {
        "read": lambda: gpu_aco.read(folder),
        "save": lambda: plan.save(path),
        "load": lambda: gpu_aco.Plan.load(path),
        "check": lambda: gpu_aco.check(problem, plan),
    }
    benchmark.pedantic(steps[step], rounds=3)


@pytest.mark.benchmark(group="quote")
@pytest.mark.parametrize("transfers", [False, True], ids=["direct", "with transfers"])
def test_quote(benchmark, problem, plan, folder, transfers):
    """New riders who copy old ones, and are offered only direct rides, or some journey with a transfer."""
    live = gpu_aco.LivePlan(problem, plan)
    with (folder / "riders.csv").open(newline="") as file:
        copies = [row | {"id": "new"} for row in csv.DictReader(file)][::7]
    chosen = (
        row for row in copies if (quotes := live.quote(row)) and (len(quotes[-1].legs) > 1) == transfers
    )
    requests = itertools.cycle(list(itertools.islice(chosen, QUOTES)))
    assert benchmark.pedantic(live.quote, setup=lambda: ((next(requests),), {}), rounds=QUOTES)
