"""The memory of one colony. A thread uses it for one rider after another, so it stays in the cache."""

from typing import NamedTuple

import numpy as np

from cpu_fallback.sampling import VECTOR
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import VEHICLE_SLOTS, Rules
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.state import MAX_LEGS

UNWEIGHED = -1  # LEG.edges of a nest that no ant has left yet

# A rider aboard a vehicle. The nests of both directions come first, then the leg that the ant in hand is on.
LEG = np.dtype(
    [
        ("segment", "i4"),
        ("vehicle", "i4"),
        ("location", "i4"),  # of boarding
        ("first_point", "i4"),  # its edges are the rides to this point and the next few
        ("edges", "i4"),
        ("time", "f4"),  # the earliest that the vehicle can leave
        ("onward", "f4"),  # its drive to the segment's next stop
        ("spent", "f4"),  # the trip time so far, with the weighted detours
    ]
)


class Workspace(NamedTuple):
    """Whole numbers are int32. A trail is an edge of a nest, numbered `leg << COLUMN_BITS | column`."""

    legs: Records  # LEG (2 x nests + 1,)
    ride_weight: Ints  # (legs, edges) the heuristic weight of each ride
    arrival: Floats  # (legs, edges)
    slices: Ints  # (legs, edges) when the rider could wait at the ride's hub
    marked: Ints  # (2, landmarks) the slices of all trails there
    next_trail: Ints  # (legs, edges) at the same hub
    last_trail: Ints  # (2, landmarks)
    nest_heuristic: Ints  # (2, nests)
    nest_weight: Ints  # (nests,) with this iteration's pheromone
    nest_of: Ints  # (2, ants)
    fresh: Ints  # (nests,) the legs of those that ants leave for the first time
    pheromone: Ints  # (VEHICLE_SLOTS + 2 x landmarks,) vehicles, then each direction's hubs
    gain: Ints  # like pheromone: this iteration's deposits, as fixed-point shares
    gained: Ints  # the slots that have some
    visits: Ints  # like pheromone: the ants that came by in this iteration
    segments: Ints  # (MAX_LEGS,) of the ant in hand
    vehicles: Ints  # (MAX_LEGS,)
    hubs: Ints  # (MAX_LEGS,) where it alights from each
    scores: Ints  # (edges,)
    direct: Floats  # (edges,) gathered times, so that the loop that weighs them reads only runs
    remaining: Floats  # (edges,)
    gathered: Ints  # (edges,) and gathered pheromone


def make_workspace(graph: TransferGraph, rules: Rules) -> Workspace:
    def ints(*shape: int) -> Ints:
        return np.zeros(shape, np.int32)

    def floats(*shape: int) -> Floats:
        return np.zeros(shape, np.float32)

    landmarks, nests, edges = graph.times.shape[2], rules.nests, rules.edges + VECTOR
    legs, slots = 2 * nests + 1, VEHICLE_SLOTS + 2 * landmarks
    return Workspace(
        legs=np.zeros(legs, LEG),
        ride_weight=ints(legs, edges),
        arrival=floats(legs, edges),
        slices=ints(legs, edges),
        marked=ints(2, landmarks),
        next_trail=ints(legs, edges),
        last_trail=ints(2, landmarks),
        nest_heuristic=ints(2, nests),
        nest_weight=ints(nests + VECTOR),
        nest_of=ints(2, rules.ants),
        fresh=ints(nests),
        pheromone=ints(slots),
        gain=ints(slots),
        gained=ints(slots + 1),
        visits=ints(slots),
        segments=ints(MAX_LEGS),
        vehicles=ints(MAX_LEGS),
        hubs=ints(MAX_LEGS),
        scores=ints(edges),
        direct=floats(edges),
        remaining=floats(edges),
        gathered=ints(edges),
    )
