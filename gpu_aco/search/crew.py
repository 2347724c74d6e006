"""Who does the work: this process's threads, or the workers of a cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

from gpu_aco.backend.base import Array, Backend
from gpu_aco.index.catchment import Catchment
from gpu_aco.model.arrays import Ints
from gpu_aco.roads.roads import Roads
from gpu_aco.search.deadline import Deadline

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Ground:
    """What stays the same through a search, so that a worker is sent it once."""

    roads: Roads
    index: Catchment
    anchor_nodes: Ints


@dataclass(frozen=True, eq=False)
class Desk:
    """What a task has at hand, in the process where it runs."""

    ground: Ground
    backend: Backend

    @cached_property
    def device_times(self) -> Array:
        """The anchors' table is the largest array that the ants read, and it crosses only once."""
        return self.backend.to_device(self.ground.index.times)


class Crew(Protocol):
    shares: int  # into how many tasks to split a wave's colonies
    hands: int  # how many tasks run at once

    def map(
        self, work: Callable[[Desk, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Call work(desk, common, task) for each task, at once where possible. Results come in order."""


class Means(NamedTuple):
    """What a search has to work with."""

    crew: Crew
    pool: Executor  # this process's threads
    deadline: Deadline
    repeatable: bool = True  # the plan must not depend on the size of the crew


class LocalCrew:
    shares = 1  # the backend spreads the batches

    def __init__(self, desk: Desk, pool: Executor, threads: int) -> None:
        self._desk, self._pool, self.hands = desk, pool, threads

    def map(
        self, work: Callable[[Desk, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        return self._pool.map(lambda task: work(self._desk, common, task), tasks)
