"""Our use of CuPy, against the real library. These need its wheel, but no device."""

import sys

import numpy as np
import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.execution import progress
from gpu_aco.execution.backends import choose_backend
from tests.colony.cases import SMALL, city_case, run
from tests.cuda.plans import instance, solve
from tests.cuda.replay import replay, result_type
from tests.cuda.stand_in.calls import Blank, Call
from tests.cuda.stand_in.device import Device
from tests.cuda.stand_in.module import make_cupy

cupy = pytest.importorskip("cupy", reason='CuPy is not installed: pip install ".[cuda13]"')

INTS, SHORTS, FLOATS = (Blank((4,), np.dtype(name)) for name in ("int32", "int16", "float32"))


@pytest.fixture(scope="module")
def calls():
    """All that the backend and the colony ask of CuPy."""
    device = Device()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "cupy", make_cupy(device))
        backend = CupyBackend()
        for preset in SMALL:
            for two_way in (False, True):
                run(backend, city_case(preset).but(two_way=two_way, iterations=1).limited(3))
        solve("cupy", ants=2, iterations=1)
        backend.describe()
        backend.release()
    return list(device.log.values())


@pytest.fixture
def no_gpu():
    if cupy.is_available():
        pytest.skip("this machine has a GPU")


def test_cupy_takes_every_call_that_we_make(calls):
    expected = {"minimum.at", "maximum.at", "argsort", "ndarray.view", "cuda.runtime.memGetInfo"}
    assert expected <= {call.name for call in calls}
    for call in calls:
        try:
            replay(cupy, call)
        except Exception as error:
            pytest.fail(f"CuPy refuses {call}: {error!r}")


@pytest.mark.parametrize(
    ("name", "args", "keywords"),
    [
        ("minimum.accumulate", (INTS,), {}),
        ("errstate", (), {}),
        ("minimum", (INTS, 1), {"subok": False}),
        ("sum", (INTS,), {"initial": 1}),
        ("argsort", (INTS,), {"order": "x"}),
        ("minimum.at", (SHORTS, INTS, SHORTS), {}),
        ("ndarray.astype", (INTS,), {"type": np.int64}),
        ("cuda.runtime.getDeviceProperties", (), {}),
        ("get_default_memory_pool().free_everything", (), {}),
    ],
)
def test_replaying_catches_a_call_that_cupy_does_not_take(name, args, keywords):
    with pytest.raises((AttributeError, NotImplementedError, TypeError)):
        replay(cupy, Call(name, args, keywords, None))


def test_cupy_promotes_our_operands_as_numpy_does(calls):
    assert result_type(cupy, Call("multiply", (FLOATS, INTS), {}, None)) == np.float64
    typed = [(call, dtype) for call in calls if (dtype := result_type(cupy, call)) is not None]
    assert {"where", "clip", "right_shift", "multiply"} <= {call.name for call, _ in typed}
    assert [(call, dtype) for call, dtype in typed if dtype != call.result.dtype] == []


def test_running_out_of_device_memory_is_a_memory_error():
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)


def test_auto_falls_back_and_says_why(no_gpu, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_said", set())
    assert gpu_aco.solve(instance(), waves=1).summary.backend == "numpy"
    reason = choose_backend("auto", 1).fallback
    assert "no working GPU (CUDARuntimeError: cudaError" in reason
    assert reason in capsys.readouterr().err


@pytest.mark.parametrize("command", ["solve", "doctor"])
def test_asking_for_cupy_fails_with_advice(no_gpu, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "city", "--vehicles", "5", "--nodes", "25", "--quiet"]) == 0
    assert main([command, *["city"] * (command == "solve"), "--backend", "cupy"]) == 2
    said = capsys.readouterr().err
    assert "no working GPU" in said
    assert "NVIDIA driver" in said
    assert [path.name for path in tmp_path.iterdir()] == ["city"]
