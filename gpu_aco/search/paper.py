"""The paper's method: class 1 is seated first, and then class 2, one rider at a time in the order given."""

import numpy as np

from gpu_aco.candidates.direct_lists import list_first
from gpu_aco.candidates.lists import booked_itineraries
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.edit import unbook
from gpu_aco.routes.insertion import book_one, price_each
from gpu_aco.routes.state import CLASS_1, CLASS_2, NONE, Routes, open_fleet
from gpu_aco.search.incumbent import Incumbent
from gpu_aco.search.rounds import seat

_SAMPLED_NODES, _SAMPLED_PAIRS = 512, 4096
_MILESTONES = 100


def paper_radius(roads: Roads, seed: int) -> float:
    """The first quartile of the road distances between nodes, from a sample."""
    random = np.random.default_rng(seed)
    nodes = random.permutation(roads.size)[:_SAMPLED_NODES]
    a, b = random.choice(nodes, (2, _SAMPLED_PAIRS if len(nodes) else 0))
    lengths = roads.pairs(a, b)[1]
    lengths = lengths[(a != b) & np.isfinite(lengths)]
    return float(np.quantile(lengths, 0.25)) if len(lengths) else 0.0


def _seat_class_1(search: SearchState, resources: Resources) -> Routes:
    """Class-2 riders of an earlier plan that may be changed step aside, if more of class 1 then fit."""
    routes, priority = (
        seat(search, search.routes, CLASS_1, resources.deadline),
        search.routes.riders["priority"],
    )
    movable = np.flatnonzero(routes.served & (priority == CLASS_2))
    if not len(movable):
        return routes
    cleared, oracle = routes.copy(), search.shared.roads.oracle()
    unbook(open_fleet(cleared, oracle), movable)
    cleared = seat(search, cleared, CLASS_1, resources.deadline)
    if (cleared.served == routes.served)[priority == CLASS_1].all():
        return routes
    fleet = open_fleet(cleared, oracle)
    movable = movable[~cleared.served[movable]]
    for rider, itinerary in zip(movable.tolist(), booked_itineraries(routes, movable), strict=True):
        book_one(fleet, rider, itinerary, True)
    return cleared


def run_paper(
    search: SearchState, transfer_search: TransferSearch, resources: Resources, incumbent: Incumbent
) -> None:
    list_first(search, resources)
    routes = search.routes = _seat_class_1(search, resources)
    incumbent.update(routes.copy(), wave=0)
    fleet, may_transfer = open_fleet(routes, search.shared.roads.oracle()), search.may_transfer
    queue = np.flatnonzero((routes.riders["priority"] == CLASS_2) & (search.obstacle == 0) & ~routes.served)

    def book_first(rider: int, itineraries: Ints) -> bool:
        return any(book_one(fleet, rider, itinerary, True) for itinerary in itineraries)

    for turn, rider in enumerate(queue.tolist()):
        if resources.deadline.passed():
            search.listed[queue[turn:]] = False
            break
        vehicles = search.candidates.direct[rider]
        direct, costs = vehicles[vehicles != NONE, None], np.empty(np.count_nonzero(vehicles != NONE))
        price_each(fleet, np.full(len(direct), rider), direct, costs)
        if not book_first(rider, direct[np.argsort(costs, kind="stable")]) and may_transfer[rider]:
            book_first(rider, transfer_search.propose(routes, queue[turn : turn + 1]).itineraries)
        if turn % (1 + len(queue) // _MILESTONES) == 0:
            incumbent.update(routes.copy(), wave=turn + 1)
    incumbent.update(routes, wave=int(search.listed[queue].sum()))
