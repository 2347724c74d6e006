"""Sends the colonies out for some riders, on a frozen view of the routes, and collects their proposals."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import itinerary_width
from gpu_aco.candidates.pheromone_store import Memory
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.access_arcs import describe_swarms, find_access_arcs
from gpu_aco.colony.best_paths import UNFILLED
from gpu_aco.colony.graph_build import HostGraph
from gpu_aco.colony.params import ColonyParams, tabulate
from gpu_aco.colony.run import Batch, bytes_per_rider, run_batch
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources, WorkerContext
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.state import NONE, take


class Proposals(NamedTuple):
    """Itineraries with transfers, each rider's best first."""

    riders: Ints
    itineraries: Ints

    @staticmethod
    def joined(parts: list["Proposals"], width: int) -> "Proposals":
        none = Proposals(np.empty(0, np.int64), np.empty((0, width), np.int32))
        return Proposals(*(np.concatenate(each) for each in zip(none, *parts, strict=True)))


@dataclass(frozen=True)
class _Orders:
    host_graph: HostGraph
    params: ColonyParams
    width: int  # of an itinerary
    seed: int
    deadline: Deadline


class _Party(NamedTuple):
    rows: Ints
    riders: Records
    pheromone: Ints  # (riders, 2, slots)

    def only(self, part: slice | Ints) -> "_Party":
        return _Party(self.rows[part], self.riders[part], self.pheromone[part])


class _Report(NamedTuple):
    party: _Party
    proposals: Proposals
    moves: int
    backend: str


def run_colonies(
    search: SearchState,
    host_graph: HostGraph,
    rows: Ints,
    params: ColonyParams,
    memory: Memory,
    resources: Resources,
) -> Proposals:
    routes, executor = search.routes, resources.executor
    bare = replace(host_graph, graph=host_graph.graph._replace(times=None))  # every desk has the table
    orders = _Orders(bare, params, itinerary_width(routes), search.seed(), resources.deadline)
    shares = [share for share in np.array_split(rows, executor.shares) if len(share)]
    parties = (_Party(share, take(routes.riders, share), memory.recall(share)) for share in shares)
    found = []
    for reports in executor.map(_scout_party, orders, parties):
        for report in reports:
            memory.store(report.party.rows, report.party.pheromone)
            search.transfers_searched[report.party.rows] = True
            search.ant_moves += report.moves
            search.backends.add(report.backend)
            found.append(report.proposals)
    riders, itineraries = Proposals.joined(found, orders.width)
    hubs = itineraries[:, 1::2]
    hubs[hubs != NONE] = search.landmarks.nodes[hubs[hubs != NONE]]
    return Proposals(riders, itineraries)


def _scout_party(context: WorkerContext, orders: _Orders, party: _Party) -> list[_Report]:
    backend, params, shared = context.backend, orders.params, context.shared
    graph = backend.to_device(orders.host_graph.graph)._replace(times=context.device_times)
    tables = backend.to_device(tabulate(params))
    hubs = shared.landmark_nodes if np.isfinite(params.radius) else None

    def send_ants(batch: _Party) -> _Report:
        host_graph, index = orders.host_graph, shared.index
        swarms = describe_swarms(host_graph, index.location_of, batch.riders, batch.rows, orders.seed)
        most = params.nests * 3 // 2 if hubs is None else params.nests * 4
        arcs = find_access_arcs(
            index, shared.roads.oracle(), host_graph, batch.riders, swarms.key, most, hubs
        )
        inputs = Batch(swarms, arcs, batch.pheromone.reshape(len(swarms.key), -1))
        outcome = run_batch(backend, graph, tables, params, inputs, orders.deadline.passed)
        learned = batch._replace(pheromone=outcome.pheromone.reshape(batch.pheromone.shape))
        proposals = _ranked(batch.rows, *outcome.best_paths, orders.width)
        return _Report(learned, proposals, int(outcome.moves), backend.name)

    def work(whole: _Party) -> list[_Report]:
        """Out of memory, a batch is halved."""
        reports, batches = [], [whole]
        while batches and not orders.deadline.passed():
            batch = batches.pop()
            try:
                reports.append(send_ants(batch))
                continue
            except MemoryError:
                if len(batch.rows) == 1:
                    raise
            backend.release()  # only here, since the exception's frames held the arrays
            half = len(batch.rows) // 2
            batches += [batch.only(slice(half, None)), batch.only(slice(half))]
        return reports

    each = bytes_per_rider(params, party.pheromone.shape[2], backend.iterate is not None)
    batches = [party.only(part) for part in backend.split(len(party.rows), each)]
    return [report for reports in backend.map(work, batches) for report in reports]


def _ranked(rows: Ints, rank: Ints, itineraries: Ints, width: int) -> Proposals:
    order = np.argsort(rank, axis=1, kind="stable")
    rider, place = np.nonzero(np.take_along_axis(rank, order, axis=1) != UNFILLED)
    padded = np.full((len(rider), width), NONE, np.int32)
    padded[:, : itineraries.shape[2]] = itineraries[rider, order[rider, place]]
    return Proposals(rows[rider], padded)
