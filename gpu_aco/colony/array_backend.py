"""Runs the colony's array form on a backend's arrays, in place of its fused form."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from gpu_aco.colony.backend import Backend, Item, Map, Result
from gpu_aco.colony.colony import found_colony
from gpu_aco.colony.flat import Array, Columns, columns_of
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.nests import ROWS_AT_ONCE, find_nests
from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.params import VEHICLE_SLOTS, ColonyParams, Rules
from gpu_aco.colony.run import run_colonies
from gpu_aco.colony.state import BestPaths, Nests

# Bytes at the peak, temporaries included: for an edge that an ant weighs, a trail, a slot of pheromone, and
# a row of the segment index under test.
_EDGE_BYTES, _TRAIL_BYTES, _SLOT_BYTES, _ROW_BYTES = 160, 160, 32, 48


def in_form(backend: Backend, params: ColonyParams) -> Backend:
    """The backend that runs the form that the parameters ask for."""
    return ArrayBackend(backend, params.own_rules) if params.arrays else backend


class ArrayBackend:
    """Records go to the device as Columns."""

    def __init__(self, base: Backend, own_rules: OwnRules | None = None) -> None:
        self.base, self.own_rules = base, own_rules or OwnRules()
        self.name, self.xp = base.name, base.xp

    def describe(self) -> str:
        return self.base.describe()

    def on_device(self) -> AbstractContextManager[Any]:
        return self.base.on_device()

    def to_device(self, arrays: Any) -> Any:
        if isinstance(arrays, tuple):
            return type(arrays)(*map(self.to_device, arrays))
        if isinstance(arrays, np.ndarray) and arrays.dtype.names:
            return {name: self.base.to_device(column) for name, column in columns_of(arrays).items()}
        return self.base.to_device(arrays)

    def to_host(self, arrays: Item) -> Item:
        return self.base.to_host(arrays)

    def batch_bytes(self) -> int:
        return self.base.batch_bytes()

    def split(self, riders: int, graph: TransferGraph, rules: Rules) -> list[slice]:
        """Equal batches, each within the budget even if all its ants have all the edges that they may."""
        walking = _EDGE_BYTES * rules.directions * rules.ants * max(rules.edges, rules.nests)
        walking += _TRAIL_BYTES * 2 * rules.nests * rules.edges
        each = max(walking, _ROW_BYTES * 2 * ROWS_AT_ONCE) + _SLOT_BYTES * (
            VEHICLE_SLOTS + 2 * graph.times.shape[2]
        )
        batches = math.ceil(riders / max(self.batch_bytes() // each, 1))
        return [slice(riders * one // batches, riders * (one + 1) // batches) for one in range(batches)]

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item], spread: Map) -> list[Result]:
        return self.base.map(work, batches, spread)

    def find_nests(self, graph: TransferGraph, requests: Columns, width: int) -> Nests:
        with self.on_device():
            return find_nests(self.xp, graph, requests, width)

    def run_colonies(
        self,
        graph: TransferGraph,
        rules: Rules,
        requests: Columns,
        nests: Nests,
        store: Array,
        max_transfers: int,
        halt: Callable[[], bool],
    ) -> BestPaths:
        with self.on_device():
            colony = found_colony(self.xp, graph, rules, self.own_rules, requests, nests, store)
            return run_colonies(colony, store, max_transfers, halt)

    def release(self) -> None:
        self.base.release()
