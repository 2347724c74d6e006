"""How `auto` divides the waves between a GPU and the CPU. The clocks here are made up."""

from types import SimpleNamespace

import pytest

from gpu_aco.candidates import colony_shares
from gpu_aco.execution.auto import AutoBackend
from tests.cuda.plans import assert_equals_numpy_s, solve


def choices(auto, gpu_seconds, riders=100):
    """A letter for each wave: T if it is timed, or else G or C. The CPU always takes one second."""
    letters = ""
    for seconds in gpu_seconds:
        chosen = auto.next_for(riders)
        letters += {None: "T", auto: "G", auto.cpu: "C"}[chosen]
        if chosen is None:
            auto.note_times(riders, seconds, 1.0)
    return letters


@pytest.mark.parametrize(
    ("gpu_seconds", "expected"),
    [
        ([99, 99, *7 * [0.5]], "TTTTGGGTG"),  # its first use and one more are slow
        ([0.5, 0.5, *7 * [2]], "TTTTCCCTC"),
        ([*4 * [2], *13 * [0.5]], "TTTTCCCTCCCCCCCTG"),  # another program had the device at first
        ([*4 * [0.5], *13 * [2]], "TTTTGGGTGGGGGGGTC"),
    ],
)
def test_no_single_timing_decides_and_no_verdict_is_for_good(device, gpu_seconds, expected):
    assert choices(AutoBackend(1), gpu_seconds) == expected


def test_each_size_has_its_own_verdict_and_a_few_riders_stay_on_the_cpu(device):
    auto = AutoBackend(1)
    choices(auto, 4 * [2], riders=100)
    choices(auto, 4 * [0.5], riders=5000)
    assert [choices(auto, [1], riders) for riders in (1, 200, 1000, 6000)] == list("CCTG")


@pytest.mark.parametrize(("gpu_seconds", "winner"), [(0.1, "cupy"), (10, "numpy")])
def test_the_cpu_is_not_charged_for_its_wait_for_busy_threads(device, monkeypatch, gpu_seconds, winner):
    """A rider takes the CPU one second of work, after a hundred of waiting."""
    clock, used, search = SimpleNamespace(wall=0.0, thread=0.0), [], colony_shares.search_in_batches

    def work(riders):
        clock.thread += riders

    def watched(context, wave, share, spread):
        used.append(context.backend.name)
        if context.backend.name == "numpy":
            list(spread(work, [len(share.rows)]))
        clock.wall += len(share.rows) * (101 if context.backend.name == "numpy" else gpu_seconds)
        return search(context, wave, share, spread)

    with monkeypatch.context() as patch:
        patch.setattr(colony_shares, "search_in_batches", watched)
        clocks = SimpleNamespace(perf_counter=lambda: clock.wall, thread_time=lambda: clock.thread)
        patch.setattr(colony_shares, "time", clocks)
        patch.setattr("gpu_aco.execution.auto._FEWEST_TIMED", 2)
        patch.setattr("gpu_aco.execution.auto._size_class", lambda riders: 0)
        plan = solve("auto", waves=7)
    assert used[:8] == 4 * ["numpy", "cupy"]
    assert set(used[8:]) == {winner}
    assert_equals_numpy_s(plan, waves=7)
