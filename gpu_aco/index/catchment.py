"""The index by place and time: which drivers could come by each anchor's zone, and when.

A zone is the riders' places nearest to one anchor. Its list errs toward holding too many drivers, so a
search of it misses none, unless the fleet is so large that the lists have to be capped.
"""

import math
from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inline, kernel
from gpu_aco.fleet.state import Routes
from gpu_aco.index.anchors import Anchors
from gpu_aco.model.arrays import Floats, Ints, Records

SLOP = 1e-6  # the relative error allowed for times in float32
_MOST_VISITS = 12_000_000

ZONE = np.dtype(
    [
        ("start", "i8"),  # the zone's visits, in order of `early`
        ("end", "i8"),
        ("radius", "f4"),  # the longest time from a place in the zone to its anchor and back, at speed 1
    ],
    align=True,
)
# The times between which a car could be in the zone. `overdue` is the latest `late` so far in the list.
VISIT = np.dtype([("car", "i4"), ("early", "f4"), ("late", "f4"), ("overdue", "f4")])


class Catchment(NamedTuple):
    """The last zone holds every car. It serves places that lie in no other."""

    zones: Records  # ZONE
    visits: Records  # VISIT
    site_of: Ints  # these three are those of Anchors
    nearest: Ints
    times: Floats


def build_catchment(routes: Routes, anchors: Anchors) -> Catchment:
    cars, count = routes.cars, len(anchors.nodes)
    places = anchors.site_of[np.concatenate([routes.riders["origin"], routes.riders["destination"]])]
    zone = anchors.nearest[places]
    around = anchors.times[0, places, zone] + anchors.times[1, places, zone]
    zones = np.zeros(count + 1, ZONE)
    np.maximum.at(zones["radius"], zone, np.where(np.isfinite(around), around, 0))

    each = min(count, max(_MOST_VISITS // max(len(cars), 1), 16)) + 1
    visits, zone_of = np.empty(len(cars) * each, VISIT), np.empty(len(cars) * each, np.uint16)
    index = Catchment(zones, visits, anchors.site_of, anchors.nearest, anchors.times)
    listed = _list_visits(index, cars, each - 1, zone_of, np.empty(count, np.float32))
    order = np.argsort(zone_of[:listed], kind="stable")
    zones["end"] = np.cumsum(np.bincount(zone_of[:listed], minlength=count + 1))
    zones["start"][1:] = zones["end"][:-1]
    visits = visits.view("V16").take(order)
    for start, end in zip(zones["start"].tolist(), zones["end"].tolist(), strict=True):
        run = visits[start:end]
        run[:] = run.take(np.argsort(run.view(VISIT)["early"], kind="stable"))
        run.view(VISIT)["overdue"] = np.maximum.accumulate(run.view(VISIT)["late"])
    return index._replace(visits=visits.view(VISIT))


def with_sites(index: Catchment, anchors: Anchors) -> Catchment:
    """The index, after the anchors gained sites."""
    return index._replace(site_of=anchors.site_of, nearest=anchors.nearest, times=anchors.times)


@kernel
def _list_visits(index: Catchment, cars: Records, most: int, zone_of: Ints, spare: Floats) -> int:
    listed = 0
    for car_index in range(len(cars)):
        car = cars[car_index]
        there, back = (
            index.times[0, index.site_of[car.origin]],
            index.times[1, index.site_of[car.destination]],
        )
        for zone in range(len(spare)):
            spare[zone] = there[zone] + back[zone] - index.zones[zone].radius
        budget = _fitting_budget(spare, (car.due - car.leaves) / car.pace * (1 + 4 * SLOP), most)
        room = most
        for zone in range(len(spare) + 1):
            early, late = car.leaves, car.due
            if zone < len(spare):
                if not (spare[zone] <= budget and room):
                    continue
                room -= 1
                early += max(there[zone] - index.zones[zone].radius, 0) * car.pace * (1 - SLOP)
                late -= max(back[zone] - index.zones[zone].radius, 0) * car.pace * (1 - SLOP)
            visit, zone_of[listed] = index.visits[listed], zone
            visit.car, visit.early, visit.late = car_index, early - SLOP * abs(early), late + SLOP * abs(late)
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
def visits_between(index: Catchment, node: int, opens: float, closes: float) -> tuple[int, int]:
    """The range of visits outside which no car can be at a node within a window."""
    site = index.site_of[node]
    anchor = index.nearest[site]
    inside = index.times[0, site, anchor] + index.times[1, site, anchor] <= index.zones[anchor].radius
    zone = index.zones[anchor if inside else len(index.zones) - 1]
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
def at_least(index: Catchment, direction: int, site: int, place: int) -> float:
    """A quick lower bound on the time, at speed 1, from a site to a place (0) or back from it (1)."""
    anchor = index.nearest[place]
    whole, beyond = index.times[direction, site, anchor], index.times[direction, place, anchor]
    return max(whole * (1 - SLOP) - beyond * (1 + SLOP), 0.0) if beyond < math.inf else 0.0
