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
    dominated,
    passes,
)
from gpu_aco.candidates.exact_reach import (
    ORIGIN,
    least_time,
    list_hubs_in_reach,
    list_vehicles,
    stop_times,
    within_reach,
)
from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.routes.insertion import START, list_insertions
from gpu_aco.routes.state import EPSILON, INSERTION, INSERTIONS, MAX_LEGS, NONE, NOT_LISTED, Fleet
from gpu_aco.spatial.index import SpatialIndex
from gpu_aco.spatial.landmarks import Landmarks

_HASH = 1_000_003


def list_hubs(landmarks: Landmarks) -> Records:
    hubs = np.zeros(np.count_nonzero(landmarks.is_hub), HUB)
    hubs["location"], hubs["node"] = np.flatnonzero(landmarks.is_hub), landmarks.nodes[landmarks.is_hub]
    return hubs


class ExactSearch:
    """Searches for riders one at a time. For one thread."""

    def __init__(self, hubs: Records, vehicles: Records, labels: int = 1 << 14) -> None:
        every, first, last = np.empty((3, len(vehicles)), np.int64)
        starts, boardings = np.empty((2, len(hubs) + 1), np.int64)
        self._scratch = Scratch(
            *(
                np.empty(labels, LABEL),
                hubs,
                np.zeros(len(hubs) + 1, HUB),
                every,
                first,
                last,
                starts,
                boardings,
            ),
            *(np.empty(2 * MAX_LEGS, np.int64), np.empty(INSERTIONS, INSERTION), np.zeros(1, COUNTS)),
        )

    def first_vehicles(self, fleet: Fleet, rider: int) -> Ints:
        """Those that could stop at the rider's origin, as their routes stand."""
        list_vehicles(fleet, self._scratch, rider)
        return self._scratch.first_vehicles[: self._scratch.counts["first_vehicles"][0]].copy()

    def search(
        self, fleet: Fleet, index: SpatialIndex, rider: int, most: int, width: int
    ) -> tuple[Ints, Floats]:
        """Up to `most` itineraries with different vehicles, best first, and the added cost of each."""
        list_vehicles(fleet, self._scratch, rider)
        while True:
            found = Found(
                np.full((most, width), NONE, np.int32), np.full(most, math.inf), np.zeros(most, np.int64)
            )
            if _search(fleet, index, self._scratch, rider, found):
                break
            self._scratch = self._scratch._replace(labels=np.empty(4 * len(self._scratch.labels), LABEL))
        order = np.argsort(found.costs, kind="stable")[: np.count_nonzero(found.costs < math.inf)]
        return found.itineraries[order], found.costs[order]


@inner
def _ride(fleet: Fleet, rider: Record, start: Record, vehicle: int, node: int, bound: float) -> int:
    """Place a leg from a label to a node, or (NONE) to the destination. Returns how many ways there are."""
    fleet.insertions[START] = start.placed
    hub = NONE if start.parent == NONE else start.node
    return list_insertions(fleet, rider, vehicle, hub, node, START, 0, bound)


@inline
def _least_cost(fleet: Fleet, ways: int) -> float:
    cost = math.inf
    for way in range(INSERTIONS, INSERTIONS + ways):
        cost = min(cost, fleet.insertions[way].cost)
    return cost


@inline
def _new_label(scratch: Scratch) -> int:
    """The next free one. Once all are taken it is the last, and the search must be done again."""
    return min(scratch.counts[0].labels, len(scratch.labels) - 1)


@inline
def _has_room(scratch: Scratch) -> bool:
    return scratch.counts[0].labels < len(scratch.labels)


@inline
def _list_last_legs(fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider: Record, hub: Record) -> None:
    hub.last_legs, hub.last_late, hub.last_cost = NONE, -math.inf, math.inf
    for vehicle in scratch.last_vehicles[: scratch.counts[0].last_vehicles]:
        if within_reach(index, fleet.vehicles[vehicle], hub.location, hub.reached, hub.late):
            label = _new_label(scratch)
            leg = scratch.labels[label]
            leg.placed, leg.parent, leg.vehicle, leg.node = (
                scratch.labels[ROOT].placed,
                ROOT,
                vehicle,
                hub.node,
            )
            placed = leg.placed
            placed.early, placed.late = hub.reached, math.inf
            ways = _ride(fleet, rider, leg, vehicle, NONE, math.inf)
            placed.cost, placed.late = _least_cost(fleet, ways), -math.inf if ways < INSERTIONS else hub.late
            for way in range(INSERTIONS, INSERTIONS + ways):
                placed.late = max(placed.late, fleet.insertions[way].latest_start + EPSILON)
            if ways and _has_room(scratch):
                leg.sibling, hub.last_legs = hub.last_legs, label
                hub.last_late, hub.last_cost = (
                    max(hub.last_late, placed.late),
                    min(hub.last_cost, placed.cost),
                )
                scratch.counts[0].labels += 1


@inline
def _row_for(found: Found, key: int) -> int:
    """The row that a journey competes for: that of the same vehicles, or else the dearest."""
    dearest = 0
    for row in range(len(found.costs)):
        if found.keys[row] == key:
            return row
        dearest = row if found.costs[row] > found.costs[dearest] else dearest
    return dearest


@inline
def _bound(found: Found) -> float:
    return found.costs[_row_for(found, NONE)]


@inline
def _finish(fleet: Fleet, labels: Records, rider: Record, label: int, last_leg: int, found: Found) -> None:
    """Join a label to each last leg of its hub."""
    start, key, legs, step = labels[label], 0, 0, label
    while labels[step].parent != NONE:
        key, legs, step = key * _HASH + labels[step].vehicle + 1, legs + 1, labels[step].parent
    while last_leg != NONE:
        last, last_leg = labels[last_leg], labels[last_leg].sibling
        if start.placed.early > last.placed.late:
            continue
        row = _row_for(found, key * _HASH + last.vehicle)
        if start.placed.cost + last.placed.cost < found.costs[row] and not passes(
            labels, label, last.vehicle, NONE
        ):
            cost = _least_cost(fleet, _ride(fleet, rider, start, last.vehicle, NONE, found.costs[row]))
            if cost < math.inf:
                found.costs[row], found.keys[row] = cost, key * _HASH + last.vehicle
                itinerary, step = found.itineraries[row], label
                itinerary[2 * legs] = last.vehicle
                for leg in range(legs - 1, -1, -1):
                    itinerary[2 * leg], itinerary[2 * leg + 1] = labels[step].vehicle, labels[step].node
                    step = labels[step].parent


@inline
def _follow_leg(
    fleet: Fleet,
    scratch: Scratch,
    rider: Record,
    vehicle: int,
    start: Record,
    end: Record,
    legs_left: int,
    found: Found,
) -> None:
    """Take each label of one hub to another. With one leg left after this, join it; or else keep it."""
    labels, least, label = scratch.labels, -math.inf, start.labels
    if labels[label].sibling != NONE:  # one ride from the loosest times bounds those of all the labels
        loosest = labels[LOOSEST]
        loosest.placed, loosest.parent, loosest.node = start.loosest, ROOT, start.node
        bound = _bound(found) - end.last_cost if legs_left == 1 else math.inf
        least = (
            _least_cost(fleet, _ride(fleet, rider, loosest, vehicle, end.node, bound)) - start.loosest.cost
        )
    while label != NONE and least < math.inf:
        parent, label = label, labels[label].sibling
        bound = _bound(found) - end.last_cost if legs_left == 1 else math.inf
        if labels[parent].placed.cost + least >= bound or passes(labels, parent, vehicle, end.node):
            continue
        ways = _ride(fleet, rider, labels[parent], vehicle, end.node, bound)
        for way in range(ways):
            scratch.fresh[way] = fleet.insertions[INSERTIONS + way]
        for way in range(ways if _has_room(scratch) else 0):
            number = _new_label(scratch)
            new = labels[number]
            new.placed, new.parent, new.vehicle, new.node = scratch.fresh[way], parent, vehicle, end.node
            if legs_left == 1:
                _finish(fleet, labels, rider, number, end.last_legs, found)
            elif _has_room(scratch) and not dominated(
                scratch, end.new_labels, number, legs_left, rider.max_ride < math.inf
            ):
                new.sibling, end.new_labels = end.new_labels, number
                scratch.counts[0].labels += 1


@inline
def _list_boardings(
    fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider: Record, vehicle: Record, starts: int
) -> tuple[int, float]:
    """Where the vehicle can take the rider on from a label. Returns the count, and the soonest time."""
    count, soonest = 0, math.inf
    for place in scratch.starts[:starts]:
        hub = scratch.hubs[place]
        opens, closes = hub.loosest.early + rider.min_wait, min(hub.loosest.late + rider.max_wait, hub.late)
        if place == ORIGIN:
            opens, closes = rider.pickup_opens, rider.pickup_closes
        elif not within_reach(index, vehicle, hub.location, opens, closes):
            continue
        hub.time = stop_times(fleet, rider, vehicle, hub.node, opens, closes)[0]
        if hub.time < math.inf:
            scratch.boardings[count], count, soonest = place, count + 1, min(soonest, hub.time)
    return count, soonest


@inner
def _round(
    fleet: Fleet,
    index: SpatialIndex,
    scratch: Scratch,
    rider: Record,
    vehicles: Ints,
    starts: int,
    legs_left: int,
    found: Found,
) -> None:
    """Try every leg from a label on these vehicles, with so many legs to follow it."""
    for number in vehicles:
        vehicle = fleet.vehicles[number]
        boardings, soonest = _list_boardings(fleet, index, scratch, rider, vehicle, starts)
        for place in range(ORIGIN + 1, scratch.counts[0].hubs if boardings else 0):
            end = scratch.hubs[place]
            opens, closes = max(soonest, end.reached), end.last_late if legs_left == 1 else end.late
            if not within_reach(index, vehicle, end.location, opens, closes):
                continue
            until = stop_times(fleet, rider, vehicle, end.node, opens, closes)[1] + EPSILON
            for boarding in scratch.boardings[: boardings if until > -math.inf else 0]:
                start = scratch.hubs[boarding]
                arrives = start.time + least_time(index, 0, start.location, end.location, vehicle.pace)
                if boarding == place or arrives > until:
                    continue
                if legs_left == 1 and end.last_legs == NOT_LISTED:
                    _list_last_legs(fleet, index, scratch, rider, end)
                if legs_left > 1 or arrives <= end.last_late:
                    _follow_leg(fleet, scratch, rider, number, start, end, legs_left, found)


@inline
def _take_new_labels(scratch: Scratch) -> int:
    """Make them the ones to go on from. Returns the number of hubs that have any."""
    starts = 0
    for place in range(ORIGIN + 1, scratch.counts[0].hubs):
        hub = scratch.hubs[place]
        label, hub.labels, hub.new_labels = hub.new_labels, hub.new_labels, NONE
        if label != NONE:
            scratch.starts[starts], hub.loosest, starts = place, scratch.labels[label].placed, starts + 1
        while label != NONE:
            best, placed = hub.loosest, scratch.labels[label].placed
            best.cost, best.riding = min(best.cost, placed.cost), min(best.riding, placed.riding)
            best.early, best.late = min(best.early, placed.early), max(best.late, placed.late)
            best.latest_start, label = (
                max(best.latest_start, placed.latest_start),
                scratch.labels[label].sibling,
            )
    return starts


@kernel
def _search(fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider_index: int, found: Found) -> bool:
    """After `list_vehicles`. False if there was no room for the labels."""
    rider, root, counts = fleet.riders[rider_index], scratch.labels[ROOT], scratch.counts[0]
    if counts.first_vehicles == 0:
        return True
    root.placed.cost, root.placed.riding, root.placed.latest_start = 0.0, 0.0, math.inf
    root.parent, root.sibling, root.vehicle, root.node = NONE, NONE, NONE, rider.origin
    list_hubs_in_reach(fleet, index, scratch, rider)
    scratch.hubs[ORIGIN].labels, scratch.starts[0], counts.labels = ROOT, ORIGIN, LOOSEST + 1
    vehicles, starts = scratch.first_vehicles[: counts.first_vehicles], 1
    for legs_left in range(rider.max_legs - 1, 0, -1):
        for to_follow in (1, legs_left):
            _round(fleet, index, scratch, rider, vehicles, starts, to_follow, found)
            for cost in found.costs:
                if cost < math.inf or legs_left == 1:
                    return _has_room(scratch)
        vehicles, starts = scratch.vehicles[: counts.vehicles], _take_new_labels(scratch)
    return _has_room(scratch)
