"""One round of improvement: cut the fleet, rebuild all parts at once, and join them again."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.schedule import retime
from gpu_aco.routes.state import NONE, Fleet, Routes, open_fleet
from gpu_aco.search.candidate_index import CandidateIndex, index_candidates
from gpu_aco.search.partition import Part, Partition, bisect
from gpu_aco.search.ruin_recreate import new_scratch, ruin_and_recreate

_SMALLEST_PART, _LARGEST_PART = 64, 16_384  # vehicles
_SMALLEST_PART_FOR_A_WORKER = 512  # vehicles; smaller parts lose too many candidates
_NOBODY = np.empty(0, np.int64)
_SAMPLED_LANDMARKS = 6
_SLICE = 128  # steps or insertions between looks at the deadline


@dataclass(frozen=True)
class Effort:
    """What each part is to do."""

    steps_per_rider: float
    temperature: float  # at the start of the round; it cools from there
    seed: int
    deadline: Deadline


def seat(search: SearchState, routes: Routes, priority: int, deadline: Deadline) -> Routes:
    """Seat the waiting riders up to this priority who fit. The fleet stays whole, so every candidate is open."""
    routes, candidates = routes.copy(), search.candidates
    waiting = np.flatnonzero(~routes.served & (routes.riders["priority"] <= priority))
    owners, itineraries = candidates.listed(
        waiting, candidates.direct[waiting] != NONE, candidates.last_seen[waiting] != NONE
    )
    fleet = open_fleet(routes, search.shared.roads.oracle(), search.seed())
    _seat_waiting(fleet, index_candidates(routes, waiting[owners], itineraries), search.random, deadline)
    return routes


def improve(
    search: SearchState,
    routes: Routes,
    priority: int,
    steps_per_rider: float,
    temperature: float,
    resources: Resources,
) -> Routes:
    """Seat and move the riders up to this priority."""
    effort, executor = (
        Effort(steps_per_rider, temperature, search.seed(), resources.deadline),
        resources.executor,
    )
    partition = Partition(
        routes,
        search.candidates,
        _parts(search, resources),
        routes.riders["priority"] <= priority,
        search.random,
    )
    tasks = enumerate(resources.pool.map(partition.part, range(partition.count)))
    joined = routes.copy()
    for index, improved in enumerate(executor.map(_improve_part, effort, tasks)):
        partition.merge(joined, index, improved)
    # Each part keeps its windows only to within float noise, which could in principle add up.
    return joined if retime(joined) else routes


def _parts(search: SearchState, resources: Resources) -> Ints:
    count = len(search.routes.vehicles)
    if count < 2 * _SMALLEST_PART:
        return np.zeros(count, np.int32)
    workers = (
        1 if resources.repeatable else min(resources.executor.workers, count // _SMALLEST_PART_FOR_A_WORKER)
    )
    depth = max(1, math.ceil(math.log2(count / _LARGEST_PART)), workers.bit_length() - 1)
    return bisect(_positions(search), depth, search.random)


def _positions(search: SearchState) -> Floats:
    """Vehicles that could serve the same riders lie close: they have like times, and like ends as seen from
    a few landmarks. The weight of time against place changes each round, and so do the landmarks."""
    vehicles, landmarks, random = search.routes.vehicles, search.landmarks, search.random
    marks = random.integers(len(landmarks.nodes), size=_SAMPLED_LANDMARKS)
    ends = [
        landmarks.times[0, landmarks.location_of[vehicles[end]][:, None], marks]
        for end in ("origin", "destination")
    ]
    places = np.hstack(ends) * vehicles["pace"].mean()
    times = (vehicles["leaves"] + search.frame.trip_times[search.frame.vehicle_rows] / 2)[:, None]
    return np.nan_to_num(np.hstack([places, times * random.uniform(0, 4)]), posinf=0.0)


def _improve_part(context: WorkerContext, effort: Effort, task: tuple[int, Part]) -> Routes:
    index, part = task
    routes = part.routes.copy()  # a cluster may hand the same object to a second attempt
    if not len(routes.riders) or effort.deadline.passed() or not retime(routes):
        return part.routes
    random = np.random.default_rng([effort.seed, index])
    fleet = open_fleet(routes, context.shared.roads.oracle(), int(random.integers(2**63)))
    candidates, scratch = index_candidates(routes, part.owners, part.itineraries), new_scratch()

    _seat_waiting(fleet, candidates, random, effort.deadline)

    riders = len(routes.riders)
    steps = round(effort.steps_per_rider * (riders + min(2 * riders + 200, 2000)))  # small parts take extra
    for done in range(0, steps, _SLICE):
        if effort.deadline.passed():
            break
        ruin_and_recreate(
            fleet,
            candidates,
            scratch,
            _NOBODY,
            min(_SLICE, steps - done),
            effort.temperature * (1 - done / steps),
        )
    return routes


def _seat_waiting(
    fleet: Fleet, candidates: CandidateIndex, random: np.random.Generator, deadline: Deadline
) -> None:
    """The longest trips choose first, since the fewest vehicles can take them."""
    waiting, scratch = (
        random.permutation(candidates.waiting[1 : 1 + candidates.waiting[0]].astype(np.int64)),
        new_scratch(),
    )
    waiting = waiting[np.lexsort([-fleet.riders["direct_time"][waiting], fleet.riders["priority"][waiting]])]
    for start in range(0, len(waiting), 8 * _SLICE):
        if not deadline.passed():
            ruin_and_recreate(fleet, candidates, scratch, waiting[start : start + 8 * _SLICE], 0, 0.0)
