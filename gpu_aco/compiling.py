"""On a first run, compiles ruin and recreate in a second process while this one compiles the rest.

Numba compiles one function at a time in a process. The two share the cache on disk.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.candidates.direct_lists import list_first
from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.transfers import ExactTransferSearch
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import local_resources
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.instance import read
from gpu_aco.jit.decorators import never_compiled
from gpu_aco.jit.processes import start_module
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.plans.build import make_plan
from gpu_aco.plans.reasons import unserved
from gpu_aco.roads.roads import build_roads
from gpu_aco.routes.booking import unbook
from gpu_aco.routes.build import build_routes
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.score import timed
from gpu_aco.routes.state import EVERYONE
from gpu_aco.routes.undo import Snapshot
from gpu_aco.search.params import SolveParams
from gpu_aco.search.part import new_part
from gpu_aco.search.partition import whole_fleet
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.setup import prepare_search
from gpu_aco.search.trials import Job, Mode
from gpu_aco.search.tuning import Tuning

EXAMPLE = Path(__file__).parent / "examples" / "paper"


def warm_up(params: SolveParams, deadline: Deadline, printer: ProgressPrinter) -> None:
    """This only saves time. Without it, each kernel is compiled when it is first called."""
    if params.thread_count == 1 or not sys.executable or not never_compiled(ruin_and_recreate):
        return
    printer.compiling()
    with deadline.paused(), collector_paused(), suppress(OSError), start_module(__name__) as other:
        try:
            compile_the_rest(params)
            other.wait()
        finally:
            other.kill()


def _example() -> Problem:
    """With no bookings, since those take a kernel of the other process."""
    problem = read(EXAMPLE)
    unbooked = np.full_like(problem.riders.vehicle, NO_VEHICLE)
    return replace(problem, riders=replace(problem.riders, vehicle=unbooked))


@collector_paused()
def compile_editing() -> None:
    """Call the two kernels that edit routes, with nothing to do. They share most of their code."""
    problem, nobody = _example(), np.empty(0, np.int64)
    roads = build_roads(replace(problem.network, edges=None))
    routes, _ = build_routes(problem, roads)
    fleet, lists = open_fleet(routes, roads.oracle()), CandidateLists.empty(routes)
    part = new_part(routes, lists, whole_fleet(routes, lists, routes.served), 0)
    ruin_and_recreate(fleet, part, Tuning(), Snapshot(routes.stops, routes.vehicles), Job.new(Mode.PRICE))
    unbook(fleet, nobody)


def compile_the_rest(params: SolveParams) -> None:
    search = prepare_search(_example(), seed=0, threads=1)
    with local_resources(search.shared, NumpyBackend()) as resources:
        list_first(search, EVERYONE, resources)
        make_plan(
            search.problem,
            search.frame,
            timed(search.routes),
            unserved(search),
        )
        if params.max_transfers != 0:
            kind = ExactTransferSearch if params.search == "exact" else ColonySearch
            transfer_search = kind(search, SolveParams().colony_params(radius=None), resources)
            transfer_search.propose(search.routes, np.flatnonzero(search.may_transfer))


if __name__ == "__main__":
    compile_editing()
