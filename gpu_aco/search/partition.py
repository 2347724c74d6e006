"""Divides the fleet into parts that share no vehicle or rider, so that all can be improved at once.

A rider whose journey spans two parts stays put for the round.
"""

import numpy as np

from gpu_aco.candidates.lists import CandidateLists, copy_candidate, count_candidates
from gpu_aco.candidates.state import SearchState
from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.problem import OPEN_END
from gpu_aco.model.threads import in_order
from gpu_aco.routes.fleet import Fleet, view_fleet
from gpu_aco.routes.parts import Partition
from gpu_aco.routes.rng import below
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import booked_legs, count_legs, is_booked

_SAMPLED_LANDMARKS = 6


def whole_fleet(routes: Routes, lists: CandidateLists, active: Bools) -> Partition:
    """One part, in which the `active` riders can be booked or moved."""
    movable = active & lists.known & ~routes.riders["frozen"]
    return Partition(np.zeros(len(routes.vehicles), np.int16), np.where(movable, 0, NONE).astype(np.int16))


def partition_fleet(
    search: SearchState, routes: Routes, active: Bools, depth: int, random: np.random.Generator
) -> Partition:
    """2 ** depth parts, different at each call."""
    of_vehicle = bisect(_positions(search, random), depth, random, routes.threads)
    partition = Partition(of_vehicle, np.empty(len(active), np.int16))
    fleet = view_fleet(routes, seed=int(random.integers(2**63)))
    _place_riders(
        fleet, search.candidates, active, partition, np.empty(search.candidates.pool.shape[2], np.int32)
    )
    return partition


def _positions(search: SearchState, random: np.random.Generator) -> Floats:
    """Vehicles that could serve the same riders lie close: they have like times, and like ends as seen from
    a few landmarks. The weight of time against place changes each round, and so do the landmarks."""
    vehicles, landmarks = search.empty.vehicles, search.landmarks
    times = landmarks.times[0][:, random.integers(len(landmarks.nodes), size=_SAMPLED_LANDMARKS)]
    times = np.where(np.isfinite(times), times, 0) * np.float32(vehicles["pace"][0])
    destination = np.where(vehicles["destination"] == OPEN_END, vehicles["origin"], vehicles["destination"])
    starts, ends = times[landmarks.location_of[vehicles["origin"]]], times[landmarks.location_of[destination]]
    if (search.empty.riders["next_linked"] != NONE).any() and random.random() < 0.5:
        return starts + ends  # keeps a trip out together with the trip back
    middle = vehicles["leaves"] + vehicles["direct_time"] / 2
    return np.hstack([starts, ends, (middle * random.uniform(0, 4)).astype(np.float32)[:, None]])


def bisect(positions: Floats, depth: int, random: np.random.Generator, threads: int) -> Ints:
    """Sort points into 2 ** depth equal groups, by halving along random lines. Returns each one's group."""

    def halve(task: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
        group, (one, other) = task
        along = np.einsum("ij,j->i", positions.take(group, axis=0), positions[one] - positions[other])
        middle = np.partition(along, len(group) // 2)[len(group) // 2]
        is_first = along < middle
        is_first[np.flatnonzero(along == middle)[: len(group) // 2 - is_first.sum()]] = True
        return group[is_first], group[~is_first]

    groups: list[Ints] = [np.arange(len(positions))]
    for _ in range(depth):
        # The line between two members tends to follow the group's longest extent.
        tasks = [(group, random.choice(group, 2, replace=False)) for group in groups]
        groups = [half for halves in in_order(halve, tasks, threads) for half in halves]
    labels = np.zeros(len(positions), np.int16)
    for label, group in enumerate(groups):
        labels[group] = label
    return labels


@inline
def part_of(partition: Partition, itinerary: Ints) -> int:
    """The part that holds all of an itinerary's vehicles; NONE if no one part does."""
    part = partition.of_vehicle[itinerary[0]]
    for leg in range(1, count_legs(itinerary)):
        if partition.of_vehicle[itinerary[2 * leg]] != part:
            return NONE
    return part


@kernel
def _place_riders(
    fleet: Fleet, lists: CandidateLists, active: Bools, partition: Partition, itinerary: Ints
) -> None:
    """Served riders go with their vehicles, and the others with one of their candidates.

    Riders who are not `active` stay put, as do those whose own vehicle is in another part.
    """
    fleet, lists, partition = reference(fleet), reference(lists), reference(partition)
    of_vehicle, of_rider = partition.of_vehicle, partition.of_rider
    for index in range(len(fleet.riders)):
        rider, part, count = fleet.riders[index], NONE, count_candidates(lists, index)
        if not active[index] or rider.frozen or count == 0:
            part = NONE
        elif is_booked(fleet, index):
            part = of_vehicle[fleet.stops[rider.first_stop].vehicle]
            for leg in range(1, booked_legs(fleet, rider)):
                part = part if of_vehicle[fleet.stops[rider.first_stop + 2 * leg].vehicle] == part else NONE
        else:
            wanted = NONE if rider.own_vehicle == NONE else of_vehicle[rider.own_vehicle]
            if NONE < rider.next_linked < index:
                wanted = max(wanted, of_rider[rider.next_linked])
            first = below(fleet, count)
            for candidate in range(first, first + count):
                copy_candidate(lists, index, candidate % count, itinerary)
                found = part_of(partition, itinerary)
                if found != NONE and (wanted == NONE or found == wanted):
                    part = found
                    break
        of_rider[index] = part if rider.own_vehicle == NONE or of_vehicle[rider.own_vehicle] == part else NONE
