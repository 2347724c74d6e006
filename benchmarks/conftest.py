"""The backends that are timed. The stand-in for CuPy is not one: its speed means nothing."""

import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from tests.cuda.gpu import gpu_backend


@pytest.fixture(params=["compiled", "array", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request):
    """On the CPU, it has one thread."""
    backend = gpu_backend() if request.param == "gpu" else NumpyBackend()
    return ArrayBackend(backend) if request.param == "array" else backend
