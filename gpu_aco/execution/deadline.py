"""When to stop: the time limit, and Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gpu_aco.execution.interrupts import on_first_interrupt
from gpu_aco.jit.events import around_compiling
from gpu_aco.model.bulk import collector_paused

_SECONDS_PER_ROW = 2.4e-5  # to build and write the plan of one rider or vehicle
_GRACE_SECONDS = 0.5


class Deadline:
    """Time spent compiling does not count. Sent to another process, it keeps the time that was left."""

    def __init__(self, limit: float | None, started: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.started = time.monotonic() if started is None else started
        self._reserve = 0.0
        self.interrupted = self.watched = False
        self._lock = threading.RLock()
        self._pauses = 0  # that are under way
        self._paused_at = self._paused_for = 0.0

    def keep_back(self, rows: int) -> None:
        """Leave time to finish a round, and to build and write a plan of this many riders and vehicles."""
        self._reserve = min(_SECONDS_PER_ROW * rows, self.limit / 3)

    @property
    def used(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self.started - self._paused_for

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else self.limit - self._reserve - self.used

    def passed(self) -> bool:
        return self.left <= 0

    @contextmanager
    def grace(self) -> Iterator[None]:
        """A moment more, so that a limit used up by starting the program still gets a first plan."""
        extra = _GRACE_SECONDS if self.limit else 0.0
        self._reserve -= extra
        try:
            yield
        finally:
            self._reserve += extra

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Deadline, (self.left,)

    def interrupt(self) -> None:
        self.interrupted = True

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock. Pauses may nest, or overlap in several threads."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._paused_for += time.monotonic() - self._paused_at


@contextmanager
def watching(deadline: Deadline, on_compile: Callable[[], None]) -> Iterator[None]:
    """Stop the deadline's clock while Numba compiles, and let a first Ctrl-C end the search in good order."""
    if deadline.watched:
        yield
        return

    @contextmanager
    def compiling() -> Iterator[None]:
        with deadline.paused(), collector_paused():  # the compiler makes millions of objects
            on_compile()
            yield

    deadline.watched = True
    try:
        with on_first_interrupt(deadline.interrupt), around_compiling(compiling):
            yield
    finally:
        deadline.watched = False
