"""The arrays in which the colonies of a batch of riders live."""

from typing import NamedTuple

import numpy as np

from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import BOOKED, START, VEHICLE_SLOTS, Rules
from gpu_aco.colony.rides import Legs, Rides, heuristic_weight, of_direction, time_to_go, weigh_rides
from gpu_aco.colony.sampling import REFUSED, draw
from gpu_aco.colony.state import WINDOW_STREAM, Nests
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.routes.state import NONE


class Colony(NamedTuple):
    """The nests of both directions are numbered together: `direction x rules.nests + column`."""

    graph: TransferGraph
    rules: Rules
    requests: Records  # REQUEST (riders,)
    nest_segment: Ints  # (riders, 2 x nests)
    nest_weight: Ints  # (riders, 2 x nests) heuristic; REFUSED where there is no nest
    rides: Rides  # (riders, 2 x nests, edges) weighed once, for all the ants of a nest
    has_trails: (
        Bools  # (riders, 2 x nests) the nest's allowed rides are trails, which the other direction meets
    )
    pheromone: Ints  # (riders, slots) its logarithm; see `vehicle_slot` and `hub_slot`


class Ants(NamedTuple):
    """A row for each ant of one iteration."""

    rider: Ints
    number: Ints  # within its colony
    direction: Ints
    segments: Ints  # (ants, MAX_LEGS) where it boarded each vehicle, then NONE
    hubs: Ints  # (ants, MAX_LEGS) where it left each, then NONE
    transfers: Ints  # of its journey; 0 unless it has completed one
    trip: Floats  # that journey's time
    moves: Ints


def vehicle_slot(vehicle: Ints) -> Ints:
    return vehicle % VEHICLE_SLOTS


def hub_slot(graph: TransferGraph, direction: Ints, hub: Ints) -> Ints:
    return VEHICLE_SLOTS + direction * int(graph.times.shape[2]) + hub


def vehicles_of(graph: TransferGraph, segments: Ints) -> Ints:
    """NONE for NONE, which indexes the last segment."""
    vehicles: Ints = graph.segments["vehicle"][segments]
    return vehicles


def found_colony(graph: TransferGraph, rules: Rules, requests: Records, nests: Nests, store: Ints) -> Colony:
    rider, direction, column = np.indices(nests.segment.shape).reshape(3, -1)
    exists, each = column < nests.size[rider, direction], requests[rider]
    segment = np.where(exists, nests.segment.ravel(), 1)  # any real segment will do for an unused column
    spent, home = rules.detour_weight * nests.detour.ravel(), of_direction(each["home"], direction)
    legs = Legs(direction, segment, home, nests.time.ravel(), nests.onward.ravel(), spent)
    bits = draw(draw(each["key"], WINDOW_STREAM), direction * rules.nests + column)
    shape = len(requests), 2 * rules.nests
    rides = Rides._make(array.reshape(*shape, -1) for array in weigh_rides(graph, rules, each, legs, bits))

    heading = of_direction(graph.segments["heading"][segment], direction)
    to_go = np.where(heading == NONE, np.float32(0), time_to_go(graph, each, direction, heading))
    weight = heuristic_weight(rules, spent + rules.remaining_weight * to_go, each["least_time"])

    pheromone = np.full((len(requests), VEHICLE_SLOTS + 2 * graph.times.shape[2]), START, np.int32)
    pheromone[:, :VEHICLE_SLOTS] = store[requests["store_row"]]
    booked = np.nonzero(requests["booked"] != NONE)
    np.maximum.at(pheromone, (booked[0], vehicle_slot(requests["booked"][booked])), BOOKED)
    weight = np.where(exists, weight, REFUSED).reshape(shape)
    return Colony(
        graph, rules, requests, segment.reshape(shape), weight, rides, np.zeros(shape, np.bool_), pheromone
    )
