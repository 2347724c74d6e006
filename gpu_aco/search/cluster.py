"""A crew of Dask workers. They are only ever sent copies, so losing one loses nothing."""

import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from gpu_aco.backend.choose import choose_backend
from gpu_aco.model.errors import InputError, UnavailableError, import_extra
from gpu_aco.search.crew import Crew, Desk, Ground, Result, Task
from gpu_aco.search.deadline import Deadline

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05


class _Kit:
    """The ground on its way to a worker, where it becomes that process's desk."""

    _lock = threading.Lock()

    def __init__(self, ground: Ground, backend: str) -> None:
        self._ground, self._backend = ground, backend
        self._desk: Desk | None = None

    def __reduce__(self) -> tuple[type, tuple[Ground, str]]:
        return _Kit, (self._ground, self._backend)

    def desk(self) -> Desk:
        with self._lock:
            self._desk = self._desk or Desk(self._ground, choose_backend(self._backend, threads=1).backend)
            return self._desk


def _on_worker(kit: _Kit, work: Callable[[Desk, Any, Task], Result], parcel: "_Parcel") -> Result:
    return work(kit.desk(), *parcel.contents)


class _Parcel:
    """Keeps Dask from searching a task's tuples for tasks of its own, and from hashing its arrays."""

    def __init__(self, *contents: Any) -> None:
        self.contents = contents


class ClusterCrew:
    """Whatever the cluster loses, or is still at when time is up, the local crew does instead."""

    def __init__(self, client: Any, ground: Ground, backend: str, local: Crew, deadline: Deadline) -> None:
        self._client, self._kit, self._local, self._deadline = client, _Kit(ground, backend), local, deadline
        self._sent: Any = None
        self.shares = self.hands = max(sum(client.nthreads().values()), 1)

    def map(
        self, work: Callable[[Desk, Any, Task], Result], common: Any, tasks: Iterable[Task]
    ) -> Iterator[Result]:
        tasks = list(tasks)
        futures = self._submit(work, common, tasks)
        results: dict[int, Result] = {}
        for index, future in enumerate(futures):
            with suppress(*_losses()):
                results[index] = self._await(future)
        lost = [index for index in range(len(tasks)) if index not in results]
        results.update(
            zip(lost, self._local.map(work, common, [tasks[index] for index in lost]), strict=True)
        )
        return (results[index] for index in range(len(tasks)))

    def _submit(self, work: Callable[..., Any], common: Any, tasks: list[Any]) -> list[Any]:
        client = self._client
        with suppress(*_losses()):
            if self._deadline.passed() or not self._has_workers():
                return []
            if self._sent is None or self._sent.status != "finished":
                self._sent = client.scatter(self._kit, broadcast=True, hash=False, timeout=_CONNECT_SECONDS)
            parcels = client.scatter(
                [_Parcel(common, task) for task in tasks], hash=False, timeout=_CONNECT_SECONDS
            )
            return [
                client.submit(_on_worker, self._sent, work, parcel, key=f"gpu-aco-{uuid.uuid4().hex}")
                for parcel in parcels
            ]
        return []

    def _await(self, future: Any) -> Any:
        overdue = 0.0
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                overdue += _POLL_SECONDS * self._deadline.passed()
                if overdue > 0.5 or not self._has_workers():
                    raise

    def _has_workers(self) -> bool:
        return self._client.status == "running" and bool(self._client.nthreads())


def _losses() -> tuple[type[BaseException], ...]:
    """What Dask raises when a worker, its data or the scheduler is gone. TimeoutError is an OSError."""
    from distributed import KilledWorker

    return KilledWorker, CancelledError, OSError


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A client as it is, or one for the length of the search if given a scheduler's address."""
    distributed = import_extra("distributed", "dask", "A cluster")
    with ExitStack() as stack:
        if isinstance(client, str):
            try:
                opened = distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise UnavailableError(f"no Dask scheduler answers at {client!r}: {error}") from error
            client = stack.enter_context(opened)
        elif not isinstance(client, distributed.Client):
            raise InputError(f"client must be a Dask client or a scheduler's address, not {client!r}")
        yield client
