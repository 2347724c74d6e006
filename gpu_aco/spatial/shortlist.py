"""Narrows the index to the drivers who could give any of some rides that start in one zone.

One pass over the fleet serves all those rides, and each then searches only the shortlist. Every test here may
admit too much, and never too little.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.bits import WORD, lowest_bit
from gpu_aco.jit.decorators import by_reference, inline, inner, signed, unsigned
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.spatial.index import ROUNDING, TRIP, SpatialIndex
from gpu_aco.spatial.openings import Openings, has_opening
from gpu_aco.spatial.rides import ONWARD, TO_PICKUP, Bounds, aim_at, has_time, new_times, reaches_pickup

# The part of a shortlisted trip that is read for every ride. `reaches` is its earliest time in the zone.
VISIT = np.dtype([("reaches", "f4"), ("due", "f4"), ("pace", "f4"), ("target", "u4")])
# A layer's visits are in bands by how long they can stay in the zone, so that a few long ones do not widen
# the search of all. A band is in order of the bucket of time in which each begins.
_BANDS, _BUCKETS = 4, 128
_SHORTEST_BAND = 8  # buckets; each further band doubles it


@by_reference
class Shortlist(NamedTuple):
    """For one thread. Pages that are never reached take no memory."""

    openings: Openings
    times: Floats  # from `new_times`, for the rides at hand
    trips: Records  # TRIP
    visits: Records  # VISIT, of each trip
    starts: Ints  # (layers, _BANDS * _BUCKETS + 2): where each bucket starts in those two, and the last ends
    stays: Floats  # (layers, _BANDS): the longest
    scale: Floats  # the time at which the first bucket starts, and the buckets in a unit of time
    places: Ints  # these two are scratch
    keys: Ints

    @staticmethod
    def empty(index: SpatialIndex, openings: Openings) -> "Shortlist":
        vehicles, layers = len(index.trips), len(index.layers) - 1
        return Shortlist(
            openings,
            new_times(index, between_stops=len(openings.starts) > 0),
            np.empty(vehicles, TRIP),
            np.empty(vehicles, VISIT),
            np.empty((layers, _BANDS * _BUCKETS + 2), np.uint32),
            np.empty((layers, _BANDS)),
            np.empty(2),
            np.empty(vehicles, np.uint32),
            np.empty(vehicles, np.uint16),
        )


@inline
def _set_scale(shortlist: Shortlist, rides: Records) -> None:
    """Spread the buckets over the times that these rides name."""
    first, last = math.inf, -math.inf
    for row in range(len(rides)):
        for time in (rides[row].opens, rides[row].closes):
            if abs(time) < math.inf:
                first, last = min(first, time), max(last, time)
    shortlist.scale[0] = first if first < last else 0.0
    shortlist.scale[1] = _BUCKETS / (last - first) if first < last else 1.0


@inline
def _bucket(shortlist: Shortlist, time: float) -> int:
    return int(min(_BUCKETS - 1.0, max(0.0, (time - shortlist.scale[0]) * shortlist.scale[1])))


@inline
def _append(places: Ints, count: int, first: int, passed: int) -> int:
    """Add `first` plus the number of each set bit. Returns the new count.

    Tests whose outcomes gather in a word need no branch and no store, and so run several times as fast.
    """
    while passed:
        places[unsigned(count)] = first + lowest_bit(passed)
        passed, count = passed & (passed - 1), count + 1
    return count


@inline
def _pick(index: SpatialIndex, shortlist: Shortlist, layer: int, ride: Bounds) -> int:
    """Put a layer's trips that could give the ride in `places`, and their buckets in `keys`. Counts them."""
    budgets, times, places, stays = index.budgets, shortlist.times, shortlist.places, shortlist.stays[layer]
    there, onward, near, count = times[TO_PICKUP], times[ONWARD], 0, 0
    for first in range(index.layers[layer], index.layers[layer + 1], WORD):
        passed = 0
        for place in range(min(first + WORD, index.layers[layer + 1]) - 1, first - 1, -1):
            budget = budgets[np.uint64(place)]
            passed = 2 * passed + (there[budget.source] + onward[budget.target] <= budget.longest)
        near = _append(places, near, first, passed)
    for band in range(_BANDS):
        stays[band] = 0.0
    for place in places[:near]:
        trip = index.trips[place]
        if has_time(trip, times, ride) and has_opening(shortlist.openings, times, trip, ride):
            reaches, band = reaches_pickup(trip, times), 0
            stay = np.float64(trip.due) - onward[trip.target] * np.float64(trip.pace) - reaches
            for longer in range(_BANDS - 1):
                band += stay * shortlist.scale[1] > _SHORTEST_BAND << longer
            stays[unsigned(band)] = max(stays[unsigned(band)], stay)
            places[unsigned(count)] = place
            shortlist.keys[unsigned(count)] = band * _BUCKETS + _bucket(shortlist, reaches)
            count += 1
    return count


@inner
def count_keys(keys: Ints, starts: Ints, first: int) -> None:
    """Ready a counting sort, in which an item goes to `starts[key + 1]` and adds one to it.

    After the sort, each key's items start at `starts[key]`.
    """
    for key in range(len(starts)):
        starts[key] = first * (key == 0)
    for key in keys:
        starts[key + 2] += 1
    for key in range(1, len(starts)):
        starts[key] += starts[key - 1]


@inner
def draw_up(index: SpatialIndex, shortlist: Shortlist, rides: Records) -> int:
    """Fill the shortlist for these rides. Returns its length."""
    ride, length = aim_at(index, shortlist.times, rides), 0
    _set_scale(shortlist, rides)
    for layer in range(len(index.layers) - 1):
        keys, starts = shortlist.keys[: _pick(index, shortlist, layer, ride)], shortlist.starts[layer]
        count_keys(keys, starts, length)
        for row in range(len(keys)):
            trip, place = index.trips[shortlist.places[row]], starts[keys[row] + 1]
            visit, shortlist.trips[place], starts[keys[row] + 1] = shortlist.visits[place], trip, place + 1
            visit.reaches, visit.due = reaches_pickup(trip, shortlist.times), trip.due
            visit.pace, visit.target = trip.pace, trip.target
        length += len(keys)
    return length


@inner
def scan(shortlist: Shortlist, layer: int, ride: Bounds) -> int:
    """Put in `places` a layer's shortlisted trips that may have time for one ride. Counts them."""
    visits, onward, places, count = shortlist.visits, shortlist.times[ONWARD], shortlist.places, 0
    opens = np.float32(ride.opens - ROUNDING * abs(ride.opens))
    for band in range(_BANDS):
        starts = shortlist.starts[layer, band * _BUCKETS :]
        start = signed(starts[_bucket(shortlist, ride.opens - shortlist.stays[layer, band])])
        end = signed(starts[_bucket(shortlist, ride.closes) + 1])
        for first in range(start, end, WORD):
            passed = 0
            for place in range(min(first + WORD, end) - 1, first - 1, -1):
                visit = visits[np.uint64(place)]
                ends = max(opens, visit.reaches) + onward[visit.target] * visit.pace
                passed = 2 * passed + (ends <= visit.due)
            count = _append(places, count, first, passed)
    return count
