"""What the colony asks of a backend."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeVar

from gpu_aco.colony.flat import Array as Array
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import Rules
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.model.threads import Map as Map

Item = TypeVar("Item")
Result = TypeVar("Result")


class Backend(Protocol):
    """Every backend gives the bits of the array form. Out of memory, it raises MemoryError."""

    name: str
    xp: Any  # the module of its arrays: NumPy or CuPy

    def describe(self) -> str:
        """The hardware, in a few words."""

    def on_device(self) -> AbstractContextManager[Any]:
        """Within this block, the calling thread makes its arrays on the backend's device."""

    def to_device(self, arrays: Item) -> Item:
        """Move an array, or nested named tuples of arrays and numbers."""

    def to_host(self, arrays: Item) -> Item:
        """The reverse of `to_device`."""

    def batch_bytes(self) -> int:
        """The memory budget of one batch."""

    def split(self, riders: int, graph: TransferGraph, rules: Rules) -> list[slice]:
        """Cut range(riders) into batches that fit the backend's memory budget."""

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item], spread: Map) -> list[Result]:
        """Do the work on every batch: at once by `spread`, or in turn if they share a device."""

    def find_nests(self, graph: TransferGraph, requests: Array, width: int) -> Nests:
        """As gpu_aco.colony.nests.find_nests, with arguments and result on the device."""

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
        """As gpu_aco.colony.run.run_colonies, with arguments and result on the device."""

    def release(self) -> None:
        """Give back cached memory, after running out."""
