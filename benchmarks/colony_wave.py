"""One wave of colonies, with no booking after it: what the colony's benchmarks time and count."""

import time
from typing import NamedTuple

import numpy as np

import gpu_aco
from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.ants import ColonySearch, Proposals
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.backend import Backend
from gpu_aco.colony.params import ColonyParams
from gpu_aco.execution.executor import local_resources
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.booking import price_each, unbook
from gpu_aco.routes.fleet import open_fleet, view_fleet
from gpu_aco.routes.state import CLASS_2
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan

_TAKEN_OUT = 0.2  # of class 2, as in a wave that looks past the present bookings


class Finds(NamedTuple):
    journeys: Ints  # for each rider searched for: those proposed that fit the routes
    moves: int
    seconds: float  # of processor time, with the transfer graph's build
    proposals: Proposals  # with those that do not fit


def crowded_search(problem: gpu_aco.Problem) -> SearchState:
    """As after two waves, less some of class 2."""
    plan = gpu_aco.solve(problem, waves=2, backend="numpy", quiet=True)
    search = prepare_search(problem, 0, 1, EarlierPlan(plan, allow_changes=True))
    routes = search.routes
    gone = routes.served & (routes.riders["priority"] == CLASS_2)
    gone &= np.random.default_rng(0).random(len(gone)) < _TAKEN_OUT
    unbook(open_fleet(routes, search.shared.roads.oracle()), np.flatnonzero(gone))
    return search


def waiting_riders(search: SearchState) -> Ints:
    return np.flatnonzero(search.may_transfer & ~search.routes.served)


def one_wave(
    search: SearchState,
    params: ColonyParams,
    seed: int = 0,
    backend: Backend | None = None,
    rows: Ints | None = None,
) -> Finds:
    """On one thread, for these riders, or else for those who are not served."""
    search.random, search.ant_moves = np.random.default_rng(seed), 0
    rows = waiting_riders(search) if rows is None else rows
    with local_resources(search.shared, backend or NumpyBackend()) as resources:
        start = time.process_time()
        proposals = ColonySearch(search, params, resources).propose(search.routes, rows)
        seconds = time.process_time() - start
    fits = price_each(view_fleet(search.routes, search.shared.roads.oracle()), *proposals) < np.inf
    journeys = np.bincount(proposals.riders[fits], minlength=rows.max() + 1)[rows]
    return Finds(journeys, search.ant_moves, seconds, proposals)
