"""Runs the colonies of some riders on a frozen view of the routes, and collects their proposals."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import booked_itineraries, itinerary_width, transferring_riders
from gpu_aco.candidates.pheromone_store import PheromoneStore
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.backend import Array
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.graph_build import GraphInputs, build_transfer_graph
from gpu_aco.colony.params import ColonyParams, Rules, tabulate
from gpu_aco.colony.radius import SCREENED_PER_NEST, within_radius
from gpu_aco.colony.requests import describe_requests
from gpu_aco.colony.segments import measure_day
from gpu_aco.colony.state import UNFILLED, BestPaths, Nests
from gpu_aco.colony.true_drives import time_drives
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import LocalExecutor, Resources, WorkerContext
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.state import NONE, Routes, take


class Proposals(NamedTuple):
    """Itineraries with transfers, each rider's best first."""

    riders: Ints
    itineraries: Ints

    @staticmethod
    def joined(parts: list["Proposals"], width: int) -> "Proposals":
        none = Proposals(np.empty(0, np.int64), np.empty((0, width), np.int32))
        return Proposals(*(np.concatenate(each) for each in zip(none, *parts, strict=True)))


@dataclass(frozen=True)
class _Wave:
    """What all batches share."""

    graph: TransferGraph  # without its table of times, which every worker has
    params: ColonyParams
    margin: float
    node_of: Ints  # each location's node
    width: int  # of an itinerary
    deadline: Deadline
    store: Array | None  # on the device; None if each batch brings its own rows


class _Batch(NamedTuple):
    rows: Ints
    requests: Records
    pheromone: Ints | None  # their rows of the store

    def only(self, part: slice | Ints) -> "_Batch":
        return _Batch(*(None if each is None else each[part] for each in self))  # type: ignore[arg-type]


class _Result(NamedTuple):
    rows: Ints
    store_rows: Ints
    pheromone: Ints | None
    proposals: Proposals
    moves: int
    backend: str


class ColonySearch:
    """One thread at a time may call it. It has its own random numbers and threads, so any thread will do."""

    def __init__(self, search: SearchState, params: ColonyParams, resources: Resources) -> None:
        self._search, self._params, self._resources = search, params, resources
        self._store, self._random = PheromoneStore(search.routes.riders), np.random.default_rng(search.seed())
        nodes = np.flatnonzero(search.landmarks.location_of != NONE)
        self._node_of = nodes[np.argsort(search.landmarks.location_of[nodes])]
        threads = resources.pool._max_workers
        self._spread = ThreadPoolExecutor(threads).map if threads > 1 else map

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, executor, store = self._search, self._resources.executor, self._store
        rows = rows[view.riders["max_legs"][rows] > 1]
        if not len(rows) or not len(view.vehicles):
            return Proposals.joined([], itinerary_width(view))
        wave, whole = self._prepare(view, rows)
        if isinstance(executor, LocalExecutor):
            results = _search_share(executor._context, wave, whole)
        else:
            shares = [
                whole.only(part)
                for part in np.array_split(np.arange(len(rows)), executor.shares)
                if len(part)
            ]
            results = [result for share in executor.map(_search_share, wave, shares) for result in share]
        for result in results:
            if result.pheromone is not None:
                store.table[result.store_rows] = result.pheromone
            search.transfers_searched[result.rows] = True
            search.ant_moves += result.moves
            search.backends.add(result.backend)
        return Proposals.joined([result.proposals for result in results], wave.width)

    def learn(self, routes: Routes) -> None:
        riders = transferring_riders(routes)
        self._store.note_booked(riders, booked_itineraries(routes, riders)[:, ::2])

    def _prepare(self, view: Routes, rows: Ints) -> tuple[_Wave, _Batch]:
        search, params, store, executor = self._search, self._params, self._store, self._resources.executor
        landmarks, metric, seed = (
            search.landmarks,
            search.shared.roads.metric,
            int(self._random.integers(2**31)),
        )
        day, riders = measure_day(view, landmarks, search.frame.horizon), take(view.riders, rows)
        inputs = GraphInputs(view, landmarks, search.frame.horizon, day, metric, riders)
        graph = build_transfer_graph(inputs, params, seed, self._spread)
        requests = describe_requests(riders, rows, landmarks, day, metric, params.least_share, seed)
        store.fill_in(requests, rows)
        stays = isinstance(executor, LocalExecutor) and store.stays_with(executor._context.backend)
        wave = _Wave(
            graph._replace(times=np.empty(0, np.float32)),
            params,
            day.margin,
            self._node_of,
            itinerary_width(view),
            self._resources.deadline,
            store.table if stays else None,
        )
        return wave, _Batch(rows, requests, None if stays else store.table[requests["store_row"]])


def _search_share(context: WorkerContext, wave: _Wave, share: _Batch) -> list[_Result]:
    backend = context.backend
    graph = backend.to_device(wave.graph)._replace(times=context.device_times)
    rules = backend.to_device(tabulate(wave.params))
    batches = [share.only(part) for part in backend.split(len(share.rows), graph, rules)]
    found = backend.map(partial(_search_or_halve, context, wave, graph, rules), batches)
    return [result for results in found for result in results]


def _search_or_halve(
    context: WorkerContext, wave: _Wave, graph: TransferGraph, rules: Rules, whole: _Batch
) -> list[_Result]:
    results, batches = [], [whole]
    while batches and not wave.deadline.passed():
        batch = batches.pop()
        try:
            results.append(_search_batch(context, wave, graph, rules, batch))
            continue
        except MemoryError:
            if len(batch.rows) == 1:
                raise
        context.backend.release()  # only here, since the exception's frames held the arrays
        half = len(batch.rows) // 2
        batches += [batch.only(slice(half, None)), batch.only(slice(half))]
    return results


def _search_batch(
    context: WorkerContext, wave: _Wave, graph: TransferGraph, rules: Rules, batch: _Batch
) -> _Result:
    backend, requests, store = context.backend, batch.requests, wave.store
    if batch.pheromone is not None:
        requests, store = take(requests), backend.to_device(batch.pheromone.copy())
        requests["store_row"] = np.arange(len(requests))
    on_device = backend.to_device(requests)
    nests = _screened_nests(context, wave, graph, requests, on_device)
    best = backend.to_host(
        backend.run_colonies(graph, rules, on_device, nests, store, wave.width // 2, wave.deadline.passed)
    )
    return _Result(
        batch.rows,
        batch.requests["store_row"],
        None if batch.pheromone is None else backend.to_host(store),
        _ranked(batch.rows, best, context.shared.landmark_nodes),
        int(best.moves.sum()),
        backend.name,
    )


def _screened_nests(
    context: WorkerContext, wave: _Wave, graph: TransferGraph, requests: Records, on_device: Array
) -> Nests:
    """The start and end sets. They come to the host only if the roads themselves must be asked."""
    backend, roads, params = context.backend, context.shared.roads, wave.params
    landmarks, has_radius = len(context.shared.landmark_nodes), math.isfinite(params.radius)
    nests = backend.find_nests(graph, on_device, params.nests * (SCREENED_PER_NEST if has_radius else 1))
    bounded = roads.metric and (requests["home"] >= landmarks).any()
    if not (bounded or has_radius):
        return nests
    nests = backend.to_host(nests)
    if bounded:
        time_drives(wave.graph.segments, roads.oracle(), wave.node_of, landmarks, requests, nests)
    if has_radius:
        nests = within_radius(wave.graph, roads, wave.node_of, requests, nests, params, wave.margin)
    return backend.to_device(nests)


def _ranked(rows: Ints, best: BestPaths, landmark_nodes: Ints) -> Proposals:
    order = np.argsort(best.rank, axis=1, kind="stable")
    rider, place = np.nonzero(np.take_along_axis(best.rank, order, axis=1) != UNFILLED)
    itineraries = best.itineraries[rider, order[rider, place]]
    hubs = itineraries[:, 1::2]
    hubs[...] = np.where(hubs == NONE, NONE, landmark_nodes[hubs])
    return Proposals(rows[rider], itineraries)
