"""How a backend is chosen."""

import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

import gpu_aco
from cpu_fallback.backend import NumpyBackend
from gpu_aco import UnavailableError
from gpu_aco.candidates import colony_batches
from gpu_aco.colony.sample_search import sample_search
from gpu_aco.colony.state import TRANSFERS_SHIFT, UNFILLED
from gpu_aco.cuda import backend as cuda
from gpu_aco.execution.backends import choose_backend
from gpu_aco.execution.deadline import Deadline
from tests.cuda.plans import assert_equals_numpy_s, solve


def test_auto_takes_a_device_that_works_and_numpy_leaves_it_alone(device):
    assert choose_backend("numpy", 1).backend.name == "numpy"
    assert not device.log
    backend, fallback = choose_backend("auto", 1)
    assert (backend.name, fallback) == ("cupy", None)
    launches = len(device.events)
    choose_backend("auto", 1)
    assert len(device.events) == launches > 0, "a device is tested once"


def test_without_cupy_auto_falls_back_and_cupy_gives_advice(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    backend, fallback = choose_backend("auto", 1)
    assert (backend.name, fallback) == ("numpy", "CuPy is not installed")
    with pytest.raises(UnavailableError, match=r"CuPy is not installed.*pip install.*cuda13"):
        choose_backend("cupy", 1)


def test_auto_passes_over_a_device_with_no_memory(device):
    device.limit = 0
    backend, fallback = choose_backend("auto", 1)
    assert backend.name == "numpy"
    assert "Out of memory" in fallback


def test_a_device_that_is_off_in_the_last_bit_is_not_used(device, monkeypatch):
    wrong = cuda.kernel_source().replace("ride.spent + met.added", "(ride.spent + met.added) * 1.0000001f")
    monkeypatch.setattr(cuda, "kernel_source", lambda: wrong)
    backend, fallback = choose_backend("auto", 1)
    assert backend.name == "numpy"
    assert "the GPU differs from the CPU in a test search, in rank" in fallback
    with pytest.raises(UnavailableError, match=r"differs from the CPU.*choose the backend numpy"):
        choose_backend("cupy", 1)


def test_the_test_search_finds_journeys_of_each_length():
    rank = sample_search(NumpyBackend()).best.rank
    assert np.unique(rank[rank != UNFILLED] >> TRANSFERS_SHIFT).tolist() == [1, 2, 3]


def test_compiling_the_kernels_stops_the_clock(device, monkeypatch):
    deadline, readings, source = Deadline(None), [], cuda.kernel_source()

    def slow_source():
        readings.append(deadline.used)
        time.sleep(0.001)
        readings.append(deadline.used)
        return source

    monkeypatch.setattr(cuda, "kernel_source", slow_source)
    choose_backend("cupy", 1, deadline)
    assert readings[0] == readings[1]


@pytest.mark.parametrize("winner", ["cupy", "numpy", "out of memory"])
def test_auto_times_both_and_then_keeps_to_the_faster(device, monkeypatch, winner):
    """On a clock that only the loser moves."""
    problem, clock, used, search = gpu_aco.generate(40, nodes=100), [0.0], [], colony_batches._search

    def watched(context, wave, share, spread):
        used.append(context.backend.name)
        clock[0] += context.backend.name != winner
        if winner == "out of memory" and context.backend.name == "cupy":
            raise MemoryError
        return search(context, wave, share, spread)

    with monkeypatch.context() as patch:
        patch.setattr(colony_batches, "_search", watched)
        patch.setattr(colony_batches, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
        patch.setattr("gpu_aco.execution.backends._FEWEST_TIMED", 2)
        patch.setattr("gpu_aco.execution.backends._size_class", lambda riders: 0)
        plan = solve("auto", problem, waves=3)
    assert used[:2] == ["numpy", "cupy"]
    assert set(used[2:]) == {"cupy" if winner == "cupy" else "numpy"}
    assert_equals_numpy_s(plan, problem, waves=3)


def test_auto_has_a_verdict_for_each_size_and_leaves_a_few_riders_to_the_cpu(device):
    auto = choose_backend("auto", 1).backend
    auto.note_times(100, on_gpu=2.0, on_cpu=1.0)
    auto.note_times(5000, on_gpu=1.0, on_cpu=2.0)
    verdicts = [auto.faster_for(riders) for riders in (1, 200, 1000, 6000, 100_000)]
    assert verdicts == [auto.cpu, auto.cpu, None, auto, None]


def test_the_numpy_backend_never_imports_cupy(tmp_path):
    (tmp_path / "cupy.py").write_text("raise SystemExit('cupy was imported')")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r});"
        "from gpu_aco.execution.backends import choose_backend;"
        "choose_backend('numpy', 1); print('clean'); choose_backend('auto', 1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr.strip()) == ("clean", "cupy was imported")
