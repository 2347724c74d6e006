"""The two sources of journeys with transfers: the colony, and the exact search."""

from typing import Protocol

import numpy as np

from gpu_aco.candidates.ants import Proposals
from gpu_aco.candidates.exact import ExactSearch, list_hubs
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.params import ColonyParams
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Ints
from gpu_aco.model.threads import Map
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.orders import itinerary_width
from gpu_aco.routes.state import Routes


class TransferSearch(Protocol):
    spread: Map  # over this process's threads

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        """Journeys for these riders, on these routes."""

    def learn(self, booked: Ints) -> None:
        """See which journeys stayed booked: each rider's vehicles, and then NONE."""


class ExactTransferSearch:
    def __init__(self, search: SearchState, params: ColonyParams, resources: Resources) -> None:
        self._search, self._most, self._resources = search, params.proposals, resources
        self.spread: Map = resources.spread

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, executor = self._search, self._resources.executor
        task = view, list_hubs(search.landmarks), self._most, self._resources.deadline
        shares = [rows[start :: executor.workers] for start in range(executor.workers)]
        found = []
        for searched, proposals in executor.map(_search_exactly, task, shares):
            search.transfers_searched[searched] = True
            found += proposals
        return Proposals.joined(found, itinerary_width(view))

    def learn(self, booked: Ints) -> None:
        """It has no memory."""


def _search_exactly(
    context: WorkerContext, task: tuple[Routes, np.ndarray, int, Deadline], rows: Ints
) -> tuple[Ints, list[Proposals]]:
    view, hubs, most, deadline = task
    fleet, width, found = view_fleet(view, context.shared.roads.oracle()), itinerary_width(view), []
    with deadline.alarm() as passed:
        exact = ExactSearch(hubs, view.vehicles, halt=passed)
        for row in rows.tolist():
            itineraries, _ = exact.search(fleet, context.shared.index, row, most, width)
            if passed[0]:
                break
            found.append(Proposals(np.full(len(itineraries), row), itineraries))
    return rows[: len(found)], found
