"""What the colony asks of a backend."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

Array = Any  # of NumPy or of CuPy
Namespace = Any  # the module `numpy` or `cupy`

Item = TypeVar("Item")
Result = TypeVar("Result")


class Backend(Protocol):
    name: str
    xp: Namespace
    iterate: Callable[..., None] | None  # a compiled form of colony.run.iterate that gives the same bits

    def describe(self) -> str:
        """The hardware, in a few words."""

    def to_device(self, arrays: Item) -> Item:
        """Move an array, or nested named tuples of arrays and numbers."""

    def to_host(self, arrays: Item) -> Item:
        """The reverse of `to_device`."""

    def split(self, count: int, bytes_each: int) -> list[slice]:
        """Cut range(count) into batches that fit the backend's memory budget."""

    def map(self, work: Callable[[Item], Result], batches: Sequence[Item]) -> list[Result]:
        """Do the work on every batch. Out of memory, the work raises MemoryError."""

    def release(self) -> None:
        """Give back cached memory, after running out."""
