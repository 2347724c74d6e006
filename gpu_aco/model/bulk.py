"""Speeds up work that makes millions of small objects."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import TypeVar

_Record = TypeVar("_Record", bound=tuple[object, ...])


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold off the cycle collector, which would otherwise walk a large plan again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def records(kind: type[_Record], *columns: Iterable[object]) -> list[_Record]:
    """Named tuples from a column for every field. Unlike `map(kind, ...)`, it runs no Python for each."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=True)))
