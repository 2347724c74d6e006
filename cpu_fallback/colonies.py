"""The compiled form of gpu_aco.colony.run.

The array form is the definition. This gives the same bits, but runs one rider's colony at a time.
"""

import numpy as np

from cpu_fallback.moves import (
    choose_boarding,
    choose_ride,
    choose_trail,
    fetch_rides,
    first_hub_slot,
    trip_after,
    vehicle_slot,
    weigh_rides,
)
from cpu_fallback.pheromone import deposit, update_pheromone
from cpu_fallback.sampling import (
    NO_SCORE,
    ZERO,
    draw,
    heuristic_weight,
    noise_row,
    pheromone_weight,
    ranked,
    whole_vectors,
)
from cpu_fallback.workspace import UNWEIGHED, Workspace
from gpu_aco.colony.graph import BACKWARD, FORWARD, TransferGraph
from gpu_aco.colony.params import BOOKED, FADE, START, Rules
from gpu_aco.colony.sampling import COLUMN_BITS, MOST_COLUMNS, REFUSED
from gpu_aco.colony.state import (
    CHANGE_DRAW,
    DRAWS_PER_ITERATION,
    DRAWS_PER_LEG,
    MEETING_DRAW,
    NEST_DRAW,
    PLACE_STREAM,
    RIDE_DRAW,
    SMALL_FLEET,
    TRANSFERS_SHIFT,
    TRIP_BITS_SHIFT,
    UNFILLED,
    WINDOW_STREAM,
    BestPaths,
    Nests,
)
from gpu_aco.jit.decorators import inline, kernel, signed, unsigned
from gpu_aco.model.arrays import Ints, Record, Records
from gpu_aco.routes.state import MAX_LEGS, NONE


@inline
def _found_colony(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    nests: Nests,
    rider: int,
    stored: Ints,
) -> None:
    for slot in range(len(space.pheromone)):
        space.pheromone[slot] = START
    for slot in range(len(stored)):
        space.pheromone[slot] = stored[slot]
    for leg in range(MAX_LEGS):
        if request.booked[leg] != NONE:
            slot = vehicle_slot(request.booked[leg])
            space.pheromone[slot] = max(space.pheromone[slot], BOOKED)
    for direction in range(2):
        last_trail, to_goal = (
            space.last_trail[direction],
            graph.times[1 - direction, request.home[1 - direction]],
        )
        for hub in range(len(last_trail)):
            last_trail[hub], space.marked[direction, hub] = NONE, 0
        for nest in range(nests.size[rider, direction]):
            leg, place = space.legs[direction * nests.segment.shape[2] + nest], (rider, direction, nest)
            leg.segment, leg.time, leg.onward = nests.segment[place], nests.time[place], nests.onward[place]
            segment = graph.segments[leg.segment]
            leg.vehicle, leg.location, leg.edges = segment.vehicle, request.home[direction], UNWEIGHED
            leg.spent, heading = rules.detour_weight * nests.detour[place], segment.heading[direction]
            to_go = ZERO if heading == NONE else min(to_goal[heading] * graph.best_pace, graph.far)
            effort = leg.spent + rules.remaining_weight * to_go
            space.nest_heuristic[direction, nest] = heuristic_weight(rules.beta, effort, request.least_time)


@inline
def _lay_trails(
    graph: TransferGraph, rules: Rules, space: Workspace, request: Record, direction: int, row: int
) -> None:
    """Weigh a nest's rides once for all its ants, and leave a trail at the end of each."""
    weigh_rides(graph, rules, space, request, direction, row, draw(draw(request.key, WINDOW_STREAM), row))
    leg, last_trail, marked = space.legs[row], space.last_trail[direction], space.marked[direction]
    hubs, weights, next_trail = (
        graph.points.hub[leg.first_point :],
        space.ride_weight[row],
        space.next_trail[row],
    )
    allowed, count = space.scores, 0
    for column in range(leg.edges):  # with no branch to mispredict
        allowed[unsigned(count)] = column
        count += weights[column] != REFUSED
    for each in range(count):
        column = unsigned(allowed[each])
        hub = unsigned(hubs[column])
        next_trail[column], last_trail[hub] = last_trail[hub], row << COLUMN_BITS | column
        marked[hub] |= space.slices[row, column]


@inline
def _leave_nests(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    direction: int,
    count: int,
    counter: int,
) -> None:
    """Put one direction's ants in nests. With no ants at the destination, every nest there lays trails."""
    first, weights, fresh = direction * space.nest_heuristic.shape[1], space.nest_weight, 0
    for nest in range(whole_vectors(count)):
        weights[nest] = REFUSED
        if nest < count:
            pheromone = space.pheromone[vehicle_slot(space.legs[first + nest].vehicle)]
            weights[nest] = space.nest_heuristic[direction, nest] + pheromone_weight(rules.alpha, pheromone)
    for ant in range(rules.ants if direction < rules.directions else count):
        nest = ant
        if direction < rules.directions:
            if rules.ants_per_nest:
                nest = ant // rules.ants_per_nest
            else:
                key = draw(request.key, direction * rules.ants + ant)
                noise, best = rules.noise[noise_row(draw(key, counter + NEST_DRAW)) :], NO_SCORE
                for column in range(whole_vectors(count)):
                    best = max(best, ranked(weights[column] + noise[column], column))
                nest = signed(best) & (MOST_COLUMNS - 1)
            space.nest_of[direction, ant] = first + nest if nest < count else NONE
        if nest < count and space.legs[first + nest].edges == UNWEIGHED:
            space.legs[first + nest].edges, space.fresh[fresh] = 0, first + nest
            fresh += 1
            fetch_rides(graph, space.legs[first + nest].segment, direction)
    for row in space.fresh[:fresh]:
        _lay_trails(graph, rules, space, request, direction, row)


@inline
def _walk(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    direction: int,
    ant: int,
    counter: int,
) -> tuple[int, int, np.float32]:
    """Take an ant from its nest to a trail. Returns its moves, its transfers (0 if it died) and its trip."""
    key, row = draw(request.key, direction * rules.ants + ant), signed(space.nest_of[direction, ant])
    moves, other = 1, 1 - direction
    for changes in range(request.max_transfers):
        leg, draws = space.legs[row], counter + DRAWS_PER_LEG * changes
        space.segments[changes], space.vehicles[changes] = leg.segment, leg.vehicle
        space.visits[vehicle_slot(leg.vehicle)] += 1
        bits = draw(key, draws + RIDE_DRAW)
        if changes:
            weigh_rides(graph, rules, space, request, direction, row, bits)
        column = choose_ride(graph, rules, space, direction, row, changes, bits)
        if column == NONE:
            break
        moves += 1
        point, arrival = leg.first_point + column, space.arrival[row, column]
        hub, spent = graph.points.hub[point], trip_after(graph, rules, space, row, column)
        space.hubs[changes] = hub
        space.visits[first_hub_slot(space, direction) + hub] += 1

        bits = draw(key, draws + MEETING_DRAW)
        trail, added = choose_trail(graph, rules, space, request, direction, point, arrival, changes, bits)
        if trail != NONE:
            last = space.legs[trail >> COLUMN_BITS]
            space.segments[changes + 1], space.vehicles[changes + 1] = last.segment, last.vehicle
            return moves + 1, changes + 1, max(ZERO, spent + added)
        if changes + 1 == request.max_transfers:
            break

        bits = draw(key, draws + CHANGE_DRAW)
        boarding = choose_boarding(graph, rules, space, request, direction, point, arrival, changes, bits)
        if boarding == NONE:
            break
        moves += 1
        row = len(space.legs) - 1
        leg, segment = space.legs[row], graph.segments[graph.boardings.segment[boarding]]
        board = max(arrival + request.min_wait, graph.boardings.earliest[direction, boarding])
        wait = max(board - (-graph.points.earliest[other, point] - request.service), request.min_wait)
        leg.segment, leg.vehicle, leg.location = graph.boardings.segment[boarding], segment.vehicle, hub
        leg.time, leg.onward = (
            board + request.service,
            graph.times[other, segment.location[other], hub] * segment.pace,
        )
        leg.spent = spent + wait + rules.detour_weight * graph.boardings.detour[boarding]
    return moves, 0, ZERO


@inline
def _keep(
    space: Workspace, salt: int, by_hubs: bool, direction: int, rank: int, ranks: Ints, itineraries: Ints
) -> None:
    """Keep the journey of the ant in hand, if it is the best of its place."""
    transfers, total = rank >> TRANSFERS_SHIFT, 0
    for leg in range(transfers + 1):
        total += draw(salt, space.vehicles[leg])
        if by_hubs and leg < transfers:
            total += draw(salt, ~signed(space.hubs[leg]))
    place = (total & 0xFFFFFFFF) * len(ranks) >> 32
    if rank <= ranks[place]:
        ranks[place] = rank
        for column in range(itineraries.shape[1]):
            step = column if direction == FORWARD else 2 * transfers - column
            stops = space.hubs if step & 1 else space.vehicles
            itineraries[place, column] = stops[step >> 1] if column <= 2 * transfers else NONE


@inline
def _has_enough(rules: Rules, ranks: Ints) -> bool:
    filled = 0
    for rank in ranks:
        filled += rank != UNFILLED
    return filled >= rules.enough


@kernel
def run_colonies(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    requests: Records,
    nests: Nests,
    store: Ints,
    best: BestPaths,
    riders: tuple[int, int],
    iterations: tuple[int, int],
) -> None:
    """Run a range of iterations for a range of riders. Only a single rider can be taken up again later."""
    for rider in range(riders[0], riders[1]):
        request, ranks = requests[rider], best.rank[rider]
        if nests.size[rider, FORWARD] == 0 or nests.size[rider, BACKWARD] == 0:
            continue
        stored, salt = store[request.store_row], draw(request.key, PLACE_STREAM)
        if iterations[0] == 0:
            _found_colony(graph, rules, space, request, nests, rider, stored)
        for iteration in range(iterations[0], iterations[1]):
            if _has_enough(rules, ranks):
                break
            counter, gained = iteration * DRAWS_PER_ITERATION, 0
            for direction in range(2):
                _leave_nests(graph, rules, space, request, direction, nests.size[rider, direction], counter)
            for direction in range(rules.directions):
                for ant in range(rules.ants):
                    if space.nest_of[direction, ant] == NONE:
                        break
                    moves, transfers, trip = _walk(graph, rules, space, request, direction, ant, counter)
                    best.moves[rider] += moves
                    if transfers:
                        gained = deposit(graph, rules, space, request, direction, transfers, trip, gained)
                        rank = transfers << TRANSFERS_SHIFT | direction * rules.ants + ant
                        rank |= signed(np.float32(trip).view(np.int32)) << TRIP_BITS_SHIFT
                        by_hubs = graph.vehicles <= SMALL_FLEET
                        _keep(space, salt, by_hubs, direction, rank, ranks, best.itineraries[rider])
            update_pheromone(rules, space, gained)
        for slot in range(len(stored)):
            stored[slot] = space.pheromone[slot] >> FADE
