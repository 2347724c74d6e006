"""How ants move: out of a nest, a ride to a hub, and there onto a trail or into another vehicle.

Each function takes the ants that are still walking, and returns a choice for each, or NONE.
"""

import numpy as np

from gpu_aco.colony.colony import Ants, Colony, hub_slot, vehicle_slot, vehicles_of
from gpu_aco.colony.graph import BUCKETS, FORWARD
from gpu_aco.colony.nests import suits
from gpu_aco.colony.rides import Legs, Rides, heuristic_weight, of_direction, pheromone_weight, time_to_go
from gpu_aco.colony.sampling import COLUMN_BITS, REFUSED, choose, window
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.state import NONE


def _on_vehicles(colony: Colony, rider: Ints, vehicles: Ints) -> Ints:
    return pheromone_weight(colony.rules, colony.pheromone[rider[:, None], vehicle_slot(vehicles)])


def _is_tabu(values: Ints, visited: Ints) -> Bools:
    """(ants, edges): whether the ant has been at this hub, or in this vehicle."""
    return np.logical_or.reduce(values[:, :, None] == visited[:, None, :], axis=2)


def choose_nests(colony: Colony, ants: Ants, bits: Ints) -> Ints:
    """The paper sends as many ants from each nest. Otherwise they choose by the transition rule."""
    rules = colony.rules
    nests = ants.direction[:, None] * rules.nests + np.arange(rules.nests)
    weights = colony.nest_weight[ants.rider[:, None], nests]
    if rules.ants_per_nest:
        turn = ants.number % rules.ants // rules.ants_per_nest
        column = np.where(weights[np.arange(len(turn)), turn] == REFUSED, NONE, turn)
    else:
        vehicles = vehicles_of(colony.graph, colony.nest_segment[ants.rider[:, None], nests])
        column = choose(weights + _on_vehicles(colony, ants.rider, vehicles), bits)
    return np.where(column == NONE, NONE, nests[:, 0] + column)


def _trails(colony: Colony) -> Bools:
    """(riders, 2 x nests, edges)"""
    return colony.has_trails[..., None] & (colony.rides.weight != REFUSED)


def choose_rides(colony: Colony, ants: Ants, rides: Rides, bits: Ints) -> Ints:
    """A column of `rides`. One that ends in time for a trail of the other direction has more pheromone."""
    graph, rules = colony.graph, colony.rules
    owner, nest, _ = trails = np.nonzero(_trails(colony))
    marked = np.zeros((len(colony.requests), 2, graph.times.shape[2]), np.uint32)
    ends = owner, nest // rules.nests, graph.points.hub[colony.rides.point[trails]]
    np.bitwise_or.at(marked, ends, colony.rides.slices[trails])

    rider, direction, hub = ants.rider[:, None], ants.direction[:, None], graph.points.hub[rides.point]
    in_time = marked[rider, 1 - direction, hub] & rides.slices != 0
    pheromone = colony.pheromone[rider, hub_slot(graph, direction, hub)] + rules.trail_pheromone * in_time
    weights = rides.weight + pheromone_weight(rules, pheromone)
    return choose(np.where(_is_tabu(hub, ants.hubs), REFUSED, weights), bits)


def _trails_at(colony: Colony, ants: Ants, hub: Ints) -> tuple[Bools, Ints, Ints]:
    """(ants, any): the opposite trails at each ant's hub. Whether there is one, its nest and its column."""
    rules, other = colony.rules, 1 - ants.direction
    hubs = np.where(_trails(colony), colony.graph.points.hub[colony.rides.point], NONE)
    ant, trail = np.nonzero(hubs.reshape(-1, 2, rules.nests * rules.edges)[ants.rider, other] == hub)
    place = np.arange(len(ant)) - np.searchsorted(ant, ant)
    trails = np.full((len(hub), place.max(initial=0) + 1), NONE)
    trails[ant, place] = trail
    nest, column = np.divmod(np.maximum(trails, 0), rules.edges)
    return trails != NONE, nest + other[:, None] * rules.nests, column


def choose_trails(
    colony: Colony, ants: Ants, point: Ints, arrival: Floats, bits: Ints
) -> tuple[Ints, Floats]:
    """The nest of a trail that takes the rider on from a point, and the time that it adds to the trip."""
    graph, rules, requests = colony.graph, colony.rules, colony.requests[ants.rider, None]
    direction, point, points = ants.direction[:, None], point[:, None], graph.points
    exists, nest, column = _trails_at(colony, ants, points.hub[point])
    edge = ants.rider[:, None], nest, column
    theirs, vehicles = colony.rides.point[edge], vehicles_of(graph, colony.nest_segment[edge[:2]])

    last_alighting = -points.earliest[1 - direction, point] - requests["service"]
    board = np.maximum(arrival[:, None] + requests["min_wait"], points.earliest[direction, theirs])
    allowed = exists & (board + requests["service"] + colony.rides.arrival[edge] <= 0)
    allowed &= (board <= last_alighting + requests["max_wait"]) & ~_is_tabu(
        vehicles, vehicles_of(graph, ants.segments)
    )

    time = np.maximum(board - last_alighting, requests["min_wait"]) + colony.rides.spent[edge]
    weights = heuristic_weight(rules, time, requests["least_time"]) + _on_vehicles(
        colony, ants.rider, vehicles
    )
    chosen = choose(np.where(allowed, weights, REFUSED), bits, nest << COLUMN_BITS | column)
    each = np.arange(len(chosen)), chosen
    return np.where(chosen == NONE, NONE, nest[each]), time[each]


def choose_boardings(colony: Colony, ants: Ants, point: Ints, arrival: Floats, bits: Ints) -> Ints:
    """The row of the boardings to change into at a point."""
    graph, rules, requests = colony.graph, colony.rules, colony.requests[ants.rider]
    boardings, direction, hub = graph.boardings, ants.direction, graph.points.hub[point]
    opens = arrival + requests["min_wait"]
    closes = np.minimum(
        (-graph.points.earliest[1 - direction, point] - requests["service"]) + requests["max_wait"],
        of_direction(requests["deadline"], direction)
        - graph.bound_share * time_to_go(graph, requests, direction, hub),
    )
    times = np.where(direction == FORWARD, [opens, closes], [-closes, -opens])
    since, until = (times * graph.per_bucket).clip(0, BUCKETS - 1).astype(np.int32)
    first, count = window(boardings.first[hub, since], boardings.end[hub, until], rules.edges, bits)
    exists = np.arange(rules.edges) < count[:, None]
    row = np.where(exists, first[:, None] + np.arange(rules.edges), 0)

    requests, direction, vehicles = requests[:, None], direction[:, None], boardings.vehicle[row]
    board = np.maximum(opens[:, None], boardings.earliest[direction, row])
    allowed = exists & (board <= closes[:, None]) & suits(graph.segments[boardings.segment[row]], requests)
    allowed &= board + requests["service"] + boardings.earliest[1 - direction, row] <= 0
    allowed &= ~_is_tabu(vehicles, vehicles_of(graph, ants.segments))
    to_go = time_to_go(graph, requests, direction, boardings.heading[direction, row])
    effort = (
        (board - arrival[:, None])
        + rules.remaining_weight * to_go
        + rules.detour_weight * boardings.detour[row]
    )
    weights = heuristic_weight(rules, effort, requests["least_time"]) + _on_vehicles(
        colony, ants.rider, vehicles
    )
    column = choose(np.where(allowed, weights, REFUSED), bits)
    return np.where(column == NONE, NONE, first + column)


def board(colony: Colony, ants: Ants, point: Ints, arrival: Floats, spent: Floats, row: Ints) -> Legs:
    """The legs that these boardings begin."""
    graph, requests, direction = colony.graph, colony.requests[ants.rider], ants.direction
    boardings, hub, other = graph.boardings, graph.points.hub[point], 1 - direction
    segment = graph.segments[boardings.segment[row]]
    time = np.maximum(arrival + requests["min_wait"], boardings.earliest[direction, row])
    wait = np.maximum(
        time - (-graph.points.earliest[other, point] - requests["service"]), requests["min_wait"]
    )
    onward = graph.times[other, of_direction(segment["location"], other), hub] * segment["pace"]
    spent = spent + wait + colony.rules.detour_weight * boardings.detour[row]
    return Legs(direction, boardings.segment[row], hub, time + requests["service"], onward, spent)
