"""The CuPy backend."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpu_aco.colony.backend import Item, Result

_MEMORY_SHARE = 0.5  # of what is free; the rest is for the pool's fragments
_MOST_BYTES = 16 << 30  # keeps every flat index of a batch inside int32


class CupyBackend:
    """Runs the colony's array form on the current CUDA device, one batch at a time."""

    name = "cupy"

    def __init__(self) -> None:
        """Raises whatever CuPy does if it cannot compile and run a kernel."""
        import cupy

        self.xp: Any = cupy
        self.iterate: Callable[..., None] | None = None
        # is_available() only counts devices. It says nothing of the driver, the compiler or the memory.
        total = cupy.asnumpy(cupy.cumsum(cupy.arange(4, dtype=np.int64) * 2))
        if total.tolist() != [0, 2, 6, 12]:
            raise RuntimeError("the device got a sum wrong")

    def describe(self) -> str:
        runtime = self.xp.cuda.runtime
        device = runtime.getDeviceProperties(runtime.getDevice())
        memory = device["totalGlobalMem"] / 2**30
        return f"{device['name'].decode()}, {memory:.0f} GB, CUDA runtime {runtime.runtimeGetVersion()}"

    def to_device(self, arrays: Item) -> Item:
        return _converted(arrays, np.ndarray, self.xp.asarray)

    def to_host(self, arrays: Item) -> Item:
        return _converted(arrays, self.xp.ndarray, self.xp.asnumpy)

    def split(self, count: int, bytes_each: int) -> list[slice]:
        free, _ = self.xp.cuda.runtime.memGetInfo()
        budget = _MEMORY_SHARE * (free + self.xp.get_default_memory_pool().free_bytes())
        size = max(1, int(min(budget, _MOST_BYTES) // bytes_each))
        return [slice(start, start + size) for start in range(0, count, size)]

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item]) -> list[Result]:
        return [work(batch) for batch in batches]

    def release(self) -> None:
        self.xp.get_default_memory_pool().free_all_blocks()


def _converted(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple):
        return type(value)(*(_converted(each, kind, convert) for each in value))
    return convert(value) if isinstance(value, kind) else value
