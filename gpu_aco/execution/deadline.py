"""When to stop: the time limit, and Ctrl-C."""

import gc
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_SECONDS_PER_ROW = 4e-5
_GRACE = 0.5  # seconds


class Deadline:
    """Time spent compiling does not count. Sent to another process, it keeps the time that was left."""

    def __init__(self, limit: float | None, started: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.started = time.monotonic() if started is None else started
        self._reserve = 0.0
        self.interrupted = self.watched = False
        self._paused_at: float | None = None
        self._paused_for = 0.0

    def keep_back(self, rows: int) -> None:
        """Leave time to finish a round, and to build and write a plan of this many riders and vehicles."""
        self._reserve = min(_SECONDS_PER_ROW * rows, self.limit / 2)

    @property
    def used(self) -> float:
        return (self._paused_at or time.monotonic()) - self.started - self._paused_for

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else self.limit - self._reserve - self.used

    def passed(self) -> bool:
        return self.left <= 0

    @contextmanager
    def grace(self) -> Iterator[None]:
        """A moment more, so that a limit used up by starting the program still gets a first plan."""
        extra = _GRACE if self.limit else 0.0
        self._reserve -= extra
        try:
            yield
        finally:
            self._reserve += extra

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Deadline, (self.left,)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def pause(self) -> None:
        self._paused_at = time.monotonic()

    def resume(self) -> None:
        if self._paused_at is not None:
            self._paused_for += time.monotonic() - self._paused_at
        self._paused_at = None


class _CompileWatch(event.Listener):
    """Numba compiles under one lock, and a function's callees within its own turn."""

    def __init__(self, deadline: Deadline, announce: Callable[[], None]) -> None:
        self._deadline, self._announce, self._depth = deadline, announce, 0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._deadline.pause()
            self._collecting = gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and the collector would walk them all
            self._announce()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._deadline.resume()
            if self._collecting:
                gc.enable()


@contextmanager
def watching(deadline: Deadline, on_compile: Callable[[], None]) -> Iterator[None]:
    """Stop the deadline's clock while Numba compiles, and let a first Ctrl-C end the search in good order."""

    if deadline.watched:
        yield
        return

    def interrupt(*_: Any) -> None:
        deadline.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    main = threading.current_thread() is threading.main_thread()
    ours = main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    deadline.watched = True
    try:
        with event.install_listener("numba:compile", _CompileWatch(deadline, on_compile)):
            yield
    finally:
        deadline.watched = False
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
