"""The backends on which tests run."""

import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from tests.cuda.gpu import compiled_backend, gpu_backend, install_stand_in
from tests.jit.signatures import one_signature_for_each_kernel  # noqa: F401

_FUSED = ["compiled", "stand-in", pytest.param("gpu", marks=pytest.mark.gpu)]


@pytest.fixture
def device(monkeypatch):
    return install_stand_in(monkeypatch)


@pytest.fixture(params=["array", *_FUSED])
def backend(request):
    """Each form of the colony."""
    return _backend(request)


@pytest.fixture(params=_FUSED)
def fused(request):
    """Each form but the definition."""
    return _backend(request)


def _backend(request):
    if request.param == "stand-in":
        request.getfixturevalue("device")
    return {
        "array": lambda: ArrayBackend(NumpyBackend()),
        "compiled": NumpyBackend,
        "stand-in": compiled_backend,
        "gpu": gpu_backend,
    }[request.param]()
