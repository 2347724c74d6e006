"""The exact search: one rider's best journeys with transfers on the current routes.

A label is one way of reaching a hub. Each round tries to end the journey with one leg from a label and a last
leg from where that one ends. If that gives nothing, it takes the labels one leg further for the next round.
So the best journey has the fewest transfers, and then the least added cost.
"""

import math

import numpy as np

from gpu_aco.candidates.exact_labels import (
    COUNTS,
    HUB,
    LABEL,
    LOOSEST,
    ROOT,
    Found,
    Scratch,
    Windows,
)
from gpu_aco.candidates.exact_legs import follow_leg, has_free_label, list_last_legs
from gpu_aco.candidates.exact_reach import (
    ORIGIN,
    least_time,
    list_hubs_in_reach,
    list_vehicles,
    mark_in_reach,
    set_windows,
    stop_times,
)
from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.routes.fleet import INSERTION, INSERTIONS, Fleet
from gpu_aco.routes.riders import rest_of_trip
from gpu_aco.routes.state import EPSILON, MAX_LEGS, NONE, NOT_LISTED, RIDER
from gpu_aco.spatial.index import SpatialIndex
from gpu_aco.spatial.landmarks import Landmarks


def list_hubs(landmarks: Landmarks) -> Records:
    hubs = np.zeros(np.count_nonzero(landmarks.is_hub), HUB)
    hubs["location"], hubs["node"] = np.flatnonzero(landmarks.is_hub), landmarks.nodes[landmarks.is_hub]
    return hubs


class ExactSearch:
    """Searches for riders one at a time, from where their begun legs end. For one thread."""

    def __init__(
        self, hubs: Records, vehicles: Records, labels: int = 1 << 14, halt: Bools | None = None
    ) -> None:
        every, first, last = np.empty((3, len(vehicles)), np.int64)
        landmarks = int(hubs["location"].max(initial=-1)) + 1
        starts, ends = (
            Windows(np.zeros(landmarks), np.zeros(landmarks), np.zeros(landmarks, np.bool_)) for _ in range(2)
        )
        self._scratch = Scratch(
            trip=np.zeros(1, RIDER),
            halt=np.zeros(1, np.bool_) if halt is None else halt,
            labels=np.empty(labels, LABEL),
            all_hubs=hubs,
            hubs=np.zeros(len(hubs) + 1, HUB),
            vehicles=every,
            first_vehicles=first,
            last_vehicles=last,
            place_of=np.empty(landmarks, np.int64),
            starts=starts,
            ends=ends,
            boardings=np.empty(len(hubs) + 1, np.int64),
            rivals=np.empty(2 * MAX_LEGS, np.int64),
            fresh=np.empty(INSERTIONS, INSERTION),
            counts=np.zeros(1, COUNTS),
        )

    def first_vehicles(self, fleet: Fleet, rider: int) -> Ints:
        """Those that could stop at the rider's origin, as their routes stand."""
        self._take_up(fleet, rider)
        return self._scratch.first_vehicles[: self._scratch.counts["first_vehicles"][0]].copy()

    def search(
        self, fleet: Fleet, index: SpatialIndex, rider: int, most: int, width: int
    ) -> tuple[Ints, Floats]:
        """Up to `most` itineraries with different vehicles, best first, and the added cost of each."""
        self._take_up(fleet, rider)
        while True:
            found = Found(
                np.full((most, width), NONE, np.int32), np.full(most, math.inf), np.zeros(most, np.int64)
            )
            if _search(fleet, index, self._scratch, found) or self._scratch.halt[0]:
                break
            self._scratch = self._scratch._replace(labels=np.empty(4 * len(self._scratch.labels), LABEL))
        order = np.argsort(found.costs, kind="stable")[: np.count_nonzero(found.costs < math.inf)]
        return found.itineraries[order], found.costs[order]

    def _take_up(self, fleet: Fleet, rider: int) -> None:
        self._scratch.trip[:] = rest_of_trip(fleet, rider)
        list_vehicles(fleet, self._scratch)


@inline
def _list_boardings(
    fleet: Fleet, scratch: Scratch, rider: Record, vehicle: Record, first_leg: bool
) -> tuple[int, float]:
    """Where the vehicle can take the rider on from a label. Returns the count, and the soonest time."""
    count, soonest, starts = 0, math.inf, scratch.starts
    if first_leg:
        scratch.boardings[0], origin = ORIGIN, scratch.hubs[ORIGIN]
        origin.time = stop_times(fleet, rider, vehicle, origin.node, rider.pickup_opens, rider.pickup_closes)[
            0
        ]
        return 1, origin.time
    for landmark in range(len(starts.in_reach)):
        if starts.in_reach[landmark]:
            place = scratch.place_of[landmark]
            hub = scratch.hubs[place]
            hub.time = stop_times(
                fleet, rider, vehicle, hub.node, starts.opens[landmark], starts.closes[landmark]
            )[0]
            if hub.time < math.inf:
                scratch.boardings[count], count, soonest = place, count + 1, min(soonest, hub.time)
    return count, soonest


@inner
def _round(
    fleet: Fleet,
    index: SpatialIndex,
    scratch: Scratch,
    rider: Record,
    first_leg: bool,
    legs_left: int,
    found: Found,
) -> None:
    """Try every leg from a label, with so many legs to follow it."""
    counts, ends = scratch.counts[0], scratch.ends
    set_windows(scratch, rider, legs_left == 1)
    for number in (
        scratch.first_vehicles[: counts.first_vehicles] if first_leg else scratch.vehicles[: counts.vehicles]
    ):
        vehicle = fleet.vehicles[number]
        if scratch.halt[0]:
            return
        if not (
            (first_leg or mark_in_reach(index, vehicle, scratch.starts))
            and mark_in_reach(index, vehicle, ends)
        ):
            continue
        boardings, soonest = _list_boardings(fleet, scratch, rider, vehicle, first_leg)
        for landmark in range(len(ends.in_reach) if boardings else 0):
            if not ends.in_reach[landmark]:
                continue
            place, opens = scratch.place_of[landmark], max(soonest, ends.opens[landmark])
            end = scratch.hubs[place]
            until = stop_times(fleet, rider, vehicle, end.node, opens, ends.closes[landmark])[1] + EPSILON
            for boarding in scratch.boardings[: boardings if until > -math.inf else 0]:
                start = scratch.hubs[boarding]
                arrives = start.time + least_time(index, 0, start.location, landmark, vehicle.pace)
                if boarding == place or arrives > until:
                    continue
                if legs_left == 1 and end.last_legs == NOT_LISTED:
                    list_last_legs(fleet, index, scratch, rider, end)
                    ends.closes[landmark] = end.last_late
                if legs_left > 1 or arrives <= end.last_late:
                    follow_leg(fleet, scratch, rider, number, start, end, legs_left, found)


@inline
def _take_new_labels(scratch: Scratch) -> None:
    """Make them the ones to go on from."""
    for place in range(ORIGIN + 1, scratch.counts[0].hubs):
        hub = scratch.hubs[place]
        label, hub.labels, hub.new_labels = hub.new_labels, hub.new_labels, NONE
        if label != NONE:
            hub.loosest = scratch.labels[label].placed
        while label != NONE:
            best, placed = hub.loosest, scratch.labels[label].placed
            best.cost, best.riding = min(best.cost, placed.cost), min(best.riding, placed.riding)
            best.early, best.late = min(best.early, placed.early), max(best.late, placed.late)
            best.latest_start = max(best.latest_start, placed.latest_start)
            label = scratch.labels[label].sibling


@kernel
def _search(fleet: Fleet, index: SpatialIndex, scratch: Scratch, found: Found) -> bool:
    """After `list_vehicles`. False if there was no room for the labels."""
    rider, root, counts = scratch.trip[0], scratch.labels[ROOT], scratch.counts[0]
    if counts.first_vehicles == 0:
        return True
    root.placed.cost, root.placed.riding, root.placed.latest_start = 0.0, 0.0, math.inf
    root.parent, root.sibling, root.vehicle, root.node = NONE, NONE, NONE, rider.origin
    list_hubs_in_reach(fleet, index, scratch, rider)
    scratch.hubs[ORIGIN].labels, counts.labels = ROOT, LOOSEST + 1
    for legs_left in range(rider.max_legs - 1, 0, -1):
        for to_follow in (1, legs_left):
            _round(fleet, index, scratch, rider, legs_left == rider.max_legs - 1, to_follow, found)
            for cost in found.costs:
                if cost < math.inf or legs_left == 1:
                    return has_free_label(scratch)
        _take_new_labels(scratch)
    return has_free_label(scratch)
