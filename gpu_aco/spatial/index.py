"""The index by place and time: which drivers could come by each landmark's zone, and when.

A zone is the riders' places nearest to one landmark. Its list errs toward holding too many drivers, so a
search of it absences none, unless the fleet is so large that the lists have to be capped.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.spatial.landmarks import Landmarks

ROUNDING = 1e-6  # the relative error allowed for times in float32
_MOST_VISITS = 12_000_000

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


def build_spatial_index(routes: Routes, landmarks: Landmarks) -> SpatialIndex:
    vehicles, count = routes.vehicles, len(landmarks.nodes)
    places = landmarks.location_of[np.concatenate([routes.riders["origin"], routes.riders["destination"]])]
    zone = landmarks.nearest[places]
    around = landmarks.times[0, places, zone] + landmarks.times[1, places, zone]
    zones = np.zeros(count + 1, ZONE)
    np.maximum.at(zones["radius"], zone, np.where(np.isfinite(around), around, 0))

    each = min(count, max(_MOST_VISITS // max(len(vehicles), 1), 16)) * routes.metric + 1
    visits, zone_of = np.empty(len(vehicles) * each, VISIT), np.empty(len(vehicles) * each, np.uint16)
    index = SpatialIndex(
        zones,
        visits,
        landmarks.location_of,
        landmarks.nearest,
        landmarks.times,
        _route_ends(routes, landmarks),
        routes.metric,
    )
    listed = _list_visits(index, vehicles, each - 1, zone_of, np.empty(count, np.float32))
    order = np.argsort(zone_of[:listed], kind="stable")
    zones["end"] = np.cumsum(np.bincount(zone_of[:listed], minlength=count + 1))
    zones["start"][1:] = zones["end"][:-1]
    visits = visits.view("V16").take(order)
    for start, end in zip(zones["start"].tolist(), zones["end"].tolist(), strict=True):
        run = visits[start:end]
        run[:] = run.take(np.argsort(run.view(VISIT)["early"], kind="stable"))
        run.view(VISIT)["overdue"] = np.maximum.accumulate(run.view(VISIT)["late"])
    return index._replace(visits=visits.view(VISIT))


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
def _list_visits(index: SpatialIndex, vehicles: Records, most: int, zone_of: Ints, spare: Floats) -> int:
    listed = 0
    for vehicle_index in range(len(vehicles)):
        vehicle = vehicles[vehicle_index]
        there, back = (
            index.times[0, index.location_of[vehicle.origin]],
            index.times[1, index.location_of[vehicle.destination]],
        )
        for zone in range(len(spare)):
            spare[zone] = there[zone] + back[zone] - index.zones[zone].radius
        budget = _fitting_budget(
            spare, (vehicle.due - vehicle.leaves) / vehicle.pace * (1 + 4 * ROUNDING), most
        )
        room = most
        for zone in range(len(spare) + 1):
            early, late = vehicle.leaves, vehicle.due
            if zone < len(spare):
                if not (spare[zone] <= budget and room):
                    continue
                room -= 1
                early += max(there[zone] - index.zones[zone].radius, 0) * vehicle.pace * (1 - ROUNDING)
                late -= max(back[zone] - index.zones[zone].radius, 0) * vehicle.pace * (1 - ROUNDING)
            visit, zone_of[listed] = index.visits[listed], zone
            visit.vehicle, visit.early, visit.late = (
                vehicle_index,
                early - ROUNDING * abs(early),
                late + ROUNDING * abs(late),
            )
            listed += 1
    return listed


@inline
def _fitting_budget(drives: Floats, budget: float, most: int) -> float:
    """Lower a budget until about `most` of the drives, at most, are within it."""
    shortest, longest = math.inf, -math.inf
    for drive in drives:
        if drive <= budget and drive < math.inf:
            shortest, longest = min(shortest, drive), max(longest, drive)
    for _ in range(24):
        within = 0
        for drive in drives:
            within += drive <= longest
        if within <= most:
            break
        longest = shortest + 0.8 * (longest - shortest)
    return longest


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


@inline
def at_least(index: SpatialIndex, direction: int, location: int, place: int) -> float:
    """A quick lower bound on the time, at speed 1, from a location to a place (0) or back from it (1)."""
    landmark = index.nearest[place]
    whole, beyond = index.times[direction, location, landmark], index.times[direction, place, landmark]
    return (
        max(whole * (1 - ROUNDING) - beyond * (1 + ROUNDING), 0.0)
        if beyond < math.inf and index.metric
        else 0.0
    )
