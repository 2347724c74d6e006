"""A GPU that fails in mid-run, in this process and on a worker of a cluster."""

import sys
from itertools import product

import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.execution.backends import choose_backend
from gpu_aco.io.writing import write_instance
from gpu_aco.search.setup import prepare_search
from tests.cuda.plans import OWN_RULES, assert_equals_numpy_s, instance, solve

WAVES = 5
LAUNCHES = 11  # in a batch of `solve`


@pytest.fixture(autouse=True)
def auto_prefers_the_gpu(device, monkeypatch):
    choose_backend("cupy", 1)
    device.events, device.uploads = [], []
    monkeypatch.setattr(
        "gpu_aco.execution.auto.AutoBackend.next_for", lambda auto, riders: auto.cpu if auto.failed else auto
    )


@pytest.fixture(scope="module")
def worker():
    """The client of one worker with three threads. It is in this process, and so uses the stand-in."""
    distributed = pytest.importorskip("distributed")
    private = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(
        n_workers=1, threads_per_worker=3, processes=False, set_as_default=False, **private
    ) as client:
        yield client


@pytest.fixture(params=["one thread", "two threads", "cluster"])
def where(request):
    if request.param == "cluster":
        return {"client": request.getfixturevalue("worker")}
    return {"threads": 1 + (request.param == "two threads")}


@pytest.mark.parametrize("launches", [0, 2 * LAUNCHES + 6])
def test_auto_goes_on_with_the_cpu_says_so_once_and_gives_the_same_plan(device, where, launches, caplog):
    device.lasts = launches
    plan = solve("auto", waves=WAVES, **where)
    assert plan.summary.backend == ("cupy+numpy" if launches else "numpy")
    assert caplog.text.count("A GPU failed (CUDARuntimeError: cudaErrorLaunchFailure") == 1
    assert_equals_numpy_s(plan, waves=WAVES)


@pytest.mark.parametrize("options", [{"colony": "arrays"}, OWN_RULES], ids=["arrays", "own rules"])
def test_so_it_does_in_the_array_form(device, options, caplog):
    choose_backend("cupy", 1, arrays=True)
    device.lasts = 6000
    plan = solve("auto", **options)
    assert plan.summary.backend == "cupy+numpy"
    assert "A GPU failed" in caplog.text
    assert_equals_numpy_s(plan, **options)


def test_cupy_ends_the_search_and_its_error_has_the_best_plan_so_far(device, where):
    device.lasts = 2 * LAUNCHES + 6
    with pytest.raises(gpu_aco.UnavailableError, match=r"GPU failed .*cudaErrorLaunchFailure") as raised:
        solve("cupy", waves=10**6, **where)
    plan = raised.value.plan
    assert plan.summary.interrupted and plan.summary.transfers > 0
    assert plan.summary.backend == "cupy"
    assert "GPU failed" in plan.notices[-1]
    assert not gpu_aco.check(instance(), plan)


def test_the_command_writes_that_plan(device, tmp_path, capsys):
    write_instance(instance(), tmp_path)
    device.lasts, path = 40, tmp_path / "plan.json"
    assert main(["solve", str(tmp_path), "--backend", "cupy", "--quiet", "-o", str(path)]) == 2
    assert "gpu-aco: a GPU failed" in capsys.readouterr().err
    assert gpu_aco.Plan.load(path).riders
    assert not gpu_aco.check(instance(), path)


def test_a_device_too_small_for_one_rider_has_failed(device, caplog):
    device.limit, options = 600_000, {"method": "paper", "ants": 256, "iterations": 1}  # the graph fits
    assert_equals_numpy_s(solve("auto", **options), **options)
    assert "find_nests" in device.events
    assert "A GPU failed (OutOfMemoryError" in caplog.text
    with pytest.raises(gpu_aco.UnavailableError, match="OutOfMemoryError"):
        solve("cupy", **options)


def wrong_on_the_gpu(kind):
    def transition(xp, pheromone, time):
        if xp.__name__ == "numpy":
            return time
        if kind is gpu_aco.InputError:
            return -time
        raise kind("transition is broken")

    return transition


def test_an_error_of_a_user_s_rule_reaches_the_caller(where, caplog):
    for backend, kind in product(("auto", "cupy"), (gpu_aco.InputError, RuntimeError, MemoryError)):
        with pytest.raises(kind, match=r"^transition (is broken|returned -)") as raised:
            solve(backend, transition=wrong_on_the_gpu(kind), **where)
        assert type(raised.value) is kind
    assert "GPU failed" not in caplog.text


def test_a_worker_tests_its_device_in_the_array_form(worker, monkeypatch):
    monkeypatch.setattr(sys.modules["cupy"].bitwise_or, "at", lambda *_: None)
    with pytest.raises(gpu_aco.UnavailableError, match=r"on a worker .*of the array form"):
        solve("cupy", colony="arrays", client=worker)


def test_a_device_that_has_failed_is_tested_again(device):
    device.lasts = 0
    solve("auto")
    device.lasts, device.events = 10**6, []
    device.queue.clear()
    assert choose_backend("auto", 1).backend.name == "cupy"
    assert "walk" in device.events


def test_a_worker_s_threads_ask_no_more_of_its_gpu_than_one_process_does(device, worker):
    solve("cupy")
    alone, device.events, device.uploads = device.events, [], []
    assert_equals_numpy_s(solve("cupy", client=worker))
    assert device.events == alone
    assert device.uploads.count(prepare_search(instance(), 0, 1).shared.index.times.nbytes) == 1
