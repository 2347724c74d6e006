"""The backends that are timed. The stand-in for CuPy is not one: its speed means nothing."""

import pytest

from cpu_fallback.backend import NumpyBackend
from tests.cuda.gpu import gpu_backend


@pytest.fixture(params=["compiled", "array", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request):
    """On the CPU, it has one thread."""
    return gpu_backend() if request.param == "gpu" else NumpyBackend(compiled=request.param == "compiled")
