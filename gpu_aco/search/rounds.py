"""One round of ruin and recreate, on all threads or workers at once.

A small fleet is improved whole, by several independent searches, of which the best is kept. A larger one with
short routes is left to undivided.py. The largest, those with long routes, and those that a cluster has more
threads for, are divided into parts, which are improved in place.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Ints
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.boundary import Boundary
from gpu_aco.routes.fleet import Fleet, forget_edits, open_fleet
from gpu_aco.routes.groups import up_to_priority
from gpu_aco.routes.parts import Partition
from gpu_aco.routes.records import take
from gpu_aco.routes.retiming import AS_THEY_ARE, retime, retime_vehicles
from gpu_aco.routes.state import Routes
from gpu_aco.routes.undo import Snapshot, no_snapshot
from gpu_aco.search.effort import Effort
from gpu_aco.search.part import Part, new_part
from gpu_aco.search.partition import partition_fleet, whole_fleet
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.trials import Job, Mode
from gpu_aco.search.undivided import improve_undivided

_SMALLEST_PART, _LARGEST_PART = 64, 16_384  # vehicles
_SMALLEST_PART_FOR_A_WORKER = 512  # smaller parts lose too many candidates
_UNDIVIDED = 65_536  # vehicles, up to which each thread may have a copy of the routes
# Where the machine must not matter, the work is divided for this many: up to that size, and above it.
_REPEATABLE_WORKERS = 2, 16
_NOBODY = np.empty(0, np.int64)
_WORK_AT_ONCE = 1_000_000  # between looks at the deadline


class Improved(NamedTuple):
    last: Routes  # where the round ended
    best: Routes  # the best that it is known to have passed through


@dataclass(eq=False)
class _Round:
    """What all tasks of a round share."""

    routes: Routes
    lists: CandidateLists
    partition: Partition
    boundary: Ints  # vehicles whose windows have just changed
    effort: Effort  # for each task
    seed: int
    deadline: Deadline


class _Ranked(NamedTuple):
    rank: tuple[int, float]  # against the routes before the round; higher is better
    routes: Routes


def improve(search: SearchState, routes: Routes, effort: Effort, resources: Resources, seed: int) -> Improved:
    """New routes, after a round."""
    random, vehicles = np.random.default_rng(seed), len(routes.vehicles)
    workers = (
        _REPEATABLE_WORKERS[vehicles > _UNDIVIDED] if resources.repeatable else resources.executor.workers
    )
    active, lists = up_to_priority(routes.riders, effort.priority), search.candidates
    if vehicles < 2 * _SMALLEST_PART:
        partition, each = whole_fleet(routes, lists, active), effort._replace(work=effort.work // 2)
        shared = _Round(routes, lists, partition, _NOBODY, each, seed, resources.deadline)
        lasts, bests = zip(*resources.executor.map(_improve_whole, shared, range(workers)), strict=True)
        return Improved(*(max(each, key=lambda ranked: ranked.rank).routes for each in (lasts, bests)))

    if (
        effort.short_routes
        and vehicles <= _UNDIVIDED
        and (resources.repeatable or workers <= resources.threads)
    ):
        routes = improve_undivided(search, routes, active, effort, resources, seed)
        return Improved(routes, routes)

    depth = _depth(vehicles, workers)
    improved, each = routes.copy(), effort._replace(work=effort.work >> depth)
    partition = (
        partition_fleet(search, improved, active, depth, random)
        if depth
        else whole_fleet(routes, lists, active)
    )
    boundary = Boundary(improved, partition, random)
    forget_edits(improved)
    shared = _Round(improved, lists, partition, boundary.vehicles, each, seed, resources.deadline)
    timed = list(resources.executor.map(_improve_part, shared, range(1 << depth)))
    boundary.release()
    # Each part keeps its windows only to within float noise, which could in principle add up.
    if all(timed) and retime(improved, boundary.vehicles):
        routes = improved
    return Improved(routes, routes)


def _depth(vehicles: int, workers: int) -> int:
    """How often to halve the fleet. Each halving closes the candidates that it cuts through."""
    parts = min(workers, max(vehicles // _SMALLEST_PART_FOR_A_WORKER, 2))
    return max(math.ceil(math.log2(vehicles / _LARGEST_PART)), parts.bit_length() - 1)


def _improve_part(context: WorkerContext, shared: _Round, number: int) -> bool:
    """Whether the part still had a schedule once its boundary was fixed."""
    routes, of_vehicle = shared.routes, shared.partition.of_vehicle
    fleet = _open(routes, context.shared.roads.oracle(), shared.seed, number)
    if not retime_vehicles(fleet, shared.boundary[of_vehicle[shared.boundary] == number], AS_THEY_ARE):
        return False
    part = new_part(routes, shared.lists, shared.partition, number)
    _search(fleet, part, shared, no_snapshot(fleet))
    return True


def _improve_whole(context: WorkerContext, shared: _Round, number: int) -> tuple[_Ranked, _Ranked]:
    """The last and the best routes of one search."""
    routes = shared.routes.copy()
    forget_edits(routes)
    fleet = _open(routes, context.shared.roads.oracle(), shared.seed, number)
    part = new_part(routes, shared.lists, shared.partition, 0)
    best = Snapshot(take(routes.stops), take(routes.vehicles))
    _search(fleet, part, shared, best)
    state = part.state[0]
    last = _Ranked((state["gain"], -fleet.state["objective"][0]), routes)
    return last, _Ranked((state["best_gain"], -state["best_objective"]), replace(routes, **best._asdict()))


def _open(routes: Routes, oracle: Oracle, seed: int, number: int) -> Fleet:
    random = np.random.default_rng([seed, number])
    return open_fleet(routes, oracle, int(random.integers(2**63)), shared=True)


def _search(
    fleet: Fleet,
    part: Part,
    shared: _Round,
    best: Snapshot,
) -> None:
    if not len(part.riders):
        return
    effort = shared.effort
    for done in range(0, effort.work, _WORK_AT_ONCE):
        until = 0 if shared.deadline.passed() else min(done + _WORK_AT_ONCE, effort.work)
        job = Job.new(Mode.SEARCH, temperature=effort.temperature, work=until)
        ruin_and_recreate(fleet, part, effort.tuning, best, job)
        if not until:
            break
