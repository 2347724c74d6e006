"""Spreads work that releases the GIL over threads. One thread, or one item, needs none but the caller's."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # `map`, or a thread pool's

_AHEAD = 2  # results for each thread that may wait to be taken


def slices(count: int, size: int) -> list[slice]:
    """At least one, of about equal length and at most `size`. They cover range(count)."""
    parts = max(-(-count // size), 1)
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]


def finish_started(futures: Iterable[Future[None]]) -> None:
    """Cancel those that no thread has begun, and only then wait for the others."""
    for future in [future for future in futures if not future.cancel()]:
        future.result()


def in_order(work: Callable[[Item], Result], items: Sequence[Item], threads: int) -> Iterator[Result]:
    """As `map`. Only a few results are held at once."""
    if min(threads, len(items)) <= 1:
        yield from map(work, items)
        return
    started = threading.Event()  # a thread that began at once would hold up the start of the next
    with ThreadPoolExecutor(threads, initializer=started.wait) as pool:
        try:
            pending = deque(pool.submit(work, item) for item in items[: _AHEAD * threads])
        finally:
            started.set()
        for item in items[len(pending) :]:
            result = pending.popleft().result()
            pending.append(pool.submit(work, item))
            yield result
        while pending:
            yield pending.popleft().result()


def spread(work: Callable[[slice], Result], count: int, size: int, threads: int) -> list[Result]:
    """The result for each of the `slices`, which do not depend on the number of threads."""
    return list(in_order(work, slices(count, size), threads))
