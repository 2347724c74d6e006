"""An executor of Dask workers. They are only ever sent copies, so losing one loses nothing.

Everything travels inside tasks, as pickled bytes, so that Dask never mistakes one of our tuples for a task.
Each task is bound to workers that respond, since Dask would also give work to a frozen one. A worker keeps
the arrays that it was last sent, so only their changes travel, in both directions.
"""

import itertools
import pickle
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from gpu_aco.execution.backends import Choice
from gpu_aco.execution.connection import POLL_SECONDS, Connection, connected, in_background
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.deltas import Delta, Message, OutOfStepError, Receiver, Sender
from gpu_aco.execution.executor import Executor, LocalExecutor, Result, SharedData, Task, WorkerContext
from gpu_aco.model.errors import UnavailableError

__all__ = ["ClusterExecutor", "connected"]

ChooseBackend = Callable[[int], Choice]  # each worker calls it, with its number of threads

_OVERTIME_SECONDS = 0.5  # for results to come back once time is up
_ATTEMPTS = 2  # on the cluster, before a task is done locally
_SOME_LOST = "A worker of the cluster is dead, paused or silent. The others do its work meanwhile."
_ALL_LOST = (
    "The cluster's workers or its scheduler are dead, paused or silent. "
    "This process does their work meanwhile."
)


class _PackedContext:
    """The shared data as it travels. Each worker unpacks it once, and has its own receiver."""

    _lock = threading.Lock()

    def __init__(self, shared: bytes, backend: ChooseBackend) -> None:
        self._shared, self._backend = shared, backend
        self._context: WorkerContext | None = None
        self.receiver = Receiver()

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


class _Reply(NamedTuple):
    results: dict[int, Any]  # by the task's number
    edits: Delta  # that the tasks made in what they share


def _on_worker(packed: _PackedContext, message: bytes, tasks: bytes) -> bytes:
    """All of one worker's tasks, on its threads."""
    context, numbered = packed.unpack(), pickle.loads(tasks)
    (work, common), edits = packed.receiver.open(pickle.loads(message), context.threads)
    with ThreadPoolExecutor(context.threads) as pool:
        results = list(LocalExecutor(context, pool).map(work, common, numbered.values()))
    return _packed(_Reply(dict(zip(numbered, results, strict=True)), edits()))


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
        self._contexts: dict[str, Any] = {}  # Dask's future of each worker's _PackedContext
        self._seen: set[str] = set()  # the workers that have responded at some time
        self._sender = Sender(local.workers)
        self._in_step: set[str] = set()  # the workers that are known to have had the last message
        self._overtime = _OVERTIME_SECONDS
        connection.wait_until_ready(deadline)
        connection.cleanup.callback(self._keep_only, set())
        if threads := self._update_workers():
            with suppress(*_losses()):
                self._send_contexts(set(threads))

    def map(
        self, work: Callable[[WorkerContext, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        waiting = dict(enumerate(tasks))
        results: dict[int, Result] = {}
        for _ in range(_ATTEMPTS):
            if waiting and not self._deadline.passed() and (threads := self._update_workers()):
                replies: dict[str, _Reply] = {}
                with suppress(*_losses()), self._submitted(threads, work, common, waiting) as fetches:
                    replies = self._collect(fetches)
                self._keep_only(set(replies))
                self._sender.merge([reply.edits for reply in replies.values()])
                for reply in replies.values():
                    results |= reply.results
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
        elif threads and self._seen.union(self._connection.known_workers) - set(threads):
            self._connection.warn(_SOME_LOST)
        self._seen.update(threads)
        return threads

    def _send_contexts(self, workers: set[str]) -> None:
        """Each worker makes its own, since Dask drops the replicas of a result that no task is using."""
        if new := workers - self._contexts.keys():
            shared = self._submit(new, bytes, _packed(self._shared))
            for worker in new:
                self._contexts[worker] = self._submit([worker], _PackedContext, shared, self._backend)
            _release(shared)

    def _keep_only(self, replied: set[str]) -> None:
        """Any other worker starts anew, since it may be waiting for data from a frozen one."""
        self._in_step = replied
        for worker in self._contexts.keys() - replied:
            _release(self._contexts.pop(worker))

    @contextmanager
    def _submitted(
        self, threads: list[str], work: Callable[..., Any], common: Any, tasks: dict[int, Any]
    ) -> Iterator[dict[str, Future[bytes]]]:
        """The tasks go to the threads in turn, and the cluster drops them when this block ends.

        A worker that gets none is still sent the message, and so stays in step.
        """
        self._send_contexts(set(threads))
        shares: dict[str, dict[int, Any]] = {worker: {} for worker in threads}
        for (index, task), worker in zip(tasks.items(), itertools.cycle(threads)):
            shares[worker][index] = task
        message, fetches = self._sender.message((work, common), kind=work), {}
        with ExitStack() as submitted:

            def send(message: Message, workers: set[str]) -> None:
                sent = self._submit(workers, bytes, _packed(message))
                submitted.callback(_release, sent)
                for worker in workers:
                    future = self._submit(
                        [worker], _on_worker, self._contexts[worker], sent, _packed(shares[worker])
                    )
                    submitted.callback(_release, future)
                    fetches[worker] = in_background(future.result)

            if in_step := set(threads) & self._in_step:
                send(message, in_step)
            if behind := set(threads) - self._in_step:
                send(self._sender.in_full(message), behind)
            yield fetches

    def _submit(self, workers: Iterable[str], *call: Any) -> Any:
        key = f"gpu-aco-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._connection.client.submit(*call, key=key, workers=sorted(set(workers)))

    def _collect(self, fetches: dict[str, Future[bytes]]) -> dict[str, _Reply]:
        """The replies that come before time is up or a worker is lost. Any task may depend on that worker."""
        while self._overtime > 0 and set(fetches) <= set(self._connection.worker_threads()):
            began = time.monotonic()
            done, unfinished = wait(fetches.values(), POLL_SECONDS, FIRST_EXCEPTION)
            if not unfinished or any(fetch.exception() for fetch in done):
                break
            if self._deadline.passed():
                self._overtime -= time.monotonic() - began
        replies = {}
        for worker, fetch in fetches.items():
            try:
                if fetch.done():
                    replies[worker] = pickle.loads(fetch.result())
            except UnavailableError as error:
                raise UnavailableError(f"on a worker of the cluster, {error}") from error
            except _losses():
                continue
        return replies


def _release(future: Any) -> None:
    with suppress(RuntimeError):  # the client's event loop has been closed
        future.release()


def _losses() -> tuple[type[BaseException], ...]:
    """What is raised when a worker, its data or the scheduler is gone."""
    import distributed.client

    closed = getattr(distributed.client, "ClosedClientError", OSError)
    return distributed.KilledWorker, CancelledError, OSError, OutOfStepError, closed
