"""The rides that a rider aboard a vehicle can take, and the two factors of the transition rule.

An allowed edge is taken with chance in proportion to R ** alpha x (1 / time) ** beta. Arrays here have a row
for each leg, and a column for each of its edges.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.colony.graph import FORWARD, TransferGraph
from gpu_aco.colony.params import Rules
from gpu_aco.colony.requests import SLICES
from gpu_aco.colony.sampling import ALLOWED, REFUSED, log2, window
from gpu_aco.model.arrays import Floats, Ints, Records


class Legs(NamedTuple):
    """Riders aboard vehicles."""

    direction: Ints
    segment: Ints
    location: Ints  # of boarding
    time: Floats  # the earliest that the vehicle can leave there
    onward: Floats  # its drive to the segment's next stop
    spent: Floats  # the trip time so far, with the weighted detours


class Rides(NamedTuple):
    point: Ints  # where the ride ends
    weight: Ints  # heuristic; REFUSED if the ride is not allowed
    arrival: Floats
    spent: Floats
    slices: Ints  # uint32: when the rider could be waiting there, as bits; see `_slices`


def heuristic_weight(rules: Rules, time: Floats, least_time: Floats) -> Ints:
    """The logarithm of (1 / time) ** beta."""
    return ALLOWED - (rules.beta * log2(np.maximum(time, least_time))).astype(np.int32)


def pheromone_weight(rules: Rules, pheromone: Ints) -> Ints:
    """The logarithm of R ** alpha."""
    return (rules.alpha * pheromone.astype(np.float32)).astype(np.int32)


def of_direction(pairs: np.ndarray, direction: Ints) -> np.ndarray:
    return np.where(direction == FORWARD, pairs[..., 0], pairs[..., 1])


def time_to_go(graph: TransferGraph, requests: Records, direction: Ints, landmark: Ints) -> Floats:
    """From a landmark straight to the far end of the trip, at the fleet's top speed."""
    goal = of_direction(requests["home"], 1 - direction)
    return np.minimum(graph.times[1 - direction, goal, landmark] * graph.best_pace, graph.far)


def weigh_rides(graph: TransferGraph, rules: Rules, requests: Records, legs: Legs, bits: Ints) -> Rides:
    """`requests` has the rider of each leg."""
    last, points = _last_segment(graph, requests, legs), graph.points
    first = graph.segments["first_point"][np.minimum(legs.segment, last)]
    first, count = window(
        first, graph.segments["end_point"][np.maximum(legs.segment, last)], rules.edges, bits
    )
    exists = np.arange(rules.edges) < count[:, None]
    point = np.where(exists, first[:, None] + np.arange(rules.edges), 0)
    direction, number, location, time, onward, spent = Legs._make(each[:, None] for each in legs)
    requests, segment, hub = requests[:, None], graph.segments[number], points.hub[point]

    at_once = time + np.minimum(graph.times[direction, location, hub] * segment["pace"], graph.far)
    lag = time + (onward - of_direction(segment["clock"], direction))
    by_stops = np.maximum(points.earliest[direction, point], lag + points.clock[direction, point])
    arrival = np.where((segment["first_point"] <= point) & (point < segment["end_point"]), at_once, by_stops)
    closing, to_go = points.earliest[1 - direction, point], time_to_go(graph, requests, direction, hub)
    allowed = exists & (arrival + requests["service"] + closing <= 0)
    allowed &= arrival + graph.bound_share * to_go <= of_direction(requests["deadline"], direction)
    allowed &= (hub != requests["home"][..., 0]) & (hub != requests["home"][..., 1]) & (hub != location)

    detour = rules.detour_weight * points.detour[point]
    effort = (arrival - time) + rules.remaining_weight * to_go + detour
    weight = np.where(allowed, heuristic_weight(rules, effort, requests["least_time"]), REFUSED)
    return Rides(
        point,
        weight,
        arrival,
        spent + (arrival - time) + detour,
        _slices(requests, direction, arrival, closing),
    )


def _last_segment(graph: TransferGraph, requests: Records, legs: Legs) -> Ints:
    """How far along its route each vehicle has room for the rider."""
    last, step, segments = legs.segment, 1 - 2 * legs.direction, graph.segments
    while True:
        following = segments[last + step]
        goes_on = (following["vehicle"] == segments["vehicle"][last]) & (
            following["free"] >= requests["demand"]
        )
        if not goes_on.any():
            return last
        last = last + step * goes_on


def _slices(requests: Records, direction: Ints, arrival: Floats, closing: Floats) -> Ints:
    """Each of two rides to a hub takes half of the wait. If they can be joined there, they share a slice."""
    sign, half = (1 - 2 * direction).astype(np.float32), np.float32(0.5)

    def bit(time: Floats) -> Ints:
        place = (sign * time - requests["opens"][..., FORWARD]) * requests["per_slice"]
        return np.uint32(1) << place.clip(0, SLICES - 1).astype(np.uint32)

    one = bit(arrival + (requests["min_wait"] + requests["service"]) * half)
    another = bit((requests["max_wait"] - requests["service"]) * half - closing)
    low, high = np.minimum(one, another), np.maximum(one, another)
    return high - low + high
