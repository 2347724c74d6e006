"""How ants move: a ride to a hub, then a change into another vehicle, each chosen by the transition rule.

An allowed edge is taken with chance in proportion to R ** alpha x (1 / time) ** beta. Every ant weighs
all its edges at once, as one row of an (ants, edges) array.
"""

import numpy as np

from gpu_aco.colony.backend import Array, Namespace
from gpu_aco.colony.graph import BUCKETS
from gpu_aco.colony.params import LEVELS
from gpu_aco.colony.pheromone import hub_slot, vehicle_slot
from gpu_aco.colony.sampling import roulette
from gpu_aco.colony.state import Colony

ZERO = np.float32(0)


def advance(xp: Namespace, colony: Colony, changes: int, first_seat: int, bits: tuple[Array, Array]) -> None:
    """Take each walking ant to its seat after this many changes. An ant with no allowed edge dies.

    The new seats are the rows from `first_seat` on.
    """
    graph, ants, seats, swarms = colony.graph, colony.ants, colony.seats, colony.swarms
    trail = [ants.seat[:, None]]  # the tabu list
    for _ in range(changes - 1):
        trail.append(seats.parent[trail[-1]])
    point, arrival, rode = _ride(xp, colony, trail, bits[0])
    row, board, changed = _change(xp, colony, trail, point, arrival, rode, bits[1])

    service, before = swarms.service[ants.swarm], ants.seat
    wait = xp.maximum(board - (graph.points.late[point] - service), swarms.min_wait[ants.swarm])
    detours = graph.points.detour[point] + graph.boardings.detour[row]
    spent = (
        seats.spent[before] + (arrival - seats.time[before]) + wait + colony.tables.detour_weight * detours
    )
    new = slice(first_seat, first_seat + len(before))
    seats.segment[new] = xp.where(changed, graph.boardings.segment[row], -1)
    # The seats of dead ants stay tame, so that no later arithmetic on them can overflow.
    seats.vehicle[new] = xp.where(changed, graph.boardings.vehicle[row], 0)
    seats.location[new] = xp.where(changed, graph.points.hub[point], 0)
    seats.time[new] = xp.where(changed, board + service, ZERO)
    seats.lag[new] = xp.where(changed, (board + service) + graph.boardings.lead[row], ZERO)
    seats.spent[new] = xp.where(changed, spent, ZERO)
    seats.parent[new] = xp.where(changed, before, -1)
    ants.moves[...] += rode.astype(np.int64) + changed
    ants.point[...] = xp.where(rode, point, -1)
    ants.walking[...] = changed
    ants.seat[...] = xp.where(changed, xp.arange(new.start, new.stop, dtype=np.int32), before)


def _ride(xp: Namespace, colony: Colony, trail: list[Array], bits: Array) -> tuple[Array, Array, Array]:
    """Choose where to alight. Returns the point, the time of arrival, and whether there was one."""
    graph, swarms, seats, tables = colony.graph, colony.swarms, colony.seats, colony.tables
    swarm, seat = colony.ants.swarm[:, None], trail[0]
    segment, time = xp.maximum(seats.segment[seat], 0), seats.time[seat]
    last_segment = graph.segments.reach[swarms.demand_class[swarm], segment]
    point, allowed = _edges(
        xp, tables.edges, graph.segments.points[segment], graph.segments.points[last_segment + 1], bits
    )
    hub = graph.points.hub[point]

    direct = xp.minimum(
        graph.times[swarm & 1, seats.location[seat], hub] * graph.segments.pace[segment], graph.far
    )
    by_stops = xp.maximum(graph.points.early[point], seats.lag[seat] + graph.points.clock[point])
    arrival = xp.where(graph.points.segment[point] == segment, time + direct, by_stops)
    to_go = remaining(xp, colony, swarm, hub)
    allowed &= colony.ants.walking[:, None] & (arrival + swarms.service[swarm] <= graph.points.late[point])
    allowed &= (arrival + to_go <= swarms.deadline[swarm]) & (hub != swarms.goal[swarm])
    for visited in trail:
        allowed &= hub != seats.location[visited]

    effort = (
        (arrival - time) + tables.remaining_weight * to_go + tables.detour_weight * graph.points.detour[point]
    )
    weights = hub_weight(colony, swarm, hub) * heuristic_weight(xp, colony, swarm, effort)
    return _choose(xp, xp.where(allowed, weights, 0), bits, point, arrival)


def _change(
    xp: Namespace, colony: Colony, trail: list[Array], point: Array, arrival: Array, rode: Array, bits: Array
) -> tuple[Array, Array, Array]:
    """Choose the next vehicle: one that the other direction has called, if any is allowed.

    Returns the row of boardings, the time of boarding, and whether there was one.
    """
    graph, swarms, tables, boardings = colony.graph, colony.swarms, colony.tables, colony.graph.boardings
    swarm, point, arrival = colony.ants.swarm[:, None], point[:, None], arrival[:, None]
    hub, service = graph.points.hub[point], swarms.service[swarm]
    opens = arrival + swarms.min_wait[swarm]
    closes = xp.minimum(
        (graph.points.late[point] - service) + swarms.max_wait[swarm],
        swarms.deadline[swarm] - remaining(xp, colony, swarm, hub),
    )
    first = boardings.first[swarm & 1, hub, _bucket(xp, colony, swarm, opens)]
    last = boardings.last[swarm & 1, hub, _bucket(xp, colony, swarm, closes)]

    def choose(row: Array, allowed: Array) -> tuple[Array, Array, Array]:
        board, vehicle = xp.maximum(opens, boardings.early[row]), boardings.vehicle[row]
        allowed &= rode[:, None] & (board <= closes) & (board + service <= boardings.late[row])
        allowed &= boardings.free[row] >= swarms.demand[swarm]
        for visited in trail:
            allowed &= vehicle != colony.seats.vehicle[visited]
        to_go = remaining(xp, colony, swarm, boardings.heading[row])
        effort = (
            (board - arrival) + tables.remaining_weight * to_go + tables.detour_weight * boardings.detour[row]
        )
        weights = vehicle_weight(colony, swarm, vehicle) * heuristic_weight(xp, colony, swarm, effort)
        return _choose(xp, xp.where(allowed, weights, 0), bits, row, board)

    row, board, changed = choose(*_edges(xp, tables.edges, first, last, bits))
    if not tables.calls:
        return row, board, changed
    slots = (hub * tables.calls + xp.arange(tables.calls, dtype=np.int32)) % colony.calls.shape[1]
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
    shifted = time + (swarm & 1).astype(np.float32) * colony.graph.horizon
    return xp.clip(shifted * colony.graph.per_bucket, ZERO, np.float32(BUCKETS - 1)).astype(np.int32)


def remaining(xp: Namespace, colony: Colony, swarm: Array, landmark: Array) -> Array:
    """The least time from a landmark to the swarm's goal."""
    graph = colony.graph
    return xp.minimum(
        graph.times[1 - (swarm & 1), colony.swarms.goal[swarm], landmark] * graph.best_pace, graph.far
    )


def heuristic_weight(xp: Namespace, colony: Colony, swarm: Array, time: Array) -> Array:
    """(1 / time) ** beta."""
    level = xp.clip(time * colony.swarms.per_level[swarm], ZERO, np.float32(LEVELS - 1))
    return colony.tables.heuristic_weight[level.astype(np.int32)]


def hub_weight(colony: Colony, swarm: Array, hub: Array) -> Array:
    """R ** alpha on riding to a hub."""
    return colony.tables.pheromone_weight[colony.pheromone[swarm, hub_slot(colony.pheromone, hub)]]


def vehicle_weight(colony: Colony, swarm: Array, vehicle: Array) -> Array:
    """R ** alpha on boarding a vehicle."""
    return colony.tables.pheromone_weight[colony.pheromone[swarm, vehicle_slot(colony.pheromone, vehicle)]]
