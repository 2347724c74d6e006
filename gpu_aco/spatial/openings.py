"""The drives of the present routes, in the index's terms and order. They bound where a rider still fits."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, unsigned
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.model.edge_rows import starts_of
from gpu_aco.model.threads import spread
from gpu_aco.routes.records import joined, take
from gpu_aco.routes.state import NONE, NOT_OWED, Routes
from gpu_aco.spatial.index import DRIVE, SpatialIndex, describe_drive, describe_own_trip
from gpu_aco.spatial.rides import FROM_DROPOFF, FROM_PICKUP, TO_DROPOFF, TO_PICKUP, Bounds

_VEHICLES = 4_096  # for one thread at a time


class Openings(NamedTuple):
    drives: Records  # DRIVE
    starts: Ints  # of the drives of each of the index's trips, and the end of the last


AS_IF_EMPTY = Openings(np.empty(0, DRIVE), np.empty(0, np.int64))


def find_openings(index: SpatialIndex, routes: Routes) -> Openings:
    counts = np.empty(len(index.trips), np.int64)

    def describe(part: slice) -> Records:
        drives = np.empty(len(routes.stops), DRIVE)  # pages that are never reached take no memory
        trips, own = index.trips[part], counts[part]
        return take(drives[: _describe_routes(index, routes.vehicles, routes.stops, trips, drives, own)])

    drives = joined(AS_IF_EMPTY.drives, *spread(describe, len(counts), _VEHICLES, routes.threads))
    return Openings(drives, starts_of(counts))


@kernel
def _describe_routes(
    index: SpatialIndex, vehicles: Records, stops: Records, trips: Records, drives: Records, counts: Ints
) -> int:
    """Write and count the drives of these trips' routes. Returns their number."""
    total = 0
    for row in range(len(trips)):
        vehicle, first = vehicles[trips[row].vehicle], total
        stop = stops[vehicle.open_from]
        if vehicle.break_place != NOT_OWED:  # a booking may move the break, and with it the stops' times
            describe_own_trip(index, drives[total], vehicle)
            total += 1
        while vehicle.break_place == NOT_OWED and vehicle.boardings_left > 0 and stop.next != NONE:
            following = stops[stop.next]
            start, end = (stop.node, stop.early + stop.service), (following.node, following.late)
            describe_drive(index, drives[total], start, end, vehicle.pace, stop.free)
            stop, total = following, total + 1
        counts[row] = total - first
    return total


@inline
def has_opening(openings: Openings, times: Floats, trip: Record, ride: Bounds) -> bool:
    """Whether its route has a drive for the boarding, a drive for the alighting, and seats between them."""
    (drives, starts), pace = openings, np.float64(trip.pace)
    if len(starts) == 0:
        return trip.free >= ride.demand
    aboard = math.inf  # since when, at the earliest
    for place in range(starts[unsigned(trip.place)], starts[unsigned(trip.place + 1)]):
        drive = drives[unsigned(place)]
        reaches = drive.leaves + times[TO_PICKUP, drive.source] * pace
        board = max(reaches, ride.opens)
        boards = (reaches <= ride.closes) & (board + times[FROM_PICKUP, drive.target] * pace <= drive.due)
        aboard = min(aboard, board if boards else math.inf) if drive.free >= ride.demand else math.inf
        comes = drive.leaves + times[TO_DROPOFF, drive.source] * pace
        alight = max(aboard + ride.time * pace, comes)
        in_time = (comes <= ride.ends_by) & (alight + times[FROM_DROPOFF, drive.target] * pace <= drive.due)
        if in_time & (aboard < math.inf):
            return True
    return False
