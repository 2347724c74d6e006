"""The two sources of journeys with transfers: the colony, and the exact search."""

from typing import Protocol

import numpy as np

from gpu_aco.candidates.ants import Proposals
from gpu_aco.candidates.exact import ExactSearch, list_hubs
from gpu_aco.candidates.lists import itinerary_width
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.params import ColonyParams
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import Routes, view_fleet


class TransferSearch(Protocol):
    def propose(self, view: Routes, rows: Ints) -> Proposals:
        """Journeys for these riders, on these routes."""

    def learn(self, routes: Routes) -> None:
        """See which journeys stayed booked."""


class ExactTransferSearch:
    def __init__(self, search: SearchState, params: ColonyParams, resources: Resources) -> None:
        self._search, self._most, self._means = search, params.proposals, resources

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, executor = self._search, self._means.executor
        orders = view, list_hubs(search.landmarks), self._most, self._means.deadline
        shares = [rows[start :: executor.workers] for start in range(executor.workers)]
        found = []
        for searched, proposals in executor.map(_search_exactly, orders, shares):
            search.transfers_searched[searched] = True
            found += proposals
        return Proposals.joined(found, itinerary_width(view))

    def learn(self, routes: Routes) -> None:
        """It has no memory."""


def _search_exactly(
    context: WorkerContext, orders: tuple[Routes, np.ndarray, int, Deadline], rows: Ints
) -> tuple[Ints, list[Proposals]]:
    view, hubs, most, deadline = orders
    fleet, exact = view_fleet(view, context.shared.roads.oracle()), ExactSearch(hubs, view.vehicles)
    width, found = itinerary_width(view), []
    for row in rows.tolist():
        if deadline.passed():
            break
        itineraries, _ = exact.search(fleet, context.shared.index, row, most, width)
        found.append(Proposals(np.full(len(itineraries), row), itineraries))
    return rows[: len(found)], found
