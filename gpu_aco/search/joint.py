"""The default method. In each wave the colony proposes journeys, and ruin and recreate books them."""

import numpy as np

from gpu_aco.fleet.edit import unbook
from gpu_aco.fleet.options import changing_riders
from gpu_aco.fleet.state import CLASS_1, CLASS_2, Routes, open_fleet
from gpu_aco.fleet.trim import price_each
from gpu_aco.knob import K
from gpu_aco.model.arrays import Ints
from gpu_aco.search.crew import Means
from gpu_aco.search.listing import list_first, list_further
from gpu_aco.search.pace import coolness
from gpu_aco.search.proposing import Proposer
from gpu_aco.search.record import Record
from gpu_aco.search.rounds import improve, seat
from gpu_aco.search.state import Search

# Class 1 has the fleet to itself until it stalls, or has used its share of the time.
_CLASS_1_SHARE, _CLASS_1_PATIENCE, _CLASS_1_STEPS = K("SHARE", 0.25), K("STALL", 4), K("STEPS1", 8.0)
_STEPS = K("STEPS", 3.0)  # of ruin and recreate, for each rider in each wave
_HOT, _COLD = K("HOT", 0.1), K("COLD", 0.005)  # as shares of a rider's mean cost
_SERVED_SEARCHED = K(
    "FED", 0.15
)  # the share of served riders who get a colony in each wave, besides the unserved
_THINNED = K("THIN", 0.3)  # the share of class 2 that every other wave's ants do not see


def run_joint(search: Search, proposer: Proposer, waves: int | None, means: Means, record: Record) -> None:
    list_first(search, means)
    record.note(seat(search, search.routes, CLASS_2, means), wave=0)
    if not (search.options.known.any() or search.may_change.any()):
        return
    _settle_class_1(search, means, record)
    search.routes = seat(search, search.routes, CLASS_2, means)
    record.note(search.routes, wave=0)

    for wave, cooled in enumerate(coolness(waves, means.deadline, record), 1):
        list_further(search, wave, means)
        if search.may_change.any():
            _take_proposals(search, proposer, wave)
        heat = _HOT * (_COLD / _HOT) ** cooled * _mean_cost(search, record)
        search.routes = improve(search, search.routes, CLASS_2, _STEPS, heat, means)
        record.note(search.routes, wave)
        proposer.learn(search.routes)


def _settle_class_1(search: Search, means: Means, record: Record) -> None:
    contested = (search.routes.riders["tier"] == CLASS_1) & search.options.known
    search.routes = seat(search, search.routes, CLASS_1, means)
    until = (1 - _CLASS_1_SHARE) * means.deadline.left if means.deadline.left < np.inf else 0
    stalled, served = 0, search.routes.served.sum()
    while (
        stalled < _CLASS_1_PATIENCE
        and means.deadline.left > until
        and not search.routes.served[contested].all()
    ):
        heat = K("HEAT1", 0.1) * _mean_cost(search, record)
        search.routes = improve(search, search.routes, CLASS_1, _CLASS_1_STEPS, heat, means)
        record.note(search.routes, wave=0)
        before, served = served, search.routes.served.sum()
        stalled = 0 if served - before > K("GAIN1", 0.0003) * served else stalled + 1


def _mean_cost(search: Search, record: Record) -> float:
    """Of a served rider. It sets the scale of the heat."""
    served, cars = record.score.served_1 + record.score.served_2, search.routes.cars
    return abs(record.score.cost) / served if served else float(cars["direct_length"].mean())


def _take_proposals(search: Search, proposer: Proposer, wave: int) -> None:
    routes, random = search.routes, search.random
    served = random.permutation(np.flatnonzero(search.may_change & routes.served))
    served = served[: max(16, int(_SERVED_SEARCHED * len(served)))]
    rows = np.concatenate([np.flatnonzero(search.may_change & ~routes.served), served])
    riders, itineraries = proposer.propose(
        routes if wave % K("THINP", 2) == 1 else _thinned(search, served), rows
    )

    costs = np.empty(len(riders))
    price_each(open_fleet(search.empty, search.ground.roads.oracle()), riders, itineraries, costs)
    sound = np.flatnonzero(costs < np.inf)[::-1]  # the best last, where a full pool keeps them
    search.options.offer(riders[sound], itineraries[sound], 2 * wave)
    search.options.remember(routes, changing_riders(routes), 2 * wave + 1)


def _thinned(search: Search, searching: Ints) -> Routes:
    """The routes with some riders taken out, so that the ants also find journeys that others now block."""
    view, tier = search.routes.copy(), search.routes.riders["tier"]
    gone = view.served & (tier >= K("THINT", 2)) & (search.random.random(len(tier)) < _THINNED)
    gone[searching] = K("SELF", 1)
    unbook(open_fleet(view, search.ground.roads.oracle()), np.flatnonzero(gone))
    return view
