"""The index of the fleet: each driver's own trip, from zone to zone and in time.

A zone is the places nearest to one landmark. By the triangle inequality, the landmarks' times bound when a
driver could be at any place. The index holds one record a vehicle, and shortlist.py searches it.

A large fleet is dealt into layers, each a random sample of it. A search that finds enough in one layer reads
no other. So its cost does not grow with the fleet, and like riders do not all list the same few vehicles.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference, inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.model.edge_rows import starts_of
from gpu_aco.model.problem import OPEN_END
from gpu_aco.model.threads import spread
from gpu_aco.routes.state import EPSILON, Routes
from gpu_aco.spatial.landmarks import Landmarks

ROUNDING = 1e-6  # the relative error allowed for times in float32
_LAYER_VEHICLES = 131_072  # at most, on average
_ROWS = 16_384  # for one thread at a time

# A drive, as if it went from landmark to landmark. Its times allow for the ways to and from its true ends.
DRIVE = np.dtype(
    [
        ("leaves", "f4"),
        ("due", "f4"),
        ("free", "f4"),  # seats
        ("source", "u2"),
        ("target", "u2"),  # for OPEN_END, the number of landmarks
    ]
)
TRIP = np.dtype(
    [
        *DRIVE.descr,
        ("pace", "f4"),  # at least; 0 where the landmarks bound nothing
        ("direct", "f4"),  # from the source to the target, at speed 1
        ("vehicle", "i4"),
        ("place", "i4"),  # in SpatialIndex.trips
    ]
)
# The part of a trip that is read for every zone. `longest` is the time that it has for driving, at speed 1.
BUDGET = np.dtype([("longest", "f4"), ("source", "u2"), ("target", "u2")])


@by_reference
class SpatialIndex(NamedTuple):
    trips: Records  # TRIP, in order of layer
    budgets: Records  # BUDGET, of each trip
    layers: Ints  # where each starts in `trips`, and where the last ends
    margins: Floats  # (2, locations): see `_margins`
    location_of: Ints  # these three are those of Landmarks
    nearest: Ints
    times: Floats
    metric: bool  # as Roads.metric. If not, the landmarks' times only guide a search, and bound nothing


def build_spatial_index(
    routes: Routes, landmarks: Landmarks, threads: int = 1, short_cuts: bool = False
) -> SpatialIndex:
    """`short_cuts` is as Network.stops_open_short_cuts."""
    vehicles = len(routes.vehicles)
    count = max(math.ceil(vehicles / _LAYER_VEHICLES), 1)
    layer_of = np.random.default_rng(0).integers(count, size=vehicles, dtype=np.uint16)
    index = SpatialIndex(
        np.empty(vehicles, TRIP),
        np.empty(vehicles, BUDGET),
        starts_of(np.bincount(layer_of, minlength=count)),
        _margins(landmarks, short_cuts, threads) if routes.metric else np.zeros((2, landmarks.locations)),
        landmarks.location_of,
        landmarks.nearest,
        landmarks.times,
        routes.metric,
    )
    index.trips["vehicle"] = np.argsort(layer_of, kind="stable")
    spread(
        lambda part: _describe_trips(index, routes.vehicles, part.start, part.stop), vehicles, _ROWS, threads
    )
    return index


def _margins(landmarks: Landmarks, short_cuts: bool, threads: int) -> Floats:
    """By how much a drive from (0) or to (1) each location can be quicker than that of its landmark.

    Where a stop opens a short cut, the triangle inequality fails, and the drives to all landmarks measure it.
    """
    times, nearest, locations = landmarks.times, landmarks.nearest, np.arange(landmarks.locations)
    margins = times[::-1, locations, nearest[locations]].astype(np.float64, order="C")

    @np.errstate(invalid="ignore")  # neither has a road
    def widen(part: slice) -> None:
        gains = np.fmax.reduce(times[:, nearest[part]] * (1 + ROUNDING) - times[:, part], axis=2)
        margins[:, part] = np.fmax(margins[:, part], gains)

    if short_cuts:
        spread(widen, len(locations), _ROWS // 16, threads)
        margins[:, landmarks.location_of[OPEN_END]] = 0.0
    return margins


def with_locations(index: SpatialIndex, landmarks: Landmarks) -> SpatialIndex:
    """The index, after the landmarks gained locations."""
    return index._replace(location_of=landmarks.location_of, nearest=landmarks.nearest, times=landmarks.times)


def zones_of(index: SpatialIndex, nodes: Ints) -> Ints:
    return index.nearest[index.location_of[nodes]].astype(np.uint16)


@kernel
def _describe_trips(index: SpatialIndex, vehicles: Records, start: int, end: int) -> None:
    for place in range(start, end):
        trip, budget = index.trips[place], index.budgets[place]
        vehicle = vehicles[trip.vehicle]
        describe_own_trip(index, trip, vehicle)
        trip.place, trip.pace = place, vehicle.pace * (1 - 4 * ROUNDING) * index.metric
        budget.source, budget.target = trip.source, trip.target
        budget.longest = (trip.due - trip.leaves) / trip.pace if trip.pace else math.inf
        direct = index.times[0, trip.source, trip.target] if vehicle.destination != OPEN_END else 0.0
        trip.direct = direct if direct < math.inf else 0.0


@inline
def describe_own_trip(index: SpatialIndex, drive: Record, vehicle: Record) -> None:
    start, end = (vehicle.origin, vehicle.leaves), (vehicle.destination, vehicle.due)
    describe_drive(index, drive, start, end, vehicle.pace, vehicle.seats)


@inline
def describe_drive(
    index: SpatialIndex,
    drive: Record,
    start: tuple[int, float],
    end: tuple[int, float],
    pace: float,
    free: float,
) -> None:
    """From a node at its earliest time, to a node at its latest. All rounding widens the drive."""
    first, last = index.location_of[start[0]], index.location_of[end[0]]
    source, target = index.nearest[first], index.nearest[last]
    before, beyond = index.margins[0, first] * pace, index.margins[1, last] * pace
    drive.source, drive.target = source, target if end[0] != OPEN_END else index.times.shape[2]
    drive.leaves = start[1] - before - ROUNDING * (abs(start[1]) + before) - 4 * EPSILON
    drive.due = end[1] + beyond + ROUNDING * (abs(end[1]) + beyond) + 4 * EPSILON
    drive.free = free + ROUNDING * abs(free) + EPSILON
