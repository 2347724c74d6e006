"""The backends on which tests run."""

import sys

import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.cuda.backend import CupyBackend
from tests.colony.arrays import ArrayBackend
from tests.cuda.gpu import gpu_backend
from tests.cuda.stand_in.device import Device
from tests.cuda.stand_in.module import make_cupy
from tests.jit.signatures import one_signature_for_each_kernel  # noqa: F401


@pytest.fixture
def device(monkeypatch):
    """Makes `import cupy` give the strict stand-in, and returns its device."""
    device = Device()
    monkeypatch.setitem(sys.modules, "cupy", make_cupy(device))
    return device


@pytest.fixture(params=["compiled", "array", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request):
    if request.param == "gpu":
        return gpu_backend()
    if request.param == "stand-in":
        request.getfixturevalue("device")
        return CupyBackend()
    return NumpyBackend() if request.param == "compiled" else ArrayBackend()


@pytest.fixture(params=["compiled", pytest.param("gpu", marks=pytest.mark.gpu)])
def fused(request):
    """A backend whose form of the colony is not the definition."""
    return gpu_backend() if request.param == "gpu" else NumpyBackend()
