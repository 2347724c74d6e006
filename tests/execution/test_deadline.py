"""The deadline's clock."""

from types import SimpleNamespace

import pytest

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


@pytest.mark.parametrize(
    ("limit", "set_up", "left"),
    [(0.5, 3, 3), (10, 1, 9), (10, 9.9, 0.6), (0.5, 0.4, 0.4), (0, 1, -1)],
    ids=["used up", "ample", "nearly used up", "short", "none"],
)
def test_a_first_pass_gets_no_longer_than_set_up_took(monkeypatch, limit, set_up, left):
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: set_up))
    deadline = Deadline(limit, started=0)
    deadline.end_set_up()
    with deadline.first_pass():
        assert deadline.left == pytest.approx(left)
    assert deadline.left == pytest.approx(limit - set_up)


def test_more_is_kept_back_for_more_finishing_and_never_over_a_third(monkeypatch):
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: 0.0))

    def left(rows=1_000, exports=0, as_draft=True, going_on=False):
        deadline = Deadline(30, exports=exports)
        deadline.keep_back(rows, as_draft=as_draft, going_on=going_on)
        return deadline.left

    assert 30 > left() > max(left(exports=1), left(as_draft=False), left(going_on=True))
    assert left(rows=10**9) == 20
