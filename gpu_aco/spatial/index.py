"""The index by place and time: which drivers could come by each landmark's zone, and when.

A zone is the riders' places nearest to one landmark. Its list errs toward holding too many drivers, so a
search of it misses none, unless the fleet is so large that the lists have to be capped.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.records import as_bytes
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.spatial.landmarks import Landmarks

ROUNDING = 1e-6  # the relative error allowed for times in float32
_MOST_VISITS = 12_000_000
_WORTH_A_THREAD = 2_000  # vehicles
_LONGEST = 1e37  # a budget for any drive that has a road

ZONE = np.dtype(
    [
        ("start", "i8"),  # the zone's visits, in order of `early`
        ("end", "i8"),
        ("radius", "f4"),  # the longest time from a place in the zone to its landmark and back, at speed 1
    ],
    align=True,
)
# The times between which a vehicle could be in the zone. `overdue` is the latest `late` so far in the list.
VISIT = np.dtype([("vehicle", "i4"), ("early", "f4"), ("late", "f4"), ("overdue", "f4")])


# A vehicle can end its trip in time only if it could be at this landmark by `due`; NONE: wherever it is.
ROUTE_END = np.dtype([("landmark", "i4"), ("due", "f4"), ("pace", "f4")])


class SpatialIndex(NamedTuple):
    """The last zone holds every vehicle. It serves places that lie in no other."""

    zones: Records  # ZONE
    visits: Records  # VISIT
    location_of: Ints  # these three are those of Landmarks
    nearest: Ints
    times: Floats
    route_ends: Records  # (vehicles,) ROUTE_END
    metric: bool  # as Roads.metric. If not, the landmarks bound nothing, and only the last zone is used


def build_spatial_index(routes: Routes, landmarks: Landmarks, threads: int = 1) -> SpatialIndex:
    vehicles, count = routes.vehicles, len(landmarks.nodes)
    places = landmarks.location_of[np.concatenate([routes.riders["origin"], routes.riders["destination"]])]
    zone = landmarks.nearest[places]
    around = landmarks.times[0, places, zone] + landmarks.times[1, places, zone]
    zones = np.zeros(count + 1, ZONE)
    np.maximum.at(zones["radius"], zone, np.where(np.isfinite(around), around, 0))

    most = min(count, max(_MOST_VISITS // max(len(vehicles), 1), 16)) * routes.metric
    where = landmarks.location_of, landmarks.nearest, landmarks.times
    index = SpatialIndex(zones, np.empty(0, VISIT), *where, _route_ends(routes, landmarks), routes.metric)
    threads = min(threads, 1 + len(vehicles) // _WORTH_A_THREAD)
    shares, budgets = np.array_split(vehicles, threads), np.empty(len(vehicles))
    cursors, radii = np.zeros((threads, count + 1), np.int64), zones["radius"][:count].copy()

    def list_share(share: int) -> None:
        _list_visits(index, shares[share], radii, most, budgets, cursors[share], np.empty(count, np.float32))

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(list_share, range(threads)))  # with no room for visits, this counts them
        zones["end"] = np.cumsum(cursors.sum(axis=0))
        zones["start"][1:] = zones["end"][:-1]
        cursors[:] = zones["start"] + np.cumsum(cursors, axis=0) - cursors
        index = index._replace(visits=np.empty(zones["end"][-1], VISIT))
        list(pool.map(list_share, range(threads)))
        list(pool.map(partial(_sort_zones, index.visits), np.array_split(zones, threads)))
    return index


def _sort_zones(visits: Records, zones: Records) -> None:
    for start, end in zip(zones["start"].tolist(), zones["end"].tolist(), strict=True):
        if start < end:
            # Whole numbers that hold the time's bits above the place sort stably, and fastest.
            run, bits = visits[start:end], visits["early"][start:end].view(np.int32).astype(np.int64)
            keys = np.where(bits < 0, -(bits & 0x7FFFFFFF), bits) << 32 | np.arange(end - start)
            as_bytes(run)[:] = as_bytes(run).take(np.sort(keys) & 0xFFFFFFFF)
            run["overdue"] = np.maximum.accumulate(run["late"])


def _route_ends(routes: Routes, landmarks: Landmarks) -> Records:
    vehicles, ends = routes.vehicles, np.empty(len(routes.vehicles), ROUTE_END)
    location = landmarks.location_of[vehicles["destination"]]
    beyond = landmarks.times[0, location, landmarks.nearest[location]]
    bounded = np.isfinite(beyond) & (vehicles["destination"] != OPEN_END) & routes.metric
    due = vehicles["due"] + np.where(bounded, beyond, 0) * vehicles["pace"] * (1 + ROUNDING)
    ends["landmark"], ends["pace"] = np.where(bounded, landmarks.nearest[location], NONE), vehicles["pace"]
    ends["due"] = due + ROUNDING * np.abs(due)
    return ends


def with_locations(index: SpatialIndex, landmarks: Landmarks) -> SpatialIndex:
    """The index, after the landmarks gained locations."""
    return index._replace(location_of=landmarks.location_of, nearest=landmarks.nearest, times=landmarks.times)


@kernel
def _list_visits(
    index: SpatialIndex,
    vehicles: Records,
    radii: Floats,
    most: int,
    budgets: Floats,
    cursors: Ints,
    drives: Floats,
) -> None:
    """Write up to `most` visits for each vehicle, and one in the last zone, at each zone's cursor.

    While `index.visits` is empty, it only moves the cursors, and notes each vehicle's budget for driving.
    """
    counting, last = len(index.visits) == 0, len(radii)
    for row in range(len(vehicles)):
        vehicle, room = vehicles[row], most
        there = index.times[0, index.location_of[vehicle.origin]]
        back = index.times[1, index.location_of[vehicle.destination]]
        for zone in range(last):
            drives[zone] = there[zone] + back[zone] - radii[zone]
        if counting:
            budget = (vehicle.due - vehicle.leaves) / vehicle.pace * (1 + 4 * ROUNDING)
            budgets[vehicle.id] = _fitting_budget(drives, min(budget, _LONGEST), most) if most else 0.0
        budget = budgets[vehicle.id]
        for zone in range(last + 1):
            if zone < last and not (drives[zone] <= budget and room):
                continue
            if not counting:
                visit, early, late = index.visits[cursors[zone]], vehicle.leaves, vehicle.due
                if zone < last:
                    early += max(there[zone] - radii[zone], 0) * vehicle.pace * (1 - ROUNDING)
                    late -= max(back[zone] - radii[zone], 0) * vehicle.pace * (1 - ROUNDING)
                visit.vehicle = vehicle.id
                visit.early, visit.late = early - ROUNDING * abs(early), late + ROUNDING * abs(late)
            room, cursors[zone] = room - 1, cursors[zone] + 1


@inline
def _fitting_budget(drives: Floats, budget: float, most: int) -> float:
    """Lower a budget until about `most` of the drives, at most, are within it."""
    shortest = longest = -math.inf
    for attempt in range(24):
        limit, within = np.float32(budget), 0
        for zone in range(len(drives)):
            within += drives[zone] <= limit
        if within <= most:
            break
        if attempt == 0:
            shortest = math.inf
            for drive in drives:
                shortest, longest = min(shortest, drive), max(longest, drive if drive <= limit else longest)
            budget = longest
        budget = shortest + 0.8 * (budget - shortest)
    return budget


@inline
def visits_between(index: SpatialIndex, node: int, opens: float, closes: float) -> tuple[int, int]:
    """The range of visits outside which no vehicle can be at a node within a window."""
    location = index.location_of[node]
    landmark = index.nearest[location]
    inside = (
        index.times[0, location, landmark] + index.times[1, location, landmark]
        <= index.zones[landmark].radius
    )
    zone = index.zones[landmark if inside and index.metric else len(index.zones) - 1]
    low, high = zone.start, zone.end
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if index.visits[middle].overdue < opens else (low, middle)
    start, high = low, zone.end
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if index.visits[middle].early <= closes else (low, middle)
    return start, low


@inline
def scattered_stride(count: int) -> int:
    """A step that goes through all of range(count), modulo count, spreading evenly from the start."""
    stride = int(0.618 * count) + 1
    while math.gcd(stride, count) > 1:
        stride += 1
    return stride % max(count, 1)
