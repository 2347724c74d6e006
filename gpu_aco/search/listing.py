"""Gives riders their direct options."""

import os

import numpy as np

from gpu_aco.fleet.state import CLASS_1, CLASS_2
from gpu_aco.index.direct import list_direct
from gpu_aco.model.arrays import Ints
from gpu_aco.search.crew import Means
from gpu_aco.search.reasons import mark_out_of_reach
from gpu_aco.search.state import Search

FIRST_EFFORT = int(os.environ.get("EFFORT", 1024))  # cars looked at for each rider, at first
_FURTHER_LOOKS = 3
_CHUNK = 256


def list_first(search: Search, means: Means) -> None:
    """Take a first look for everyone who is not held to a booking, class 1 first."""
    for tier in (CLASS_1, CLASS_2):
        rows = np.flatnonzero((search.routes.riders["tier"] == tier) & (search.hopeless == 0))
        _list(search, rows, FIRST_EFFORT, means)


def list_further(search: Search, wave: int, means: Means) -> None:
    """Look among more cars for those who are still unserved, in a fleet too large to look at whole."""
    rows = np.flatnonzero(~search.routes.served & search.listed & ~search.complete & (search.hopeless == 0))
    if len(rows) and wave <= _FURTHER_LOOKS:
        _list(search, rows, FIRST_EFFORT << 2 * wave, means)


def _list(search: Search, rows: Ints, effort: int, means: Means) -> None:
    """Replace these riders' direct options. Those with none are checked for being out of all reach."""
    routes, ground, direct, phase = (
        search.routes,
        search.ground,
        search.options.direct,
        search.random.random(),
    )

    def work(chunk: Ints) -> None:
        if means.deadline.passed():
            return
        fleet = ground.index, ground.roads.oracle(), routes.cars, routes.riders
        list_direct(*fleet, chunk, effort, phase, direct, search.complete, np.empty(direct.shape[1]))
        mark_out_of_reach(search, chunk[(direct[chunk, 0] < 0) & ~search.listed[chunk]])
        search.listed[chunk] = True

    # Neighbours in a row read the same part of the index.
    zones = search.anchors.nearest[search.anchors.site_of[routes.riders["origin"][rows]]]
    rows = rows[np.argsort(zones, kind="stable")]
    list(means.pool.map(work, [rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]))
    search.options.remember(routes, rows, wave=0)
