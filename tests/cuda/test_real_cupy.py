"""Our use of CuPy, against the real library. These need its wheel, but no device.

Set GPU_ACO_OTHER_CUPY to the Python of an environment with another wheel, such as CUDA 12's, to try that too.
"""

import os
import pickle
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.execution import progress
from gpu_aco.execution.backends import choose_backend
from tests.cuda.gpu import install_stand_in
from tests.cuda.plans import instance, solve
from tests.cuda.replay import Call, replay

cupy = pytest.importorskip("cupy", reason='CuPy is not installed: pip install ".[cuda13]"')
pytestmark = pytest.mark.skipif(cupy.is_available(), reason="this machine has a GPU, which the gpu tests use")

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def calls():
    """All that the backend asks of CuPy."""
    with pytest.MonkeyPatch.context() as patch:
        device = install_stand_in(patch)
        solve("cupy", ants=2, iterations=1)
        backend = choose_backend("cupy", 1).backend
        backend.describe()
        backend.release()
    return list(device.log.values())


def test_cupy_takes_every_call_that_we_make(calls):
    named = set(
        re.findall(r"(?:xp|runtime)\.(?:\w+\.)*(\w+)\(", (ROOT / "gpu_aco/cuda/backend.py").read_text())
    )
    assert named | {"__call__", "get_function", "asnumpy"} <= {call.name.split(".")[-1] for call in calls}
    for call in calls:
        try:
            replay(cupy, call)
        except Exception as error:
            pytest.fail(f"CuPy refuses {call.name}: {error!r}")


@pytest.mark.skipif("GPU_ACO_OTHER_CUPY" not in os.environ, reason="GPU_ACO_OTHER_CUPY names no other wheel")
def test_another_wheel_takes_them_too(calls, tmp_path):
    (tmp_path / "calls").write_bytes(pickle.dumps(calls))
    command = [os.environ["GPU_ACO_OTHER_CUPY"], "-m", "tests.cuda.replay", tmp_path / "calls"]
    assert f"takes all {len(calls)} calls" in subprocess.check_output(command, cwd=ROOT, text=True)


@pytest.mark.parametrize(
    ("name", "args", "keywords"),
    [
        ("empty", ((2,), np.int32), {"like": None}),
        ("RawModule", (), {"source": ""}),
        ("RawModule().get_kernel", ("walk",), {}),
        ("RawKernel.__call__", ((1,), (32,), (np.zeros(2, "i4,i4"),)), {}),
        ("RawKernel.__call__", ((1,), (32,), ((1, 2),)), {}),
        ("cuda.runtime.getDeviceProperties", (), {}),
        ("get_default_memory_pool().free_everything", (), {}),
    ],
)
def test_replaying_catches_a_call_that_cupy_does_not_take(name, args, keywords):
    with pytest.raises((AttributeError, TypeError)):
        replay(cupy, Call(name, args, keywords))


def test_the_errors_of_cupy_s_device_are_known_as_faults(monkeypatch):
    monkeypatch.setattr(cupy.cuda.runtime, "getDevice", lambda: 0)
    backend, no_memory = CupyBackend(), cupy.cuda.memory.OutOfMemoryError(1, 1)
    with pytest.raises(RuntimeError) as no_driver:
        cupy.zeros(1)
    assert backend.is_fault(no_driver.value)
    assert backend.is_fault(no_memory) and isinstance(no_memory, MemoryError)
    assert not any(map(backend.is_fault, (RuntimeError("my own"), MemoryError(), TypeError())))


def test_auto_falls_back_and_says_why(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_said", set())
    assert gpu_aco.solve(instance(), waves=1).summary.backend == "numpy"
    reason = choose_backend("auto", 1).fallback
    assert "no working GPU (CUDARuntimeError: cudaError" in reason
    assert reason in capsys.readouterr().err


@pytest.mark.parametrize("command", ["solve", "doctor"])
def test_asking_for_cupy_fails_with_advice(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "city", "--vehicles", "5", "--nodes", "25", "--quiet"]) == 0
    assert main([command, *["city"] * (command == "solve"), "--backend", "cupy"]) == 2
    said = capsys.readouterr().err
    assert "no working GPU" in said
    assert "NVIDIA driver" in said
    assert [path.name for path in tmp_path.iterdir()] == ["city"]
