"""Inputs for the colony, made as a search makes them, and ways to run it."""

import math
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import gpu_aco
from gpu_aco.colony.access_arcs import describe_swarms, find_access_arcs
from gpu_aco.colony.best_paths import UNFILLED, BestPaths
from gpu_aco.colony.graph import AccessArcs, Swarms, TransferGraph
from gpu_aco.colony.graph_build import build_transfer_graph
from gpu_aco.colony.nests import screen
from gpu_aco.colony.params import JOINT, PAPER, START, ColonyParams, tabulate
from gpu_aco.colony.run import Batch, found_colony, iterate, run_batch
from gpu_aco.routes.state import take
from gpu_aco.search.paper import paper_radius
from gpu_aco.search.setup import InitialPlan, prepare_search

# Few edges and nests, so that thinning and the cut of the start set both come into play.
SMALL = {
    "paper": replace(PAPER, ants=3, iterations=3, nests=12, edges=24, proposals=16),
    "joint": replace(JOINT, ants=16, iterations=3, nests=6, edges=12, proposals=8),
}


class Case(NamedTuple):
    graph: TransferGraph
    params: ColonyParams
    batch: Batch

    def but(self, **params):
        """Under other parameters, of those that do not shape the transfer graph or the gates."""
        return self._replace(params=replace(self.params, **params))

    def limited(self, *limits):
        """With these transfer limits dealt out to the riders in turn."""
        each = np.resize(np.int32(limits), len(self.batch.pheromone) // 2).repeat(2)
        swarms = self.batch.swarms._replace(max_transfers=each)
        return self._replace(batch=self.batch._replace(swarms=swarms))

    def only(self, riders):
        rows = (2 * np.array(riders)[:, None] + [0, 1]).ravel()
        swarms, arcs, pheromone = self.batch
        batch = Batch(
            Swarms(*(a[rows] for a in swarms)), AccessArcs(*(a[rows] for a in arcs)), pheromone[rows]
        )
        return self._replace(batch=batch)


def make_case(search, params, riders=None, slots=256):
    """For the first few riders who may change vehicles."""
    rows = np.flatnonzero(search.may_transfer)[:riders]
    routes, shared = search.routes, search.shared
    host_graph = build_transfer_graph(
        routes, search.landmarks, search.frame.horizon, params.points, params.detours, 1
    )
    records = take(routes.riders, rows)
    swarms = describe_swarms(host_graph, shared.index.location_of, records, rows, 2)
    hubs = shared.landmark_nodes if np.isfinite(params.radius) else None
    arcs = find_access_arcs(
        shared.index, shared.roads.oracle(), host_graph, records, swarms.key, 2 * params.nests, hubs
    )
    return Case(
        host_graph.graph, params, Batch(swarms, arcs, np.full((2 * len(rows), 2 * slots), START, np.uint16))
    )


def booked_search(problem):
    """With direct rides booked, so that routes have several stops and some vehicles are full."""
    plan = gpu_aco.solve(problem, waves=0, max_transfers=0, backend="numpy", threads=1, quiet=True)
    return prepare_search(problem, 0, 1, InitialPlan(plan, True))


@cache
def _city():
    """It has more vehicles than the tables have slots, and riders whose durations are not whole."""
    problem = gpu_aco.generate(600, 400, nodes=100, seed=3)
    riders = replace(problem.riders, service_time=np.resize([0.0, 20.3, 7.1], 400))
    vehicles = replace(problem.vehicles, speed=problem.vehicles.speed * np.resize([1.0, 1.13, 1.31], 600))
    settings = replace(problem.settings, min_transfer_time=11.7)
    return booked_search(replace(problem, riders=riders, vehicles=vehicles, settings=settings))


@cache
def city_case(preset, riders=12):
    search, params = _city(), SMALL[preset]
    if preset == "paper":
        params = replace(params, radius=paper_radius(search.shared.roads, 0))
    return make_case(search, params, riders, slots=64)


def run(backend, case):
    graph, tables = backend.to_device(case.graph), backend.to_device(tabulate(case.params))
    return run_batch(backend, graph, tables, case.params, case.batch)


def found(backend, case):
    """A screened colony on the backend, and a function that takes it through the iteration of a number."""
    xp, params, limit = backend.xp, case.params, int(case.batch.swarms.max_transfers.max())
    graph, tables, batch = map(backend.to_device, (case.graph, tabulate(params), case.batch))
    changes = math.ceil(limit / tables.directions_sharing)
    colony = found_colony(xp, graph, tables, params, batch, changes)
    screen(xp, colony, batch.arcs, params.radius)
    shape = len(batch.pheromone) // 2, params.proposals
    best_paths = BestPaths(xp.full(shape, UNFILLED, np.int64), xp.full((*shape, 2 * limit + 1), -1, np.int32))
    step = backend.iterate or partial(iterate, xp)
    return colony, lambda iteration: step(colony, best_paths, iteration, changes, params.two_way)


def after_one_iteration(backend, case):
    colony, step = found(backend, case)
    step(0)
    return backend.to_host(colony)


def assert_same(outcome, expected):
    np.testing.assert_array_equal(outcome.best_paths.rank, expected.best_paths.rank, strict=True)
    np.testing.assert_array_equal(
        outcome.best_paths.itineraries, expected.best_paths.itineraries, strict=True
    )
    np.testing.assert_array_equal(outcome.pheromone, expected.pheromone, strict=True)
    assert outcome.moves == expected.moves
