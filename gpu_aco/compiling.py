"""On a first run, compiles the transfer search in a second process while this one compiles the rest.

Numba compiles one function at a time in a process. The two share the cache on disk.
"""

import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.candidates.transfers import ExactTransferSearch
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import local_resources
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.instance import read
from gpu_aco.jit.decorators import never_compiled
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.search.params import SolveParams
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.run import run
from gpu_aco.search.setup import prepare_search

EXAMPLE = Path(__file__).parent / "examples" / "paper"


def warm_up(params: SolveParams, deadline: Deadline, printer: ProgressPrinter) -> None:
    """This only saves time. Without it, each kernel is compiled when it is first called."""
    if params.thread_count == 1 or params.max_transfers == 0 or not sys.executable:
        return
    if not never_compiled(ruin_and_recreate):
        return
    printer.compiling()
    command, silent = [sys.executable, "-m", __name__, params.search], subprocess.DEVNULL
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with (
        deadline.paused(),
        collector_paused(),
        suppress(OSError),
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment) as other,
    ):
        try:
            _compile_direct_rides()
            other.wait()
        finally:
            other.kill()


def _example() -> Problem:
    """With no bookings, since seating those takes a kernel that few instances need."""
    problem = read(EXAMPLE)
    unbooked = np.full_like(problem.riders.vehicle, NO_VEHICLE)
    return replace(problem, riders=replace(problem.riders, vehicle=unbooked))


def _compile_direct_rides() -> None:
    """On straight lines: this half is the longer, so the other process compiles the search for roads."""
    params, deadline = SolveParams(waves=0, backend="numpy", max_transfers=0), Deadline(None)
    problem = _example()
    problem = replace(problem, network=replace(problem.network, edges=None))
    run(problem, params, None, None, deadline, ProgressPrinter(quiet=True))
    if deadline.interrupted:
        raise KeyboardInterrupt


@collector_paused()
def compile_transfer_search(kind: str) -> None:
    """`kind` is a value of `solve`'s argument `search`."""
    search = prepare_search(_example(), seed=0, threads=1)
    with local_resources(search.shared, NumpyBackend()) as resources:
        searcher = ExactTransferSearch if kind == "exact" else ColonySearch
        transfer_search = searcher(search, SolveParams(search=kind).params(radius=None), resources)
        transfer_search.propose(search.routes, np.flatnonzero(search.may_transfer))


if __name__ == "__main__":
    compile_transfer_search(sys.argv[1])
