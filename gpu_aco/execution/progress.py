"""What a search says on standard error while it runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Milestone

_said: set[str] = set()


class ProgressPrinter:
    """Each notice comes once in a process. The progress line shows only on a terminal."""

    def __init__(self, quiet: bool, on_progress: Callable[[Milestone], object] | None = None) -> None:
        if on_progress is not None and not callable(on_progress):
            raise InputError(f"on_progress must be a function, not {on_progress!r}")
        self._quiet, self._on_progress = quiet, on_progress
        self._state = "setting up"

    def using_cpu(self, reason: str) -> None:
        self._say(f"Using the CPU, with the numpy backend: {reason}.")

    def compiling(self) -> None:
        self._say("Compiling for this machine. Later runs reuse the result, and a time limit waits for it.")

    def reached(self, milestone: Milestone) -> None:
        wave, first, second, cost = milestone
        self._state = f"wave {wave}: class 1 {first:,}, class 2 {second:,}, cost {cost:,.0f}"
        if self._on_progress:
            self._on_progress(milestone)

    @contextmanager
    def progress(self, deadline: Deadline) -> Iterator[None]:
        if self._quiet or not (sys.stderr and sys.stderr.isatty()):
            yield
            return
        from rich.console import Console
        from rich.live import Live

        def line() -> str:
            limit = f" of {deadline.limit:g}" if deadline.limit < float("inf") else ""
            return f"{deadline.used:.0f}{limit} s, {self._state}. Ctrl-C stops."

        console = Console(stderr=True, highlight=False)
        with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False):
            yield

    def _say(self, notice: str) -> None:
        if not self._quiet and notice not in _said:
            _said.add(notice)
            print(notice, file=sys.stderr, flush=True)
