"""Gives riders their direct candidates, on all threads."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from gpu_aco.candidates.direct import all_vehicles, list_vehicles
from gpu_aco.candidates.obstacles import mark_out_of_reach
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.booking import price_each
from gpu_aco.routes.fleet import Fleet, view_fleet
from gpu_aco.routes.orders import booked_itineraries
from gpu_aco.routes.state import NONE, PROMISED, Routes
from gpu_aco.spatial.index import zones_of
from gpu_aco.spatial.openings import find_openings

Result = TypeVar("Result")

_COMPARED = 1.5  # vehicles that are compared for each place in a list
_MOST_UNPRICED, _MOST_PAIRS = 100_000, 20_000_000  # rides, and the pairs among which all are sought
_VEHICLES_PER_RIDER = 4_000  # a shortlist takes as long as one rider's search, for every so many
_TASKS, _LEAST_TASK, _MOST_TASK = 48, 512, 16_384  # tasks aimed at, and the size of one in riders' searches


def list_first(search: SearchState, priority: int, resources: Resources) -> None:
    """Take a first look for the riders up to this priority and all linked ones, unless they are promised."""
    lists, index, deadline = search.candidates, search.shared.index, resources.deadline
    most = lists.direct.shape[1]

    def work(fleet: Fleet, rows: Ints) -> None:
        # One task runs however late it is, so that a small instance always gets a plan.
        if (rows is tasks[0] and deadline.limit) or not deadline.passed():
            found, search.complete[rows] = list_vehicles(index, fleet, rows, most, int(_COMPARED * most) + 1)
            lists.set_direct(rows, found)
            mark_out_of_reach(search, rows[found[:, 0] == NONE])
            search.listed[rows] = True

    riders = search.routes.riders
    wanted = ((riders["priority"] <= priority) | (riders["next_linked"] != NONE)) & (
        riders["priority"] != PROMISED
    )
    rows = np.flatnonzero(wanted & (search.obstacle == 0) & ~search.listed)
    tasks = _tasks(search, rows)
    _run(search, search.routes, tasks, work, resources, search.seed())
    lists.remember(search.routes, rows, stamp=0)


def list_further(search: SearchState, priority: int, resources: Resources) -> None:
    """Look again for unserved riders whose lists were cut short. Vehicles with room go to the front."""
    lists, index, routes, seed = search.candidates, search.shared.index, search.routes, search.seed()
    most = lists.direct.shape[1]

    def work(fleet: Fleet, rows: Ints) -> None:
        if resources.deadline.passed():
            return
        found = list_vehicles(index, fleet, rows, 2 * most, 2 * most, openings).vehicles
        owners, columns = np.nonzero(found != NONE)
        full = np.isinf(price_each(fleet, rows[owners], found[owners, columns, None]))
        found[owners[full], columns[full]] = NONE
        known = np.where(np.arange(most) < lists.lengths["direct"][rows, None], lists.direct[rows], NONE)
        lists.set_direct(rows, _first_distinct(np.hstack([found, known]), most))

    rows = np.flatnonzero(search.listed & ~search.complete & (search.obstacle == 0))
    rows = rows[(routes.riders["priority"][rows] <= priority) & ~routes.served[rows]]
    if len(rows) and not resources.deadline.passed():
        openings = find_openings(index, routes)
        _run(search, routes, _tasks(search, rows), work, resources, seed)


def _first_distinct(vehicles: Ints, most: int) -> Ints:
    """The first vehicles of each row, with no repeats, and then NONE."""
    order = np.argsort(vehicles, axis=1, kind="stable")
    owners, columns = np.nonzero(np.diff(np.take_along_axis(vehicles, order, axis=1), axis=1) == 0)
    vehicles[owners, order[owners, columns + 1]] = NONE
    return np.take_along_axis(vehicles, np.argsort(vehicles == NONE, axis=1, kind="stable")[:, :most], axis=1)


def direct_rides(
    search: SearchState, routes: Routes, riders: Ints, resources: Resources
) -> tuple[Ints, Ints]:
    """Every single vehicle to which these booked riders might move: a rider and an itinerary for each.

    If those are many, it keeps those that have room as things stand, and present ones that would if empty.
    """
    index, tasks = search.shared.index, _tasks(search, riders)

    def every_ride(fleet: Fleet, rows: Ints) -> tuple[Ints, Ints]:
        return all_vehicles(index, fleet, rows)

    def open_rides(fleet: Fleet, rows: Ints) -> tuple[Ints, Ints]:
        present = booked_itineraries(routes, rows)[:, ::2]
        own, legs = np.nonzero(present != NONE)
        staying = _that_fit(view_fleet(search.empty, fleet.oracle), rows[own], present[own, legs])
        moving = _that_fit(fleet, *all_vehicles(index, fleet, rows, openings))
        return np.append(moving[0], staying[0]), np.append(moving[1], staying[1])

    def rides(work: Callable[[Fleet, Ints], tuple[Ints, Ints]]) -> tuple[Ints, Ints]:
        owners, vehicles = zip(*_run(search, routes, tasks, work, resources), strict=True)
        return np.concatenate(owners), np.concatenate(vehicles)[:, None]

    if len(riders) * len(routes.vehicles) <= _MOST_PAIRS:
        found = rides(every_ride)
        if len(found[0]) <= _MOST_UNPRICED:
            return found
    openings = find_openings(index, routes)
    return rides(open_rides)


def _that_fit(fleet: Fleet, riders: Ints, vehicles: Ints) -> tuple[Ints, Ints]:
    fits = np.isfinite(price_each(fleet, riders, vehicles[:, None]))
    return riders[fits], vehicles[fits]


def _tasks(search: SearchState, rows: Ints) -> list[Ints]:
    """Riders of one zone share a shortlist, so they go together. The cuts do not depend on the threads."""
    if not len(rows):
        return []
    zones = zones_of(search.shared.index, search.routes.riders["origin"][rows])
    order = np.argsort(zones, kind="stable")
    is_first = np.append(True, np.diff(zones[order]) != 0)
    work = np.cumsum(1 + is_first * (len(search.routes.vehicles) / _VEHICLES_PER_RIDER))
    size = np.clip(work[-1] / _TASKS, _LEAST_TASK, _MOST_TASK)
    return np.split(rows[order], 1 + np.flatnonzero(np.diff(work // size)))


def _run(
    search: SearchState,
    routes: Routes,
    tasks: list[Ints],
    work: Callable[[Fleet, Ints], Result],
    resources: Resources,
    seed: int = 0,
) -> list[Result]:
    def run(rows: Ints) -> Result:
        return work(view_fleet(routes, search.shared.roads.oracle(), seed << 32 | int(rows[0])), rows)

    return list(resources.pool.map(run, tasks))
