"""The arrays in which the colonies of a batch of riders live.

An *end* is one end of a rider's trip, with the ants that start there: `2 x rider + direction`. The other end
is `end ^ 1`. A nest's number is `end x rules.nests + column`.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.colony.flat import Columns
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.params import BOOKED, START, VEHICLE_SLOTS, Rules
from gpu_aco.colony.state import Nests
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.state import MAX_LEGS, NONE

UNWEIGHED = -1


class Legs(NamedTuple):
    """Riders aboard vehicles."""

    end: Ints
    segment: Ints
    location: Ints  # of boarding
    time: Floats  # the earliest that the vehicle can leave there
    onward: Floats  # its drive to the segment's next stop
    spent: Floats  # the trip time so far, with the weighted detours


class Rides(NamedTuple):
    """The allowed edges of some legs, in order of leg."""

    leg: Ints
    column: Ints  # among all the leg's edges
    point: Ints  # where the ride ends
    hub: Ints
    time: Floats  # as the transition rule counts it
    arrival: Floats
    spent: Floats
    slices: Ints  # uint32: when the rider could be waiting at the hub, as bits


class Ants(NamedTuple):
    """A row for each ant of one iteration."""

    end: Ints
    number: Ints  # within its colony
    segments: Ints  # (ants, legs) where it boarded each vehicle, then NONE
    hubs: Ints  # (ants, legs) where it left each, then NONE
    transfers: Ints  # of its journey; 0 unless it has completed one
    trip: Floats  # that journey's time
    moves: Ints

    @property
    def rider(self) -> Ints:
        return self.end >> 1

    @property
    def direction(self) -> Ints:
        return self.end & 1


@dataclass(eq=False)
class Colony:
    xp: Any  # NumPy or CuPy
    graph: TransferGraph  # with its segments as Columns
    rules: Rules
    own_rules: OwnRules
    requests: Columns  # of REQUEST
    nest_counts: Ints  # (ends,)
    nests: Legs  # (nests,)
    nest_times: Floats  # (nests,) as the transition rule counts them
    pheromone: Ints  # (riders, slots) its logarithm; see `vehicle_slot` and `hub_slot`
    # A trail is a ride from a nest that some ant has left. Those of one nest are consecutive.
    trails: Rides  # `leg` is the nest
    trail_sites: Ints  # (trails,) see `site`
    first_trail: Ints  # (nests,) or UNWEIGHED
    trail_counts: Ints  # (nests,)
    marked: Ints  # uint32 (sites,): the slices of all trails there

    @property
    def landmarks(self) -> int:
        return int(self.graph.times.shape[2])

    def site(self, end: Ints, hub: Ints | int) -> Ints:
        """A hub, as one end's ants know it."""
        return end * self.landmarks + hub

    def vehicle_slot(self, end: Ints, vehicle: Ints) -> Ints:
        """In the flat pheromone. Both ends share it."""
        return (end >> 1) * self.pheromone.shape[1] + (vehicle & (VEHICLE_SLOTS - 1))

    def hub_slot(self, end: Ints, hub: Ints | int) -> Ints:
        return ((end >> 1) + 1) * VEHICLE_SLOTS + self.site(end, hub)

    def pheromone_at(self, slots: Ints) -> Ints:
        return self.pheromone.ravel()[slots]

    def vehicles_of(self, segments: Ints) -> Ints:
        """NONE for NONE."""
        return self.graph.segments["vehicle"][self.xp.maximum(segments, 0)]

    def at_least(self, end: Ints, time: Floats) -> Floats:
        """No edge's time counts as less than the rider's least."""
        return self.xp.maximum(time, self.requests["least_time"][end >> 1])


def drive_time(graph: TransferGraph, direction: Ints, location: Ints, landmark: Ints) -> Floats:
    """At speed 1: from the location to the landmark if FORWARD, and back if BACKWARD."""
    _, locations, landmarks = graph.times.shape
    return graph.times.ravel()[(direction * locations + location) * landmarks + landmark]


def time_to_go(xp: Any, graph: TransferGraph, requests: Columns, end: Ints, landmark: Ints) -> Floats:
    """From a landmark straight to the far end of the trip, at the fleet's top speed."""
    far_end = end ^ 1
    drive = drive_time(graph, far_end & 1, requests["home"][far_end], landmark)
    return xp.minimum(drive * graph.best_pace, graph.far)


def found_colony(
    xp: Any,
    graph: TransferGraph,
    rules: Rules,
    own_rules: OwnRules,
    requests: Columns,
    nests: Nests,
    store: Ints,
) -> Colony:
    riders, landmarks = len(nests.size), graph.times.shape[2]
    counts, end = nests.size.ravel().astype(np.int64), xp.arange(nests.segment.size) // rules.nests
    segment, spent = nests.segment.ravel().astype(np.int64), rules.detour_weight * nests.detour.ravel()
    legs = Legs(end, segment, requests["home"][end], nests.time.ravel(), nests.onward.ravel(), spent)
    heading = graph.segments["heading"][2 * segment + (end & 1)]
    to_go = xp.where(
        heading == NONE, np.float32(0), time_to_go(xp, graph, requests, end, xp.maximum(heading, 0))
    )
    times = xp.maximum(spent + rules.remaining_weight * to_go, requests["least_time"][end >> 1])

    pheromone = xp.full((riders, VEHICLE_SLOTS + 2 * landmarks), START, np.int32)
    pheromone[:, :VEHICLE_SLOTS] = store[requests["store_row"]].astype(np.int32)
    no_rides = Rides._make(xp.zeros(0, kind) for kind in ("i8", "i8", "i8", "i4", "f4", "f4", "f4", "u4"))
    first, marked = xp.full(len(end), UNWEIGHED, np.int64), xp.zeros(2 * riders * landmarks, np.uint32)
    trails = no_rides, xp.zeros(0, np.int64), first, xp.zeros(len(end), np.int64), marked
    colony = Colony(xp, graph, rules, own_rules, requests, counts, legs, times, pheromone, *trails)
    booked = xp.flatnonzero(requests["booked"] != NONE)
    slots = colony.vehicle_slot(booked // MAX_LEGS * 2, requests["booked"][booked])
    xp.maximum.at(pheromone.ravel(), slots, xp.full(len(slots), BOOKED, np.int32))
    return colony
