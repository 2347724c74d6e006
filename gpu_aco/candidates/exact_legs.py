"""The legs of the exact search: from a label to a hub, and from a hub to the destination."""

import math

from gpu_aco.candidates.exact_labels import (
    LOOSEST,
    ROOT,
    Found,
    Scratch,
    dominated,
    passes,
)
from gpu_aco.candidates.exact_reach import (
    within_reach,
)
from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record, Records
from gpu_aco.routes.fleet import INSERTIONS, Fleet
from gpu_aco.routes.leg_insertion import START, list_insertions
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.spatial.index import SpatialIndex

_HASH = 1_000_003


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
def has_free_label(scratch: Scratch) -> bool:
    return scratch.counts[0].labels < len(scratch.labels)


@inline
def list_last_legs(fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider: Record, hub: Record) -> None:
    hub.last_legs, hub.last_late, hub.last_cost = NONE, -math.inf, math.inf
    for vehicle in scratch.last_vehicles[: scratch.counts[0].last_vehicles]:
        if within_reach(index, fleet.vehicles[vehicle], hub.location, hub.reached, hub.late):
            label = _new_label(scratch)
            leg = scratch.labels[label]
            leg.placed = scratch.labels[ROOT].placed
            leg.parent = ROOT
            leg.vehicle = vehicle
            leg.node = hub.node
            placed = leg.placed
            placed.early, placed.late = hub.reached, math.inf
            ways = _ride(fleet, rider, leg, vehicle, NONE, math.inf)
            placed.cost, placed.late = _least_cost(fleet, ways), -math.inf if ways < INSERTIONS else hub.late
            for way in range(INSERTIONS, INSERTIONS + ways):
                placed.late = max(placed.late, fleet.insertions[way].latest_start + EPSILON)
            if ways and has_free_label(scratch):
                leg.sibling, hub.last_legs = hub.last_legs, label
                hub.last_late = max(hub.last_late, placed.late)
                hub.last_cost = min(hub.last_cost, placed.cost)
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
def follow_leg(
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
    while label != NONE and least < math.inf and not scratch.halt[0]:
        parent, label = label, labels[label].sibling
        bound = _bound(found) - end.last_cost if legs_left == 1 else math.inf
        if labels[parent].placed.cost + least >= bound or passes(labels, parent, vehicle, end.node):
            continue
        ways = _ride(fleet, rider, labels[parent], vehicle, end.node, bound)
        for way in range(ways):
            scratch.fresh[way] = fleet.insertions[INSERTIONS + way]
        for way in range(ways if has_free_label(scratch) else 0):
            number = _new_label(scratch)
            new = labels[number]
            new.placed, new.parent, new.vehicle, new.node = scratch.fresh[way], parent, vehicle, end.node
            if legs_left == 1:
                _finish(fleet, labels, rider, number, end.last_legs, found)
            elif has_free_label(scratch) and not dominated(
                scratch, end.new_labels, number, legs_left, rider.max_ride < math.inf
            ):
                new.sibling, end.new_labels = end.new_labels, number
                scratch.counts[0].labels += 1
