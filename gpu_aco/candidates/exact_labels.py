"""The labels of the exact search, and when one makes another needless."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.routes.fleet import INSERTION
from gpu_aco.routes.state import NONE

# One way of reaching a hub. A last leg is kept as a label too: its `placed` holds only the least cost, and
# in `late` the latest time to reach the hub.
LABEL = np.dtype(
    [
        ("placed", INSERTION),  # of the leg that ends here
        ("parent", "i8"),  # NONE in the root, which stands at the origin
        ("sibling", "i8"),  # the next in the hub's list
        ("vehicle", "i8"),
        ("node", "i8"),
    ],
    align=True,
)
HUB = np.dtype(
    [
        ("location", "i8"),
        ("node", "i8"),
        ("reached", "f8"),  # the rider can be here no sooner
        ("late", "f8"),  # and no later, to get to the destination at all
        ("labels", "i8"),  # the head of the list of labels from which this round goes on
        ("new_labels", "i8"),  # and of those that it makes
        ("loosest", INSERTION),  # the best of each field of those in `labels`
        ("last_legs", "i8"),  # the head of the list of rides to the destination, or NOT_LISTED
        ("last_late", "f8"),  # the latest, and the least cost, of those
        ("last_cost", "f8"),
        ("time", "f8"),  # the vehicle in hand can pick up here no sooner
    ],
    align=True,
)
COUNTS = np.dtype(
    [(name, "i8") for name in ("labels", "hubs", "vehicles", "first_vehicles", "last_vehicles")]
)
ROOT, LOOSEST = 0, 1  # the label at the origin, and one that stands in for all those of a hub


class Windows(NamedTuple):
    """When a leg may start, or end, at each landmark. They are columns, so that a scan runs in vectors."""

    opens: Floats
    closes: Floats  # -inf where it may not
    in_reach: Bools  # of the vehicle in hand


class Scratch(NamedTuple):
    """For one thread. `counts` says how much of each list is in use."""

    trip: Records  # RIDER, one record: what is left of the rider's trip
    halt: Bools  # one flag, which another thread sets to end the search
    labels: Records
    all_hubs: Records
    hubs: Records  # the rider's origin, and then the hubs within their reach
    vehicles: Ints  # those that suit the rider, and are on the road at their time
    first_vehicles: Ints  # of those, the ones that can stop at the origin
    last_vehicles: Ints  # and at the destination
    place_of: Ints  # in `hubs`, by landmark
    starts: Windows
    ends: Windows
    boardings: Ints  # places in `hubs`: where the vehicle in hand can take the rider on
    rivals: Ints
    fresh: Records  # INSERTION: one leg's insertions, while each is followed up
    counts: Records  # COUNTS, one record


class Found(NamedTuple):
    """The best journeys so far, no two on the same vehicles."""

    itineraries: Ints
    costs: Floats  # inf in a free row
    keys: Ints  # a hash of each one's vehicles


@inline
def passes(labels: Records, label: int, vehicle: int, node: int) -> bool:
    """Whether a label's trail holds this vehicle or this node. Either may be NONE."""
    while label != NONE:
        if (vehicle != NONE and labels[label].vehicle == vehicle) or labels[label].node == node:
            return True
        label = labels[label].parent
    return False


@inner
def dominated(scratch: Scratch, first_rival: int, label: int, legs_left: int, timed: bool) -> bool:
    """Whether, however a label goes on, another at its hub could go the same way for no more.

    A journey uses no vehicle or hub twice, so each leg to come could shut out one rival by its vehicle,
    and one by its hub. It takes a rival with the same path, or enough rivals that have nothing in common.
    """
    labels, own, rivals, other = scratch.labels, scratch.labels[label], 0, first_rival
    while other != NONE:
        rival = labels[other]
        a, b = rival.placed, own.placed
        better = a.cost <= b.cost and a.early <= b.early and a.late >= b.late
        if better and (not timed or (a.riding <= b.riding and a.latest_start >= b.latest_start)):
            if rival.vehicle == own.vehicle and rival.parent == own.parent:
                return True
            apart = True
            for known in range(rivals):
                step = other
                while labels[step].parent != NONE:
                    node = NONE if step == other else labels[step].node
                    apart = apart and not passes(labels, scratch.rivals[known], labels[step].vehicle, node)
                    step = labels[step].parent
            if apart:
                scratch.rivals[rivals] = other
                rivals += 1
                if rivals > (legs_left if labels[own.parent].parent == NONE else 2 * legs_left - 1):
                    return True
        other = rival.sibling
    return False
