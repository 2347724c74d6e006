"""Gives riders their direct candidates."""

from collections.abc import Callable

import numpy as np

from gpu_aco.candidates.direct import list_direct
from gpu_aco.candidates.obstacles import mark_out_of_reach
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.insertion import price_each
from gpu_aco.routes.state import CLASS_1, CLASS_2, NONE, take, view_fleet

_FIRST_EFFORT, _MOST_EFFORT = 1024, 8192  # vehicles looked at for each rider
_PRICED = 192  # of the vehicles that could take a waiting rider, how many are tried on the current routes
_CHUNK = 256


def list_first(search: SearchState, resources: Resources) -> None:
    """Take a first look for everyone who is not held to a booking, class 1 first."""
    direct = search.candidates.direct

    def work(rows: Ints, phase: float) -> None:
        direct[rows] = _vehicles_for(search, rows, direct.shape[1], _FIRST_EFFORT, phase)
        mark_out_of_reach(search, rows[direct[rows, 0] == NONE])
        search.listed[rows] = True

    for priority in (CLASS_1, CLASS_2):
        rows = np.flatnonzero((search.routes.riders["priority"] == priority) & (search.obstacle == 0))
        _in_chunks(search, rows, work, resources)
        search.candidates.remember(search.routes, rows, wave=0)


def list_further(search: SearchState, wave: int, resources: Resources) -> None:
    """Look again for waiting riders whose lists were cut short, and put vehicles that have room first."""
    direct, routes = search.candidates.direct, search.routes

    def work(rows: Ints, phase: float) -> None:
        vehicles = _vehicles_for(
            search, rows, _PRICED, min(_FIRST_EFFORT << min(wave, 8), _MOST_EFFORT), phase
        )
        owners, columns = np.nonzero(vehicles != NONE)
        costs, full = np.empty(len(owners)), np.ones(vehicles.shape, np.bool_)
        fleet = view_fleet(routes, search.shared.roads.oracle())
        price_each(fleet, rows[owners], vehicles[owners, columns][:, None], costs)
        full[owners, columns] = np.isinf(costs)
        best = np.take_along_axis(
            vehicles, np.argsort(full, axis=1, kind="stable")[:, : direct.shape[1]], axis=1
        )
        direct[rows] = np.where(best[:, :1] == NONE, direct[rows], best)

    cut_short = search.listed & (~search.complete | (direct[:, -1] != NONE))
    _in_chunks(search, np.flatnonzero(cut_short & ~routes.served & (search.obstacle == 0)), work, resources)


def _vehicles_for(search: SearchState, rows: Ints, most: int, effort: int, phase: float) -> Ints:
    shared, routes = search.shared, search.routes
    found, complete = np.empty((len(rows), most), np.int32), np.empty(len(rows), np.bool_)
    where = shared.index, shared.roads.oracle(), routes.vehicles
    list_direct(*where, take(routes.riders, rows), effort, phase, found, complete, np.empty(most))
    search.complete[rows] = complete
    return found


def _in_chunks(
    search: SearchState, rows: Ints, work: Callable[[Ints, float], None], resources: Resources
) -> None:
    """Spread the work over threads, until the deadline. Riders of one zone read alike, so go together."""
    landmarks, phase = search.landmarks, search.random.random()
    rows = rows[
        np.argsort(
            landmarks.nearest[landmarks.location_of[search.routes.riders["origin"][rows]]], kind="stable"
        )
    ]
    chunks = [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]
    list(
        resources.pool.map(lambda chunk: None if resources.deadline.passed() else work(chunk, phase), chunks)
    )
