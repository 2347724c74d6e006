"""Sends the colonies out for some riders, on a frozen view of the routes, and collects their proposals."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.harvest import UNFILLED
from gpu_aco.colony.params import Params, tabulate
from gpu_aco.colony.run import Batch, bytes_per_rider, run_batch
from gpu_aco.fleet.options import itinerary_width
from gpu_aco.fleet.state import NONE, take
from gpu_aco.index.gates import describe_swarms, find_gates
from gpu_aco.index.weave import Weave
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.search.crew import Desk, Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.memory import Memory
from gpu_aco.search.state import Search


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
    woven: Weave
    params: Params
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


def scout(
    search: Search, woven: Weave, rows: Ints, params: Params, memory: Memory, means: Means
) -> Proposals:
    routes, crew = search.routes, means.crew
    bare = replace(woven, web=woven.web._replace(times=None))  # every desk has the table
    orders = _Orders(bare, params, itinerary_width(routes), search.seed(), means.deadline)
    shares = [share for share in np.array_split(rows, crew.shares) if len(share)]
    parties = (_Party(share, take(routes.riders, share), memory.recall(share)) for share in shares)
    found = []
    for reports in crew.map(_scout_party, orders, parties):
        for report in reports:
            memory.store(report.party.rows, report.party.pheromone)
            search.scouted[report.party.rows] = True
            search.ant_moves += report.moves
            search.backends.add(report.backend)
            found.append(report.proposals)
    riders, itineraries = Proposals.joined(found, orders.width)
    hubs = itineraries[:, 1::2]
    hubs[hubs != NONE] = search.anchors.nodes[hubs[hubs != NONE]]
    return Proposals(riders, itineraries)


def _scout_party(desk: Desk, orders: _Orders, party: _Party) -> list[_Report]:
    backend, params, ground = desk.backend, orders.params, desk.ground
    web = backend.to_device(orders.woven.web)._replace(times=desk.device_times)
    law = backend.to_device(tabulate(params))
    hubs = ground.anchor_nodes if np.isfinite(params.radius) else None

    def send_ants(batch: _Party) -> _Report:
        woven, index = orders.woven, ground.index
        swarms = describe_swarms(woven, index.site_of, batch.riders, batch.rows, orders.seed)
        most = params.nests * 3 // 2 if hubs is None else params.nests * 4
        gates = find_gates(index, ground.roads.oracle(), woven, batch.riders, swarms.key, most, hubs)
        inputs = Batch(swarms, gates, batch.pheromone.reshape(len(swarms.key), -1))
        outcome = run_batch(backend, web, law, params, inputs, orders.deadline.passed)
        learned = batch._replace(pheromone=outcome.pheromone.reshape(batch.pheromone.shape))
        proposals = _ranked(batch.rows, *outcome.harvest, orders.width)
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
