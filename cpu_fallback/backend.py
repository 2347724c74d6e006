"""The NumPy backend."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from cpu_fallback.iteration import iterate

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_BYTES = 16 << 20  # small enough for the processor's cache, large enough to hide Python's share


class NumpyBackend:
    """Runs batches on threads. With `compiled` false, the colony runs in its array form, as on a GPU."""

    name = "numpy"
    xp: Any = np

    def __init__(self, threads: int = 1, compiled: bool = True) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads)  # its threads start on demand, and end with it
        self.iterate: Callable[..., None] | None = iterate if compiled else None

    def describe(self) -> str:
        return f"the CPU, with {self.threads} thread{'s' * (self.threads > 1)}"

    def to_device(self, arrays: Item) -> Item:
        return arrays

    def to_host(self, arrays: Item) -> Item:
        return arrays

    def split(self, count: int, bytes_each: int) -> list[slice]:
        """Equal batches, as many for each thread."""
        rounds = math.ceil(count * bytes_each / (_BATCH_BYTES * self.threads))
        batches = min(count, rounds * self.threads if count * bytes_each > _BATCH_BYTES // 8 else 1)
        return [slice(count * index // batches, count * (index + 1) // batches) for index in range(batches)]

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item]) -> list[Result]:
        if self.threads == 1 or len(batches) == 1:
            return [work(batch) for batch in batches]
        return list(self._pool.map(work, batches))

    def release(self) -> None:
        """NumPy caches nothing of size."""
