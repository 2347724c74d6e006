"""One round of ruin and recreate, on all threads or workers at once.

A large fleet is divided into parts, which are improved in place. A small one is improved whole, by several
independent searches, of which the best is kept.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.boundary import Boundary
from gpu_aco.routes.fleet import Fleet, forget_edits, open_fleet
from gpu_aco.routes.groups import with_linked
from gpu_aco.routes.parts import Partition, PartRecords
from gpu_aco.routes.records import take
from gpu_aco.routes.retiming import AS_THEY_ARE, retime, retime_vehicles
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.undo import Snapshot
from gpu_aco.search.effort import Effort
from gpu_aco.search.part import Part, new_part
from gpu_aco.search.partition import partition_fleet, whole_fleet
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.tuning import FIRST_INSERTION

_SMALLEST_PART, _LARGEST_PART = 64, 16_384  # vehicles
_SMALLEST_PART_FOR_A_WORKER = 512  # smaller parts lose too many candidates
_UNDIVIDED = 3_000  # vehicles, up to which a round with `fewer_parts` uses half of the workers
_REPEATABLE_WORKERS = 2  # the number for which the work is divided, where the machine must not matter
_NOBODY = np.empty(0, np.int64)
_WORK_AT_ONCE, _NEWCOMERS_AT_ONCE = 1_000_000, 2048  # between looks at the deadline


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
    is_copy: bool = False  # as on a worker of a cluster, which must then send its changes back

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"is_copy": True}


class _Ranked(NamedTuple):
    rank: tuple[int, float]  # against the routes before the round; higher is better
    routes: Routes


def insert_unserved(
    search: SearchState, routes: Routes, priority: int, deadline: Deadline, seed: int
) -> Routes:
    """Book the unserved riders up to this priority who fit. The fleet is not divided."""
    partition = whole_fleet(routes, search.candidates, _up_to(routes, priority) & ~routes.served)
    if (partition.of_rider == NONE).all():
        return routes
    routes = routes.copy()
    fleet = open_fleet(routes, search.shared.roads.oracle(), seed)
    _insert_newcomers(
        fleet, new_part(routes, search.candidates, partition, 0), np.random.default_rng(seed), deadline
    )
    return routes


def improve(search: SearchState, routes: Routes, effort: Effort, resources: Resources, seed: int) -> Improved:
    """New routes, after a round."""
    random, vehicles = np.random.default_rng(seed), len(routes.vehicles)
    workers = _REPEATABLE_WORKERS if resources.repeatable else resources.executor.workers
    active, lists = _up_to(routes, effort.priority), search.candidates
    if vehicles < 2 * _SMALLEST_PART:
        partition, each = whole_fleet(routes, lists, active), effort._replace(work=effort.work // 2)
        shared = _Round(routes, lists, partition, _NOBODY, each, seed, resources.deadline)
        lasts, bests = zip(*resources.executor.map(_improve_whole, shared, range(workers)), strict=True)
        return Improved(*(max(each, key=lambda ranked: ranked.rank).routes for each in (lasts, bests)))

    depth = _depth(vehicles, workers, effort.fewer_parts)
    improved, each = routes.copy(), effort._replace(work=effort.work >> depth)
    partition = (
        partition_fleet(search, improved, active, depth, random)
        if depth
        else whole_fleet(routes, lists, active)
    )
    boundary = Boundary(improved, partition, random)
    forget_edits(improved)
    shared = _Round(improved, lists, partition, boundary.vehicles, each, seed, resources.deadline)
    results = list(resources.executor.map(_improve_part, shared, range(1 << depth)))
    for _, changes in results:
        if changes is not None:
            changes.put_into(improved)
    boundary.release()
    # Each part keeps its windows only to within float noise, which could in principle add up.
    if all(timed for timed, _ in results) and retime(improved, boundary.vehicles):
        routes = improved
    return Improved(routes, routes)


def _depth(vehicles: int, workers: int, fewer_parts: bool) -> int:
    """How often to halve the fleet. Each halving closes the candidates that it cuts through."""
    if fewer_parts and vehicles <= _UNDIVIDED:
        workers //= 2
    parts = min(workers, max(vehicles // _SMALLEST_PART_FOR_A_WORKER, 2))
    return max(math.ceil(math.log2(vehicles / _LARGEST_PART)), max(parts, 1).bit_length() - 1)


def _up_to(routes: Routes, priority: int) -> Bools:
    """The riders up to a priority, and those who are linked to them."""
    return with_linked(routes.riders, routes.riders["priority"] <= priority)


def _improve_part(context: WorkerContext, shared: _Round, number: int) -> tuple[bool, PartRecords | None]:
    """Whether the part still had a schedule once its boundary was fixed, and what must be sent back."""
    routes, of_vehicle = shared.routes, shared.partition.of_vehicle
    fleet = _open(routes, context.shared.roads.oracle(), shared.seed, number)
    if not retime_vehicles(fleet, shared.boundary[of_vehicle[shared.boundary] == number], AS_THEY_ARE):
        return False, None
    part = new_part(routes, shared.lists, shared.partition, number)
    _search(fleet, part, shared, _no_snapshot(fleet))
    return True, None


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


def _no_snapshot(fleet: Fleet) -> Snapshot:
    return Snapshot(fleet.stops[:0], fleet.vehicles[:0])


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
        ruin_and_recreate(fleet, part, effort.tuning, best, _NOBODY, until, effort.temperature)
        if not until:
            break


def _insert_newcomers(fleet: Fleet, part: Part, random: np.random.Generator, deadline: Deadline) -> None:
    """The longest trips choose first, since the fewest vehicles can take them."""
    riders = fleet.riders
    rows = random.permutation(part.riders[fleet.stops["vehicle"][riders["first_stop"][part.riders]] == NONE])
    rows = rows[np.lexsort([-riders["direct_time"][rows], riders["priority"][rows]])]
    for start in range(0, len(rows), _NEWCOMERS_AT_ONCE):
        if not (start and deadline.passed()):
            ruin_and_recreate(
                fleet, part, FIRST_INSERTION, _no_snapshot(fleet), rows[start:][:_NEWCOMERS_AT_ONCE], 0, 0.0
            )
