"""The rides that a rider aboard a vehicle can take, and the trails that those from a nest become."""

from typing import Any

import numpy as np

from gpu_aco.colony.colony import UNWEIGHED, Colony, Legs, Rides, drive_time, time_to_go
from gpu_aco.colony.flat import pick, rows_of, rows_of_each, runs_of
from gpu_aco.colony.graph import FORWARD
from gpu_aco.colony.requests import SLICES
from gpu_aco.colony.sampling import draw, window
from gpu_aco.colony.state import WINDOW_STREAM
from gpu_aco.model.arrays import Floats, Ints


def list_rides(colony: Colony, legs: Legs, bits: Ints) -> Rides:
    """To each hub at which the rider could alight, and still be in time."""
    xp, graph, rules, requests = colony.xp, colony.graph, colony.rules, colony.requests
    segments, points, direction = graph.segments, graph.points, legs.end & 1
    last = _last_segment(colony, legs)
    first = segments["first_point"][xp.minimum(legs.segment, last)]
    end = segments["end_point"][xp.maximum(legs.segment, last)]
    first, count = window(xp, first, end, rules.edges, bits)
    lag = legs.time + (legs.onward - segments["clock"][2 * legs.segment + direction])

    leg, column = runs_of(xp, count)
    point, (end, segment, location, time) = first[leg] + column, rows_of_each(leg, *legs[:4])
    direction, rider, hub = end & 1, end >> 1, points.hub[point]
    at_once = time + xp.minimum(
        drive_time(graph, direction, location, hub) * segments["pace"][segment], graph.far
    )
    by_stops = xp.maximum(
        pick(points.earliest, direction, point), lag[leg] + pick(points.clock, direction, point)
    )
    in_segment = (segments["first_point"][segment] <= point) & (point < segments["end_point"][segment])
    arrival, closing = xp.where(in_segment, at_once, by_stops), pick(points.earliest, 1 - direction, point)
    to_go = time_to_go(xp, graph, requests, end, hub)
    allowed = arrival + requests["service"][rider] + closing <= 0
    allowed &= arrival + graph.bound_share * to_go <= requests["deadline"][end]
    allowed &= (hub != requests["home"][end]) & (hub != requests["home"][end ^ 1]) & (hub != location)

    kept = xp.flatnonzero(allowed)
    leg, end, point, arrival = leg[kept], end[kept], point[kept], arrival[kept]
    ride, detour = arrival - time[kept], rules.detour_weight * points.detour[point]
    time = colony.at_least(end, ride + rules.remaining_weight * to_go[kept] + detour)
    slices = _slices(colony, end, arrival, closing[kept])
    return Rides(leg, column[kept], point, hub[kept], time, arrival, legs.spent[leg] + ride + detour, slices)


def lay_trails(colony: Colony, nests: Ints) -> None:
    """List the rides of these nests, once for all their ants, and mark the hubs at which they end."""
    xp, per_rider = colony.xp, 2 * colony.rules.nests
    nests = xp.unique(nests[xp.flatnonzero(colony.first_trail[nests] == UNWEIGHED)])
    if not len(nests):
        return
    bits = draw(draw(colony.requests["key"][nests // per_rider], WINDOW_STREAM), nests % per_rider)
    rides = list_rides(colony, rows_of(colony.nests, nests), bits)
    first, colony.trail_counts[nests] = runs_by_leg(xp, rides, len(nests))
    colony.first_trail[nests] = len(colony.trail_sites) + first
    rides = rides._replace(leg=nests[rides.leg])
    sites = colony.site(colony.nests.end[rides.leg], rides.hub)
    xp.bitwise_or.at(colony.marked, sites, rides.slices)
    colony.trails = Rides._make(xp.concatenate(both) for both in zip(colony.trails, rides, strict=True))
    colony.trail_sites = xp.concatenate((colony.trail_sites, sites))


def runs_by_leg(xp: Any, rides: Rides, legs: int) -> tuple[Ints, Ints]:
    """Each leg's first ride, and its number of them."""
    bounds = xp.searchsorted(rides.leg, xp.arange(legs + 1))
    return bounds[:-1], bounds[1:] - bounds[:-1]


def _last_segment(colony: Colony, legs: Legs) -> Ints:
    """How far along its route each vehicle has room for the rider."""
    xp, segments, demand = colony.xp, colony.graph.segments, colony.requests["demand"][legs.end >> 1]
    last, step, going = legs.segment.copy(), 1 - 2 * (legs.end & 1), xp.arange(len(legs.end))
    while len(going):
        here, following = last[going], last[going] + step[going]
        same_route = segments["vehicle"][following] == segments["vehicle"][here]
        going = going[xp.flatnonzero(same_route & (segments["free"][following] >= demand[going]))]
        last[going] = last[going] + step[going]
    return last


def _slices(colony: Colony, end: Ints, arrival: Floats, closing: Floats) -> Ints:
    """Each of two rides to a hub takes half of the wait. If they can be joined there, they share a slice."""
    xp, requests, rider, half = colony.xp, colony.requests, end >> 1, np.float32(0.5)
    sign, start = (1 - 2 * (end & 1)).astype(np.float32), requests["opens"][2 * rider + FORWARD]
    per_slice = requests["per_slice"][rider]

    def bit(time: Floats) -> Ints:
        return np.uint32(1) << xp.clip((sign * time - start) * per_slice, 0, SLICES - 1).astype(np.uint32)

    one = bit(arrival + ((requests["min_wait"] + requests["service"]) * half)[rider])
    another = bit(((requests["max_wait"] - requests["service"]) * half)[rider] - closing)
    low, high = xp.minimum(one, another), xp.maximum(one, another)
    return high - low + high
