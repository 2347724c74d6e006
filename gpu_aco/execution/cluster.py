"""An executor of Dask workers. They are only ever sent copies, so losing one loses nothing.

Everything travels inside tasks, as pickled bytes. Dask can then redo what a lost worker held, which it
cannot for scattered data, and it never mistakes one of our tuples for a task.
"""

import itertools
import logging
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, NamedTuple

from gpu_aco.execution.backends import choose_backend
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Executor, Result, SharedData, Task, WorkerContext
from gpu_aco.model.errors import InputError, UnavailableError, import_extra

_CONNECT_SECONDS = 10.0  # for the scheduler to answer, and again for a first worker to join
_POLL_SECONDS = 0.1
_OVERTIME_SECONDS = 0.5  # for results to come back once time is up


class Link(NamedTuple):
    """A Dask client, for the length of a search."""

    client: Any
    cleanup: ExitStack  # unwound when the search ends


class _Kit:
    """The ground on a worker, where it becomes that process's desk."""

    _lock = threading.Lock()

    def __init__(self, shared: bytes, backend: str) -> None:
        self._ground, self._backend = shared, backend
        self._desk: WorkerContext | None = None

    def __reduce__(self) -> tuple[type, tuple[bytes, str]]:
        return _Kit, (self._ground, self._backend)

    def context(self) -> WorkerContext:
        with self._lock:
            if self._desk is None:
                self._desk = WorkerContext(
                    pickle.loads(self._ground), choose_backend(self._backend, 1).backend
                )
            return self._desk


def _on_worker(kit: _Kit, orders: bytes, task: bytes) -> bytes:
    work, common = pickle.loads(orders)
    return _packed(work(kit.context(), common, pickle.loads(task)))


def _packed(value: Any) -> bytes:
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


class ClusterExecutor:
    """Whatever the cluster loses, or is still at when time is up, the local executor does instead."""

    def __init__(
        self, link: Link, shared: SharedData, backend: str, local: Executor, deadline: Deadline
    ) -> None:
        self._client, self._local, self._deadline = link.client, local, deadline
        self._kit = self._submit(link.cleanup, None, _Kit, _packed(shared), backend)
        self._overtime, self._warned = _OVERTIME_SECONDS, False
        self.shares = self.workers = max(len(_worker_threads(link.client)), 1)

    def map(
        self, work: Callable[[WorkerContext, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        tasks = list(tasks)
        results: dict[int, Result] = {}
        with ExitStack() as held:
            for index, future in enumerate(self._deal(held, work, common, tasks)):
                with suppress(*_losses()):
                    results[index] = pickle.loads(self._await(future))
        lost = [index for index in range(len(tasks)) if index not in results]
        if lost and not self._warned and not self._deadline.passed():
            self._warned = True
            logging.getLogger("gpu_aco").warning(
                "The cluster lost its workers or its scheduler. This process does their work meanwhile."
            )
        redone = self._local.map(work, common, [tasks[index] for index in lost])
        results.update(zip(lost, redone, strict=True))
        return (results[index] for index in range(len(tasks)))

    def _deal(self, held: ExitStack, work: Callable[..., Any], common: Any, tasks: list[Any]) -> list[Any]:
        """Left to itself, Dask would heap the tasks on the worker that has the kit already."""
        workers = [] if self._deadline.passed() else _worker_threads(self._client)
        self.shares = self.workers = max(len(workers), 1)
        if workers:
            with suppress(*_losses()):
                orders = self._submit(held, None, bytes, _packed((work, common)))
                return [
                    self._submit(held, [worker], _on_worker, self._kit, orders, _packed(task))
                    for task, worker in zip(tasks, itertools.cycle(workers))
                ]
        return []

    def _submit(self, held: ExitStack, workers: list[str] | None, *call: Any) -> Any:
        """The cluster drops the task when `held` unwinds, and not whenever Python collects its future."""
        key = f"gpu-aco-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(*call, key=key, workers=workers, allow_other_workers=bool(workers))
        held.callback(future.release)
        return future

    def _await(self, future: Any) -> bytes:
        """Never waits without a limit, since Dask would wait for ever for a worker to come."""
        fetch_seconds = 1.0
        while True:
            began = time.monotonic()
            try:
                future.exception(timeout=_POLL_SECONDS)  # waits for the task, and fetches nothing
                fetch_seconds *= 2
                return future.result(timeout=fetch_seconds)
            except UnavailableError as error:
                raise UnavailableError(f"on a worker of the cluster, {error}") from error
            except TimeoutError:
                if self._deadline.passed():
                    self._overtime -= time.monotonic() - began
                if self._overtime < 0 or not _worker_threads(self._client):
                    raise


def _worker_threads(client: Any) -> list[str]:
    """A worker's address for each thread of the cluster, the workers taking turns."""
    threads: dict[str, int] = {}
    if client.status == "running":
        with suppress(*_losses()):
            threads = client.nthreads()
    turns = range(max(threads.values(), default=0))
    return [worker for turn in turns for worker in sorted(threads) if turn < threads[worker]]


def _losses() -> tuple[type[BaseException], ...]:
    """What Dask raises when a worker, its data or the scheduler is gone. TimeoutError is an OSError."""
    from distributed import KilledWorker

    return KilledWorker, CancelledError, OSError


@contextmanager
def connected(client: Any) -> Iterator[Link]:
    """A client as it is, or one for the length of the search if given a scheduler's address."""
    distributed = import_extra("distributed", "dask", "A cluster")
    with ExitStack() as stack:
        if isinstance(client, str):
            try:
                opened = distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise UnavailableError(f"no Dask scheduler answers at {client!r}: {error}") from error
            client = stack.enter_context(closing(opened))  # `with opened` would make it the default
        elif not isinstance(client, distributed.Client):
            raise InputError(f"client must be a Dask client or a scheduler's address, not {client!r}")
        _ensure_ready(client)
        yield Link(client, stack)


def _ensure_ready(client: Any) -> None:
    if client.status != "running":
        raise UnavailableError(f"the Dask client is not connected: its status is {client.status}")
    until = time.monotonic() + _CONNECT_SECONDS
    while not _worker_threads(client):
        if time.monotonic() > until:
            address = client.scheduler.address
            raise UnavailableError(f"the cluster has no workers. Start one with: dask worker {address}")
        time.sleep(_POLL_SECONDS)

    def load() -> None:  # nested, so that it travels as code and not as a name that may be missing there
        __import__("gpu_aco.execution.cluster")

    try:
        with suppress(*_losses()):
            client.run_on_scheduler(load)
            client.run(load)
    except ImportError as error:
        raise UnavailableError(
            f"gpu-aco must be installed for the scheduler and for every worker of the cluster: {error}"
        ) from error
