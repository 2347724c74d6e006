"""On a first run, compiles the colony in a second process while this one compiles the matcher.

Numba compiles one function at a time in a process. The two meet in its cache on disk.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.colony.params import JOINT
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import LocalExecutor, Resources, WorkerContext
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.instance import read
from gpu_aco.jit.decorators import never_compiled
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.problem import Problem
from gpu_aco.plans.build import make_plan
from gpu_aco.search.params import SolveParams
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.run import run
from gpu_aco.search.setup import prepare_search

EXAMPLE = Path(__file__).parent / "examples" / "paper"


def warm_up(choices: SolveParams, deadline: Deadline, printer: ProgressPrinter) -> None:
    """Without this, each function is still compiled when it is first called."""
    if choices.thread_count == 1 or not sys.executable or not never_compiled(ruin_and_recreate):
        return
    printer.compiling()
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    silent = subprocess.DEVNULL
    with deadline.paused(), collector_paused(), suppress(OSError):
        command = [sys.executable, "-m", __name__]
        with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment) as other:
            try:
                limit = Deadline(None)
                run(
                    _example(),
                    SolveParams(waves=0, backend="numpy", max_transfers=0),
                    None,
                    None,
                    limit,
                    ProgressPrinter(True),
                )
                if limit.interrupted:
                    raise KeyboardInterrupt
                other.wait()
            finally:
                other.kill()


def _example() -> Problem:
    """With no bookings, since seating those takes a kernel that few instances need."""
    problem = read(EXAMPLE)
    return replace(problem, riders=replace(problem.riders, vehicle=np.full_like(problem.riders.vehicle, -1)))


@collector_paused()
def _send_ants() -> None:
    search, pool = prepare_search(_example(), seed=0, threads=1), ThreadPoolExecutor(1)
    make_plan(search.problem, search.frame, search.routes, [])
    resources = Resources(
        LocalExecutor(WorkerContext(search.shared, NumpyBackend()), pool, 1), pool, Deadline(None)
    )
    found = ColonySearch(search, replace(JOINT, radius=150.0), resources).propose(
        search.routes, np.flatnonzero(search.may_transfer)
    )
    search.candidates.offer(*found, wave=0)


if __name__ == "__main__":
    _send_ants()
