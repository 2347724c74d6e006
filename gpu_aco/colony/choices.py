"""How ants move: out of a nest, on a ride to a hub, and there onto a trail or into another vehicle.

Each function takes the ants that are still walking, and lists the edges that they are allowed. It returns the
ants that found one, as rows of those given, and what they chose.
"""

from typing import Any

import numpy as np

from gpu_aco.colony.colony import Ants, Colony, Legs, Rides, drive_time, time_to_go
from gpu_aco.colony.flat import pick, rows_of, rows_of_each, runs_of
from gpu_aco.colony.graph import BUCKETS, FORWARD
from gpu_aco.colony.nests import suits
from gpu_aco.colony.sampling import COLUMN_BITS, choose, window
from gpu_aco.colony.transition import log_weights
from gpu_aco.model.arrays import Bools, Floats, Ints


def _unvisited(xp: Any, values: Ints, visited: Ints, ant: Ints) -> Bools:
    """The tabu rule. `visited` has a row for each ant, and a column for each of its legs so far."""
    return xp.all(values[:, None] != visited[ant], axis=1)


def _on_vehicles(colony: Colony, end: Ints, vehicles: Ints) -> Ints:
    return colony.pheromone_at(colony.vehicle_slot(end, vehicles))


def choose_nests(colony: Colony, ants: Ants, bits: Ints) -> tuple[Ints, Ints]:
    """The paper sends as many ants from each nest. Otherwise they choose by the transition rule."""
    xp, rules, nests = colony.xp, colony.rules, colony.nests
    if rules.ants_per_nest:
        turn = ants.number % rules.ants // rules.ants_per_nest
        placed = xp.flatnonzero(turn < colony.nest_counts[ants.end])
        return placed, (ants.end * rules.nests + turn)[placed]
    ends = ants.end[:: rules.ants]  # the ants of one end see the same weights
    owner, column = runs_of(xp, colony.nest_counts[ends])
    nest, weights = ends[owner] * rules.nests + column, xp.zeros(len(nests.end), np.int32)
    pheromone = _on_vehicles(colony, nests.end[nest], colony.vehicles_of(nests.segment[nest]))
    weights[nest] = log_weights(colony, pheromone, colony.nest_times[nest])

    ant, column = runs_of(xp, colony.nest_counts[ants.end])
    nest = (ants.end * rules.nests)[ant] + column
    edge = choose(xp, rules.noise, bits, ant, column, weights[nest])
    return ant[edge], nest[edge]


def choose_rides(
    colony: Colony, ants: Ants, leg: int, rides: Rides, first: Ints, count: Ints, bits: Ints
) -> tuple[Ints, Rides]:
    """From each ant's run of rides. One that ends in time for an opposite trail has more pheromone."""
    xp, rules = colony.xp, colony.rules
    ant, place = runs_of(xp, count)
    ride = first[ant] + place
    if leg:
        allowed = xp.flatnonzero(_unvisited(xp, rides.hub[ride], ants.hubs[:, :leg], ant))
        ant, ride = ant[allowed], ride[allowed]
    hub = rides.hub[ride].astype(np.int64)
    in_time = colony.marked[colony.site(ants.end ^ 1, 0)[ant] + hub] & rides.slices[ride] != 0
    pheromone = colony.pheromone_at(colony.hub_slot(ants.end, 0)[ant] + hub)
    weights = log_weights(colony, pheromone + np.int32(rules.trail_pheromone) * in_time, rides.time[ride])
    edge = choose(xp, rules.noise, bits, ant, rides.column[ride], weights)
    return ant[edge], rows_of(rides, ride[edge])


def _trails_at(colony: Colony, sites: Ints) -> tuple[Ints, Ints, Ints]:
    """Each pair of a row of `sites` and a trail there, with the trail's label, by which they are in order."""
    xp, trails, per_rider = colony.xp, colony.trails, 2 * colony.rules.nests
    wanted = xp.zeros(len(colony.marked), np.bool_)
    wanted[sites] = True
    found = xp.flatnonzero(wanted[colony.trail_sites])
    labels = trails.leg[found] % per_rider << COLUMN_BITS | trails.column[found]
    order = xp.argsort(colony.trail_sites[found] * (per_rider << COLUMN_BITS) + labels)
    listed = colony.trail_sites[found[order]]
    first = xp.searchsorted(listed, sites)
    row, place = runs_of(xp, xp.searchsorted(listed, sites, "right") - first)
    pairs = order[first[row] + place]
    return row, found[pairs], labels[pairs]


def choose_trails(
    colony: Colony, ants: Ants, leg: int, rides: Rides, bits: Ints
) -> tuple[Ints, Ints, Floats]:
    """A trail of the other end that takes the rider on after a ride: its segment, and the time it adds."""
    xp, requests, trails, earliest = colony.xp, colony.requests, colony.trails, colony.graph.points.earliest
    ant, trail, labels = _trails_at(colony, colony.site(ants.end ^ 1, rides.hub))
    end, segment = ants.end[ant], colony.nests.segment[trails.leg[trail]]
    service, min_wait, max_wait = (requests[name][end >> 1] for name in ("service", "min_wait", "max_wait"))
    last_alighting = -pick(earliest, 1 - (end & 1), rides.point[ant]) - service
    board = xp.maximum(rides.arrival[ant] + min_wait, pick(earliest, end & 1, trails.point[trail]))
    added = xp.maximum(board - last_alighting, min_wait) + trails.spent[trail]
    vehicle = colony.vehicles_of(segment)
    allowed = (board + service + trails.arrival[trail] <= 0) & (board <= last_alighting + max_wait)
    allowed &= _unvisited(xp, vehicle, colony.vehicles_of(ants.segments[:, : leg + 1]), ant)

    kept = xp.flatnonzero(allowed)
    pheromone = _on_vehicles(colony, end[kept], vehicle[kept])
    weights = log_weights(colony, pheromone, colony.at_least(end[kept], added[kept]))
    edge = kept[choose(xp, colony.rules.noise, bits, ant[kept], labels[kept], weights)]
    return ant[edge], segment[edge], added[edge]


def choose_boardings(colony: Colony, ants: Ants, leg: int, rides: Rides, bits: Ints) -> tuple[Ints, Legs]:
    """Another vehicle to change into after a ride, and the leg that it begins."""
    xp, graph, rules, requests = colony.xp, colony.graph, colony.rules, colony.requests
    boardings, segments, hub = graph.boardings, graph.segments, rides.hub.astype(np.int64)
    service, min_wait, max_wait = (requests[name][ants.rider] for name in ("service", "min_wait", "max_wait"))
    last_alighting = -pick(graph.points.earliest, 1 - ants.direction, rides.point) - service
    in_time = requests["deadline"][ants.end] - graph.bound_share * time_to_go(
        xp, graph, requests, ants.end, hub
    )
    opens, closes = rides.arrival + min_wait, xp.minimum(last_alighting + max_wait, in_time)
    since, until = (
        xp.clip(
            xp.where(ants.direction == FORWARD, forward, -backward) * graph.per_bucket, 0, BUCKETS - 1
        ).astype(np.int64)
        for forward, backward in ((opens, closes), (closes, opens))
    )
    first, count = window(
        xp, pick(boardings.first, hub, since), pick(boardings.end, hub, until), rules.edges, bits
    )

    ant, column = runs_of(xp, count)
    row, direction = first[ant] + column, ants.direction[ant]
    board = xp.maximum(opens[ant], pick(boardings.earliest, direction, row))
    allowed = (board <= closes[ant]) & (
        board + service[ant] + pick(boardings.earliest, 1 - direction, row) <= 0
    )
    ant, column, row, board = rows_of_each(xp.flatnonzero(allowed), ant, column, row, board)
    allowed = suits(segments, boardings.segment[row].astype(np.int64), requests, ants.rider[ant])
    allowed &= _unvisited(xp, boardings.vehicle[row], colony.vehicles_of(ants.segments[:, : leg + 1]), ant)
    ant, column, row, board = rows_of_each(xp.flatnonzero(allowed), ant, column, row, board)

    end, detour = ants.end[ant], rules.detour_weight * boardings.detour[row]
    to_go = time_to_go(xp, graph, requests, end, pick(boardings.heading, end & 1, row))
    time = colony.at_least(end, (board - rides.arrival[ant]) + rules.remaining_weight * to_go + detour)
    weights = log_weights(colony, _on_vehicles(colony, end, boardings.vehicle[row]), time)
    edge = choose(xp, rules.noise, bits, ant, column, weights)

    ant, end, row, board, detour = rows_of_each(edge, ant, end, row, board, detour)
    segment, other = boardings.segment[row].astype(np.int64), 1 - (end & 1)
    onward = (
        drive_time(graph, other, segments["location"][2 * segment + other], hub[ant])
        * segments["pace"][segment]
    )
    spent = rides.spent[ant] + xp.maximum(board - last_alighting[ant], min_wait[ant]) + detour
    return ant, Legs(end, segment, rides.hub[ant], board + service[ant], onward, spent)
