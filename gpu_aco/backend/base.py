"""What the colony asks of a backend."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

Array = Any  # of NumPy or of CuPy
Namespace = Any  # the module `numpy` or `cupy`

Item = TypeVar("Item")
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


class Backend(Protocol):
    name: str
    xp: Namespace
    compiled: Mapping[str, Callable[..., None]]  # faster forms of `replaceable` steps, by name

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


def replaceable(
    definition: Callable[Concatenate[Namespace, Arguments], None],
) -> Callable[Concatenate[Backend, Arguments], None]:
    """Let a backend replace an array step by a compiled one that gives the same bits."""

    @functools.wraps(definition)
    def step(backend: Backend, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        faster = backend.compiled.get(definition.__name__)
        return faster(*args, **kwargs) if faster else definition(backend.xp, *args, **kwargs)

    return step
