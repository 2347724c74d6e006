"""Runs a step beside the caller's own work."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from gpu_aco.execution.executor import LocalExecutor, Resources


@contextmanager
def background(resources: Resources) -> Iterator[Callable[..., Future[Any]]]:
    """Gives `start(step, *arguments)`. Steps run in turn on one further thread, and may use the pool.

    With one thread, or a cluster, each step runs at once in the caller's thread.
    """
    if isinstance(resources.executor, LocalExecutor) and resources.executor.workers > 1:
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit
    else:
        yield _at_once


def _at_once(step: Callable[..., Any], *arguments: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(step(*arguments))
    return future
