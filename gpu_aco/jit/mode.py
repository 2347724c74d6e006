"""Chooses how to compile: tuned, which uses Numba's internals, or plain, which uses only its public API."""

import importlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba

from gpu_aco.jit import files, plain
from gpu_aco.jit.processes import start_module
from gpu_aco.jit.registry import Kernel

_NEWEST_TESTED = 0, 68  # a later release of Numba must pass the probe
_PROBE_SECONDS = 120
_STOPPED = 1, 2, 9, 15  # SIGHUP, SIGINT, SIGKILL and SIGTERM: from outside, unlike the signal of a crash
_PASSED, _FAILED = b"passed", b"failed"


class Mode(NamedTuple):
    name: str
    kernel: Callable[[Callable[..., Any]], Kernel]
    inner: Callable[..., Any]


def choose_mode() -> Mode:
    if os.environ.get("GPU_ACO_JIT") != "plain":
        try:
            tuned = importlib.import_module("gpu_aco.jit.tuned")
            tuned.check_internals()
            if _release() > _NEWEST_TESTED and not _passes_probe():
                raise RuntimeError("a test kernel failed")
            return Mode("tuned", tuned.TunedKernel, tuned.Inner)
        except Exception as error:  # changed internals can raise anything
            logging.getLogger("gpu_aco").warning(
                "gpu-aco cannot rely on the internals of Numba %s (%s). Plain Numba is used instead: "
                "it gives the same plans, more slowly.",
                numba.__version__,
                error,
            )
    return Mode("plain", plain.PlainKernel, plain.inner)


def _release() -> tuple[int, ...]:
    return tuple(int(part) for part in numba.__version__.split(".")[:2])


def _passes_probe() -> bool:
    """The verdict is stored, so the probe runs once for each release of Numba and of this package."""
    home = Path(__file__)
    sources = [path.read_bytes() for path in sorted(home.parent.glob("*.py"))]
    name = f"probe.{files.digest(numba.__version__, sys.version, *sources)}"
    verdict = files.read(home, name)
    if verdict is None:
        # The first run compiles and the second loads. Each has its own process, since it may crash.
        verdict = _PASSED if _run_probe("compile") and _run_probe("load") else _FAILED
        files.write(home, name, verdict)
    return verdict == _PASSED


def _run_probe(step: str) -> bool:
    """Raises an exception if the probe was cut short, since that says nothing about Numba."""
    with start_module("gpu_aco.jit.probe", step, NUMBA_DISABLE_JIT="0") as probe:
        try:
            status = probe.wait(_PROBE_SECONDS)
        except subprocess.TimeoutExpired:
            raise RuntimeError("a test kernel took too long, and is tried again at the next start") from None
        finally:
            probe.kill()
    if -status in _STOPPED:
        raise RuntimeError("a test kernel was stopped, and is tried again at the next start")
    return status == 0
