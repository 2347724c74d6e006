"""How a backend is chosen."""

import subprocess
import sys
import time

import numpy as np
import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco import UnavailableError
from gpu_aco.colony.sample_search import sample_search
from gpu_aco.colony.state import TRANSFERS_SHIFT, UNFILLED
from gpu_aco.cuda import backend as cuda
from gpu_aco.execution.backends import choose_backend
from gpu_aco.execution.deadline import Deadline
from tests.cuda.plans import OWN_RULES, solve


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


def test_a_device_that_is_wrong_only_in_the_array_form_is_trusted_only_with_the_fused(device, monkeypatch):
    monkeypatch.setattr(sys.modules["cupy"].bitwise_or, "at", lambda *_: None)
    assert solve("cupy").summary.backend == "cupy"
    assert device.operations == 0, "the fused form needs no test of the other"
    assert "of the array form" in choose_backend("auto", 1, arrays=True).fallback
    for options in {"colony": "arrays"}, OWN_RULES:
        with pytest.raises(UnavailableError, match=r"differs from the CPU.*of the array form"):
            solve("cupy", **options)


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


@pytest.mark.parametrize(
    ("capability", "runtime", "works"),
    [((7, 0), 13_000, False), ((7, 0), 12_090, True), ((7, 5), 13_000, True)],
)
def test_a_card_before_turing_is_told_to_use_cuda_12(device, capability, runtime, works):
    device.capability, device.runtime = capability, runtime
    backend, fallback = choose_backend("auto", 1)
    assert (backend.name == "cupy") == works
    if not works:
        assert 'pip install ".[cuda12]"' in fallback
        with pytest.raises(UnavailableError, match="before Turing") as raised:
            choose_backend("cupy", 1)
        assert ".[cuda13]" not in str(raised.value)


def test_the_numpy_backend_never_imports_cupy(tmp_path):
    (tmp_path / "cupy.py").write_text("raise SystemExit('cupy was imported')")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r});"
        "from gpu_aco.execution.backends import choose_backend;"
        "choose_backend('numpy', 1); print('clean'); choose_backend('auto', 1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr.strip()) == ("clean", "cupy was imported")
