"""Work that is spread over threads."""

import threading

import pytest

from gpu_aco.model.threads import in_order, slices


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 100])
def test_slices_cover_the_range_once(count):
    parts = [range(count)[part] for part in slices(count, 8)]
    assert [each for part in parts for each in part] == list(range(count))
    assert max(map(len, parts)) <= 8


@pytest.mark.parametrize("threads", [1, 3, 50])
def test_results_come_in_order(threads):
    assert list(in_order(str, range(40), threads)) == list(map(str, range(40)))


def test_an_error_reaches_the_caller_and_leaves_no_thread():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda item: 1 / item, range(-20, 20), 4))
    assert set(threading.enumerate()) <= before
