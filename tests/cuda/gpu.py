"""The real device, for tests and benchmarks marked `gpu`, and the stand-in for all others."""

import sys

import pytest

from gpu_aco.cuda.backend import CupyBackend
from tests.cuda.stand_in.device import Device
from tests.cuda.stand_in.host_build import COMPILER
from tests.cuda.stand_in.module import make_cupy


def gpu_backend():
    """Skips the test, saying why, if there is no GPU. One that gives wrong results is not skipped."""
    try:
        return compiled_backend()
    except ModuleNotFoundError:
        pytest.skip("needs a GPU, and CuPy is not installed")
    except RuntimeError as error:
        pytest.skip(f"needs a GPU: {error}")


def compiled_backend():
    backend = CupyBackend()
    backend.compile()
    return backend


def install_stand_in(monkeypatch):
    """Makes `import cupy` give the strict stand-in, and returns its device."""
    if not COMPILER:
        pytest.skip("needs g++, to build the CUDA kernels for the host")
    device = Device()
    monkeypatch.setitem(sys.modules, "cupy", make_cupy(device))
    return device
