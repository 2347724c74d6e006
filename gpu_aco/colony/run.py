"""Runs the colonies of one batch of riders, from the screening of nests to the harvest."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Array, Backend, Namespace
from gpu_aco.colony.best_paths import UNFILLED, BestPaths, gather
from gpu_aco.colony.graph import AccessArcs, Swarms, TransferGraph
from gpu_aco.colony.meeting import call, meet
from gpu_aco.colony.moves import advance
from gpu_aco.colony.nests import leave_nests, screen
from gpu_aco.colony.params import ColonyParams, WeightTables
from gpu_aco.colony.pheromone import reinforce
from gpu_aco.colony.sampling import draw, scramble
from gpu_aco.colony.state import Ants, Colony, Legs

MEETING_SLOTS = (
    512  # the width of Colony.meeting_table; a power of two, as the number of pheromone slots must be
)
CALL_HUBS = 512  # hubs whose numbers are this far apart share their calls


class Batch(NamedTuple):
    """Some riders to search for."""

    swarms: Swarms
    arcs: AccessArcs
    pheromone: Array  # as Colony.pheromone


class Outcome(NamedTuple):
    best_paths: BestPaths
    pheromone: Array
    moves: Array  # one number


def run_batch(
    backend: Backend,
    graph: TransferGraph,
    tables: WeightTables,
    params: ColonyParams,
    batch: Batch,
    halt: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Search for a batch, which is on the host, as is the outcome. `graph` and `tables` are on the device.

    Between those two crossings nothing is read back, and the host waits only for the one sort in `screen`.
    """
    xp = backend.xp
    max_transfers = int(batch.swarms.max_transfers.max())
    most_changes = math.ceil(max_transfers / tables.directions_sharing)
    batch = backend.to_device(batch)
    colony = found_colony(xp, graph, tables, params, batch, most_changes)
    screen(xp, colony, batch.arcs, params.radius)

    shape = len(batch.pheromone) // 2, params.proposals
    best_paths = BestPaths(
        xp.full(shape, UNFILLED, np.int64), xp.full((*shape, 2 * max_transfers + 1), -1, np.int32)
    )

    step = backend.iterate or partial(iterate, xp)
    for iteration in range(params.iterations):
        step(colony, best_paths, iteration, most_changes, params.two_way)
        if halt():
            break
    return backend.to_host(Outcome(best_paths, colony.pheromone, xp.sum(colony.ants.moves)))


def iterate(
    xp: Namespace, colony: Colony, best_paths: BestPaths, iteration: int, most_changes: int, two_way: bool
) -> None:
    """Every ant leaves a nest, and changes vehicles until it completes a journey or dies."""
    keys, counter = colony.ants.key, 16 * iteration
    leave_nests(xp, colony, draw(keys, counter))
    for changes in range(1, most_changes + 1):
        first_seat = colony.nest_weight.size + (changes - 1) * len(keys)
        bits = draw(keys, counter + 2 * changes - 1), draw(keys, counter + 2 * changes)
        advance(xp, colony, changes, first_seat, bits)
        if changes == 1 and colony.tables.calls:
            call(xp, colony)
        meet(xp, colony, changes, first_seat, two_way)
    reinforce(xp, colony, most_changes)
    gather(xp, colony, best_paths, most_changes)


def _ants_per_end(params: ColonyParams) -> int:
    return (params.ants + 1) // 2 if params.two_way else params.ants


def ants_per_swarm(params: ColonyParams) -> int:
    return _ants_per_end(params) * (params.nests if params.per_nest else 1)


def bytes_per_rider(params: ColonyParams, slots: int, compiled: bool) -> int:
    """A bound on the memory that one rider's colony takes. The array form holds some rows for each edge."""
    ants = ants_per_swarm(params) * (2 if params.two_way else 1)
    per_ant = 272 if compiled else 272 + 96 * max(params.edges, params.nests)
    return ants * per_ant + 2 * (
        slots * (6 if compiled else 32)
        + 32 * MEETING_SLOTS
        + 4 * CALL_HUBS * params.calls
        + 256 * params.nests
    )


def found_colony(
    xp: Namespace,
    graph: TransferGraph,
    tables: WeightTables,
    params: ColonyParams,
    batch: Batch,
    most_changes: int,
) -> Colony:
    """Allocate a batch's arrays. In a one-way colony, only the swarms at the origins have ants."""
    swarms, each = len(batch.pheromone), ants_per_swarm(params)
    step = 1 if params.two_way else 2
    count = swarms // step * each
    seats = swarms * params.nests + most_changes * count
    swarm, number = xp.arange(count, dtype=np.int32) // each * step, xp.arange(count, dtype=np.int32) % each
    return Colony(
        graph,
        tables,
        batch.swarms,
        Legs(
            segment=xp.full(seats, -1, np.int32),
            vehicle=xp.zeros(seats, np.int32),
            location=xp.zeros(seats, np.int32),
            time=xp.zeros(seats, np.float32),
            lag=xp.zeros(seats, np.float32),
            spent=xp.zeros(seats, np.float32),
            parent=xp.full(seats, -1, np.int32),
        ),
        Ants(
            swarm=swarm,
            key=scramble(batch.swarms.key[swarm] ^ scramble(number.astype(np.uint32))),
            turn=number // _ants_per_end(params) if params.per_nest else xp.full(count, -1, np.int32),
            seat=xp.zeros(count, np.int32),
            point=xp.zeros(count, np.int32),
            walking=xp.zeros(count, np.bool_),
            partner=xp.zeros(count, np.int32),
            trip=xp.zeros(count, np.float32),
            transfers=xp.zeros(count, np.int32),
            moves=xp.zeros(count, np.int64),
        ),
        nest_weight=xp.zeros((swarms, params.nests), np.int64),
        pheromone=batch.pheromone.copy(),
        gain=xp.zeros(batch.pheromone.shape, np.int32),
        calls=xp.full((swarms, CALL_HUBS * tables.calls), -1, np.int32),
        meeting_table=xp.zeros((most_changes + 1 if params.two_way else 1, swarms, MEETING_SLOTS), np.int32),
    )
