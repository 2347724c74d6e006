"""The backends that are timed. The stand-in for CuPy is not one: its speed means nothing."""

import pytest

from cpu_fallback.backend import NumpyBackend
from tests.colony.arrays import ArrayBackend
from tests.cuda.gpu import gpu_backend


@pytest.fixture(params=["compiled", "array", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request):
    """On the CPU, it has one thread."""
    return {"compiled": NumpyBackend, "array": ArrayBackend, "gpu": gpu_backend}[request.param]()
