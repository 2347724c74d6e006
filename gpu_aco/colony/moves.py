"""How ants move: a ride to a hub, then a change into another car, each chosen by the transition rule.

An allowed edge is taken with chance in proportion to R ** alpha x (1 / time) ** beta. Every ant weighs
all its edges at once, as one row of an (ants, edges) array.
"""

import numpy as np

from gpu_aco.backend.base import Array, Namespace
from gpu_aco.colony.chance import roulette
from gpu_aco.colony.params import LEVELS
from gpu_aco.colony.pheromone import car_slot, hub_slot
from gpu_aco.colony.state import Colony
from gpu_aco.colony.web import BUCKETS

ZERO = np.float32(0)


def advance(xp: Namespace, colony: Colony, changes: int, first_seat: int, bits: tuple[Array, Array]) -> None:
    """Take each walking ant to its seat after this many changes. An ant with no allowed edge dies.

    The new seats are the rows from `first_seat` on.
    """
    web, ants, seats, swarms = colony.web, colony.ants, colony.seats, colony.swarms
    trail = [ants.seat[:, None]]  # the tabu list
    for _ in range(changes - 1):
        trail.append(seats.parent[trail[-1]])
    point, arrival, rode = _ride(xp, colony, trail, bits[0])
    row, board, changed = _change(xp, colony, trail, point, arrival, rode, bits[1])

    service, before = swarms.service[ants.swarm], ants.seat
    wait = xp.maximum(board - (web.points.late[point] - service), swarms.min_wait[ants.swarm])
    detours = web.points.detour[point] + web.boardings.detour[row]
    spent = seats.spent[before] + (arrival - seats.time[before]) + wait + colony.law.thrift * detours
    new = slice(first_seat, first_seat + len(before))
    seats.gap[new] = xp.where(changed, web.boardings.gap[row], -1)
    # The seats of dead ants stay tame, so that no later arithmetic on them can overflow.
    seats.car[new] = xp.where(changed, web.boardings.car[row], 0)
    seats.site[new] = xp.where(changed, web.points.hub[point], 0)
    seats.time[new] = xp.where(changed, board + service, ZERO)
    seats.lag[new] = xp.where(changed, (board + service) + web.boardings.lead[row], ZERO)
    seats.spent[new] = xp.where(changed, spent, ZERO)
    seats.parent[new] = xp.where(changed, before, -1)
    ants.moves[...] += rode.astype(np.int64) + changed
    ants.point[...] = xp.where(rode, point, -1)
    ants.walking[...] = changed
    ants.seat[...] = xp.where(changed, xp.arange(new.start, new.stop, dtype=np.int32), before)


def _ride(xp: Namespace, colony: Colony, trail: list[Array], bits: Array) -> tuple[Array, Array, Array]:
    """Choose where to alight. Returns the point, the time of arrival, and whether there was one."""
    web, swarms, seats, law = colony.web, colony.swarms, colony.seats, colony.law
    swarm, seat = colony.ants.swarm[:, None], trail[0]
    gap, time = xp.maximum(seats.gap[seat], 0), seats.time[seat]
    last_gap = web.gaps.reach[swarms.party[swarm], gap]
    point, allowed = _edges(xp, law.edges, web.gaps.points[gap], web.gaps.points[last_gap + 1], bits)
    hub = web.points.hub[point]

    direct = xp.minimum(web.times[swarm & 1, seats.site[seat], hub] * web.gaps.pace[gap], web.far)
    by_stops = xp.maximum(web.points.early[point], seats.lag[seat] + web.points.clock[point])
    arrival = xp.where(web.points.gap[point] == gap, time + direct, by_stops)
    to_go = remaining(xp, colony, swarm, hub)
    allowed &= colony.ants.walking[:, None] & (arrival + swarms.service[swarm] <= web.points.late[point])
    allowed &= (arrival + to_go <= swarms.deadline[swarm]) & (hub != swarms.goal[swarm])
    for visited in trail:
        allowed &= hub != seats.site[visited]

    effort = (arrival - time) + law.foresight * to_go + law.thrift * web.points.detour[point]
    weights = hub_smell(colony, swarm, hub) * sight(xp, colony, swarm, effort)
    return _choose(xp, xp.where(allowed, weights, 0), bits, point, arrival)


def _change(
    xp: Namespace, colony: Colony, trail: list[Array], point: Array, arrival: Array, rode: Array, bits: Array
) -> tuple[Array, Array, Array]:
    """Choose the next car: one that the other direction has called, if any is allowed.

    Returns the row of boardings, the time of boarding, and whether there was one.
    """
    web, swarms, law, boardings = colony.web, colony.swarms, colony.law, colony.web.boardings
    swarm, point, arrival = colony.ants.swarm[:, None], point[:, None], arrival[:, None]
    hub, service = web.points.hub[point], swarms.service[swarm]
    opens = arrival + swarms.min_wait[swarm]
    closes = xp.minimum(
        (web.points.late[point] - service) + swarms.max_wait[swarm],
        swarms.deadline[swarm] - remaining(xp, colony, swarm, hub),
    )
    first = boardings.first[swarm & 1, hub, _bucket(xp, colony, swarm, opens)]
    last = boardings.last[swarm & 1, hub, _bucket(xp, colony, swarm, closes)]

    def choose(row: Array, allowed: Array) -> tuple[Array, Array, Array]:
        board, car = xp.maximum(opens, boardings.early[row]), boardings.car[row]
        allowed &= rode[:, None] & (board <= closes) & (board + service <= boardings.late[row])
        allowed &= boardings.free[row] >= swarms.demand[swarm]
        for visited in trail:
            allowed &= car != colony.seats.car[visited]
        to_go = remaining(xp, colony, swarm, boardings.heading[row])
        effort = (board - arrival) + law.foresight * to_go + law.thrift * boardings.detour[row]
        weights = car_smell(colony, swarm, car) * sight(xp, colony, swarm, effort)
        return _choose(xp, xp.where(allowed, weights, 0), bits, row, board)

    row, board, changed = choose(*_edges(xp, law.edges, first, last, bits))
    if not law.calls:
        return row, board, changed
    slots = (hub * law.calls + xp.arange(law.calls, dtype=np.int32)) % colony.calls.shape[1]
    calls = colony.calls[swarm ^ 1, slots]
    called_row, called_board, called = choose(calls, (first <= calls) & (calls < last))
    return xp.where(called, called_row, row), xp.where(called, called_board, board), changed | called


def _edges(xp: Namespace, most: int, first: Array, last: Array, bits: Array) -> tuple[Array, Array]:
    """Each ant's rows from `first` to `last`, thinned evenly to `most`, and which of them exist."""
    stride = xp.maximum((last - first + (most - 1)) // most, 1)
    offset = (bits & np.uint32(0xFFFF)).astype(np.int32)[:, None] % stride
    rows = first + offset + stride * xp.arange(most, dtype=np.int32)
    return xp.where(rows < last, rows, 0), rows < last


def _choose(
    xp: Namespace, weights: Array, bits: Array, rows: Array, times: Array
) -> tuple[Array, Array, Array]:
    column = roulette(xp, weights, bits)
    chosen = xp.arange(len(column)), column
    return rows[chosen], times[chosen], column >= 0


def _bucket(xp: Namespace, colony: Colony, swarm: Array, time: Array) -> Array:
    shifted = time + (swarm & 1).astype(np.float32) * colony.web.horizon
    return xp.clip(shifted * colony.web.per_bucket, ZERO, np.float32(BUCKETS - 1)).astype(np.int32)


def remaining(xp: Namespace, colony: Colony, swarm: Array, anchor: Array) -> Array:
    """The least time from an anchor to the swarm's goal."""
    web = colony.web
    return xp.minimum(web.times[1 - (swarm & 1), colony.swarms.goal[swarm], anchor] * web.best_pace, web.far)


def sight(xp: Namespace, colony: Colony, swarm: Array, time: Array) -> Array:
    """(1 / time) ** beta."""
    level = xp.clip(time * colony.swarms.per_level[swarm], ZERO, np.float32(LEVELS - 1))
    return colony.law.sight[level.astype(np.int32)]


def hub_smell(colony: Colony, swarm: Array, hub: Array) -> Array:
    """R ** alpha on riding to a hub."""
    return colony.law.smell[colony.pheromone[swarm, hub_slot(colony.pheromone, hub)]]


def car_smell(colony: Colony, swarm: Array, car: Array) -> Array:
    """R ** alpha on boarding a car."""
    return colony.law.smell[colony.pheromone[swarm, car_slot(colony.pheromone, car)]]
