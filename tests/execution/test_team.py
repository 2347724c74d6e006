import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gpu_aco.execution.team import begin_batch, end_batch, team
from gpu_aco.jit.atomic import fetch_add
from gpu_aco.jit.decorators import kernel


@kernel
def _mark(member, claimed, marks):
    while begin_batch(member):
        place = fetch_add(claimed, 0, 1)
        while place < len(marks):
            marks[place] += 1
            place = fetch_add(claimed, 0, 1)
        if not end_batch(member):
            return


@pytest.mark.parametrize("helpers", [0, 1, 9])
def test_each_batch_is_done_once_and_whole_when_the_leader_returns(helpers):
    claimed, marks = np.zeros(1, np.int64), np.zeros(20_000, np.int64)
    with ThreadPoolExecutor(4) as pool, team(pool, helpers, lambda one: _mark(one, claimed, marks)) as leader:
        for batch in range(300):
            claimed[:] = 0
            _mark(leader, claimed, marks)
            assert (marks == batch + 1).all()


def test_a_busy_pool_holds_nothing_up_and_an_error_ends_the_team():
    claimed, marks, free = np.zeros(1, np.int64), np.zeros(5, np.int64), threading.Event()
    with ThreadPoolExecutor(2) as pool:
        pool.submit(free.wait)
        with pytest.raises(KeyError), team(pool, 3, lambda one: _mark(one, claimed, marks)) as leader:
            _mark(leader, claimed, marks)
            raise KeyError
        free.set()
    assert (marks == 1).all()
