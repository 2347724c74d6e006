"""The order of the tests, and the backends on which they run."""

import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from tests.cuda.gpu import compiled_backend, gpu_backend, install_stand_in
from tests.jit.signatures import one_signature_for_each_kernel  # noqa: F401

_GPU = pytest.mark.gpu
_OTHERS = [
    "numpy",
    "stand-in",
    "stand-in arrays",
    *(pytest.param(each, marks=_GPU) for each in ("gpu", "gpu arrays")),
]


def pytest_collection_modifyitems(items):
    """The one test that takes minutes comes first, so that other processes can run the rest meanwhile."""
    items.sort(key=lambda item: item.path.name != "test_plain_solve.py")


@pytest.fixture
def device(monkeypatch):
    return install_stand_in(monkeypatch)


@pytest.fixture(params=["numpy arrays", *_OTHERS])
def backend(request):
    """Each form of the colony, on each backend."""
    return _backend(request)


@pytest.fixture(params=_OTHERS)
def fused(request):
    """All but the definition, which is the array form on NumPy."""
    return _backend(request)


def _backend(request):
    where, *as_arrays = request.param.split()
    if where == "stand-in":
        request.getfixturevalue("device")
    backend = {"numpy": NumpyBackend, "stand-in": compiled_backend, "gpu": gpu_backend}[where]()
    return ArrayBackend(backend) if as_arrays else backend
