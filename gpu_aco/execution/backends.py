"""Picks the backend. A GPU must first give the CPU's bits in a small search."""

import sys
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.backend import Backend
from gpu_aco.colony.sample_search import SampleOutcome, sample_search
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.errors import UnavailableError

_ADVICE = (
    'For a GPU, install an NVIDIA driver and, in the gpu-aco folder, run: pip install ".[cuda13]" '
    '(or ".[cuda12]"). With no CUDA toolkit, also run: pip install "cupy-cuda13x[ctk]". '
    "To use the CPU, choose the backend numpy or auto."
)
_FEWEST_TIMED = 64  # riders; fewer give no fair timing, and stay on the CPU

_trusted: set[tuple[object, int]] = set()  # the CuPy modules and devices that have passed in this process


class WrongResultError(RuntimeError):
    pass


class AutoBackend(CupyBackend):
    """A GPU with the CPU beside it. The search times both on its own riders, and notes here which won."""

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.cpu = NumpyBackend(threads)
        self._faster: dict[int, Backend] = {}

    def faster_for(self, riders: int) -> Backend | None:
        """For about this many riders at once; None if that has not been timed."""
        return self.cpu if riders < _FEWEST_TIMED else self._faster.get(_size_class(riders))

    def note_times(self, riders: int, on_gpu: float, on_cpu: float) -> None:
        self._faster[_size_class(riders)] = self if on_gpu < on_cpu else self.cpu


def _size_class(riders: int) -> int:
    """Sizes within a factor of four share a verdict."""
    return (riders.bit_length() - 1) // 2


class Choice(NamedTuple):
    backend: Backend
    fallback: str | None  # why "auto" did not get a GPU


def choose_backend(name: str, threads: int, deadline: Deadline | None = None) -> Choice:
    """`name` is auto, numpy or cupy. The deadline's clock stops while kernels are compiled and tested."""
    if name == "numpy":
        return Choice(NumpyBackend(threads), None)
    try:
        backend = CupyBackend() if name == "cupy" else AutoBackend(threads)
        with deadline.paused() if deadline else nullcontext():
            backend.compile()
            _test(backend)
        return Choice(backend, None)
    except Exception as error:  # a missing driver, library or compiler each raise their own kind
        reason = _explain(error)
        if name == "cupy":
            raise UnavailableError(f"the cupy backend cannot run: {reason}. {_ADVICE}") from error
        return Choice(NumpyBackend(threads), reason)


def _test(backend: CupyBackend) -> None:
    if (key := (sys.modules["cupy"], backend.device)) in _trusted:
        return
    found, expected = _arrays(sample_search(backend)), _arrays(sample_search(NumpyBackend()))
    if wrong := [name for name in expected if not np.array_equal(found[name], expected[name])]:
        raise WrongResultError(f"the GPU differs from the CPU in a test search, in {', '.join(wrong)}")
    _trusted.add(key)


def _arrays(outcome: SampleOutcome) -> dict[str, np.ndarray]:
    nests = {f"nests.{name}": array for name, array in outcome.nests._asdict().items()}
    return nests | outcome.best._asdict() | {"pheromone": outcome.store}


def _explain(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
        return "CuPy is not installed"
    if isinstance(error, WrongResultError):
        return f"{error} (please report this, with what `gpu-aco doctor` prints)"
    lines = [line for line in str(error).splitlines() if line.strip("= ")]
    return (
        f"CuPy found no working GPU ({type(error).__name__}: {lines[0].strip() if lines else 'no message'})"
    )
