"""The deadline's clock."""

from types import SimpleNamespace

from gpu_aco.execution import deadline as module
from gpu_aco.execution.deadline import Deadline


def test_overlapping_pauses_stop_the_clock_from_the_first_start_to_the_last_end(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    deadline = Deadline(10)
    first, second = deadline.paused(), deadline.paused()
    for step in (first.__enter__, second.__enter__, lambda: first.__exit__(None, None, None)):
        clock.now += 1
        step()
    clock.now += 1
    assert deadline.used == 1
    second.__exit__(None, None, None)
    clock.now += 2
    assert (deadline.used, deadline.left) == (3, 7)
