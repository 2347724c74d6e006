"""The exact search: one rider's best journeys with transfers on the current routes, by labels.

A label is one way of reaching a hub. Each round extends the labels by a leg, and then tries to finish them.
The first round that finishes any is the last, so the best journey has the fewest transfers, then the least
added cost.
"""

import math
from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inline, inner, kernel
from gpu_aco.fleet.state import EPSILON, MAX_LEGS, NONE, PLACEMENT, PLACEMENTS, Fleet
from gpu_aco.fleet.trim import place_leg
from gpu_aco.index.anchors import Anchors
from gpu_aco.index.catchment import SLOP, Catchment, visits_between
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.roads.oracle import travel

LABEL = np.dtype(
    [
        ("placed", PLACEMENT),  # of the leg that ends here
        ("parent", "i4"),  # NONE in the root, which stands at the origin
        ("car", "i4"),
        ("site", "i4"),
        ("node", "i4"),
        ("sibling", "i4"),  # the hub's previous label of this round
        ("alive", "i4"),
    ],
    align=True,
)
HUB = np.dtype(
    [
        ("site", "i4"),
        ("node", "i4"),
        ("latest", "i4"),  # the hub's last label of this round
        ("to_go", "f4"),  # the least time to the destination
        ("finishes", "i4"),  # some car could go on from here to the destination
    ]
)


class Scratch(NamedTuple):
    """Scratch space, for one thread."""

    labels: Records
    hubs: Records  # every hub
    corridor: Records  # those within the rider's reach
    last_cars: Ints  # [0] counts the cars that can stop at the destination, and they follow
    rivals: Ints
    best_pace: float


class Exact:
    """Searches for riders one at a time. For one thread."""

    @staticmethod
    def hubs_of(anchors: Anchors) -> Records:
        hubs = np.zeros(np.count_nonzero(anchors.is_hub), HUB)
        hubs["site"], hubs["node"] = np.flatnonzero(anchors.is_hub), anchors.nodes[anchors.is_hub]
        return hubs

    def __init__(self, hubs: Records, cars: Records, labels: int = 1 << 14) -> None:
        lists = (np.zeros(size, np.int32) for size in (len(cars) + 1, 2 * MAX_LEGS))
        pace = float(cars["pace"].min(initial=math.inf)) * (1 - 4 * SLOP)
        self._scratch = Scratch(np.empty(labels, LABEL), hubs.copy(), hubs.copy(), *lists, pace)

    def search(
        self, fleet: Fleet, index: Catchment, rider: int, most: int, width: int
    ) -> tuple[Ints, Floats]:
        """Up to `most` itineraries with different cars, best first, and what each would add to the cost."""
        found, costs = np.full((most, width), NONE, np.int32), np.full(most, math.inf)
        while not _search(fleet, index, self._scratch, rider, found, costs):
            self._scratch = self._scratch._replace(labels=np.empty(4 * len(self._scratch.labels), LABEL))
        order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]
        return found[order], costs[order]


@inline
def _can_stop(fleet: Fleet, car: int, node: int, opens: float, closes: float) -> bool:
    stop, pace = fleet.stops[2 * car], fleet.cars[car].pace
    while stop.next != NONE and stop.early <= closes + EPSILON:
        after = fleet.stops[stop.next]
        if stop.free > 0 and after.late + EPSILON >= opens:
            time = max(opens, stop.early + travel(fleet.oracle, stop.node, node)[0] * pace)
            if time <= min(closes, after.late - travel(fleet.oracle, node, after.node)[0] * pace) + EPSILON:
                return True
        stop = after
    return False


@inline
def _spare(index: Catchment, car: Record, site: int, leaves: float) -> float:
    """At most how much time a car has left, if it sets out from a hub no sooner than `leaves`."""
    there = index.times[0, index.site_of[car.origin], site] * car.pace * (1 - SLOP)
    back = index.times[1, index.site_of[car.destination], site] * car.pace * (1 - SLOP)
    return car.due + EPSILON - back - max(car.leaves + there, leaves)


@inline
def _rode(labels: Records, label: int, car: int, node: int) -> bool:
    """Whether a label's trail holds this car or this node."""
    while label != NONE:
        if (car != NONE and labels[label].car == car) or labels[label].node == node:
            return True
        label = labels[label].parent
    return False


@inner
def _dominated(scratch: Scratch, latest: int, label: int, legs_left: int, timed: bool) -> bool:
    """Whether, however a label goes on, some other one at its hub could go the same way for no more.

    A journey uses no car or hub twice, and each leg to come could shut out one rival by its car and one by
    its hub. So it takes a rival with the same trail, or enough rivals with nothing in common.
    """
    labels, own, rivals, other = scratch.labels, scratch.labels[label], 0, latest
    while other != NONE:
        rival = labels[other]
        a, b = rival.placed, own.placed
        better = (
            other != label and rival.alive and a.cost <= b.cost and a.early <= b.early and a.late >= b.late
        )
        if better and (not timed or (a.riding <= b.riding and a.latest_start >= b.latest_start)):
            if rival.car == own.car and rival.parent == own.parent:
                return True
            apart = True
            for known in range(rivals):
                step = other
                while labels[step].parent != NONE:
                    node = NONE if step == other else labels[step].node
                    apart = apart and not _rode(labels, scratch.rivals[known], labels[step].car, node)
                    step = labels[step].parent
            if apart:
                scratch.rivals[rivals] = other
                rivals += 1
                if rivals >= 2 * legs_left:
                    return True
        other = rival.sibling
    return False


@inner
def _ride(fleet: Fleet, scratch: Scratch, rider: Record, label: int, car: int, to: int, bound: float) -> int:
    """Place one more leg after a label, to a node or (NONE) the destination. Returns the run's count."""
    start = scratch.labels[label]
    fleet.placements[0] = start.placed
    return place_leg(fleet, rider, car, NONE if start.parent == NONE else start.node, to, 0, 0, bound)


@inline
def _extend(
    fleet: Fleet,
    index: Catchment,
    scratch: Scratch,
    rider: Record,
    label: int,
    hubs: int,
    count: int,
    legs_left: int,
) -> int:
    """Add the labels that are one leg beyond this one. Returns the new count; NONE if out of room."""
    labels, start = scratch.labels, scratch.labels[label]
    opens, closes = rider.pickup_opens, rider.pickup_closes
    if start.parent != NONE:
        opens, closes = start.placed.early + rider.min_wait, start.placed.late + rider.max_wait
    first, last = visits_between(index, start.node, opens, closes)
    for visit in range(first, last):
        car_index = index.visits[visit].car
        if index.visits[visit].late < opens or _rode(labels, label, car_index, NONE):
            continue
        if not _can_stop(fleet, car_index, start.node, opens, closes):
            continue
        car = fleet.cars[car_index]
        boards = max(opens, car.leaves + travel(fleet.oracle, car.origin, start.node)[0] * car.pace)
        for place in range(hubs):
            hub = scratch.corridor[place]
            arrives = boards + index.times[0, start.site, hub.site] * car.pace * (1 - SLOP)
            if (legs_left == 1 and not hub.finishes) or arrives + hub.to_go > rider.dropoff_closes + EPSILON:
                continue
            if not _spare(index, car, hub.site, arrives) >= 0 or _rode(labels, label, NONE, hub.node):
                continue
            for slot in range(
                _ride(fleet, scratch, rider, label, np.int64(car_index), np.int64(hub.node), math.inf)
            ):
                if count == len(labels):
                    return NONE
                new = labels[count]
                new.placed = fleet.placements[PLACEMENTS + slot]
                new.parent, new.car, new.site, new.node, new.alive = label, car_index, hub.site, hub.node, 1
                if not _dominated(scratch, np.int64(hub.latest), count, legs_left, rider.max_ride < math.inf):
                    new.sibling, hub.latest = hub.latest, count
                    count += 1
    return count


@inline
def _finish(
    fleet: Fleet,
    index: Catchment,
    scratch: Scratch,
    rider: Record,
    hub: Record,
    legs: int,
    found: Ints,
    costs: Floats,
) -> None:
    """Try every last car after each of a hub's labels. A journey competes for the place that its cars hash to."""
    labels = scratch.labels
    for car in scratch.last_cars[1 : scratch.last_cars[0] + 1]:
        label = hub.latest if _spare(index, fleet.cars[car], hub.site, -math.inf) >= 0 else NONE
        while label != NONE:
            start = labels[label]
            in_time = _spare(index, fleet.cars[car], hub.site, start.placed.early) >= 0
            if start.alive and in_time and not _rode(labels, label, car, NONE):
                place, step = np.int64(car), np.int64(label)
                while labels[step].parent != NONE:
                    place, step = place + labels[step].car, np.int64(labels[step].parent)
                place %= len(costs)
                for slot in range(
                    _ride(fleet, scratch, rider, np.int64(label), np.int64(car), NONE, costs[place])
                ):
                    costs[place] = min(costs[place], fleet.placements[PLACEMENTS + slot].cost)
                    found[place, 2 * legs], step = car, np.int64(label)
                    for leg in range(legs - 1, -1, -1):
                        found[place, 2 * leg], found[place, 2 * leg + 1] = labels[step].car, labels[step].node
                        step = np.int64(labels[step].parent)
            label = start.sibling


@inline
def _survey(fleet: Fleet, index: Catchment, scratch: Scratch, rider: Record) -> int:
    """List the cars that can stop at the destination, and the hubs in reach. Returns how many hubs."""
    last_cars, count = scratch.last_cars, 0
    last_cars[0] = 0
    first, last = visits_between(index, rider.destination, rider.dropoff_opens, rider.dropoff_closes)
    for visit in range(first, last):
        car = index.visits[visit].car
        if _can_stop(fleet, car, rider.destination, rider.dropoff_opens, rider.dropoff_closes):
            last_cars[0] += 1
            last_cars[last_cars[0]] = car
    origin, destination = index.site_of[rider.origin], index.site_of[rider.destination]
    for place in range(len(scratch.hubs) if last_cars[0] else 0):
        hub = scratch.hubs[place]
        reached = rider.pickup_opens + index.times[0, origin, hub.site] * scratch.best_pace
        to_go = index.times[1, destination, hub.site]
        hub.to_go, hub.finishes = to_go * scratch.best_pace, 0
        if hub.node == rider.destination or not reached + hub.to_go <= rider.dropoff_closes + EPSILON:
            continue
        for car in last_cars[1 : last_cars[0] + 1]:
            if _spare(index, fleet.cars[car], hub.site, reached) >= 0:
                hub.finishes = 1
                break
        scratch.corridor[count] = hub
        count += 1
    return count


@kernel
def _search(
    fleet: Fleet, index: Catchment, scratch: Scratch, rider_index: int, found: Ints, costs: Floats
) -> bool:
    """False if there was no room for the labels."""
    rider, root = fleet.riders[rider_index], scratch.labels[0]
    root.placed.cost, root.placed.riding, root.placed.latest_start = 0.0, 0.0, math.inf
    root.parent, root.car, root.node, root.alive = NONE, NONE, rider.origin, 1
    root.site = index.site_of[rider.origin]
    hubs, first, count = _survey(fleet, index, scratch, rider), 0, 1
    for legs in range(1, rider.max_legs):
        for place in range(hubs):
            scratch.corridor[place].latest = NONE
        parents, first, legs_left = range(first, count), count, rider.max_legs - legs
        for label in parents:
            if scratch.labels[label].alive:
                count = _extend(fleet, index, scratch, rider, label, hubs, count, legs_left)
                if count == NONE:
                    return False
        for place in range(hubs):
            hub = scratch.corridor[place]
            label = np.int64(hub.latest)
            while label != NONE:
                timed = rider.max_ride < math.inf
                scratch.labels[label].alive = not _dominated(
                    scratch, np.int64(hub.latest), label, legs_left, timed
                )
                label = np.int64(scratch.labels[label].sibling)
            if hub.finishes:
                _finish(fleet, index, scratch, rider, hub, legs, found, costs)
        for cost in costs:
            if cost < math.inf:
                return True
    return True
