"""The two sources of journeys with transfers: the colony, and the exact search."""

from typing import Protocol

import numpy as np

from gpu_aco.colony.params import Params
from gpu_aco.fleet.options import booked_itineraries, changing_riders, itinerary_width
from gpu_aco.fleet.state import NONE, Routes, view_fleet
from gpu_aco.index.exact import Exact, list_hubs
from gpu_aco.index.weave import weave
from gpu_aco.model.arrays import Ints
from gpu_aco.search.crew import Desk, Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.memory import Memory
from gpu_aco.search.scouting import Proposals, scout
from gpu_aco.search.state import Search


class Proposer(Protocol):
    def propose(self, view: Routes, rows: Ints) -> Proposals:
        """Journeys for these riders, on these routes."""

    def learn(self, routes: Routes) -> None:
        """See which journeys stayed booked."""


class ColonyProposer:
    def __init__(self, search: Search, params: Params, means: Means) -> None:
        self._search, self._params, self._means = search, params, means
        self._memory = Memory(len(search.routes.riders), int(search.may_change.sum()))

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, params = self._search, self._params
        woven = weave(
            view, search.anchors, search.frame.horizon, params.points, params.detours, search.seed()
        )
        return scout(search, woven, rows, params, self._memory, self._means)

    def learn(self, routes: Routes) -> None:
        riders = changing_riders(routes)
        itineraries = booked_itineraries(routes, riders)
        hubs = itineraries[:, 1::2]
        hubs[hubs != NONE] = self._search.anchors.site_of[hubs[hubs != NONE]]
        self._memory.reward(riders, itineraries)


class ExactProposer:
    def __init__(self, search: Search, params: Params, means: Means) -> None:
        self._search, self._most, self._means = search, params.proposals, means

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, crew = self._search, self._means.crew
        orders = view, list_hubs(search.anchors), self._most, self._means.deadline
        shares = [rows[start :: crew.hands] for start in range(crew.hands)]
        found = []
        for searched, proposals in crew.map(_search_exactly, orders, shares):
            search.scouted[searched] = True
            found += proposals
        return Proposals.joined(found, itinerary_width(view))

    def learn(self, routes: Routes) -> None:
        """It has no memory."""


def _search_exactly(
    desk: Desk, orders: tuple[Routes, np.ndarray, int, Deadline], rows: Ints
) -> tuple[Ints, list[Proposals]]:
    view, hubs, most, deadline = orders
    fleet, exact = view_fleet(view, desk.ground.roads.oracle()), Exact(hubs, view.cars)
    width, found = itinerary_width(view), []
    for row in rows.tolist():
        if deadline.passed():
            break
        itineraries, _ = exact.search(fleet, desk.ground.index, row, most, width)
        found.append(Proposals(np.full(len(itineraries), row), itineraries))
    return rows[: len(found)], found
