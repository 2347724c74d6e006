"""Gives riders their direct options."""

from collections.abc import Callable

import numpy as np

from gpu_aco.fleet.state import CLASS_1, CLASS_2, NONE, take, view_fleet
from gpu_aco.fleet.trim import price_each
from gpu_aco.index.direct import list_direct
from gpu_aco.model.arrays import Ints
from gpu_aco.search.crew import Means
from gpu_aco.search.reasons import mark_out_of_reach
from gpu_aco.search.state import Search

_FIRST_EFFORT, _MOST_EFFORT = 1024, 8192  # cars looked at for each rider
_PRICED = 192  # of the cars that could take a waiting rider, how many are tried on the current routes
_CHUNK = 256


def list_first(search: Search, means: Means) -> None:
    """Take a first look for everyone who is not held to a booking, class 1 first."""
    direct = search.options.direct

    def work(rows: Ints, phase: float) -> None:
        direct[rows] = _cars_for(search, rows, direct.shape[1], _FIRST_EFFORT, phase)
        mark_out_of_reach(search, rows[direct[rows, 0] == NONE])
        search.listed[rows] = True

    for tier in (CLASS_1, CLASS_2):
        rows = np.flatnonzero((search.routes.riders["tier"] == tier) & (search.hopeless == 0))
        _in_chunks(search, rows, work, means)
        search.options.remember(search.routes, rows, wave=0)


def list_further(search: Search, wave: int, means: Means) -> None:
    """Look again for waiting riders whose lists left cars out, and put the cars that have room first."""
    direct, routes = search.options.direct, search.routes

    def work(rows: Ints, phase: float) -> None:
        cars = _cars_for(search, rows, _PRICED, min(_FIRST_EFFORT << min(wave, 8), _MOST_EFFORT), phase)
        owners, columns = np.nonzero(cars != NONE)
        costs, full = np.empty(len(owners)), np.ones(cars.shape, np.bool_)
        fleet = view_fleet(routes, search.ground.roads.oracle())
        price_each(fleet, rows[owners], cars[owners, columns][:, None], costs)
        full[owners, columns] = np.isinf(costs)
        best = np.take_along_axis(cars, np.argsort(full, axis=1, kind="stable")[:, : direct.shape[1]], axis=1)
        direct[rows] = np.where(best[:, :1] == NONE, direct[rows], best)

    cut_short = search.listed & (~search.complete | (direct[:, -1] != NONE))
    _in_chunks(search, np.flatnonzero(cut_short & ~routes.served & (search.hopeless == 0)), work, means)


def _cars_for(search: Search, rows: Ints, most: int, effort: int, phase: float) -> Ints:
    ground, routes = search.ground, search.routes
    found, complete = np.empty((len(rows), most), np.int32), np.empty(len(rows), np.bool_)
    where = ground.index, ground.roads.oracle(), routes.cars
    list_direct(*where, take(routes.riders, rows), effort, phase, found, complete, np.empty(most))
    search.complete[rows] = complete
    return found


def _in_chunks(search: Search, rows: Ints, work: Callable[[Ints, float], None], means: Means) -> None:
    """Spread the work over threads, until the deadline. Riders of one zone read alike, so go together."""
    anchors, phase = search.anchors, search.random.random()
    rows = rows[
        np.argsort(anchors.nearest[anchors.site_of[search.routes.riders["origin"][rows]]], kind="stable")
    ]
    chunks = [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]
    list(means.pool.map(lambda chunk: None if means.deadline.passed() else work(chunk, phase), chunks))
