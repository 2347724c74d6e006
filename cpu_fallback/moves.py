"""The compiled form of gpu_aco.colony.choices and rides: a ride, a change of vehicles, and a meeting."""

import numpy as np

from cpu_fallback.nests import suits
from cpu_fallback.sampling import (
    NO_SCORE,
    ZERO,
    heuristic_weight,
    noise_row,
    pheromone_weight,
    ranked,
    whole_vectors,
    window,
)
from cpu_fallback.workspace import Workspace
from gpu_aco.colony.graph import FORWARD, TransferGraph
from gpu_aco.colony.params import VEHICLE_SLOTS, Rules
from gpu_aco.colony.points import bucket
from gpu_aco.colony.requests import SLICES
from gpu_aco.colony.sampling import COLUMN_BITS, MOST_COLUMNS, REFUSED
from gpu_aco.jit.decorators import inline, signed, unsigned
from gpu_aco.jit.prefetch import prefetch
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.routes.state import NONE

_COLUMN = MOST_COLUMNS - 1
_LINE = 16  # numbers in a cache line
_HALF = np.float32(0.5)


@inline
def first_hub_slot(space: Workspace, direction: int) -> int:
    return VEHICLE_SLOTS + direction * space.last_trail.shape[1]


@inline
def vehicle_slot(vehicle: int) -> int:
    return unsigned(vehicle & (VEHICLE_SLOTS - 1))


@inline
def _among(values: Ints, count: int, value: int) -> bool:
    while count and values[unsigned(count - 1)] != value:
        count -= 1
    return count > 0


@inline
def _best(scores: Ints, count: int) -> np.int32:
    best = NO_SCORE
    for column in range(whole_vectors(count)):
        best = max(best, scores[column])
    return best


@inline
def _slice_bit(place: np.float32) -> np.uint32:
    return np.uint32(
        np.uint32(1) << np.uint32(np.int32(min(max(place, ZERO), np.float32(SLICES - 1))) & (SLICES - 1))
    )


@inline
def fetch_rides(graph: TransferGraph, number: int, direction: int) -> None:
    """Start to load what `weigh_rides` reads for a leg that begins in this segment."""
    points, first = graph.points, graph.segments[number].first_point
    for step in range(1, 4):
        prefetch(graph.segments, number + step * (1 - 2 * direction))
    prefetch(points.hub, first)
    prefetch(points.detour, first)
    prefetch(points.clock[direction], first)
    for side in range(2):
        prefetch(points.earliest[side], first)


@inline
def weigh_rides(
    graph: TransferGraph, rules: Rules, space: Workspace, request: Record, direction: int, row: int, bits: int
) -> None:
    """Give each ride of a leg its time of arrival and its heuristic weight."""
    leg, points, segments, other = space.legs[row], graph.points, graph.segments, 1 - direction
    segment, last, step = segments[leg.segment], signed(leg.segment), 1 - 2 * direction
    while segments[last + step].vehicle == leg.vehicle and segments[last + step].free >= request.demand:
        last += step
    first, end = segments[min(leg.segment, last)].first_point, segments[max(leg.segment, last)].end_point
    first, count = window(first, end, rules.edges, bits)
    leg.first_point, leg.edges = first, count

    hub, direct, remaining = points.hub[first:], space.direct, space.remaining
    from_here, to_goal = (
        graph.times[direction, leg.location],
        graph.times[1 - direction, request.home[1 - direction]],
    )
    for column in range(whole_vectors(count)):
        direct[column], remaining[column] = from_here[unsigned(hub[column])], to_goal[unsigned(hub[column])]

    earliest, closing = points.earliest[direction, first:], points.earliest[other, first:]
    clock, detour = points.clock[direction, first:], points.detour[first:]
    weights, arrivals = space.ride_weight[row], space.arrival[row]
    time, lag, pace = leg.time, leg.time + (leg.onward - segment.clock[direction]), segment.pace
    own_first, own_end = np.int32(segment.first_point - first), np.int32(segment.end_point - first)
    service, deadline, least_time = request.service, request.deadline[direction], request.least_time
    origin, destination, here = request.home[0], request.home[1], leg.location
    slices, sign, start = space.slices[row], np.float32(step), request.opens[FORWARD]
    soonest, longest = (request.min_wait + service) * _HALF, (request.max_wait - service) * _HALF
    per_slice = request.per_slice
    for column in range(whole_vectors(count)):
        place = np.int32(column)
        at_once, by_stops = (
            time + min(direct[column] * pace, graph.far),
            max(earliest[column], lag + clock[column]),
        )
        arrival = at_once if (own_first <= place) & (place < own_end) else by_stops
        to_go = min(remaining[column] * graph.best_pace, graph.far)
        allowed = (place < np.int32(count)) & (arrival + service + closing[column] <= ZERO)
        allowed &= arrival + graph.bound_share * to_go <= deadline
        allowed &= (hub[column] != origin) & (hub[column] != destination) & (hub[column] != here)
        effort = (arrival - time) + rules.remaining_weight * to_go + rules.detour_weight * detour[column]
        weight = heuristic_weight(rules.beta, effort, least_time)
        weights[column], arrivals[column] = weight if allowed else np.int32(REFUSED), arrival
        one = _slice_bit((sign * (arrival + soonest) - start) * per_slice)
        another = _slice_bit((sign * (longest - closing[column]) - start) * per_slice)
        low, high = min(one, another), max(one, another)
        slices[column] = np.int32(high - low + high)


@inline
def choose_ride(
    graph: TransferGraph, rules: Rules, space: Workspace, direction: int, row: int, changes: int, bits: int
) -> int:
    """The column of a weighed leg's ride; NONE if none is allowed."""
    leg, scores, pheromone = (
        space.legs[row],
        space.scores,
        space.pheromone[first_hub_slot(space, direction) :],
    )
    hub, weights, noise = (
        graph.points.hub[leg.first_point :],
        space.ride_weight[row],
        rules.noise[noise_row(bits) :],
    )
    count, gathered, best = signed(leg.edges), space.gathered, NO_SCORE
    marked, slices, trail = space.marked[1 - direction], space.slices[row], np.int32(rules.trail_pheromone)
    for column in range(whole_vectors(count)):
        gathered[column], scores[column] = pheromone[unsigned(hub[column])], marked[unsigned(hub[column])]
    for column in range(whole_vectors(count)):
        strength = np.int32(gathered[column] + (trail if scores[column] & slices[column] else np.int32(0)))
        score = ranked(weights[column] + pheromone_weight(rules.alpha, strength) + noise[column], column)
        scores[column], best = score, max(best, score)
    # The tabu rule seldom applies, so only the winner is tested. The next best is then the rule's choice.
    while best > _COLUMN and _among(space.hubs, changes, hub[best & _COLUMN]):
        scores[best & _COLUMN] = NO_SCORE
        best = _best(scores, count)
    return signed(best) & _COLUMN if best > _COLUMN else NONE


@inline
def trip_after(graph: TransferGraph, rules: Rules, space: Workspace, row: int, column: int) -> np.float32:
    """The trip time up to the end of a ride."""
    leg = space.legs[row]
    detour = graph.points.detour[unsigned(leg.first_point + column)]
    return leg.spent + (space.arrival[row, column] - leg.time) + rules.detour_weight * detour


@inline
def choose_trail(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    direction: int,
    point: int,
    arrival: np.float32,
    changes: int,
    bits: int,
) -> tuple[int, np.float32]:
    """A trail of the other direction that takes the rider on from a point, and the time that it adds."""
    other, earliest = 1 - direction, graph.points.earliest
    opens, last_alighting = arrival + request.min_wait, -earliest[other, point] - request.service
    trail, best, added = signed(space.last_trail[other, graph.points.hub[point]]), -1, ZERO
    while trail != NONE:
        row, column = unsigned(trail >> COLUMN_BITS), unsigned(trail & _COLUMN)
        leg = space.legs[row]
        board = max(opens, earliest[direction, unsigned(leg.first_point + column)])
        in_time = (board + request.service + space.arrival[row, column] <= ZERO) & (
            board <= last_alighting + request.max_wait
        )
        if in_time and not _among(space.vehicles, changes + 1, leg.vehicle):
            time = max(board - last_alighting, request.min_wait) + trip_after(
                graph, rules, space, row, column
            )
            score = heuristic_weight(rules.beta, time, request.least_time)
            score += pheromone_weight(rules.alpha, space.pheromone[vehicle_slot(leg.vehicle)])
            key = (score + rules.noise[noise_row(bits + trail)]) << 32 | trail
            best, added = (key, time) if key > best else (best, added)
        trail = signed(space.next_trail[row, column])
    return (best & 0xFFFFFFFF if best >= 0 else NONE), added


@inline
def choose_boarding(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    direction: int,
    point: int,
    arrival: np.float32,
    changes: int,
    bits: int,
) -> int:
    """The row of the boardings to change into at a point; NONE if none is allowed."""
    boardings, hub, other = graph.boardings, graph.points.hub[point], 1 - direction
    to_goal, service = graph.times[1 - direction, request.home[1 - direction]], request.service
    opens = arrival + request.min_wait
    closes = min(
        (-graph.points.earliest[other, point] - service) + request.max_wait,
        request.deadline[direction] - graph.bound_share * min(to_goal[hub] * graph.best_pace, graph.far),
    )
    since, until = (opens, closes) if direction == FORWARD else (-closes, -opens)
    first, end = (
        boardings.first[hub, bucket(since, graph.per_bucket)],
        boardings.end[hub, bucket(until, graph.per_bucket)],
    )
    first, count = window(first, end, rules.edges, bits)

    for row in range(first, first + count, _LINE):
        prefetch(boardings.segment, row)
        prefetch(boardings.detour, row)
        prefetch(boardings.free, row)
        for side in range(2):
            prefetch(boardings.earliest[side], row)
    vehicle, heading = boardings.vehicle[first:], boardings.heading[direction, first:]
    remaining, gathered, scores = space.remaining, space.gathered, space.scores
    for column in range(whole_vectors(count)):
        remaining[column] = to_goal[unsigned(heading[column])]
        gathered[column] = space.pheromone[vehicle_slot(vehicle[column])]

    earliest, closing = boardings.earliest[direction, first:], boardings.earliest[other, first:]
    detour, free, noise = boardings.detour[first:], boardings.free[first:], rules.noise[noise_row(bits) :]
    demand, least_time, left, best = request.demand, request.least_time, space.vehicles[changes], NO_SCORE
    for column in range(whole_vectors(count)):
        board = max(opens, earliest[column])
        allowed = (np.int32(column) < np.int32(count)) & (board <= closes) & (vehicle[column] != left)
        allowed &= (board + service + closing[column] <= ZERO) & (free[column] >= demand)
        to_go = min(remaining[column] * graph.best_pace, graph.far)
        effort = (board - arrival) + rules.remaining_weight * to_go + rules.detour_weight * detour[column]
        weight = heuristic_weight(rules.beta, effort, least_time) + pheromone_weight(
            rules.alpha, gathered[column]
        )
        score = ranked(weight + noise[column], column)
        score = score if allowed else NO_SCORE
        scores[column], best = score, max(best, score)
    while best > _COLUMN:
        row = first + (signed(best) & _COLUMN)
        segment = graph.segments[boardings.segment[row]]
        fetch_rides(graph, boardings.segment[row], direction)
        if suits(segment, request) and not _among(space.vehicles, changes, segment.vehicle):
            return row
        scores[best & _COLUMN] = NO_SCORE
        best = _best(scores, count)
    return NONE
