"""Runs a share of a wave's colonies on one backend, in batches."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.array_backend import in_form
from gpu_aco.colony.backend import Map
from gpu_aco.colony.flat import Array
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import ColonyParams, Rules, tabulate
from gpu_aco.colony.radius import SCREENED_PER_NEST, within_radius
from gpu_aco.colony.state import UNFILLED, BestPaths, Nests
from gpu_aco.colony.true_drives import time_drives
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import WorkerContext
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.records import as_bytes, joined
from gpu_aco.routes.state import NONE


class Wave(NamedTuple):
    """What all batches share."""

    graph: TransferGraph  # without its table of times, which goes to a device only once
    params: ColonyParams
    margin: float  # as in TimeSpan
    node_of: Ints  # each location's node
    max_transfers: int
    deadline: Deadline


class Batch(NamedTuple):
    rows: Ints  # of the riders
    requests: Records
    pheromone: Ints  # their rows of the store

    def only(self, part: slice | Ints) -> "Batch":
        return Batch(self.rows[part], self.requests[part], self.pheromone[part])


class BatchResult(NamedTuple):
    batch: Batch  # with the pheromone that is left
    riders: Ints
    itineraries: Ints  # each rider's best first
    moves: int
    backend: str


class _Searched(NamedTuple):
    batch: Batch  # with the pheromone that is left
    best: BestPaths


def search_in_batches(context: WorkerContext, wave: Wave, share: Batch, spread: Map) -> list[BatchResult]:
    """One result for all the riders who were searched for in time, if any were."""
    backend = in_form(context.backend, wave.params)
    graph = backend.to_device(wave.graph)._replace(times=context.device_times)
    context = replace(context, backend=backend)
    rules = backend.to_device(tabulate(wave.params))
    batches = [share.only(part) for part in backend.split(len(share.rows), graph, rules)]
    found = backend.map(partial(_search_or_halve, context, wave, graph, rules), batches, spread)
    if not (searched := [result for results in found for result in results]):
        return []
    rows, requests, pheromone = zip(*(each.batch for each in searched), strict=True)
    batch = Batch(np.concatenate(rows), joined(*requests), np.concatenate(pheromone))
    best = BestPaths._make(map(np.concatenate, zip(*(each.best for each in searched), strict=True)))
    riders, itineraries = _ranked(best, context.shared.landmarks.nodes)
    return [BatchResult(batch, batch.rows[riders], itineraries, int(best.moves.sum()), backend.name)]


def _search_or_halve(
    context: WorkerContext, wave: Wave, graph: TransferGraph, rules: Rules, whole: Batch
) -> list[_Searched]:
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
    context: WorkerContext, wave: Wave, graph: TransferGraph, rules: Rules, batch: Batch
) -> _Searched:
    backend, requests = context.backend, as_bytes(batch.requests).copy().view(batch.requests.dtype)
    requests["store_row"], store = np.arange(len(requests)), backend.to_device(batch.pheromone.copy())
    on_device = backend.to_device(requests)
    nests = _screened_nests(context, wave, graph, requests, on_device)
    best = backend.to_host(
        backend.run_colonies(graph, rules, on_device, nests, store, wave.max_transfers, wave.deadline.passed)
    )
    return _Searched(batch._replace(pheromone=backend.to_host(store)), best)


def _screened_nests(
    context: WorkerContext, wave: Wave, graph: TransferGraph, requests: Records, on_device: Array
) -> Nests:
    """The start and end sets. They come to the host only if the roads themselves must be asked."""
    backend, roads, params = context.backend, context.shared.roads, wave.params
    landmarks, has_radius = len(context.shared.landmarks.nodes), math.isfinite(params.radius)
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


def _ranked(best: BestPaths, landmark_nodes: Ints) -> tuple[Ints, Ints]:
    """Each journey's rider, and its itinerary with nodes for hubs."""
    order = np.argsort(best.rank, axis=1, kind="stable")
    rider, place = np.nonzero(np.take_along_axis(best.rank, order, axis=1) != UNFILLED)
    itineraries = best.itineraries[rider, order[rider, place]]
    hubs = itineraries[:, 1::2]
    hubs[...] = np.where(hubs == NONE, NONE, landmark_nodes[hubs])
    return rider, itineraries
