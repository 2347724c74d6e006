"""Lets the pool's threads join in batches of work that the caller leads.

A batch can be over in a millisecond, which is less than many threads take to pass the GIL round. So the
helpers stay in their kernel, and sleep there between batches. The leader never waits for one to begin.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.atomic import fetch_add
from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.jit.locks import acquire, held_locks, release
from gpu_aco.model.arrays import Ints
from gpu_aco.model.threads import finish_started

LEADER = 0
_GATE = -3  # the last lock. The others are the members'
_WORKING, _WOKEN, _ENDED = range(3)


class Member(NamedTuple):
    """One thread of a team. Its kernel works `while begin_batch(member)`, until `end_batch` says False."""

    number: int
    locks: Ints
    team: Ints  # how many work on the batch, how many have been woken for it, and whether the team has ended


ALONE = Member(LEADER, np.zeros(0, np.int64), np.zeros(3, np.int64))


@contextmanager
def team(pool: ThreadPoolExecutor, helpers: int, help_as: Callable[[Member], None]) -> Iterator[Member]:
    """Gives the leader, and calls `help_as` for each helper as soon as the pool has a thread free."""
    if helpers <= 0:
        yield ALONE
        return
    with held_locks(helpers + 2) as locks:
        leader = Member(LEADER, locks, np.zeros(3, np.int64))
        _signal(leader, False)
        futures = []
        try:
            for number in range(1, helpers + 1):
                futures.append(pool.submit(help_as, leader._replace(number=number)))
            yield leader
        finally:
            _signal(leader, True)
            finish_started(futures)


@inline
def _wake_helpers(member: Member) -> None:
    """Those who are awake share this out, since one may lose its core to the very thread that it wakes."""
    number = fetch_add(member.team, _WOKEN, 1) + 1
    while number < len(member.locks) + _GATE:
        release(member.locks, number)
        number = fetch_add(member.team, _WOKEN, 1) + 1


@kernel
def _signal(leader: Member, ends: bool) -> None:
    """Start the team, or end it."""
    leader.team[_WOKEN], leader.team[_ENDED] = 0, ends
    if ends:
        _wake_helpers(leader)
    else:
        release(leader.locks, _GATE)


@inline
def _count(member: Member, change: int, least: int) -> int:
    """Change the number at work, if at least so many are. Returns the number before."""
    acquire(member.locks, _GATE)
    working = member.team[_WORKING]
    member.team[_WORKING] += change * (working >= least)
    release(member.locks, _GATE)
    return working


@inline
def begin_batch(member: Member) -> bool:
    """The leader starts one. A helper sleeps until it can join one, or gets False when the team ends."""
    if len(member.locks) and member.number == LEADER:
        member.team[_WOKEN] = 0
        _count(member, 1, 0)
    while member.number != LEADER:
        acquire(member.locks, member.number)
        if member.team[_ENDED]:
            return False
        if _count(member, 1, 1):
            break
    if len(member.locks):
        _wake_helpers(member)
    return True


@inline
def end_batch(member: Member) -> bool:
    """The leader waits for all who have joined, and gets False. A helper goes on."""
    if len(member.locks):
        if _count(member, -1, 1) == 1:
            release(member.locks, LEADER)
        if member.number == LEADER:
            acquire(member.locks, LEADER)
    return member.number != LEADER
