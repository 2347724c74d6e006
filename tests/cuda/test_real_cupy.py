"""Our use of CuPy, against the real library. These need its wheel, but no device.

Set GPU_ACO_OTHER_CUPY to the Python of an environment with another wheel, such as CUDA 12's, to try that too.
"""

import itertools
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
from tests.cuda.plans import OWN_RULES, instance, solve
from tests.cuda.replay import Blank, Call, _filled, replay
from tests.cuda.stand_in.device import Refused
from tests.cuda.stand_in.dtypes import AT, LOOPS, REAL, result_dtype

cupy = pytest.importorskip("cupy", reason='CuPy is not installed: pip install ".[cuda13]"')
pytestmark = pytest.mark.skipif(cupy.is_available(), reason="this machine has a GPU, which the gpu tests use")

ROOT = Path(__file__).parents[2]
INTS = Blank((2,), np.int64)


@pytest.fixture(scope="module")
def calls():
    """All that either form of the colony asks of CuPy."""
    with pytest.MonkeyPatch.context() as patch:
        device = install_stand_in(patch)
        solve("cupy", ants=2, iterations=1)
        solve("cupy", colony="arrays", waves=1, search="one-way", ants=2, iterations=1)
        solve("cupy", waves=1, **OWN_RULES)
        with pytest.raises(gpu_aco.InputError):
            solve("cupy", transition=lambda xp, pheromone, time: -time)
        backend = choose_backend("cupy", 1).backend
        backend.describe()
        backend.release()
    return list(device.log.values())


def test_cupy_takes_every_call_that_we_make(calls):
    files = [*(ROOT / "gpu_aco/colony").glob("*.py"), ROOT / "gpu_aco/cuda/backend.py"]
    named = set(re.findall(r"\b(?:xp|runtime)\.([\w.]+)\(", "".join(file.read_text() for file in files)))
    named |= {"RawKernel.__call__", "get_function", "asnumpy", "synchronize", "ndarray.__setitem__"}
    assert [name for name in named if not any(f".{call.name}".endswith(f".{name}") for call in calls)] == []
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
        ("ndarray.max", (INTS,), {"initial": 0}),
        ("add", (INTS, INTS), {"where": True}),
        ("add.at", (Blank((2,), np.int16), INTS, Blank((2,), np.int16)), {}),
        ("flatnonzero", (np.zeros(2),), {}),
        ("insert_at", (INTS, 0, 0), {}),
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


@pytest.mark.parametrize("name", AT)
def test_the_stand_in_knows_the_dtypes_of_ufunc_at(name):
    def takes(dtype):
        try:
            replay(cupy, Call(f"{name}.at", (Blank((2,), dtype), INTS, Blank((2,), dtype)), {}))
        except TypeError:
            return False
        return True

    assert {np.dtype(code).name for code in REAL if takes(code)} == set(AT[name])


def test_the_stand_in_promotes_dtypes_as_cupy_does():
    """CuPy's own choice of a loop needs no device."""
    inner = {"where": cupy._sorting.search._where_ufunc, "clip": cupy._core._routines_math.clip}
    operands = [(np.ones(1, code), _filled(cupy, Blank((1,), code))) for code in "?hiIlLfd"]
    operands += [(each, cupy._core._scalar.CScalar(each)) for each in (1, 1.0, np.float32(1), np.uint32(1))]
    for name in LOOPS:
        real = inner.get(name) or getattr(cupy, name)
        for chosen in itertools.product(operands, repeat=real.nin):
            ours, theirs = zip(*chosen, strict=True)
            try:
                loop = real._ops.guess_routine(name, {}, list(theirs), None, None)
            except TypeError:
                with pytest.raises((Refused, TypeError)):  # NumPy, too, does not subtract or negate booleans
                    result_dtype(name, ours), getattr(np, name)(*ours)
            else:
                assert result_dtype(name, ours) == real.types[real._ops.ops.index(loop)][-1], (name, ours)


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
