"""Picks the backend. A GPU must first give the CPU's bits in a small search."""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.backend import Backend
from gpu_aco.colony.sample_search import SampleOutcome, sample_search
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.execution.auto import AutoBackend
from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.errors import UnavailableError

_ADVICE = (
    'For a GPU, install an NVIDIA driver and, in the gpu-aco folder, run: pip install ".[cuda13]". '
    'With no CUDA toolkit, also run: pip install "cupy-cuda13x[ctk]". For a card before Turing, such as a '
    "V100, a P100 or a GTX 10 series, or for a driver of CUDA 12, write cuda12 for cuda13 in both. "
)
_TOO_OLD = (
    "CUDA 13 does not compile for a card before Turing, as this one is. In the gpu-aco folder, run: "
    'pip uninstall cupy-cuda13x, and then pip install ".[cuda12]" "cupy-cuda12x[ctk]"'
)

_trusted: set[tuple[object, int, str]] = set()  # each CuPy module, device and form that has passed


class _UnfitError(RuntimeError):
    """There is a device, but it cannot be used. The message says what to do."""


class Choice(NamedTuple):
    backend: Backend
    fallback: str | None  # why "auto" did not get a GPU


def choose_backend(name: str, threads: int, deadline: Deadline | None = None, arrays: bool = False) -> Choice:
    """`name` is auto, numpy or cupy. With `arrays`, a device is tested in the colony's array form too.

    The deadline's clock stops while kernels are compiled and tested.
    """
    if name == "numpy":
        return Choice(NumpyBackend(threads), None)
    try:
        backend = CupyBackend() if name == "cupy" else AutoBackend(threads)
        if backend.needs_cuda_12():
            raise _UnfitError(_TOO_OLD)
        with deadline.paused() if deadline else nullcontext():
            backend.compile()
            _test(backend, backend.device, "fused")
            if arrays:
                _test(ArrayBackend(backend), backend.device, "array")
        return Choice(backend, None)
    except Exception as error:  # a missing driver, library or compiler each raise their own kind
        reason = _explain(error)
        if name == "cupy":
            advice = "" if isinstance(error, _UnfitError) else _ADVICE
            raise UnavailableError(
                f"the cupy backend cannot run: {reason}. {advice}"
                "To use the CPU, choose the backend numpy or auto."
            ) from error
        return Choice(NumpyBackend(threads), reason)


def fault_of(backend: Backend, error: Exception) -> str | None:
    """The error in a line, if it is a fault of the backend's device, which must then pass its test again."""
    if not (isinstance(backend, CupyBackend) and backend.is_fault(error)):
        return None
    _trusted.clear()
    return _in_a_line(error)


def _test(backend: Backend, device: int, form: str) -> None:
    if (key := (backend.xp, device, form)) in _trusted:
        return
    found, expected = _arrays(sample_search(backend)), _arrays(sample_search(NumpyBackend()))
    if wrong := [name for name in expected if not np.array_equal(found[name], expected[name])]:
        raise _UnfitError(
            f"the GPU differs from the CPU in a test search, in {', '.join(wrong)} of the {form} form "
            "(please report this, with what `gpu-aco doctor` prints)"
        )
    _trusted.add(key)


def _arrays(outcome: SampleOutcome) -> dict[str, np.ndarray]:
    nests = {f"nests.{name}": array for name, array in outcome.nests._asdict().items()}
    return nests | outcome.best._asdict() | {"pheromone": outcome.store}


def _explain(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
        return "CuPy is not installed"
    if isinstance(error, _UnfitError):
        return str(error)
    return f"CuPy found no working GPU ({_in_a_line(error)})"


def _in_a_line(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip("= ")]
    return f"{type(error).__name__}: {lines[0] if lines else 'no message'}"
