"""When to stop: the time limit, and Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from gpu_aco.execution.interrupts import on_first_interrupt
from gpu_aco.jit.events import around_compiling
from gpu_aco.model.arrays import Bools
from gpu_aco.model.bulk import collector_paused

# What follows the search, for each rider or vehicle. The first is the last pass, the draft and its file.
_SECONDS_PER_ROW = {"draft": 6e-6, "objects": 4e-6, "going on": 5e-5, "export": 1.5e-5}
_GRACE_SECONDS = 0.5
_ALARM_SECONDS = 0.02  # between two looks at the clock


class Deadline:
    """Time spent compiling does not count. Sent to another process, it keeps the time that was left."""

    def __init__(self, limit: float | None, started: float | None = None, exports: int = 0) -> None:
        """`exports` is the number of files, other than the plan, that must be written within the limit."""
        self._exports = exports
        self.limit = math.inf if limit is None else limit
        self.started = time.monotonic() if started is None else started
        self._reserve = self.set_up = 0.0  # seconds
        self.interrupted = self.watched = self._first_pass_only = False
        self._lock = threading.RLock()
        self._pauses = 0  # that are under way
        self._paused_at = self._paused_for = 0.0

    def keep_back(self, rows: int, *, as_draft: bool, going_on: bool) -> None:
        """Leave time to finish a round, and to build and write a plan of this many riders and vehicles."""
        counts = {"draft": 1, "objects": not as_draft, "going on": going_on, "export": self._exports}
        seconds = sum(_SECONDS_PER_ROW[step] * count for step, count in counts.items())
        self._reserve = min(seconds * rows, self.limit / 3)

    @property
    def used(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self.started - self._paused_for

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else self.limit - self._reserve - self.used

    def passed(self) -> bool:
        return self.left <= 0

    def end_set_up(self) -> None:
        self.set_up = self.used

    @contextmanager
    def first_pass(self) -> Iterator[None]:
        """Allow a first plan as long as set-up took. A limit of 0 gets nothing.

        If set-up left time to search, this adds a moment at most.
        """
        reserve, searching = self._reserve, self.limit - self._reserve
        extra, used_up = max(2 * self.set_up - searching, 0.0) * bool(self.limit), self.set_up >= searching
        self._reserve -= extra if used_up else min(extra, _GRACE_SECONDS)
        try:
            yield
        finally:
            self._reserve = reserve
            self._first_pass_only = extra > 0 and self.used >= searching

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Allow a stage only this share of the time that is left."""
        reserve = self._reserve
        self._reserve += (1 - share) * max(self.left, 0.0) if self.limit < math.inf else 0.0
        try:
            yield
        finally:
            self._reserve = reserve

    def overrun_notices(self) -> list[str]:
        """One, if set-up left no time for more than a first pass, and the limit is now passed."""
        notice = (
            f"the time limit of {self.limit:g} s was overrun, since set-up took {self.set_up:.2f} s. "
            "The search made only one quick pass; allow it more time"
        )
        return [notice] if self._first_pass_only and self.used > self.limit else []

    @contextmanager
    def alarm(self) -> Iterator[Bools]:
        """A flag for compiled code to watch. Another thread sets it once the deadline has passed."""
        flag, done = np.array([self.passed()]), threading.Event()

        def watch() -> None:
            while not (flag[0] or done.wait(_ALARM_SECONDS)):
                flag[0] = self.passed()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield flag
        finally:
            done.set()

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
