"""What the CuPy backend asks of a device: launches, waits, transfers and memory."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.params import JOINT, tabulate
from gpu_aco.execution.backends import choose_backend
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import SMALL, assert_same, city, city_case, make_case, run
from tests.cuda.gpu import compiled_backend
from tests.cuda.plans import assert_equals_numpy_s, instance, solve
from tests.cuda.stand_in.device import UPLOAD, WAIT, WAIT_FOR_EVENT

ITERATION = ["leave_nests", "walk", "end_iteration"]


@pytest.fixture
def tested(device):
    """The device after its first test, with its counts at zero."""
    choose_backend("cupy", 1)
    device.events, device.uploads, device.peak = [], [], 0
    return device


@pytest.mark.parametrize("limit", [1, 7])
@pytest.mark.parametrize("preset", SMALL)
def test_an_iteration_is_three_launches_and_a_wait_for_the_one_before(device, preset, limit):
    run(compiled_backend(), city_case(preset).but(iterations=4).limited(limit))
    events = device.events[device.events.index("find_nests") :]
    launches = ["find_nests", "found_colonies", *ITERATION, *3 * [*ITERATION, WAIT_FOR_EVENT]]
    assert events == launches + [WAIT] * (len(events) - len(launches))


def test_a_halt_leaves_the_device_one_iteration_to_finish(device):
    """The clock is the device's: time is up once it has run three iterations of fifty."""
    queued, three_iterations = [], 2 + 3 * len(ITERATION)

    def halt():
        queued.append(len(device.queue))
        return device.ran >= three_iterations

    run(compiled_backend(), city_case("joint").but(iterations=50), halt)
    assert device.ran == three_iterations + len(ITERATION)
    assert min(queued) == len(ITERATION), "the device is never left idle"


def test_the_array_form_asks_whether_to_halt_with_little_queued(device):
    queued, case = [], city_case("joint").but(iterations=4, enough=99)
    run(ArrayBackend(compiled_backend()), case, lambda: queued.append(device.unawaited))
    assert len(queued) == 4 and max(queued) < 40 < device.operations / 100


def test_the_array_form_s_operations_and_waits_do_not_grow_with_the_riders(device):
    def counts(copies):
        device.operations, device.events = 0, []
        run(ArrayBackend(compiled_backend()), case.only(np.tile(np.arange(4), copies)))
        return device.operations, device.events.count(WAIT)

    case = city_case("joint").but(iterations=2)
    assert counts(1) == counts(8)
    assert counts(1)[1] < 100 * case.params.iterations


def test_a_launch_has_a_bounded_number_of_ants_however_large_the_device(device):
    device.total, case = 1 << 50, city_case("joint")
    rules = tabulate(case.params)
    first, *_ = compiled_backend().split(10**6, case.graph, rules)
    assert 2**19 < first.stop * rules.directions * rules.ants <= 2**20


def test_a_move_takes_under_500_bytes_of_temporaries(device):
    moves = run(compiled_backend(), make_case(city(), JOINT, riders=64)).best.moves.sum()
    assert device.allocated / moves < 500


def test_a_wave_waits_only_for_its_journeys_and_the_table_of_times_crosses_once(tested):
    solve("cupy", waves=3)
    batches = tested.events.count("find_nests")
    assert batches >= 3
    assert tested.events.count(WAIT) == 4 * batches  # ranks, itineraries, moves and pheromone
    search = prepare_search(instance(), 0, 1)
    assert tested.uploads.count(search.shared.index.times.nbytes) == 1
    first = tested.events.index("find_nests")
    assert UPLOAD not in tested.events[first : tested.events.index(WAIT)]


def test_the_order_of_threads_changes_nothing(device):
    backend, case = compiled_backend(), city_case("joint").limited(3)
    expected = run(backend, case)
    for device.seed in (1_000, 2_000):
        assert_same(run(backend, case), expected)


@pytest.mark.parametrize("form", [lambda backend: backend, ArrayBackend], ids=["fused", "arrays"])
def test_other_threads_use_the_device_of_the_one_that_chose_it(device, form):
    with sys.modules["cupy"].cuda.Device(1):
        backend = form(choose_backend("cupy", 1).backend)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(run, backend, city_case("joint").only([0])).result()
    assert device.launched_on == {1}


@pytest.mark.parametrize("colony", ["fused", "arrays"])
def test_running_out_of_memory_shrinks_the_batch_and_gives_the_same_plan(device, colony):
    choose_backend("cupy", 1, arrays=colony == "arrays")
    device.peak = 0
    solve("cupy", colony=colony)
    assert device.shortages == 0
    device.limit = device.peak // 2
    plan = solve("cupy", colony=colony)
    assert device.releases == device.shortages >= 2
    assert_equals_numpy_s(plan)


def test_a_small_device_gets_batches_that_fit(tested):
    solve("cupy")
    batches, tested.events, tested.cached = tested.events.count("find_nests"), [], 0
    tested.total = tested.limit = tested.peak
    plan = solve("cupy")
    assert tested.events.count("find_nests") > batches
    assert tested.shortages == 0
    assert_equals_numpy_s(plan)


@pytest.mark.parametrize("riders", [1, 33, 5000])
def test_batches_hold_every_rider_once(backend, riders):
    case = city_case("joint")
    batches = [np.arange(riders)[part] for part in backend.split(riders, case.graph, tabulate(case.params))]
    assert all(map(len, batches))
    assert np.concatenate(backend.map(lambda batch: batch, batches, map)).tolist() == list(range(riders))
