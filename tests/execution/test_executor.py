"""Work that is spread over this process's threads."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpu_aco.execution.executor import Resources


def test_spread_work_uses_every_thread_and_keeps_its_order():
    together = threading.Barrier(3, timeout=60)
    with ThreadPoolExecutor(3) as pool:
        found = Resources(None, pool, None, threads=3).spread(lambda task: (together.wait(), task), range(9))
    assert [task for _, task in found] == list(range(9))


def test_spread_work_does_not_wait_for_a_busy_pool_and_raises_its_errors():
    done = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        resources, busy = Resources(None, pool, None, threads=2), [pool.submit(done.wait, 60) for _ in "ab"]
        assert resources.spread(abs, [-1, -2, -3]) == [1, 2, 3]
        done.set()
        assert all(each.result() for each in busy)
        with pytest.raises(ZeroDivisionError):
            resources.spread(lambda task: 1 / task, [1, 0, 2])
