"""The exact search: one rider's best journeys with transfers on the current routes.

It lists the last legs from each hub. Then each round takes the labels one leg further, and joins them to
those. The first round that joins any is the last, so the best journey has the fewest transfers, and then
the least added cost.
"""

import math

import numpy as np

from gpu_aco.candidates.exact_labels import HUB, LABEL, Scratch, dominated, passes
from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.insertion import list_insertions
from gpu_aco.routes.state import EPSILON, INSERTION, INSERTIONS, MAX_LEGS, NONE, Fleet
from gpu_aco.spatial.index import ROUNDING, SpatialIndex, visits_between
from gpu_aco.spatial.landmarks import Landmarks


def list_hubs(landmarks: Landmarks) -> Records:
    hubs = np.zeros(np.count_nonzero(landmarks.is_hub), HUB)
    hubs["location"], hubs["node"] = np.flatnonzero(landmarks.is_hub), landmarks.nodes[landmarks.is_hub]
    return hubs


class ExactSearch:
    """Searches for riders one at a time. For one thread."""

    def __init__(self, hubs: Records, vehicles: Records, labels: int = 1 << 14) -> None:
        lists = (
            np.zeros(len(vehicles), np.int64),
            np.zeros(2 * MAX_LEGS, np.int64),
            np.empty(INSERTIONS, INSERTION),
        )
        pace = float(vehicles["pace"].min(initial=math.inf)) * (1 - 4 * ROUNDING)
        self._scratch = Scratch(np.empty(labels, LABEL), hubs.copy(), hubs.copy(), *lists, pace)

    def search(
        self, fleet: Fleet, index: SpatialIndex, rider: int, most: int, width: int
    ) -> tuple[Ints, Floats]:
        """Up to `most` itineraries with different vehicles, best first, and the added cost of each."""
        found, costs = np.full((most, width), NONE, np.int32), np.full(most, math.inf)
        while not _search(fleet, index, self._scratch, rider, found, costs):
            self._scratch = self._scratch._replace(labels=np.empty(4 * len(self._scratch.labels), LABEL))
        order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]
        return found[order], costs[order]


@inner
def _earliest_stop(
    fleet: Fleet, rider: Record, vehicle: int, node: int, opens: float, closes: float
) -> float:
    """When a vehicle with room for the rider could first be at a node within a window; inf if it cannot."""
    stop, pace = fleet.stops[2 * vehicle], fleet.vehicles[vehicle].pace
    while stop.next != NONE and stop.early <= closes + EPSILON:
        after = fleet.stops[stop.next]
        if stop.free + EPSILON >= rider.demand and after.late + EPSILON >= opens:
            time = max(opens, stop.early + travel(fleet.oracle, stop.node, node)[0] * pace)
            if time <= min(closes, after.late - travel(fleet.oracle, node, after.node)[0] * pace) + EPSILON:
                return time
        stop = after
    return math.inf


@inline
def _within_reach(index: SpatialIndex, vehicle: Record, location: int, time: float) -> bool:
    """Whether a vehicle with no other stops could be at a hub at this time or later."""
    there = index.times[0, index.location_of[vehicle.origin], location] * vehicle.pace * (1 - ROUNDING)
    back = index.times[1, index.location_of[vehicle.destination], location] * vehicle.pace * (1 - ROUNDING)
    return max(vehicle.leaves + there, time) + back <= vehicle.due + EPSILON


@inner
def _ride(fleet: Fleet, rider: Record, start: Record, vehicle: int, node: int, bound: float) -> int:
    """Place a leg from a label to a node, or (NONE) to the destination. Returns how many ways there are."""
    fleet.insertions[0] = start.placed
    return list_insertions(
        fleet, rider, vehicle, NONE if start.parent == NONE else start.node, node, 0, 0, bound
    )


@inline
def _survey(fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider: Record) -> tuple[int, int]:
    """Find the hubs within reach, and their last legs. Returns the counts of hubs and of labels."""
    opens, closes, vehicles = rider.dropoff_opens, rider.dropoff_closes, 0
    first, last = visits_between(index, rider.destination, opens, closes)
    for visit in range(first, last):
        scratch.last_vehicles[vehicles] = last_vehicle = index.visits[visit].vehicle
        vehicles += _earliest_stop(fleet, rider, last_vehicle, rider.destination, opens, closes) < math.inf
    hubs, count, origin, destination = (
        0,
        1,
        index.location_of[rider.origin],
        index.location_of[rider.destination],
    )
    for place in range(len(scratch.hubs) if vehicles else 0):
        scratch.corridor[hubs] = scratch.hubs[place]
        hub = scratch.corridor[hubs]
        reached = rider.pickup_opens + index.times[0, origin, hub.location] * scratch.best_pace
        hub.to_go = index.times[1, destination, hub.location] * scratch.best_pace
        if (
            hub.node == rider.origin
            or hub.node == rider.destination
            or not reached + hub.to_go <= closes + EPSILON
        ):
            continue
        hub.last_legs, hub.late, hub.cost, hubs = NONE, -math.inf, math.inf, hubs + 1
        for vehicle in scratch.last_vehicles[:vehicles]:
            if count == len(scratch.labels):
                return hubs, NONE
            if not _within_reach(index, fleet.vehicles[vehicle], hub.location, reached):
                continue
            leg, placed = scratch.labels[count], scratch.labels[count].placed
            leg.placed = scratch.labels[0].placed
            leg.parent, leg.vehicle, leg.node, placed.early, placed.late = (
                0,
                vehicle,
                hub.node,
                reached,
                math.inf,
            )
            ways = _ride(fleet, rider, leg, vehicle, NONE, math.inf)
            placed.cost, placed.late = math.inf, -math.inf if ways < INSERTIONS else math.inf
            for way in range(INSERTIONS, INSERTIONS + ways):
                placed.cost = min(placed.cost, fleet.insertions[way].cost)
                placed.late = max(placed.late, fleet.insertions[way].latest_start + EPSILON)
            if ways:
                leg.sibling, hub.last_legs, count = hub.last_legs, count, count + 1
                hub.late, hub.cost = max(hub.late, placed.late), min(hub.cost, placed.cost)
    return hubs, count


@inline
def _finish(
    fleet: Fleet, labels: Records, rider: Record, label: int, last_leg: int, found: Ints, costs: Floats
) -> None:
    """Join a label to each last leg of its hub. A journey competes for the slot of its vehicles' hash."""
    start, vehicles, legs, step = labels[label], 0, 0, label
    while labels[step].parent != NONE:
        vehicles, legs, step = vehicles + labels[step].vehicle, legs + 1, labels[step].parent
    while last_leg != NONE:
        last, last_leg = labels[last_leg], labels[last_leg].sibling
        place = (vehicles + last.vehicle) % len(costs)
        promising = (
            start.placed.early <= last.placed.late and start.placed.cost + last.placed.cost < costs[place]
        )
        if promising and not passes(labels, label, last.vehicle, NONE):
            for way in range(_ride(fleet, rider, start, last.vehicle, NONE, costs[place])):
                costs[place] = min(costs[place], fleet.insertions[INSERTIONS + way].cost)
                found[place, 2 * legs], step = last.vehicle, label
                for leg in range(legs - 1, -1, -1):
                    found[place, 2 * leg], found[place, 2 * leg + 1] = labels[step].vehicle, labels[step].node
                    step = labels[step].parent


@inline
def _extremes(costs: Floats) -> tuple[float, float]:
    least, most = math.inf, -math.inf
    for cost in costs:
        least, most = min(least, cost), max(most, cost)
    return least, most


@inline
def _extend(
    fleet: Fleet,
    index: SpatialIndex,
    scratch: Scratch,
    rider: Record,
    label: int,
    hubs: int,
    count: int,
    legs_left: int,
    found: Ints,
    costs: Floats,
) -> int:
    """Follow up every leg from one label. Returns the new count of labels; NONE if out of room."""
    labels, start = scratch.labels, scratch.labels[label]
    opens, closes = rider.pickup_opens, rider.pickup_closes
    if start.parent != NONE:
        opens, closes = start.placed.early + rider.min_wait, start.placed.late + rider.max_wait
    first, last = visits_between(index, start.node, opens, closes)
    for visit in range(first, last):
        vehicle = index.visits[visit].vehicle
        if index.visits[visit].late < opens or passes(labels, label, vehicle, NONE):
            continue
        boards, (best, bound) = (
            _earliest_stop(fleet, rider, vehicle, start.node, opens, closes),
            _extremes(costs),
        )
        final = legs_left == 1 or best < math.inf
        for place in range(hubs if boards < math.inf else 0):
            hub = scratch.corridor[place]
            arrives = boards + index.times[0, start.location, hub.location] * fleet.vehicles[vehicle].pace * (
                1 - ROUNDING
            )
            if arrives > (hub.late if final else rider.dropoff_closes - hub.to_go + EPSILON):
                continue
            if not _within_reach(index, fleet.vehicles[vehicle], hub.location, arrives) or passes(
                labels, label, NONE, hub.node
            ):
                continue
            ways = _ride(fleet, rider, start, vehicle, hub.node, bound - hub.cost if final else math.inf)
            for way in range(ways):
                scratch.fresh[way] = fleet.insertions[INSERTIONS + way]
            for way in range(ways):
                if count == len(labels):
                    return NONE
                new = labels[count]
                new.placed, new.parent, new.vehicle, new.location, new.node = (
                    scratch.fresh[way],
                    label,
                    vehicle,
                    hub.location,
                    hub.node,
                )
                _finish(fleet, labels, rider, count, hub.last_legs, found, costs)
                if not final and not dominated(
                    scratch, hub.labels, count, legs_left, rider.max_ride < math.inf
                ):
                    new.sibling, hub.labels, count = hub.labels, count, count + 1
    return count


@kernel
def _search(
    fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider_index: int, found: Ints, costs: Floats
) -> bool:
    """False if there was no room for the labels."""
    rider, root = fleet.riders[rider_index], scratch.labels[0]
    root.placed.cost, root.placed.riding, root.placed.latest_start = 0.0, 0.0, math.inf
    root.parent, root.vehicle, root.node, root.location = (
        NONE,
        NONE,
        rider.origin,
        index.location_of[rider.origin],
    )
    hubs, count = _survey(fleet, index, scratch, rider)
    first, last = 0, 1 if count > 1 else 0
    for legs_left in range(rider.max_legs - 1, 0, -1):
        for place in range(hubs):
            scratch.corridor[place].labels = NONE
        following = count
        for label in range(first, last):
            count = _extend(fleet, index, scratch, rider, label, hubs, count, legs_left, found, costs)
            if count == NONE:
                return False
        first, last = following, count if _extremes(costs)[0] == math.inf else following
    return count != NONE
