"""The default method. In each wave the colony proposes journeys, and ruin and recreate books them."""

import numpy as np

from gpu_aco.fleet.edit import unbook
from gpu_aco.fleet.options import changing_riders
from gpu_aco.fleet.state import CLASS_1, CLASS_2, Routes, open_fleet, view_fleet
from gpu_aco.fleet.trim import price_each
from gpu_aco.model.arrays import Ints
from gpu_aco.search.crew import Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.listing import list_first, list_further
from gpu_aco.search.pace import coolness
from gpu_aco.search.proposing import Proposer
from gpu_aco.search.record import Record
from gpu_aco.search.rounds import improve, seat
from gpu_aco.search.state import Search

_CLASS_1_SHARE = 0.25  # of the time limit, at most, in which class 1 has the fleet to itself
_CLASS_1_GAIN = 0.001  # a round that serves no more than this share more has stalled
_CLASS_1_STEPS, _STEPS = 3.0, 1.0  # of ruin and recreate, for each rider in a round
_HOT, _COLD = 0.1, 0.005  # as shares of a rider's mean cost
_LONGEST = 0.1  # the share of class 2 that is searched for before any of it is seated
_SERVED_SEARCHED = 128, 0.03  # a number and a share of the served riders get colonies in each wave
_THINNED = 0.2  # the share of class 2 that every other wave's ants do not see
_EASY_GAINS = 16, 0.2  # while the ants alone seat this number and share of the waiting, nothing is ruined


def run_joint(search: Search, proposer: Proposer, waves: int | None, means: Means, record: Record) -> None:
    deadline = means.deadline
    with deadline.grace():
        list_first(search, means)
        search.routes = seat(search, search.routes, CLASS_1, deadline)
        record.note(seat(search, search.routes, CLASS_2, deadline), wave=0)
    if deadline.passed() or not (search.options.known.any() or search.may_change.any()):
        return
    _settle_class_1(search, means, record)
    _ask(search, proposer, search.routes, _longest_trips(search), wave=0)
    search.routes = seat(search, search.routes, CLASS_2, Deadline(None))  # even if told to stop by now

    wave = 0
    for wave, cooled in enumerate(coolness(waves, deadline, record), 1):
        with record.noting(search.routes, wave - 1, means.pool):
            list_further(search, wave, means)
            _take_proposals(search, proposer, wave)
        waiting = ~search.routes.served
        search.routes = seat(search, search.routes, CLASS_2, deadline)
        seated = np.count_nonzero(search.routes.served[waiting])
        if seated <= _EASY_GAINS[0] + _EASY_GAINS[1] * waiting.sum() and not deadline.passed():
            heat = _HOT * (_COLD / _HOT) ** cooled * _mean_cost(search, record)
            search.routes = improve(search, search.routes, CLASS_2, _STEPS, heat, means)
    record.note(search.routes, wave)


def _settle_class_1(search: Search, means: Means, record: Record) -> None:
    """Improve class 1 alone until it stalls. A small fleet's rounds are cheap, so it gets more patience."""
    contested = (search.routes.riders["tier"] == CLASS_1) & search.options.known
    until = (1 - _CLASS_1_SHARE) * means.deadline.left if means.deadline.left < np.inf else 0
    patience, stalled = min(8, 1 + 8000 // len(contested)), 0
    while stalled < patience and means.deadline.left > until and not search.routes.served[contested].all():
        before, heat = search.routes.served.sum(), _HOT * _mean_cost(search, record)
        search.routes = improve(search, search.routes, CLASS_1, _CLASS_1_STEPS, heat, means)
        record.note(search.routes, wave=0)
        stalled = 0 if search.routes.served.sum() > (1 + _CLASS_1_GAIN) * before else stalled + 1


def _mean_cost(search: Search, record: Record) -> float:
    """Of a served rider. It sets the scale of the heat."""
    served, cars = record.score.served_1 + record.score.served_2, search.routes.cars
    return abs(record.score.cost) / served if served else float(cars["direct_length"].mean())


def _take_proposals(search: Search, proposer: Proposer, wave: int) -> None:
    routes, random = search.routes, search.random
    if not search.may_change.any():
        return
    proposer.learn(routes)
    served = random.permutation(np.flatnonzero(search.may_change & routes.served))
    served = served[: _SERVED_SEARCHED[0] + int(_SERVED_SEARCHED[1] * len(served))]
    rows = np.concatenate([np.flatnonzero(search.may_change & ~routes.served), served])
    _ask(search, proposer, routes if wave % 2 == 1 else _thinned(search, served), rows, wave)
    search.options.remember(routes, changing_riders(routes), 2 * wave + 1)


def _longest_trips(search: Search) -> Ints:
    """Few cars go far. These riders get their journeys before short trips have used up those cars."""
    rows = np.flatnonzero(search.may_change & ~search.routes.served)
    order = np.argsort(-search.routes.riders["direct_time"][rows], kind="stable")
    return rows[order[: int(_LONGEST * len(rows))]]


def _ask(search: Search, proposer: Proposer, view: Routes, rows: Ints, wave: int) -> None:
    """Add to these riders' options the proposals that fit the empty routes."""
    if not len(rows):
        return
    riders, itineraries = proposer.propose(view, rows)
    costs = np.empty(len(riders))
    price_each(view_fleet(search.empty, search.ground.roads.oracle()), riders, itineraries, costs)
    sound = np.flatnonzero(costs < np.inf)[::-1]  # the best last, where a full pool keeps them
    search.options.offer(riders[sound], itineraries[sound], 2 * wave)


def _thinned(search: Search, searching: Ints) -> Routes:
    """The routes with some riders taken out, so that the ants also find journeys that others now block."""
    view, tier = search.routes.copy(), search.routes.riders["tier"]
    gone = view.served & (tier == CLASS_2) & (search.random.random(len(tier)) < _THINNED)
    gone[searching] = True
    unbook(open_fleet(view, search.ground.roads.oracle()), np.flatnonzero(gone))
    return view
