"""The default method. In each wave the colony proposes journeys, and ruin and recreate books them."""

import numpy as np

from gpu_aco.candidates.direct_lists import list_first, list_further
from gpu_aco.candidates.lists import transferring_riders
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.booking import price_each, unbook
from gpu_aco.routes.state import CLASS_1, CLASS_2, Routes, open_fleet, view_fleet
from gpu_aco.search.cooling import cooling_schedule
from gpu_aco.search.incumbent import Incumbent
from gpu_aco.search.rounds import Effort, improve, insert_unserved

_CLASS_1_SHARE = 0.25  # of the time limit, at most, in which class 1 has the fleet to itself
_CLASS_1_GAIN = 0.001  # a round that serves no more than this share more has stalled
_CLASS_1_STEPS, _STEPS = 3.0, 1.0  # of ruin and recreate, for each rider in a round
_HOT, _COLD = 0.3, 0.02  # as shares of a rider's mean cost
_END = 1.0
_CHURN = 0.6
_LONGEST = 0.1  # the share of class 2 that is searched for before any of it is booked
_SERVED_SEARCHED = 128, 0.03  # a number and a share of the served riders get colonies in each wave
_LEFT_OUT = 0.2  # the share of class 2 that every other wave's ants do not see
_EASY_GAINS = 16, 0.2  # while the ants alone place this number and share of the unserved, nothing is ruined


def run_waves(
    search: SearchState,
    transfer_search: TransferSearch,
    waves: int | None,
    resources: Resources,
    incumbent: Incumbent,
) -> None:
    deadline, everyone = resources.deadline, np.ones(len(search.routes.riders), np.bool_)
    with deadline.grace():
        list_first(search, everyone, resources)
        search.routes = insert_unserved(search, search.routes, CLASS_1, deadline, search.seed())
        incumbent.offer(insert_unserved(search, search.routes, CLASS_2, deadline, search.seed()), wave=0)
    if deadline.passed() or not (search.candidates.known.any() or search.may_transfer.any()):
        return
    if (search.routes.riders["priority"] == CLASS_2).any():
        _improve_class_1(search, resources, incumbent)
    _add_proposals(search, transfer_search, search.routes, _longest_trips(search), wave=0)
    best = search.routes = insert_unserved(search, search.routes, CLASS_2, Deadline(None), search.seed())

    wave = 0
    for wave, cooled in enumerate(cooling_schedule(waves, deadline, incumbent), 1):
        rival = resources.pool.submit(incumbent.rival, best)
        list_further(search, everyone, resources)
        _take_proposals(search, transfer_search, wave)
        incumbent.update(rival.result(), wave - 1)
        waiting = ~search.routes.served
        best = search.routes = insert_unserved(search, search.routes, CLASS_2, deadline, search.seed())
        seated = np.count_nonzero(search.routes.served[waiting])
        if seated <= _EASY_GAINS[0] + _EASY_GAINS[1] * waiting.sum() and not deadline.passed():
            temperature = _HOT * (_COLD / _HOT) ** cooled * _mean_cost(search, incumbent)
            effort = Effort(CLASS_2, _steps(search, _STEPS), temperature, _END * temperature, cooled < _CHURN)
            search.routes, best = improve(search, search.routes, effort, resources, search.seed())
    incumbent.offer(best, wave)


def _steps(search: SearchState, each: float) -> int:
    riders = int(search.candidates.known.sum())
    return round(each * (riders + min(2 * riders + 400, 4000)))


def _improve_class_1(search: SearchState, resources: Resources, incumbent: Incumbent) -> None:
    """Improve class 1 alone until it stalls. A small fleet's rounds are cheap, so it gets more of them."""
    contested = (search.routes.riders["priority"] <= CLASS_1) & search.candidates.known
    until = (1 - _CLASS_1_SHARE) * resources.deadline.left if resources.deadline.left < np.inf else 0
    patience, stalled = min(8, 1 + 8000 // len(contested)), 0
    while (
        stalled < patience and resources.deadline.left > until and not search.routes.served[contested].all()
    ):
        before, temperature = search.routes.served.sum(), _HOT * _mean_cost(search, incumbent)
        effort = Effort(CLASS_1, _steps(search, _CLASS_1_STEPS / 2), temperature, 0.0)
        search.routes = improve(search, search.routes, effort, resources, search.seed()).best
        incumbent.offer(search.routes, wave=0)
        stalled = 0 if search.routes.served.sum() > (1 + _CLASS_1_GAIN) * before else stalled + 1


def _mean_cost(search: SearchState, incumbent: Incumbent) -> float:
    """Of a served rider. It sets the scale of the temperature."""
    served, vehicles = incumbent.score.served_1 + incumbent.score.served_2, search.routes.vehicles
    return abs(incumbent.score.objective) / served if served else float(vehicles["direct_length"].mean())


def _take_proposals(search: SearchState, transfer_search: TransferSearch, wave: int) -> None:
    routes, random = search.routes, search.random
    if not search.may_transfer.any():
        return
    transfer_search.learn(routes)
    served = random.permutation(np.flatnonzero(search.may_transfer & routes.served))
    served = served[: _SERVED_SEARCHED[0] + int(_SERVED_SEARCHED[1] * len(served))]
    rows = np.concatenate([np.flatnonzero(search.may_transfer & ~routes.served), served])
    _add_proposals(
        search, transfer_search, routes if wave % 2 == 1 else _relaxed_view(search, served), rows, wave
    )
    search.candidates.remember(routes, transferring_riders(routes), 2 * wave + 1)


def _longest_trips(search: SearchState) -> Ints:
    """Few vehicles go far. These riders get their journeys before short trips have used up those vehicles."""
    rows = np.flatnonzero(search.may_transfer & ~search.routes.served)
    order = np.argsort(-search.routes.riders["direct_time"][rows], kind="stable")
    return rows[order[: int(_LONGEST * len(rows))]]


def _add_proposals(
    search: SearchState, transfer_search: TransferSearch, view: Routes, rows: Ints, wave: int
) -> None:
    """Add to these riders' candidates the proposals that fit the empty routes."""
    if not len(rows):
        return
    riders, itineraries = transfer_search.propose(view, rows)
    costs = price_each(view_fleet(search.empty, search.shared.roads.oracle()), riders, itineraries)
    sound = np.flatnonzero(costs < np.inf)[::-1]  # the best last, where a full pool keeps them
    search.candidates.offer(riders[sound], itineraries[sound], 2 * wave)


def _relaxed_view(search: SearchState, searching: Ints) -> Routes:
    """The routes with some riders taken out, so that the ants also find journeys that others now block."""
    view, priority = search.routes.copy(), search.routes.riders["priority"]
    gone = view.served & (priority == CLASS_2) & (search.random.random(len(priority)) < _LEFT_OUT)
    gone[searching] = True
    unbook(open_fleet(view, search.shared.roads.oracle()), np.flatnonzero(gone))
    return view
