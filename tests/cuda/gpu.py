"""The real device, for tests and benchmarks marked `gpu`."""

import pytest

from gpu_aco.execution.backends import choose_backend


def gpu_backend():
    """Skips the test, saying why, if no GPU works."""
    backend, fallback = choose_backend("auto", 1)
    if fallback:
        pytest.skip(f"needs a GPU: {fallback}")
    return backend
