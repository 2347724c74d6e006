"""Picks the backend."""

from typing import NamedTuple

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.backend import Backend
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.model.errors import UnavailableError

_ADVICE = (
    'For a GPU, install an NVIDIA driver and, in the gpu-aco folder, run: pip install ".[cuda13]" '
    '(or ".[cuda12]"). To use the CPU, choose the backend numpy or auto.'
)


class Choice(NamedTuple):
    backend: Backend
    fallback: str | None  # why "auto" did not get a GPU


def choose_backend(name: str, threads: int) -> Choice:
    """`name` is auto, numpy or cupy."""
    if name == "numpy":
        return Choice(NumpyBackend(threads), None)
    try:
        return Choice(CupyBackend(), None)
    except Exception as error:  # a missing driver, library or compiler each raise their own kind
        reason = _explain(error)
        if name == "cupy":
            raise UnavailableError(f"the cupy backend cannot run: {reason}. {_ADVICE}") from error
        return Choice(NumpyBackend(threads), reason)


def _explain(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
        return "CuPy is not installed"
    lines = [line for line in str(error).splitlines() if line.strip("= ")]
    return (
        f"CuPy found no working GPU ({type(error).__name__}: {lines[0].strip() if lines else 'no message'})"
    )
