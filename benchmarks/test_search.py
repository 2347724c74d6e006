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
from gpu_aco.candidates.ants import run_colonies
from gpu_aco.candidates.direct_lists import list_first
from gpu_aco.candidates.pheromone_store import Memory
from gpu_aco.colony.graph_build import build_transfer_graph
from gpu_aco.colony.params import JOINT
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import LocalExecutor, Resources, WorkerContext
from gpu_aco.io.writing import write_instance
from gpu_aco.routes.state import CLASS_2
from gpu_aco.search.rounds import improve, seat
from gpu_aco.search.setup import prepare_search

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
    return Resources(
        LocalExecutor(WorkerContext(search.shared, NumpyBackend(threads)), pool, threads),
        pool,
        Deadline(None),
    )


@pytest.fixture(scope="module")
def search(problem):
    """With everyone seated who has a direct ride."""
    search = prepare_search(problem, seed=0, threads=2)
    list_first(search, means_for(search, 2))
    search.routes = seat(search, search.routes, CLASS_2, Deadline(None))
    return search


def weave_routes(search):
    return build_transfer_graph(
        search.routes, search.landmarks, search.frame.horizon, JOINT.points, JOINT.detours, seed=0
    )


def timed(benchmark, function, *arguments):
    return benchmark.pedantic(function, arguments, rounds=5, warmup_rounds=1)


@pytest.mark.benchmark(group="threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_colonies(benchmark, search, threads):
    """A wave's colonies, from finding their gates to ranking their proposals."""
    rows, host_graph, resources = (
        np.flatnonzero(search.may_transfer)[:1500],
        weave_routes(search),
        means_for(search, threads),
    )
    found = timed(
        benchmark,
        lambda: run_colonies(
            search, host_graph, rows, JOINT, Memory(len(search.listed), len(rows)), resources
        ),
    )
    assert len(found.riders)


@pytest.mark.benchmark(group="threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_ruin_and_recreate(benchmark, search, threads):
    routes = timed(benchmark, improve, search, search.routes, CLASS_2, 1.0, 0.0, means_for(search, threads))
    assert routes.served.sum() > search.routes.served.sum()


@pytest.mark.benchmark(group="host")
def test_weave(benchmark, search):
    assert len(timed(benchmark, weave_routes, search).segments) > len(search.routes.vehicles)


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
