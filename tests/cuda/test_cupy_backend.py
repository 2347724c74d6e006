"""Whole solves, waits and memory, through the CuPy backend."""

import numpy as np
import pytest

from gpu_aco.colony.params import tabulate
from gpu_aco.colony.run import bytes_per_rider, run_batch
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import SMALL, city_case, run
from tests.cuda.gpu import gpu_backend
from tests.cuda.plans import assert_equals_numpy_s, instance, solve

each_search = pytest.mark.parametrize(
    "options",
    [
        {"ants": 16},
        {"ants": 16, "search": "one-way", "max_transfers": 3},
        {"ants": 2, "iterations": 1, "method": "paper"},
    ],
    ids=["joint", "one-way", "paper"],
)


@each_search
def test_the_stand_in_s_plan_equals_numpy_s(device, candidates):
    assert_equals_numpy_s(solve("cupy", **candidates), **candidates)


@pytest.mark.gpu
@each_search
def test_a_gpu_s_plan_equals_numpy_s(candidates):
    gpu_backend()
    assert_equals_numpy_s(solve("cupy", **candidates), **candidates)


def test_a_batch_waits_once_to_sort_and_once_for_each_array_of_its_outcome(device):
    backend, case, uploads = CupyBackend(), city_case("joint"), set()
    for each in (case.only([0]).limited(1), case.but(ants=256), case.but(iterations=8).limited(3)):
        device.waits, device.downloads, device.uploads = 0, 0, []
        run(backend, each)
        assert (device.waits, device.downloads) == (5, 4)
        uploads.add(len(device.uploads))
    assert len(uploads) == 1


def test_a_solve_s_waits_and_transfers_do_not_grow_with_the_ants(device):
    counts, table = [], prepare_search(instance(), 0, 1).shared.index.times
    for ants, iterations in ((2, 1), (64, 3)):
        device.waits, device.uploads = 0, []
        solve("cupy", ants=ants, iterations=iterations)
        counts.append((device.waits, len(device.uploads)))
        assert device.uploads.count(table.nbytes) == 1, "the table of times crosses once"
    assert counts[0] == counts[1]
    assert counts[0][0] == 1 + 3 * 5  # the test of the device, a batch of long trips, and one for each wave


def test_running_out_of_memory_shrinks_the_batch_and_gives_the_same_plan(device):
    solve("cupy", iterations=1)
    assert device.shortages == 0
    device.limit = device.peak // 3
    plan = solve("cupy", iterations=1)
    assert device.releases == device.shortages >= 2
    assert_equals_numpy_s(plan, iterations=1)


def test_a_small_device_gets_batches_that_fit(device):
    solve("cupy", iterations=1)
    device.total = device.limit = device.peak
    device.waits = device.cached = 0
    plan = solve("cupy", iterations=1)
    assert device.waits > 1 + 2 * 5
    assert device.shortages == 0
    assert_equals_numpy_s(plan, iterations=1)


def test_a_device_too_small_for_one_rider_raises_its_error(device):
    device.limit = 2 << 20
    with pytest.raises(MemoryError):
        solve("cupy", ants=4096)
    assert device.releases > 0


@pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])
@pytest.mark.parametrize("preset", SMALL)
def test_a_batch_takes_no_more_memory_than_was_planned(device, preset, two_way):
    backend, case = CupyBackend(), city_case(preset).but(two_way=two_way, ants=32, iterations=1).limited(3)
    graph, tables = backend.to_device(case.graph), backend.to_device(tabulate(case.params))
    before = device.peak = device.used
    run_batch(backend, graph, tables, case.params, case.batch)
    riders, slots = len(case.batch.pheromone) // 2, case.batch.pheromone.shape[1]
    assert device.peak - before <= riders * bytes_per_rider(case.params, slots, compiled=False)
    assert device.used == before


@pytest.mark.parametrize(("count", "bytes_each"), [(1, 1), (1000, 1 << 10), (1000, 1 << 24), (3, 1 << 40)])
def test_batches_hold_every_rider_once(backend, count, bytes_each):
    batches = [np.arange(count)[part] for part in backend.split(count, bytes_each)]
    assert all(map(len, batches))
    assert np.concatenate(backend.map(lambda batch: batch, batches)).tolist() == list(range(count))
