"""Who does the work: this process's threads, or the workers of a cluster."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gpu_aco.colony.backend import Backend
from gpu_aco.colony.flat import Array
from gpu_aco.colony.hubs import least_by_group
from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import UnavailableError
from gpu_aco.model.threads import finish_started
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.state import NONE
from gpu_aco.spatial.index import SpatialIndex
from gpu_aco.spatial.landmarks import Landmarks

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class SharedData:
    """What stays the same through a search, so that a worker is sent it once."""

    roads: Roads
    index: SpatialIndex
    landmarks: Landmarks


@dataclass(frozen=True, eq=False)
class WorkerContext:
    """What a task has at hand, in the process where it runs."""

    shared: SharedData
    backend: Backend
    threads: int = 1  # that the process may use

    @cached_property
    def device_times(self) -> Array:
        """The landmarks' table, the largest array that the ants read. It is copied to the device once."""
        return self.backend.to_device(self.shared.landmarks.times)

    @cached_property
    def times_by_group(self) -> Floats:
        return least_by_group(self.shared.landmarks.times, self.threads)

    @cached_property
    def node_of(self) -> Ints:
        """Each location's node."""
        location_of = self.shared.landmarks.location_of
        nodes = np.flatnonzero(location_of != NONE)
        return nodes[np.argsort(location_of[nodes])]


class Executor(Protocol):
    shares: Sequence[int]  # the threads of each process. A wave's colonies make one task for each
    workers: int  # how many tasks run at once

    def map(
        self, work: Callable[[WorkerContext, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Call work(context, common, task) for each task, at once where possible. Results come in order.

        Tasks may edit different parts of the contiguous arrays in `common`. The caller sees those edits once
        it has all the results.
        """


def _raise_fault(fault: str) -> None:
    raise UnavailableError(f"a GPU failed ({fault})")


class Resources(NamedTuple):
    """What a search has to work with."""

    executor: Executor
    pool: ThreadPoolExecutor  # this process's threads
    deadline: Deadline
    repeatable: bool = True  # the plan must not depend on the size of the executor
    on_device_fault: Callable[[str], None] = _raise_fault
    threads: int = 1  # of the pool

    def spread(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """As `map`, on the caller's thread and on those of the pool that are free meanwhile."""
        waiting, results = enumerate(tasks := list(tasks)), dict[int, Result]()

        def take_tasks() -> None:
            for number, task in waiting:
                results[number] = work(task)

        helpers = [self.pool.submit(take_tasks) for _ in range(min(self.threads, len(tasks)) - 1)]
        try:
            take_tasks()
        finally:
            finish_started(helpers)
        return [results[number] for number in range(len(tasks))]


class LocalExecutor:
    def __init__(self, context: WorkerContext, pool: ThreadPoolExecutor) -> None:
        self.context, self._pool, self.workers = context, pool, context.threads
        self.shares: Sequence[int] = [context.threads]

    def map(
        self, work: Callable[[WorkerContext, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        return self._pool.map(lambda task: work(self.context, common, task), tasks)


@contextmanager
def local_resources(
    shared: SharedData, backend: Backend, threads: int = 1, deadline: Deadline | None = None
) -> Iterator[Resources]:
    """The threads of this process, with no time limit unless one is given."""
    with ThreadPoolExecutor(threads) as pool:
        executor = LocalExecutor(WorkerContext(shared, backend, threads), pool)
        yield Resources(executor, pool, deadline or Deadline(None), threads=threads)
