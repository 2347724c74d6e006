"""The CuPy backend."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from gpu_aco.colony.backend import Item, Map, Result
from gpu_aco.colony.flat import Array
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import Rules
from gpu_aco.colony.radius import SCREENED_PER_NEST
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.cuda.arguments import (
    Batch,
    Layout,
    Workspace,
    best_paths_layout,
    by_value,
    nests_layout,
    workspace_layout,
)
from gpu_aco.cuda.source import KERNEL_NAMES, OPTIONS, WARP, kernel_source
from gpu_aco.routes.state import MAX_LEGS

_BATCH_SHARE = 0.5  # of the free memory
_MOST_WARPS = 2**20  # in one launch, which cannot be stopped
_WARPS_PER_BLOCK = 4


class CupyBackend:
    """Runs the colony's CUDA kernels, one batch at a time.

    It keeps to the device that was current where it was made. A pool's thread would start on device 0.
    """

    name = "cupy"

    def __init__(self) -> None:
        """Raises whatever CuPy does if it is not installed, or finds no device."""
        import cupy

        self.xp: Any = cupy
        self.device: int = cupy.cuda.runtime.getDevice()
        self._kernels: dict[str, Any] = {}

    def needs_cuda_12(self) -> bool:
        """Whether this is CuPy for CUDA 13 or later, which compiles for no card before Turing."""
        runtime = self.xp.cuda.runtime
        device = runtime.getDeviceProperties(self.device)
        return bool(runtime.runtimeGetVersion() >= 13_000 and (device["major"], device["minor"]) < (7, 5))

    def compile(self) -> None:
        """CuPy caches the result on disk."""
        with self.on_device():
            module = self.xp.RawModule(code=kernel_source(), options=OPTIONS)
            self._kernels = {name: module.get_function(name) for name in KERNEL_NAMES}

    def describe(self) -> str:
        runtime = self.xp.cuda.runtime
        device = runtime.getDeviceProperties(self.device)
        memory = device["totalGlobalMem"] / 2**30
        return f"{device['name'].decode()}, {memory:.0f} GB, CUDA runtime {runtime.runtimeGetVersion()}"

    def to_device(self, arrays: Item) -> Item:
        def upload(array: np.ndarray) -> Array:
            array = np.ascontiguousarray(array)
            if array.dtype.names:
                array = array.view(np.int32).reshape(len(array), array.itemsize // 4)
            return self.xp.asarray(array)

        with self.on_device():
            return _converted(arrays, np.ndarray, upload)

    def to_host(self, arrays: Item) -> Item:
        with self.on_device():
            return _converted(arrays, self.xp.ndarray, self.xp.asnumpy)

    def is_fault(self, error: Exception) -> bool:
        """Whether the device or its driver raised this, and not the code that was using them."""
        cuda = self.xp.cuda
        kinds = cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError, cuda.memory.OutOfMemoryError
        from_thrust = type(error) is RuntimeError and ": cudaError" in str(error)  # CuPy sorts with Thrust
        return isinstance(error, kinds) or from_thrust

    def batch_bytes(self) -> int:
        return int(_BATCH_SHARE * self._free_bytes())

    def split(self, riders: int, graph: TransferGraph, rules: Rules) -> list[slice]:
        layouts = workspace_layout(graph, rules, 2 * MAX_LEGS) + best_paths_layout(rules, MAX_LEGS)
        layouts += nests_layout(SCREENED_PER_NEST * rules.nests)
        each = sum(math.prod(shape) * np.dtype(dtype).itemsize for shape, dtype in layouts)
        size = max(1, min(self.batch_bytes() // each, _MOST_WARPS // _warps_per_rider(rules)))
        return [slice(start, start + size) for start in range(0, riders, size)]

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item], spread: Map) -> list[Result]:
        return [work(batch) for batch in batches]

    def find_nests(self, graph: TransferGraph, requests: Array, width: int) -> Nests:
        with self.on_device():
            nests = Nests._make(
                self.xp.zeros((len(requests), *shape), dtype) for shape, dtype in nests_layout(width)
            )
            self._launch("find_nests", [*map(by_value, (graph, requests, nests))], 2 * len(requests))
        return nests

    def run_colonies(
        self,
        graph: TransferGraph,
        rules: Rules,
        requests: Array,
        nests: Nests,
        store: Array,
        max_transfers: int,
        halt: Callable[[], bool],
    ) -> BestPaths:
        """Launches return at once, so `halt` is asked when the device has ended the iteration before.

        That leaves the device one iteration to work on meanwhile, and never more than two in its queue.
        """
        riders, each = len(requests), _warps_per_rider(rules)
        with self.on_device():
            best = BestPaths._make(self._allocate(riders, best_paths_layout(rules, max_transfers)))
            space = Workspace._make(
                self._allocate(riders, workspace_layout(graph, rules, 2 * max_transfers + 1))
            )
            batch = [by_value(Batch(graph, rules, requests, nests, store, best, space))]
            self._launch("found_colonies", batch, riders)
            ends = [self.xp.cuda.Event(block=True, disable_timing=True) for _ in range(2)]
            for iteration in range(rules.iterations):
                self._launch("leave_nests", batch, riders * each, each, iteration)
                self._launch("walk", batch, riders * rules.directions * rules.ants, iteration)
                self._launch("end_iteration", batch, riders)
                ends[iteration % 2].record()
                if iteration:
                    ends[(iteration - 1) % 2].synchronize()
                if halt():
                    break
        return best  # the workspace returns to CuPy's pool, which reuses it only later in the same stream

    def release(self) -> None:
        with self.on_device():
            self.xp.get_default_memory_pool().free_all_blocks()

    def on_device(self) -> AbstractContextManager[Any]:
        return self.xp.cuda.Device(self.device)

    def _free_bytes(self) -> int:
        with self.on_device():
            free, _ = self.xp.cuda.runtime.memGetInfo()
            return int(free + self.xp.get_default_memory_pool().free_bytes())

    def _allocate(self, riders: int, layouts: list[Layout]) -> list[Array]:
        return [self.xp.empty((riders, *shape), dtype) for shape, dtype in layouts]

    def _launch(self, name: str, structs: list[np.ndarray], warps: int, *numbers: int) -> None:
        """Every kernel takes its structs, the number of warps that have work, and then any other numbers."""
        grid, block = (math.ceil(warps / _WARPS_PER_BLOCK),), (_WARPS_PER_BLOCK * WARP,)
        self._kernels[name](grid, block, (*structs, *map(np.int32, (warps, *numbers))))


def _warps_per_rider(rules: Rules) -> int:
    """In `leave_nests`, which has the most."""
    return rules.ants + (rules.ants if rules.directions == 2 else rules.nests)


def _converted(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple):
        return type(value)(*(_converted(each, kind, convert) for each in value))
    return convert(value) if isinstance(value, kind) else value
