"""The NumPy backend."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from cpu_fallback.colonies import run_colonies
from cpu_fallback.nests import find_nests
from cpu_fallback.workspace import make_workspace
from gpu_aco.colony.backend import Item, Map, Result
from gpu_aco.colony.graph import BLOCK, TransferGraph
from gpu_aco.colony.params import Rules
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.model.arrays import Ints, Records

_FEWEST_RIDERS, _MOST_RIDERS = 32, 512  # in a batch: enough to hide Python's share, and to even out threads
_BATCHES_PER_THREAD = 4
_BATCH_BYTES, _ALL_BATCHES_BYTES = 512 << 20, 4096 << 20  # only the array form comes near these
_WALKS_PER_CALL = 50_000  # between two looks at the clock


class NumpyBackend:
    """Runs the compiled form of the colony, a batch on each thread."""

    name = "numpy"
    xp: Any = np

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads

    def describe(self) -> str:
        return f"the CPU, with {self.threads} thread{'s' * (self.threads > 1)}"

    def on_device(self) -> AbstractContextManager[Any]:
        return nullcontext()

    def to_device(self, arrays: Item) -> Item:
        return arrays

    def to_host(self, arrays: Item) -> Item:
        return arrays

    def batch_bytes(self) -> int:
        return min(_BATCH_BYTES, _ALL_BATCHES_BYTES // self.threads)

    def split(self, riders: int, graph: TransferGraph, rules: Rules) -> list[slice]:
        """Equal batches, as many for each thread."""
        wanted = min(riders // (_FEWEST_RIDERS * self.threads), _BATCHES_PER_THREAD * (self.threads > 1))
        each = max(wanted, math.ceil(riders / (_MOST_RIDERS * self.threads)))
        batches = min(each * self.threads if riders >= _FEWEST_RIDERS else 1, riders)
        return [slice(riders * one // batches, riders * (one + 1) // batches) for one in range(batches)]

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item], spread: Map) -> list[Result]:
        return list(spread(work, batches))

    def find_nests(self, graph: TransferGraph, requests: Records, width: int) -> Nests:
        nests = Nests.empty(len(requests), width)
        home, rows = np.empty((2, graph.times.shape[2]), np.float32), np.empty(width + BLOCK, np.int32)
        find_nests(graph, requests, nests, home, rows, BLOCK)
        return nests

    def run_colonies(
        self,
        graph: TransferGraph,
        rules: Rules,
        requests: Records,
        nests: Nests,
        store: Ints,
        max_transfers: int,
        halt: Callable[[], bool],
    ) -> BestPaths:
        best, space = (
            BestPaths.empty(len(requests), rules.proposals, max_transfers),
            make_workspace(graph, rules),
        )
        iterations = max(_WALKS_PER_CALL // (rules.directions * rules.ants), 1)
        riders = max(iterations // rules.iterations, 1)
        for rider in range(0, len(requests), riders):
            for iteration in range(0, rules.iterations, iterations):
                some = rider, min(rider + riders, len(requests))
                span = iteration, min(iteration + iterations, rules.iterations)
                run_colonies(graph, rules, space, requests, nests, store, best, some, span)
                if halt():
                    return best
        return best

    def release(self) -> None:
        """NumPy caches nothing of size."""
