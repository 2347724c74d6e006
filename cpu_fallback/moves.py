"""The compiled form of the colony's sampling: leaving a nest, a ride, and a change of vehicles."""

from typing import Any, NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, signed, unsigned

ZERO = np.float32(0)


class Edges(NamedTuple):
    """The allowed edges of the ant in hand."""

    running: Any  # the sum of their weights so far
    rows: Any
    times: Any


@inline
def _draw(key: int, counter: int) -> int:
    bits = (signed(key) + counter * 0x9E3779B9) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 16)) * 0x85EBCA6B) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 13)) * 0xC2B2AE35) & 0xFFFFFFFF
    return bits ^ (bits >> 16)


@inline
def _locate(running: Any, count: int, target: int) -> int:
    passed = 0
    for column in range(count):
        passed += running[column] <= target
    return passed


@inline
def _roulette(running: Any, count: int, bits: int) -> int:
    return _locate(running, count, signed(np.float64(running[count - 1]) * (np.float64(bits) * 2.0**-32)))


@inline
def _clipped(value: Any, count: int) -> Any:
    return unsigned(min(max(value, ZERO), np.float32(count - 1)))


@inline
def _thin(most: int, first: int, last: int, bits: int) -> tuple[int, int]:
    """The first row and the stride."""
    if last - first <= most:
        return first, 1
    stride = signed(unsigned(last - first + most - 1) // unsigned(most))
    return first + signed(unsigned(bits & 0xFFFF) % unsigned(stride)), stride


@inline
def leave_nests(colony: Any, running: Any, counter: int) -> None:
    ants, width, slots = colony.ants, colony.nest_weight.shape[1], colony.pheromone.shape[1] // 2
    swarm, count, turn = -1, 0, ants.turn
    for ant in range(len(ants.swarm)):
        if ants.swarm[ant] != swarm:
            swarm, total, count = ants.swarm[ant], 0, 0
            for nest in range(width):
                weight = colony.nest_weight[swarm, nest]
                if weight:
                    slot = slots + (colony.seats.vehicle[swarm * width + nest] & (slots - 1))
                    total += (
                        1
                        if turn[ant] >= 0
                        else weight * colony.tables.pheromone_weight[colony.pheromone[swarm, slot]]
                    )
                    count = nest + 1
                running[nest] = total
        nest = count
        if count:
            nest = (
                _locate(running, count, turn[ant])
                if turn[ant] >= 0
                else _roulette(running, count, _draw(ants.key[ant], counter))
            )
        ants.walking[ant] = nest < count
        ants.seat[ant] = swarm * width + nest if nest < count else -1
        ants.partner[ant] = -1
        ants.moves[ant] += nest < count


@inline
def _in_trail(values: Any, parents: Any, seat: int, changes: int, value: int) -> bool:
    for _ in range(changes - 1):
        seat = parents[seat]
        if values[seat] == value:
            return True
    return False


@inline
def _list_rides(colony: Any, ant: int, changes: int, bits: int, edges: Edges) -> int:
    graph, tables, swarms, seats, points = (
        colony.graph,
        colony.tables,
        colony.swarms,
        colony.seats,
        colony.graph.points,
    )
    swarm, seat = colony.ants.swarm[ant], colony.ants.seat[ant]
    segment, location, time, lag = (
        seats.segment[seat],
        seats.location[seat],
        seats.time[seat],
        seats.lag[seat],
    )
    goal, deadline, service = swarms.goal[swarm], swarms.deadline[swarm], swarms.service[swarm]
    from_here, to_goal = graph.times[swarm & 1, location], graph.times[1 - (swarm & 1), goal]
    pace, per_level, pheromone = (
        graph.segments.pace[segment],
        swarms.per_level[swarm],
        colony.pheromone[swarm],
    )
    mask = unsigned(len(pheromone) // 2 - 1)
    same_segment, last = (
        graph.segments.points[segment + 1],
        graph.segments.points[graph.segments.reach[swarms.demand_class[swarm], segment] + 1],
    )
    row, stride = _thin(tables.edges, graph.segments.points[segment], last, bits)
    count, total = 0, 0
    while row < last:
        point = unsigned(row)
        hub = unsigned(points.hub[point])
        if row < same_segment:
            arrival = time + min(from_here[hub] * pace, graph.far)
        else:
            arrival = max(points.early[point], lag + points.clock[point])
        row += stride
        to_go = min(to_goal[hub] * graph.best_pace, graph.far)
        allowed = (arrival + service <= points.late[point]) & (arrival + to_go <= deadline)
        if allowed & (hub != goal) & (hub != location) and not _in_trail(
            seats.location, seats.parent, seat, changes, hub
        ):
            effort = (
                (arrival - time)
                + tables.remaining_weight * to_go
                + tables.detour_weight * points.detour[point]
            )
            total += (
                tables.pheromone_weight[pheromone[hub & mask]]
                * tables.heuristic_weight[_clipped(effort * per_level, len(tables.heuristic_weight))]
            )
            column = unsigned(count)
            edges.running[column], edges.rows[column], edges.times[column] = total, point, arrival
            count += 1
    return count


@inline
def _list_changes(
    colony: Any, ant: int, changes: int, point: int, arrival: Any, bits: int, edges: Edges
) -> int:
    graph, tables, swarms, seats = colony.graph, colony.tables, colony.swarms, colony.seats
    boardings = graph.boardings
    swarm, seat, hub = colony.ants.swarm[ant], colony.ants.seat[ant], graph.points.hub[point]
    service, demand, own_vehicle = swarms.service[swarm], swarms.demand[swarm], seats.vehicle[seat]
    to_goal, per_level = graph.times[1 - (swarm & 1), swarms.goal[swarm]], swarms.per_level[swarm]
    pheromone = colony.pheromone[swarm]
    slots = len(pheromone) // 2
    opens = arrival + swarms.min_wait[swarm]
    closes = min(
        (graph.points.late[point] - service) + swarms.max_wait[swarm],
        swarms.deadline[swarm] - min(to_goal[hub] * graph.best_pace, graph.far),
    )
    shift, buckets = np.float32(swarm & 1) * graph.horizon, boardings.first.shape[2]
    first = boardings.first[swarm & 1, hub, _clipped((opens + shift) * graph.per_bucket, buckets)]
    last = boardings.last[swarm & 1, hub, _clipped((closes + shift) * graph.per_bucket, buckets)]
    next_row, stride = _thin(tables.edges, first, last, bits)
    count, total, heard = 0, 0, 0
    while heard < tables.calls or next_row < last:
        if heard < tables.calls:
            called = colony.calls[swarm ^ 1, (hub * tables.calls + heard) & (colony.calls.shape[1] - 1)]
            row, heard = unsigned(called), heard + 1
            if not first <= called < last:
                continue
        elif count and heard == tables.calls:
            break  # a called vehicle is allowed
        else:
            row, next_row, heard = unsigned(next_row), next_row + stride, tables.calls + 1
        board, vehicle = max(opens, boardings.early[row]), boardings.vehicle[row]
        allowed = (
            (board <= closes) & (board + service <= boardings.late[row]) & (boardings.free[row] >= demand)
        )
        if allowed & (vehicle != own_vehicle) and not _in_trail(
            seats.vehicle, seats.parent, seat, changes, vehicle
        ):
            to_go = min(to_goal[unsigned(boardings.heading[row])] * graph.best_pace, graph.far)
            effort = (
                (board - arrival)
                + tables.remaining_weight * to_go
                + tables.detour_weight * boardings.detour[row]
            )
            pheromone_weight = tables.pheromone_weight[pheromone[unsigned(slots + (vehicle & (slots - 1)))]]
            total += (
                pheromone_weight
                * tables.heuristic_weight[_clipped(effort * per_level, len(tables.heuristic_weight))]
            )
            column = unsigned(count)
            edges.running[column], edges.rows[column], edges.times[column] = total, row, board
            count += 1
    return count


@inline
def advance(colony: Any, edges: Edges, changes: int, first_seat: int, counter: int) -> None:
    ants, seats, points, boardings = colony.ants, colony.seats, colony.graph.points, colony.graph.boardings
    for ant in range(len(ants.swarm)):
        new = first_seat + ant
        seats.segment[new], ants.point[ant] = -1, -1
        if not ants.walking[ant]:
            continue
        ants.walking[ant] = False
        bits = _draw(ants.key[ant], counter)
        count = _list_rides(colony, ant, changes, bits, edges)
        if count == 0:
            continue
        chosen = _roulette(edges.running, count, bits)
        point, arrival = edges.rows[chosen], edges.times[chosen]
        ants.point[ant] = point
        ants.moves[ant] += 1
        bits = _draw(ants.key[ant], counter + 1)
        count = _list_changes(colony, ant, changes, point, arrival, bits, edges)
        if count == 0:
            continue
        chosen = _roulette(edges.running, count, bits)
        row, board = edges.rows[chosen], edges.times[chosen]
        swarm, before = ants.swarm[ant], ants.seat[ant]
        service = colony.swarms.service[swarm]
        wait = max(board - (points.late[point] - service), colony.swarms.min_wait[swarm])
        detours = points.detour[point] + boardings.detour[row]
        seats.spent[new] = (
            seats.spent[before]
            + (arrival - seats.time[before])
            + wait
            + colony.tables.detour_weight * detours
        )
        seats.segment[new], seats.vehicle[new] = boardings.segment[row], boardings.vehicle[row]
        seats.location[new] = points.hub[point]
        seats.time[new], seats.lag[new] = board + service, (board + service) + boardings.lead[row]
        seats.parent[new], ants.seat[ant], ants.walking[ant] = before, new, True
        ants.moves[ant] += 1
