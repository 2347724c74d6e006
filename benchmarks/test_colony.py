"""The colony's speed, with the default parameters, on a generated fleet of 1,000.

    pytest benchmarks/test_colony.py --benchmark-json colony.json

Where ants move, `extra_info` holds their moves a second, over the median time.
"""

import numpy as np
import pytest

import gpu_aco
from gpu_aco.colony.best_paths import UNFILLED, BestPaths, gather
from gpu_aco.colony.meeting import call, meet
from gpu_aco.colony.moves import advance
from gpu_aco.colony.nests import leave_nests, screen
from gpu_aco.colony.params import JOINT, tabulate
from gpu_aco.colony.pheromone import reinforce
from gpu_aco.colony.run import bytes_per_rider, run_batch
from gpu_aco.colony.sampling import draw
from tests.colony.cases import booked_search, found, make_case
from tests.colony.scalar import run_scalar

RIDERS, SCALAR_RIDERS, ROUNDS = 256, 32, 5


@pytest.fixture(scope="module")
def case():
    return make_case(booked_search(gpu_aco.generate(1000)), JOINT, RIDERS, slots=512).limited(2)


def note_speed(benchmark, hardware, moves):
    benchmark.extra_info["hardware"] = hardware
    if moves and not benchmark.disabled:
        benchmark.extra_info["ant_moves_per_second"] = round(moves / benchmark.stats["median"])


def moves_so_far(backend, colony):
    """Reading the count also waits for the device, so that its work is inside the time."""
    return int(backend.to_host(backend.xp.sum(colony.ants.moves)))


@pytest.mark.benchmark(group="wave")
def test_wave(benchmark, backend, case):
    """From the screening of nests to the harvest, in the batches that the backend asks for."""
    graph, tables = backend.to_device(case.graph), backend.to_device(tabulate(JOINT))
    each = bytes_per_rider(JOINT, case.batch.pheromone.shape[1], backend.iterate is not None)
    batches = [case.only(range(RIDERS)[part]).batch for part in backend.split(RIDERS, each)]

    def wave():
        return sum(
            backend.map(lambda batch: int(run_batch(backend, graph, tables, JOINT, batch).moves), batches)
        )

    moves = benchmark.pedantic(wave, rounds=ROUNDS, warmup_rounds=1)
    assert moves > 0
    note_speed(benchmark, backend.describe(), moves)


@pytest.mark.benchmark(group="wave")
def test_scalar_wave(benchmark, case):
    """It takes fewer riders, so compare moves a second and not times."""
    outcome = benchmark.pedantic(run_scalar, case.only(range(SCALAR_RIDERS)), rounds=3)
    assert outcome.moves > 0
    note_speed(benchmark, "the CPU, in plain Python", outcome.moves)


@pytest.mark.benchmark(group="iteration")
def test_iteration(benchmark, backend, case):
    def setup():
        return found(backend, case), {}

    def first_iteration(colony, step):
        step(0)
        return moves_so_far(backend, colony)

    moves = benchmark.pedantic(first_iteration, setup=setup, rounds=ROUNDS, warmup_rounds=1)
    assert moves > 0
    note_speed(benchmark, backend.describe(), moves)


@pytest.mark.benchmark(group="steps")
@pytest.mark.parametrize("name", ["screen", "leave_nests", "advance", "call", "meet", "reinforce", "gather"])
@pytest.mark.parametrize("backend", ["array", pytest.param("gpu", marks=pytest.mark.gpu)], indirect=True)
def test_step(benchmark, backend, case, name):
    """The array form's steps. The compiled form runs all but the first as one call: see test_iteration."""
    xp, arcs = backend.xp, backend.to_device(case.batch.arcs)
    colony, _ = found(backend, case)
    bits, first_seat = [draw(colony.ants.key, counter) for counter in range(3)], colony.nest_sight.size
    shape = RIDERS, JOINT.proposals
    best_paths = BestPaths(xp.full(shape, UNFILLED, np.int64), xp.full((*shape, 5), -1, np.int32))
    steps = {
        "screen": lambda: screen(xp, colony, arcs, JOINT.radius),
        "leave_nests": lambda: leave_nests(xp, colony, bits[0]),
        "advance": lambda: advance(xp, colony, 1, first_seat, (bits[1], bits[2])),
        "call": lambda: call(xp, colony),
        "meet": lambda: meet(xp, colony, 1, first_seat, JOINT.two_way),
        "reinforce": lambda: reinforce(xp, colony, 1),
        "gather": lambda: gather(xp, colony, best_paths, 1),
    }

    def setup():
        for earlier in list(steps)[: list(steps).index(name)]:
            steps[earlier]()
        return (moves_so_far(backend, colony),), {}

    def step(moves_before):
        steps[name]()
        return moves_so_far(backend, colony) - moves_before

    note_speed(
        benchmark, backend.describe(), benchmark.pedantic(step, setup=setup, rounds=ROUNDS, warmup_rounds=1)
    )
