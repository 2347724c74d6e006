"""The colony as arrays: all ants of all riders of a batch advance together, on NumPy or CuPy.

This form is the definition. The compiled form in cpu_fallback and the kernels in gpu_aco.cuda give its bits.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gpu_aco.colony.best_paths import keep_best
from gpu_aco.colony.choices import choose_boardings, choose_nests, choose_rides, choose_trails
from gpu_aco.colony.colony import Ants, Colony
from gpu_aco.colony.flat import rows_of, runs_of
from gpu_aco.colony.graph import BACKWARD, FORWARD
from gpu_aco.colony.params import FADE, VEHICLE_SLOTS
from gpu_aco.colony.pheromone import update_pheromone
from gpu_aco.colony.rides import lay_trails, list_rides, runs_by_leg
from gpu_aco.colony.sampling import draw
from gpu_aco.colony.state import (
    CHANGE_DRAW,
    DRAWS_PER_ITERATION,
    DRAWS_PER_LEG,
    MEETING_DRAW,
    NEST_DRAW,
    RIDE_DRAW,
    UNFILLED,
    BestPaths,
)
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.state import NONE


def run_colonies(colony: Colony, store: Ints, max_transfers: int, halt: Callable[[], bool]) -> BestPaths:
    """Search for each rider who has nests at both ends. Their rows of `store` are updated."""
    xp = colony.xp
    best = BestPaths.empty(len(colony.pheromone), colony.rules.proposals, max_transfers, xp)
    for _ in iterate(colony, best):
        if halt():
            break
    searched = xp.flatnonzero(_has_nests(colony))
    faded = colony.pheromone[searched][:, :VEHICLE_SLOTS] >> FADE
    store[colony.requests["store_row"][searched]] = faded.astype(np.int16)
    return best


def iterate(colony: Colony, best: BestPaths) -> Iterator[Ants]:
    """Each iteration's ants, once the pheromone and `best` have taken them in."""
    rules, legs = colony.rules, best.itineraries.shape[2] // 2 + 1
    for iteration in range(rules.iterations):
        running = _has_nests(colony) & ((best.rank != UNFILLED).sum(axis=1) < rules.enough)
        ants = new_ants(colony, running, legs)
        if not len(ants.end):
            return
        send_ants(colony, ants, iteration)
        update_pheromone(colony, ants, running)
        keep_best(colony, ants, best)
        yield ants


def send_ants(colony: Colony, ants: Ants, iteration: int) -> None:
    """Every ant leaves a nest, and changes vehicles until it meets an opposite trail, or dies."""
    xp, rules, counter = colony.xp, colony.rules, iteration * DRAWS_PER_ITERATION
    keys = draw(colony.requests["key"][ants.rider], ants.number)
    walking, nest = choose_nests(colony, ants, draw(keys, counter + NEST_DRAW))
    lay_trails(colony, nest)
    if (
        rules.directions == 1 and iteration == 0
    ):  # with no ants at the destination, every nest there has trails
        ends = ants.end[:: rules.ants] ^ 1
        owner, column = runs_of(xp, colony.nest_counts[ends])
        lay_trails(colony, ends[owner] * rules.nests + column)
    segment, rides = colony.nests.segment[nest], colony.trails
    first, count = colony.first_trail[nest], colony.trail_counts[nest]

    for leg in range(ants.segments.shape[1] - 1):
        draws = counter + DRAWS_PER_LEG * leg
        ants.segments[walking, leg], ants.moves[walking] = segment, 2 * leg + 1
        bits = draw(keys[walking], draws + RIDE_DRAW)
        rode, ride = choose_rides(colony, rows_of(ants, walking), leg, rides, first, count, bits)
        walking = walking[rode]
        ants.hubs[walking, leg], ants.moves[walking] = ride.hub, 2 * leg + 2

        bits = draw(keys[walking], draws + MEETING_DRAW)
        met, segment, added = choose_trails(colony, rows_of(ants, walking), leg, ride, bits)
        done = walking[met]
        ants.segments[done, leg + 1], ants.moves[done], ants.transfers[done] = segment, 2 * leg + 3, leg + 1
        ants.trip[done] = xp.maximum(ride.spent[met] + added, np.float32(0))

        may_change = leg + 1 < colony.requests["max_transfers"][ants.rider[walking]]
        goes_on = xp.flatnonzero(may_change & (ants.transfers[walking] == 0))
        if not len(goes_on):
            return
        walking, bits = walking[goes_on], draw(keys[walking[goes_on]], draws + CHANGE_DRAW)
        changed, legs = choose_boardings(colony, rows_of(ants, walking), leg, rows_of(ride, goes_on), bits)
        walking, segment = walking[changed], legs.segment
        rides = list_rides(colony, legs, draw(keys[walking], draws + DRAWS_PER_LEG + RIDE_DRAW))
        first, count = runs_by_leg(xp, rides, len(walking))


def new_ants(colony: Colony, running: Bools, legs: int) -> Ants:
    """Those of the `running` riders, in order of rider and end."""
    xp, rules, riders = colony.xp, colony.rules, colony.xp.flatnonzero(running)
    each = rules.directions * rules.ants
    ant = xp.arange(len(riders) * each)
    number = ant % each
    return Ants(
        end=2 * riders[ant // each] + number // rules.ants,
        number=number,
        segments=xp.full((len(ant), legs), NONE, np.int64),
        hubs=xp.full((len(ant), legs), NONE, np.int32),
        transfers=xp.zeros(len(ant), np.int64),
        trip=xp.zeros(len(ant), np.float32),
        moves=xp.zeros(len(ant), np.int64),
    )


def _has_nests(colony: Colony) -> Bools:
    return (colony.nest_counts[FORWARD::2] > 0) & (colony.nest_counts[BACKWARD::2] > 0)
