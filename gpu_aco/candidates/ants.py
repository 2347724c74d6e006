"""Sends the colonies out for some riders, on a frozen view of the routes, and collects their proposals."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import booked_itineraries, itinerary_width, transferring_riders
from gpu_aco.candidates.pheromone_store import Memory
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.access_arcs import describe_swarms, find_access_arcs
from gpu_aco.colony.best_paths import UNFILLED
from gpu_aco.colony.graph_build import HostGraph, build_transfer_graph
from gpu_aco.colony.params import ColonyParams, tabulate
from gpu_aco.colony.run import Batch, bytes_per_rider, run_batch
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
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
    host_graph: HostGraph
    params: ColonyParams
    width: int  # of an itinerary
    seed: int
    deadline: Deadline


class _Task(NamedTuple):
    rows: Ints
    riders: Records
    pheromone: Ints  # (riders, 2, slots)

    def only(self, part: slice | Ints) -> "_Task":
        return _Task(self.rows[part], self.riders[part], self.pheromone[part])


class _Result(NamedTuple):
    task: _Task
    proposals: Proposals
    moves: int
    backend: str


class ColonySearch:
    def __init__(self, search: SearchState, params: ColonyParams, resources: Resources) -> None:
        self._search, self._params, self._resources = search, params, resources
        self._memory = Memory(len(search.routes.riders), int(search.may_transfer.sum()))

    def propose(self, view: Routes, rows: Ints) -> Proposals:
        search, params = self._search, self._params
        host_graph = build_transfer_graph(
            view, search.landmarks, search.frame.horizon, params.points, params.detours, search.seed()
        )
        return run_colonies(search, host_graph, rows, params, self._memory, self._resources)

    def learn(self, routes: Routes) -> None:
        riders = transferring_riders(routes)
        itineraries = booked_itineraries(routes, riders)
        hubs = itineraries[:, 1::2]
        hubs[hubs != NONE] = self._search.landmarks.location_of[hubs[hubs != NONE]]
        self._memory.reward(riders, itineraries)


def run_colonies(
    search: SearchState,
    host_graph: HostGraph,
    rows: Ints,
    params: ColonyParams,
    memory: Memory,
    resources: Resources,
) -> Proposals:
    routes, executor = search.routes, resources.executor
    bare = replace(host_graph, graph=host_graph.graph._replace(times=None))  # every worker has the table
    wave = _Wave(bare, params, itinerary_width(routes), search.seed(), resources.deadline)
    shares = [share for share in np.array_split(rows, executor.shares) if len(share)]
    tasks = (_Task(share, take(routes.riders, share), memory.recall(share)) for share in shares)
    found = []
    for results in executor.map(_search_task, wave, tasks):
        for result in results:
            memory.store(result.task.rows, result.task.pheromone)
            search.transfers_searched[result.task.rows] = True
            search.ant_moves += result.moves
            search.backends.add(result.backend)
            found.append(result.proposals)
    riders, itineraries = Proposals.joined(found, wave.width)
    hubs = itineraries[:, 1::2]
    hubs[hubs != NONE] = search.landmarks.nodes[hubs[hubs != NONE]]
    return Proposals(riders, itineraries)


def _search_task(context: WorkerContext, wave: _Wave, task: _Task) -> list[_Result]:
    backend, params, shared = context.backend, wave.params, context.shared
    graph = backend.to_device(wave.host_graph.graph)._replace(times=context.device_times)
    tables = backend.to_device(tabulate(params))
    hubs = shared.landmark_nodes if np.isfinite(params.radius) else None

    def send_ants(batch: _Task) -> _Result:
        host_graph, index = wave.host_graph, shared.index
        swarms = describe_swarms(host_graph, index.location_of, batch.riders, batch.rows, wave.seed)
        most = params.nests * 3 // 2 if hubs is None else params.nests * 4
        arcs = find_access_arcs(
            index, shared.roads.oracle(), host_graph, batch.riders, swarms.key, most, hubs
        )
        inputs = Batch(swarms, arcs, batch.pheromone.reshape(len(swarms.key), -1))
        outcome = run_batch(backend, graph, tables, params, inputs, wave.deadline.passed)
        learned = batch._replace(pheromone=outcome.pheromone.reshape(batch.pheromone.shape))
        proposals = _ranked(batch.rows, *outcome.best_paths, wave.width)
        return _Result(learned, proposals, int(outcome.moves), backend.name)

    def work(whole: _Task) -> list[_Result]:
        """Out of memory, a batch is halved."""
        results, batches = [], [whole]
        while batches and not wave.deadline.passed():
            batch = batches.pop()
            try:
                results.append(send_ants(batch))
                continue
            except MemoryError:
                if len(batch.rows) == 1:
                    raise
            backend.release()  # only here, since the exception's frames held the arrays
            half = len(batch.rows) // 2
            batches += [batch.only(slice(half, None)), batch.only(slice(half))]
        return results

    each = bytes_per_rider(params, task.pheromone.shape[2], backend.iterate is not None)
    batches = [task.only(part) for part in backend.split(len(task.rows), each)]
    return [result for results in backend.map(work, batches) for result in results]


def _ranked(rows: Ints, rank: Ints, itineraries: Ints, width: int) -> Proposals:
    order = np.argsort(rank, axis=1, kind="stable")
    rider, place = np.nonzero(np.take_along_axis(rank, order, axis=1) != UNFILLED)
    padded = np.full((len(rider), width), NONE, np.int32)
    padded[:, : itineraries.shape[2]] = itineraries[rider, order[rider, place]]
    return Proposals(rows[rider], padded)
