"""The connection to a Dask cluster, and which of its workers respond.

A call to Dask can block for ever on a process that is frozen. So every such call is made in a daemon thread,
and the search only ever waits on those threads for a limited time.
"""

import logging
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.errors import InputError, UnavailableError, import_extra

Result = TypeVar("Result")

POLL_SECONDS = 0.1
_SILENCE_SECONDS = 5.0  # after which a worker, or the scheduler that reports on it, counts as dead
_SECONDS_PER_WORKER = 0.02  # added to that, since Dask spaces out the heartbeats of a large cluster
_CONNECT_SECONDS = 10.0  # for the scheduler to answer, and again for a first worker to join
_CONNECT_SHARE = 0.25  # of the time left, at most, for each of those
_CLOSE_SECONDS = 0.5


class _Heartbeat(NamedTuple):
    threads: int
    stamp: float  # on the scheduler's clock
    heard: float  # on ours: when the stamp last changed while the worker was not paused


def in_background(call: Callable[[], Result]) -> Future[Result]:
    """Unlike a pool's thread, this one does not keep the program from ending."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="gpu-aco-cluster", daemon=True).start()
    return future


class Connection:
    """A Dask client, for the length of a search."""

    def __init__(self, target: Any) -> None:
        """`target` is a client, or a scheduler's address."""
        self._address = target if isinstance(target, str) else None
        self.client: Any = None if self._address is not None else target
        self._heartbeats: dict[str, _Heartbeat] | None = None  # None until the scheduler first answers
        self._imported: Future[None] | None = None
        self._closed, self._warnings = threading.Event(), set[str]()
        self.cleanup = ExitStack()  # unwound before the connection closes
        self._listening = in_background(self._listen)

    @property
    def known_workers(self) -> list[str]:
        """Those that the scheduler last listed, whether or not they respond."""
        return list(self._heartbeats or ())

    def worker_threads(self) -> list[str]:
        """A responding worker's address for each of its threads, the workers taking turns."""
        if self._imported and self._imported.done():
            self._imported.result()  # raises if gpu-aco is missing there
        heartbeats = self._heartbeats
        if not heartbeats or self.client.status != "running":
            return []
        since = time.monotonic() - _SILENCE_SECONDS - _SECONDS_PER_WORKER * len(heartbeats)
        threads = {worker: beat.threads for worker, beat in heartbeats.items() if beat.heard > since}
        turns = range(max(threads.values(), default=0))
        return [worker for turn in turns for worker in sorted(threads) if turn < threads[worker]]

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            logging.getLogger("gpu_aco").warning(message)

    def wait_until_ready(self, deadline: Deadline) -> None:
        """Raises UnavailableError if the cluster is set up wrongly. One that is only silent is no error."""
        _wait_for(lambda: self._heartbeats is not None or self._listening.done(), deadline)
        if self._heartbeats is None:
            if self._address is not None and not deadline.interrupted:
                self._ensure_listening(self._address)
        elif _wait_for(lambda: bool(self._heartbeats), deadline) >= _CONNECT_SECONDS and not self._heartbeats:
            address = self._address or self.client.scheduler.address
            raise UnavailableError(f"the cluster has no workers. Start one with: dask worker {address}")
        else:
            _wait_for(self._imported_or_silent, deadline)

    def close(self) -> None:
        self.cleanup.close()
        self._closed.set()
        if self._address is not None and self.client is not None:
            wait([in_background(self.client.close)], _CLOSE_SECONDS)

    def _imported_or_silent(self) -> bool:
        silent = len(set(self.worker_threads())) < len(self.known_workers)
        return silent or not self._imported or self._imported.done()

    def _ensure_listening(self, address: str) -> None:
        """The port of a frozen scheduler still accepts connections. That of a wrong address does not."""
        from distributed.comm import get_address_host_port

        error = self._listening.exception() if self._listening.done() else None
        try:
            if error and not isinstance(error, OSError):
                raise ValueError(error)
            socket.create_connection(get_address_host_port(address), timeout=1.0).close()
        except (OSError, ValueError) as cause:
            raise UnavailableError(f"no Dask scheduler answers at {address!r}: {cause}") from cause

    def _listen(self) -> None:
        if self.client is None:
            from distributed import Client

            self.client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        while not self._closed.is_set():
            with suppress(OSError):
                self._note(self.client.sync(self.client.scheduler.identity)["workers"])
            self._closed.wait(POLL_SECONDS * (2 + len(self.known_workers) / 10))
        if self._address is not None and self._heartbeats is None:  # it connected after the search had ended
            self.client.close()

    def _note(self, workers: dict[str, dict[str, Any]]) -> None:
        if workers and not self._imported:
            self._imported = in_background(self._import_everywhere)
        earlier, heartbeats = self._heartbeats or {}, {}
        for worker, report in workers.items():
            _, stamp, heard = earlier.get(worker, _Heartbeat(0, -1.0, -float("inf")))
            if report["last_seen"] != stamp and report.get("status") != "paused":
                heard = time.monotonic()
            heartbeats[worker] = _Heartbeat(report["nthreads"], report["last_seen"], heard)
        self._heartbeats = heartbeats

    def _import_everywhere(self) -> None:
        async def load() -> None:  # nested, so that it travels as code and not as a name that may be missing
            import asyncio

            await asyncio.to_thread(__import__, "gpu_aco.execution.cluster")  # heartbeats go on meanwhile

        try:
            self.client.run_on_scheduler(load)
            self.client.run(load)
        except ImportError as error:
            raise UnavailableError(
                f"gpu-aco must be installed for the scheduler and for every worker of the cluster: {error}"
            ) from error
        except Exception:  # a lost worker or scheduler shows in the heartbeats
            return


def _wait_for(condition: Callable[[], bool], deadline: Deadline) -> float:
    """Returns the seconds waited."""
    began, most = time.monotonic(), min(_CONNECT_SECONDS, _CONNECT_SHARE * deadline.left)
    while not condition() and time.monotonic() - began < most and not deadline.passed():
        time.sleep(POLL_SECONDS / 10)
    return time.monotonic() - began


@contextmanager
def connected(client: Any) -> Iterator[Connection]:
    """`client` is a Dask client, which stays open, or a scheduler's address. This does not wait for it."""
    distributed = import_extra("distributed", "dask", "A cluster")
    if not isinstance(client, str | distributed.Client):
        raise InputError(f"client must be a Dask client or a scheduler's address, not {client!r}")
    if not isinstance(client, str) and client.status != "running":
        raise UnavailableError(f"the Dask client is not connected: its status is {client.status}")
    with closing(Connection(client)) as connection:
        yield connection
