"""Gives riders their direct options."""

from concurrent.futures import Executor

import numpy as np

from gpu_aco.fleet.state import PROMISED
from gpu_aco.index.direct import list_direct
from gpu_aco.model.arrays import Ints
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.reasons import mark_out_of_reach
from gpu_aco.search.state import Search

import os
FIRST_EFFORT = int(os.environ.get("EFFORT", 1024))  # cars looked at for each rider, at first
_CHUNK = 256


def unlisted(search: Search) -> Ints:
    return np.flatnonzero(~search.listed & (search.hopeless == 0) & (search.routes.riders["tier"] != PROMISED))


def list_options(search: Search, rows: Ints, effort: int, pool: Executor, deadline: Deadline) -> None:
    """Replace these riders' direct options. Those with none are checked for being out of all reach."""
    routes, ground, direct, phase = search.routes, search.ground, search.options.direct, search.random.random()

    def work(chunk: Ints) -> None:
        if deadline.passed():
            return
        fleet = ground.index, ground.roads.oracle(), routes.cars, routes.riders
        list_direct(*fleet, chunk, effort, phase, direct, search.complete, np.empty(direct.shape[1]))
        mark_out_of_reach(search, chunk[(direct[chunk, 0] < 0) & ~search.listed[chunk]])
        search.listed[chunk] = True

    # Neighbours in a row read the same part of the index.
    zones = search.anchors.nearest[search.anchors.site_of[routes.riders["origin"][rows]]]
    rows = rows[np.argsort(zones, kind="stable")]
    list(pool.map(work, [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]))
    search.options.remember(routes, rows, wave=0)
