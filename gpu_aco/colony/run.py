"""The colony as arrays: all ants of all riders of a batch advance together.

This form is the definition. The compiled form in cpu_fallback and the kernels in gpu_aco.cuda give its bits.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from gpu_aco.colony.best_paths import keep_best
from gpu_aco.colony.colony import Ants, Colony, found_colony
from gpu_aco.colony.graph import BACKWARD, TransferGraph
from gpu_aco.colony.moves import board, choose_boardings, choose_nests, choose_rides, choose_trails
from gpu_aco.colony.params import FADE, VEHICLE_SLOTS, Rules
from gpu_aco.colony.pheromone import update_pheromone
from gpu_aco.colony.rides import Rides, weigh_rides
from gpu_aco.colony.sampling import REFUSED, draw
from gpu_aco.colony.state import (
    CHANGE_DRAW,
    DRAWS_PER_ITERATION,
    DRAWS_PER_LEG,
    MEETING_DRAW,
    NEST_DRAW,
    RIDE_DRAW,
    UNFILLED,
    BestPaths,
    Nests,
)
from gpu_aco.model.arrays import Bools, Ints, Records
from gpu_aco.routes.state import MAX_LEGS, NONE

Rows = TypeVar("Rows", Ants, Rides)


def run_colonies(
    graph: TransferGraph,
    rules: Rules,
    requests: Records,
    nests: Nests,
    store: Ints,
    max_transfers: int,
    halt: Callable[[], bool],
) -> BestPaths:
    """Search for each rider who has nests at both ends. Their rows of `store` are updated."""
    colony, searched = found_colony(graph, rules, requests, nests, store), nests.size.all(axis=1)
    best = BestPaths.empty(len(requests), rules.proposals, max_transfers)
    for iteration in range(rules.iterations):
        running = searched & ((best.rank != UNFILLED).sum(axis=1) < rules.enough)
        ants = send_ants(colony, running, iteration)
        update_pheromone(colony, ants, running)
        keep_best(colony, ants, best)
        if halt():
            break
    store[requests["store_row"][searched]] = colony.pheromone[searched, :VEHICLE_SLOTS] >> FADE
    return best


def send_ants(colony: Colony, running: Bools, iteration: int) -> Ants:
    """Every ant leaves a nest, and changes vehicles until it meets an opposite trail, or dies."""
    graph, rules, ants = colony.graph, colony.rules, _new_ants(colony.rules, running)
    keys, counter = draw(colony.requests["key"][ants.rider], ants.number), iteration * DRAWS_PER_ITERATION
    nest = choose_nests(colony, ants, draw(keys, counter + NEST_DRAW))
    walking = np.flatnonzero(nest != NONE)
    home = ants.rider[walking], nest[walking]
    colony.has_trails[home] = True
    if rules.directions == 1:  # with no ants at the destination, every nest there has trails
        food = np.s_[:, BACKWARD * rules.nests :]
        colony.has_trails[food] = colony.nest_weight[food] != REFUSED
    segment, rides = colony.nest_segment[home], _rows(colony.rides, home)

    for leg in range(MAX_LEGS - 1):
        draws = counter + DRAWS_PER_LEG * leg
        ants.segments[walking, leg] = segment
        ants.moves[walking] += 1
        column = choose_rides(colony, _rows(ants, walking), rides, draw(keys[walking], draws + RIDE_DRAW))
        rode = np.flatnonzero(column != NONE)
        walking, ride = walking[rode], _rows(rides, (rode, column[rode]))
        ants.hubs[walking, leg] = graph.points.hub[ride.point]
        ants.moves[walking] += 1

        bits = draw(keys[walking], draws + MEETING_DRAW)
        nest, added = choose_trails(colony, _rows(ants, walking), ride.point, ride.arrival, bits)
        met = nest != NONE
        done = walking[met]
        ants.segments[done, leg + 1] = colony.nest_segment[ants.rider[done], nest[met]]
        ants.transfers[done], ants.trip[done] = leg + 1, np.maximum((ride.spent + added)[met], 0)
        ants.moves[done] += 1

        goes_on = ~met & (leg + 1 < colony.requests["max_transfers"][ants.rider[walking]])
        walking, ride = walking[goes_on], _rows(ride, goes_on)
        bits = draw(keys[walking], draws + CHANGE_DRAW)
        row = choose_boardings(colony, _rows(ants, walking), ride.point, ride.arrival, bits)
        walking, ride, row = walking[row != NONE], _rows(ride, row != NONE), row[row != NONE]
        if not len(walking):
            break
        legs = board(colony, _rows(ants, walking), ride.point, ride.arrival, ride.spent, row)
        bits = draw(keys[walking], draws + DRAWS_PER_LEG + RIDE_DRAW)
        segment, rides = (
            legs.segment,
            weigh_rides(graph, rules, colony.requests[ants.rider[walking]], legs, bits),
        )
    return ants


def _new_ants(rules: Rules, running: Bools) -> Ants:
    each = rules.directions * rules.ants
    rider, number = np.flatnonzero(running).repeat(each), np.tile(np.arange(each), running.sum())
    segments, hubs = np.full((2, len(rider), MAX_LEGS), NONE, np.int32)
    transfers, moves = np.zeros((2, len(rider)), np.int64)
    return Ants(
        rider,
        number,
        number // rules.ants,
        segments,
        hubs,
        transfers,
        np.zeros(len(rider), np.float32),
        moves,
    )


def _rows(arrays: Rows, index: Ints | Bools | tuple[Ints, Ints]) -> Rows:
    return type(arrays)._make(each[index] for each in arrays)
