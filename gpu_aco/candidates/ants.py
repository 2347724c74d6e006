"""Runs the colonies of some riders on a frozen view of the routes, and collects their proposals."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.colony_batches import Batch, BatchResult
from gpu_aco.candidates.colony_shares import View, search_on_worker, search_share
from gpu_aco.candidates.pheromone_store import PheromoneStore
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.params import ColonyParams
from gpu_aco.colony.requests import describe_requests
from gpu_aco.colony.segments import measure_span
from gpu_aco.execution.executor import LocalExecutor, Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.model.threads import Map
from gpu_aco.routes.orders import itinerary_width
from gpu_aco.routes.records import take
from gpu_aco.routes.state import Routes


class Proposals(NamedTuple):
    """Itineraries with transfers, each rider's best first."""

    riders: Ints
    itineraries: Ints

    @staticmethod
    def joined(parts: list["Proposals"], width: int) -> "Proposals":
        none = Proposals(np.empty(0, np.int64), np.empty((0, width), np.int32))
        return Proposals(*(np.concatenate(each) for each in zip(none, *parts, strict=True)))


class ColonySearch:
    """One thread at a time may call it."""

    def __init__(self, search: SearchState, params: ColonyParams, resources: Resources) -> None:
        self._search, self._params, self._resources = search, params, resources
        self._store, self._random = PheromoneStore(search.routes.riders), np.random.default_rng(search.seed())
        self._width = itinerary_width(search.routes)
        self.spread: Map = resources.spread

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        """The riders come in the order of their rows."""
        search, rows = self._search, np.unique(rows[view.riders["max_legs"][rows] > 1])
        results = self._run(*self._prepare(view, rows)) if len(rows) and len(view.vehicles) else []
        for result in results:
            self._store.table[result.batch.requests["store_row"]] = result.batch.pheromone
            search.transfers_searched[result.batch.rows] = True
            search.ant_moves += result.moves
            search.backends.add(result.backend)
        found = Proposals.joined([Proposals(each.riders, each.itineraries) for each in results], self._width)
        order = np.argsort(found.riders, kind="stable")
        return Proposals(found.riders[order], found.itineraries[order])

    def learn(self, booked: Ints) -> None:
        self._store.note_booked(booked)

    def _prepare(self, routes: Routes, rows: Ints) -> tuple[View, Batch]:
        search, params, seed = self._search, self._params, int(self._random.integers(2**31))
        landmarks, metric, horizon = search.landmarks, search.shared.roads.metric, search.frame.horizon
        span, riders = measure_span(routes, landmarks, horizon), take(routes.riders, rows)
        requests = describe_requests(riders, rows, landmarks, span, metric, params.least_share, seed)
        self._store.fill_in(requests, rows)
        limits = self._width // 2, self._resources.deadline
        view = View(routes.stops, routes.vehicles, riders, horizon, span, params, seed, *limits)
        return view, Batch(rows, requests, self._store.table[requests["store_row"]])

    def _run(self, view: View, whole: Batch) -> list[BatchResult]:
        executor = self._resources.executor
        if isinstance(executor, LocalExecutor):
            outcomes = [search_share(executor.context, view, whole, self.spread)]
        else:
            ends = np.cumsum([0, *executor.shares]) * len(whole.rows) // sum(executor.shares)
            shares = [whole.only(slice(start, end)) for start, end in pairwise(ends) if start < end]
            outcomes = list(executor.map(search_on_worker, view, shares))
        for outcome in outcomes:
            if outcome.fault:
                self._resources.on_device_fault(outcome.fault)
        return [result for outcome in outcomes for result in outcome.results]
