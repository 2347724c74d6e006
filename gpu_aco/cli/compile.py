"""gpu-aco compile: uses every feature on small instances, and so fills the cache of compiled kernels."""

import importlib
import pkgutil
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cpu_fallback
import gpu_aco
from gpu_aco.cli.status import DONE
from gpu_aco.compiling import EXAMPLE
from gpu_aco.jit.registry import KERNELS, Kernel
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import UnavailableError
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.plans.texts import Texts, joined
from gpu_aco.roads.roads import TABLE_NODES
from gpu_aco.search.partition import partition_fleet
from gpu_aco.search.setup import prepare_search
from gpu_aco.spatial.openings import find_openings

_WAVES = 5  # enough for one to have a relaxed view
_VEHICLES = 130  # in a generated instance: enough for a round to have replicas


def run(_: Namespace) -> int:
    began, kernels = time.monotonic(), all_kernels()
    if not all(kernel.is_cached() or kernel.can_be_cached() for kernel in kernels.values()):
        raise UnavailableError("no folder can take the compiled code. Set NUMBA_CACHE_DIR to a writable one.")
    print(f"Compiling {len(kernels)} kernels for this machine.", file=sys.stderr, flush=True)
    use_every_kernel()
    if missed := [name for name, kernel in kernels.items() if not kernel.is_cached()]:
        raise UnavailableError(
            f"these kernels were not stored, so a later run may compile them: {', '.join(missed)}. "
            "Is the disk full?"
        )
    print(f"All {len(kernels)} kernels are compiled and stored, after {time.monotonic() - began:.0f} s.")
    return DONE


def all_kernels() -> dict[str, Kernel]:
    """Imports every module, so that each kernel is registered."""
    packages = gpu_aco, cpu_fallback
    for package in packages:
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.startswith(("gpu_aco.__main__", "gpu_aco.jit.")):
                try:
                    importlib.import_module(module.name)
                except ModuleNotFoundError as error:  # an extra that is not installed
                    if (error.name or "").partition(".")[0] in ("gpu_aco", "cpu_fallback"):
                        raise
    prefixes = tuple(f"{package.__name__}." for package in packages)
    return {name: kernel for name, kernel in KERNELS.items() if name.startswith(prefixes)}


@collector_paused()
def use_every_kernel() -> None:
    """A kernel has one signature, so one call compiles it for every instance."""
    joined([Texts.repeated(b"", 0)])  # only the command saves a draft
    search = prepare_search(gpu_aco.read(EXAMPLE), seed=0, threads=1)
    find_openings(search.shared.index, search.routes)  # only a large fleet has lists that are cut short
    partition_fleet(search, search.routes, search.listed, 1, search.random)  # or is divided
    with TemporaryDirectory() as folder:
        for problem in _problems():
            plan = _solve(problem, waves=_WAVES, threads=2)
            gpu_aco.check(problem, plan)
            gpu_aco.report(problem, plan, Path(folder, "report.html"))
            _solve(problem, from_plan=plan, now=plan.riders[0].legs[0].board)
            _solve(problem, search="exact")
            _solve(problem, max_transfers=0)
            _solve(problem, method="paper", search="one-way", iterations=2)
            _edit_live(problem, plan)


def _problems() -> Iterator[Problem]:
    """One with bookings and a radius, and one for each other kind of roads."""
    example = gpu_aco.read(EXAMPLE)
    yield example
    yield replace(example, network=replace(example.network, edges=None))  # straight lines
    yield gpu_aco.generate(_VEHICLES, nodes=TABLE_NODES + 1)
    yield _on_a_matrix()


def _on_a_matrix() -> Problem:
    """With traffic and a break too."""
    stops = "abc"
    matrix = [{"from": a, "to": b, "time": 60 * abs(ord(a) - ord(b))} for a in stops for b in stops]
    vehicles = [
        {
            "id": a + b,
            "origin": a,
            "destination": b,
            "capacity": 2,
            "depart_earliest": 0,
            "arrive_latest": 900,
            "break_earliest": 0,
            "break_latest": 600,
            "break_duration": 60,
        }
        for a, b in ("ab", "bc")
    ]
    riders = [{"id": a + b, "origin": a, "destination": b, "class": 2} for a, b in ("ab", "ac")]
    return gpu_aco.from_tables(vehicles, riders, matrix=matrix, traffic=[{"start": 30, "factor": 0.5}])


def _solve(problem: Problem, waves: int = 2, **options: Any) -> Plan:
    plan: Plan = gpu_aco.solve(problem, waves=waves, backend="numpy", quiet=True, **options)
    if plan.summary.interrupted:
        raise KeyboardInterrupt
    return plan


def _edit_live(problem: Problem, plan: Plan) -> None:
    """Cancel a rider, and book their trip anew."""
    live, journey = gpu_aco.LivePlan(problem, plan), plan.riders[-1]
    live.cancel(journey.id)
    rider = {"id": journey.id, "origin": journey.legs[0].origin, "destination": journey.legs[-1].destination}
    for quote in live.quote(rider, count=1):
        live.book(quote)
    gpu_aco.check(live.problem, live.plan)
