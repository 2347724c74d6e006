"""One ride or several in the index's terms, and whether a driver may have time for any of them."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Floats, Record, Records
from gpu_aco.spatial.index import SpatialIndex

_FAR = 1e30  # stands for the time where there is no road, so that a pace of 0 still makes it 0

RIDE = np.dtype(
    [
        ("origin", "i4"),  # nodes
        ("destination", "i4"),
        ("time", "f8"),  # of the drive between them, at speed 1
        ("opens", "f8"),  # for the boarding
        ("closes", "f8"),
        ("ends_by", "f8"),  # for the alighting
        ("service", "f8"),  # of both together
        ("demand", "f8"),
    ]
)
# The rows of `new_times`. ONWARD is from the pickup by way of the dropoff.
TO_PICKUP, ONWARD, FROM_PICKUP, TO_DROPOFF, FROM_DROPOFF = range(5)


class Bounds(NamedTuple):
    """The fields of RIDE, each at its most lenient over some rides."""

    time: float
    opens: float
    closes: float
    ends_by: float
    service: float
    demand: float


def new_times(index: SpatialIndex, between_stops: bool = False) -> Floats:
    """Room for the least times between some rides and each landmark, and then OPEN_END.

    A driver's own trip needs only the first two rows.
    """
    return np.zeros((5 if between_stops else 2, index.times.shape[2] + 1), np.float32)


@inline
def zone_end(index: SpatialIndex, rides: Records, first: int) -> int:
    """The end of the run of rides that start in the same zone as this one."""
    end, zone = first, index.nearest[index.location_of[rides[first].origin]]
    while end < len(rides) and index.nearest[index.location_of[rides[end].origin]] == zone:
        end += 1
    return end


@inner
def _lower(least: Floats, times: Floats, more: float, afresh: bool) -> None:
    added, far, last = np.float32(more), np.float32(_FAR), len(times)
    if afresh:
        for zone in range(last):
            least[zone] = min(far, times[zone] + added)
    else:
        for zone in range(last):
            least[zone] = min(least[zone], times[zone] + added)
    least[last] = min(far if afresh else least[last], added)


@inner
def aim_at(index: SpatialIndex, times: Floats, rides: Records) -> Bounds:
    """Fill `times` for these rides."""
    bounds = Bounds(_FAR, math.inf, -math.inf, -math.inf, math.inf, math.inf)
    for row in range(len(rides)):
        ride, afresh = rides[row], row == 0
        pickup, dropoff = index.location_of[ride.origin], index.location_of[ride.destination]
        _lower(times[TO_PICKUP], index.times[1, pickup], 0.0, afresh)
        _lower(times[ONWARD], index.times[0, dropoff], ride.time, afresh)
        if len(times) > FROM_PICKUP:
            _lower(times[FROM_PICKUP], index.times[0, pickup], 0.0, afresh)
            _lower(times[TO_DROPOFF], index.times[1, dropoff], 0.0, afresh)
            _lower(times[FROM_DROPOFF], index.times[0, dropoff], 0.0, afresh)
        bounds = Bounds(
            min(bounds.time, ride.time),
            min(bounds.opens, ride.opens),
            max(bounds.closes, ride.closes),
            max(bounds.ends_by, ride.ends_by),
            min(bounds.service, ride.service),
            min(bounds.demand, ride.demand),
        )
    return bounds


@inline
def reaches_pickup(trip: Record, times: Floats) -> float:
    return trip.leaves + times[TO_PICKUP, trip.source] * trip.pace


@inline
def has_time(trip: Record, times: Floats, ride: Bounds) -> bool:
    """Whether a driver with no other stops could give the ride."""
    pace, reaches = np.float64(trip.pace), np.float64(reaches_pickup(trip, times))
    board = max(ride.opens, reaches)
    return (
        (reaches <= ride.closes)
        & (reaches + ride.time * pace <= ride.ends_by)
        & (board + ride.service + times[ONWARD, trip.target] * pace <= trip.due)
    )
