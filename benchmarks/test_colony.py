"""The colony's speed, with the default parameters, on one thread.

    GPU_ACO_INSTANCE=FOLDER pytest benchmarks/test_colony.py --benchmark-json colony.json

With no instance named, it takes a generated fleet of 1,000. `extra_info` holds the ants' moves a second, over
the median time.
"""

import os

import pytest

import gpu_aco
from benchmarks.colony_wave import crowded_search, waiting_riders
from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.colony.graph_build import build_transfer_graph
from gpu_aco.colony.params import JOINT
from gpu_aco.execution.executor import local_resources
from tests.colony.cases import graph_inputs, make_case, run

ROUNDS = 5


@pytest.fixture(scope="module")
def search():
    folder = os.environ.get("GPU_ACO_INSTANCE")
    return crowded_search(gpu_aco.read(folder) if folder else gpu_aco.generate(1000))


def note_speed(benchmark, backend, moves):
    assert moves > 0
    benchmark.extra_info["hardware"] = backend.describe()
    if not benchmark.disabled:
        benchmark.extra_info["ant_moves_per_second"] = round(moves / benchmark.stats["median"])


def test_transfer_graph(benchmark, search):
    inputs = graph_inputs(search, waiting_riders(search))
    graph = benchmark.pedantic(build_transfer_graph, (inputs, JOINT, 0), rounds=ROUNDS, warmup_rounds=1)
    assert graph.segments["end_point"].max() > 0


@pytest.mark.benchmark(group="colonies")
def test_colonies(benchmark, backend, search):
    """From the start and end sets to the best paths."""
    case = make_case(search, JOINT, rows=waiting_riders(search))
    outcome = benchmark.pedantic(run, (backend, case), rounds=ROUNDS, warmup_rounds=1)
    note_speed(benchmark, backend, outcome.best.moves.sum())


@pytest.mark.benchmark(group="wave")
@pytest.mark.parametrize("backend", ["compiled", pytest.param("gpu", marks=pytest.mark.gpu)], indirect=True)
def test_wave(benchmark, backend, search):
    """From the routes to the proposals."""
    with local_resources(search.shared, backend) as resources:
        colonies, rows = ColonySearch(search, JOINT, resources), waiting_riders(search)

        def wave():
            search.ant_moves = 0
            colonies.propose(search.routes, rows)

        benchmark.pedantic(wave, rounds=ROUNDS, warmup_rounds=1)
    note_speed(benchmark, backend, search.ant_moves)
