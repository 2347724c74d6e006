"""Insertion, ruin and recreate, and the files.

    pytest benchmarks/test_search.py

They run on a generated fleet of 10,000, or on the instance that GPU_ACO_INSTANCE names.
"""

import os

import pytest

import gpu_aco
from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.direct_lists import list_first
from gpu_aco.execution.executor import local_resources
from gpu_aco.io.writing import write_instance
from gpu_aco.routes.score import estimated
from gpu_aco.routes.state import CLASS_2
from gpu_aco.search.effort import wave_effort
from gpu_aco.search.newcomers import insert_unserved
from gpu_aco.search.rounds import improve
from gpu_aco.search.setup import prepare_search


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


@pytest.fixture(scope="module")
def search(problem):
    """With everyone booked who has a direct ride."""
    search = prepare_search(problem, seed=0, threads=2)
    with local_resources(search.shared, NumpyBackend(), 2) as resources:
        list_first(search, CLASS_2, resources)
        insert_unserved(search, search.routes, CLASS_2, resources, seed=0)
    return search


def timed(benchmark, function, *arguments):
    return benchmark.pedantic(function, arguments, rounds=5, warmup_rounds=1)


@pytest.mark.benchmark(group="threads")
@pytest.mark.parametrize("threads", [1, 2])
def test_ruin_and_recreate(benchmark, search, threads):
    effort = wave_effort(search, estimated(search.routes), cooled=0.0)
    with local_resources(search.shared, NumpyBackend(), threads) as resources:
        improved = timed(benchmark, improve, search, search.routes, effort, resources, 0)
    assert improved.best.served.sum() > search.routes.served.sum()


@pytest.mark.benchmark(group="host")
def test_cheapest_insertion(benchmark, search):
    def insert(resources):
        insert_unserved(search, routes := search.empty.copy(), CLASS_2, resources, 0)
        return routes

    with local_resources(search.shared, NumpyBackend(), 2) as resources:
        assert timed(benchmark, insert, resources).served.any()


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
