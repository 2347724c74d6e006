"""The CuPy backend."""

from typing import Any


def CupyBackend() -> Any:
    """The colony has changed, and its CUDA kernels are not written yet."""
    import cupy  # noqa: F401

    raise NotImplementedError("the colony has no CUDA form yet")
