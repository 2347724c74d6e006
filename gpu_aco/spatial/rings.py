"""Sorts the drivers who may give one ride into rings of rising detour, so that a search can stop early.

Detours are estimates here: times at speed 1, between landmarks.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, unsigned
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import EPSILON
from gpu_aco.spatial.index import SpatialIndex
from gpu_aco.spatial.rides import ONWARD, TO_PICKUP, Bounds
from gpu_aco.spatial.shortlist import Shortlist, count_keys, scan

RINGS = 64  # the last has no outer edge
_WITHIN_RIDE = 32  # rings whose detours are shorter than the ride


class Rings(NamedTuple):
    """For one thread."""

    places: Ints  # in the shortlist
    starts: Ints  # where each ring starts in `places`, and the last ends

    @staticmethod
    def empty(index: SpatialIndex) -> "Rings":
        return Rings(np.empty(len(index.trips), np.uint32), np.empty(RINGS + 2, np.uint32))


@inline
def fill_rings(shortlist: Shortlist, rings: Rings, layer: int, ride: Bounds) -> None:
    """With one layer's trips."""
    places, times, keys = shortlist.places[: scan(shortlist, layer, ride)], shortlist.times, shortlist.keys
    scale = np.float32(_WITHIN_RIDE / max(ride.time, EPSILON))
    for row in range(len(places)):
        trip = shortlist.trips[places[row]]
        detour = times[TO_PICKUP, trip.source] + times[ONWARD, trip.target] - trip.direct
        keys[row] = unsigned(min(np.float32(RINGS - 1), max(np.float32(0), detour * scale)))
    count_keys(keys[: len(places)], rings.starts, 0)
    for row in range(len(places)):
        rings.places[rings.starts[keys[row] + 1]] = places[row]
        rings.starts[keys[row] + 1] += 1
