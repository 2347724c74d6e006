"""An executor of Dask workers. They are only ever sent copies, so losing one loses nothing.

Everything travels inside tasks, as pickled bytes, so that Dask never mistakes one of our tuples for a task.
Each task is bound to workers that respond, since Dask would also give work to a frozen one.
"""

import itertools
import pickle
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from gpu_aco.execution.backends import Choice
from gpu_aco.execution.connection import POLL_SECONDS, Connection, connected, in_background
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Executor, Result, SharedData, Task, WorkerContext
from gpu_aco.model.errors import UnavailableError

__all__ = ["ClusterExecutor", "connected"]

ChooseBackend = Callable[[int], Choice]  # each worker calls it, with its number of threads

_OVERTIME_SECONDS = 0.5  # for results to come back once time is up
_ATTEMPTS = 2  # on the cluster, before a task is done locally
_FAILED = "cancelled", "error"  # states of a Dask future
_SOME_LOST = "A worker of the cluster is dead, paused or silent. The others do its work meanwhile."
_ALL_LOST = (
    "The cluster's workers or its scheduler are dead, paused or silent. "
    "This process does their work meanwhile."
)


class _PackedContext:
    """The shared data as it travels. Each worker unpacks it once."""

    _lock = threading.Lock()

    def __init__(self, shared: bytes, backend: ChooseBackend) -> None:
        self._shared, self._backend = shared, backend
        self._context: WorkerContext | None = None

    def __reduce__(self) -> tuple[type, tuple[bytes, ChooseBackend]]:
        return _PackedContext, (self._shared, self._backend)

    def unpack(self) -> WorkerContext:
        with self._lock:
            if self._context is None:
                from distributed import get_worker

                threads = get_worker().state.nthreads
                backend = self._backend(threads).backend
                self._context = WorkerContext(pickle.loads(self._shared), backend, threads)
            return self._context


def _on_worker(context: _PackedContext, work_and_common: bytes, task: bytes) -> bytes:
    """Each task unpickles its own copy of `common`, and may change it."""
    work, common = pickle.loads(work_and_common)
    return _packed(work(context.unpack(), common, pickle.loads(task)))


def _packed(value: object) -> bytes:
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


class ClusterExecutor:
    """Whatever the cluster loses, or is still at when time is up, the local executor does instead."""

    def __init__(
        self,
        connection: Connection,
        shared: SharedData,
        backend: ChooseBackend,
        local: Executor,
        deadline: Deadline,
    ) -> None:
        self._connection, self._local, self._deadline = connection, local, deadline
        self._shared, self._backend = shared, backend
        self._context: Any = None  # Dask's future of the _PackedContext
        self._context_holders: set[str] = set()  # the workers that may have a copy of it
        self._overtime = _OVERTIME_SECONDS
        connection.wait_until_ready(deadline)
        connection.cleanup.callback(self._release_context)
        if threads := self._update_workers():
            with suppress(*_losses()):
                self._send_context(set(threads))

    def map(
        self, work: Callable[[WorkerContext, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        waiting = dict(enumerate(tasks))
        results: dict[int, Result] = {}
        for _ in range(_ATTEMPTS):
            if waiting and not self._deadline.passed() and (threads := self._update_workers()):
                with suppress(*_losses()), self._submitted(threads, work, common, waiting) as fetches:
                    results |= self._collect(fetches, set(threads))
                waiting = {index: task for index, task in waiting.items() if index not in results}
        if waiting and not self._deadline.passed():
            self._connection.warn(_ALL_LOST)
        results.update(zip(waiting, self._local.map(work, common, waiting.values()), strict=True))
        return (results[index] for index in range(len(results)))

    def _update_workers(self) -> list[str]:
        """Returns a worker's address for each thread that responds."""
        threads = self._connection.worker_threads()
        self.shares = list(Counter(threads).values()) or self._local.shares
        self.workers = sum(self.shares)
        if not threads and not self._deadline.interrupted:
            self._connection.warn(_ALL_LOST)
        elif threads and self._context_holders.union(self._connection.known_workers) - set(threads):
            self._connection.warn(_SOME_LOST)
        return threads

    def _send_context(self, workers: set[str]) -> None:
        """It is sent anew after a loss, since a worker might otherwise ask a frozen one for it."""
        if self._context is None or self._context_holders - workers or self._context.status in _FAILED:
            self._release_context()
            self._context = self._submit(workers, _PackedContext, _packed(self._shared), self._backend)
        self._context_holders = workers

    def _release_context(self) -> None:
        if self._context is not None:
            _release(self._context)

    @contextmanager
    def _submitted(
        self, threads: list[str], work: Callable[..., Any], common: Any, tasks: dict[int, Any]
    ) -> Iterator[dict[int, Future[bytes]]]:
        """The tasks go to the threads in turn, and the cluster drops them when this block ends."""
        self._send_context(set(threads))
        with ExitStack() as submitted:
            work_and_common = self._submit(threads, bytes, _packed((work, common)))
            submitted.callback(_release, work_and_common)
            fetches = {}
            for (index, task), worker in zip(tasks.items(), itertools.cycle(threads)):
                future = self._submit([worker], _on_worker, self._context, work_and_common, _packed(task))
                submitted.callback(_release, future)
                fetches[index] = in_background(future.result)
            yield fetches

    def _submit(self, workers: Iterable[str], *call: Any) -> Any:
        key = f"gpu-aco-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._connection.client.submit(*call, key=key, workers=sorted(set(workers)))

    def _collect(self, fetches: dict[int, Future[bytes]], workers: set[str]) -> dict[int, Any]:
        """The results that come before time is up or a worker is lost. Any task may depend on that worker."""
        while self._overtime > 0 and workers <= set(self._connection.worker_threads()):
            began = time.monotonic()
            done, unfinished = wait(fetches.values(), POLL_SECONDS, FIRST_EXCEPTION)
            if not unfinished or any(fetch.exception() for fetch in done):
                break
            if self._deadline.passed():
                self._overtime -= time.monotonic() - began
        results = {}
        for index, fetch in fetches.items():
            try:
                if fetch.done():
                    results[index] = pickle.loads(fetch.result())
            except UnavailableError as error:
                raise UnavailableError(f"on a worker of the cluster, {error}") from error
            except _losses():
                continue
        return results


def _release(future: Any) -> None:
    with suppress(RuntimeError):  # the client's event loop has been closed
        future.release()


def _losses() -> tuple[type[BaseException], ...]:
    """What Dask raises when a worker, its data or the scheduler is gone."""
    import distributed.client

    closed = getattr(distributed.client, "ClosedClientError", OSError)
    return distributed.KilledWorker, CancelledError, OSError, closed
