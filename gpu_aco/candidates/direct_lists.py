"""Gives riders their direct candidates."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from gpu_aco.candidates.direct import Listing, list_direct
from gpu_aco.candidates.obstacles import mark_out_of_reach
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.booking import price_each
from gpu_aco.routes.fleet import Fleet, view_fleet
from gpu_aco.routes.orders import booked_itineraries
from gpu_aco.routes.state import NONE, PROMISED, Routes
from gpu_aco.spatial.index import SpatialIndex

Result = TypeVar("Result")

_FIRST_VISITS, _ALL = 4096, 2**31
_COMPARED = 2  # vehicles that are compared for each place in a first list
_PRICED = 192  # of the vehicles that could take a rider, how many are tried on the current routes
_MOST_UNPRICED = 100_000  # rides
_CHUNK = 256


def vehicles_for(
    index: SpatialIndex, fleet: Fleet, rows: Ints, most: int, listing: Listing
) -> tuple[Ints, Bools]:
    """A row of vehicles for each rider, least detour first, and whether it holds all that fit."""
    found, complete = np.empty((len(rows), most), np.int32), np.empty(len(rows), np.bool_)
    list_direct(index, fleet, np.ascontiguousarray(rows, np.int64), listing, found, complete, np.empty(most))
    return found, complete


def list_first(search: SearchState, priority: int, resources: Resources) -> None:
    """Take a first look for the riders up to this priority and all linked ones, unless they are promised."""
    lists, phase = search.candidates, search.random.random()
    most = lists.direct.shape[1]

    def work(fleet: Fleet, rows: Ints) -> None:
        if rows[0] == first or not resources.deadline.passed():
            listing = Listing(_FIRST_VISITS, _COMPARED * most, phase)
            found, search.complete[rows] = vehicles_for(search.shared.index, fleet, rows, most, listing)
            lists.set_direct(rows, found)
            mark_out_of_reach(search, rows[found[:, 0] == NONE])
            search.listed[rows] = True

    riders = search.routes.riders
    wanted = ((riders["priority"] <= priority) | (riders["next_linked"] != NONE)) & (
        riders["priority"] != PROMISED
    )
    rows = np.flatnonzero(wanted & (search.obstacle == 0) & ~search.listed)
    # One chunk is listed however late it is, so that a small instance always gets a plan.
    first = _by_zone(search, rows)[0] if len(rows) and resources.deadline.limit else NONE
    _in_chunks(search, search.routes, rows, work, resources)
    lists.remember(search.routes, rows, stamp=0)


def list_further(search: SearchState, priority: int, resources: Resources) -> None:
    """Look again for unserved riders whose lists were cut short. Vehicles with room come first."""
    lists, routes, phase = search.candidates, search.routes, search.random.random()
    most = lists.direct.shape[1]

    def work(fleet: Fleet, rows: Ints) -> None:
        if resources.deadline.passed():
            return
        listing = Listing(_ALL, max(_PRICED, most), phase)
        found, complete = vehicles_for(search.shared.index, fleet, rows, listing.enough, listing)
        search.complete[rows] = complete & (np.count_nonzero(found != NONE, axis=1) <= most)
        owners, columns = np.nonzero(found != NONE)
        full = np.ones(found.shape, np.bool_)
        full[owners, columns] = np.isinf(price_each(fleet, rows[owners], found[owners, columns, None]))
        lists.set_direct(
            rows, np.take_along_axis(found, np.argsort(full, axis=1, kind="stable")[:, :most], axis=1)
        )

    wanted = routes.riders["priority"] <= priority
    cut_short = search.listed & ~search.complete & (search.obstacle == 0)
    _in_chunks(search, routes, np.flatnonzero(wanted & cut_short & ~routes.served), work, resources)


def direct_rides(
    search: SearchState, routes: Routes, riders: Ints, resources: Resources
) -> tuple[Ints, Ints]:
    """Every single vehicle to which these booked riders might move: a rider and an itinerary for each.

    If those are many, it keeps just the rider's present vehicles and those that have room as things stand.
    """
    lists = search.candidates

    def work(fleet: Fleet, rows: Ints) -> tuple[Ints, Ints]:
        known, rows = rows[search.complete[rows]], rows[~search.complete[rows]]
        owners, columns = np.nonzero(np.arange(lists.direct.shape[1]) < lists.lengths["direct"][known, None])
        pairs, most = [(known[owners], lists.direct[known[owners], columns])], _PRICED
        while len(rows):
            found, complete = vehicles_for(
                search.shared.index, fleet, rows, most, Listing(_ALL, most + 1, 0.0)
            )
            owners, columns = np.nonzero((found != NONE) & complete[:, None])
            pairs.append((rows[owners], found[owners, columns]))
            rows, most = rows[~complete], 8 * most
        owners, vehicles = (np.concatenate(each) for each in zip(*pairs, strict=True))
        if len(owners) * len(riders) > _MOST_UNPRICED * _CHUNK:
            present = (booked_itineraries(routes, owners)[:, ::2] == vehicles[:, None]).any(axis=1)
            kept = present | np.isfinite(price_each(fleet, owners, vehicles[:, None]))
            return owners[kept], vehicles[kept]
        return owners, vehicles

    owners, vehicles = (
        np.concatenate(each)
        for each in zip(*_in_chunks(search, routes, riders, work, resources), strict=True)
    )
    return owners, vehicles[:, None]


def _in_chunks(
    search: SearchState,
    routes: Routes,
    rows: Ints,
    work: Callable[[Fleet, Ints], Result],
    resources: Resources,
) -> list[Result]:
    """Spread the work over threads."""
    rows, roads = _by_zone(search, rows), search.shared.roads
    chunks = [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]
    return list(resources.pool.map(lambda chunk: work(view_fleet(routes, roads.oracle()), chunk), chunks))


def _by_zone(search: SearchState, rows: Ints) -> Ints:
    """Riders of one zone read the same visits, so they go together."""
    landmarks = search.landmarks
    zones = landmarks.nearest[landmarks.location_of[search.routes.riders["origin"][rows]]]
    return rows[np.argsort(zones.astype(np.int16), kind="stable")]
