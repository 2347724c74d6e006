"""Inputs for the colony, made as a search makes them, and ways to run it."""

import math
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import gpu_aco
from gpu_aco.colony.harvest import UNFILLED, Harvest
from gpu_aco.colony.nests import screen
from gpu_aco.colony.params import JOINT, PAPER, START, Params, tabulate
from gpu_aco.colony.run import Batch, found_colony, iterate, run_batch
from gpu_aco.colony.web import Gates, Swarms, Web
from gpu_aco.fleet.state import take
from gpu_aco.index.gates import describe_swarms, find_gates
from gpu_aco.index.weave import weave
from gpu_aco.search.paper import paper_radius
from gpu_aco.search.setup import Earlier, begin

# Few edges and nests, so that thinning and the cut of the start set both come into play.
SMALL = {
    "paper": replace(PAPER, ants=3, iterations=3, nests=12, edges=24, proposals=16),
    "joint": replace(JOINT, ants=16, iterations=3, nests=6, edges=12, proposals=8),
}


class Case(NamedTuple):
    web: Web
    params: Params
    batch: Batch

    def but(self, **params):
        """Under other parameters, of those that do not shape the web or the gates."""
        return self._replace(params=replace(self.params, **params))

    def limited(self, *limits):
        """With these transfer limits dealt out to the riders in turn."""
        each = np.resize(np.int32(limits), len(self.batch.pheromone) // 2).repeat(2)
        swarms = self.batch.swarms._replace(max_transfers=each)
        return self._replace(batch=self.batch._replace(swarms=swarms))

    def only(self, riders):
        rows = (2 * np.array(riders)[:, None] + [0, 1]).ravel()
        swarms, gates, pheromone = self.batch
        batch = Batch(Swarms(*(a[rows] for a in swarms)), Gates(*(a[rows] for a in gates)), pheromone[rows])
        return self._replace(batch=batch)


def make_case(search, params, riders=None, slots=256):
    """For the first few riders who may change cars."""
    rows = np.flatnonzero(search.may_change)[:riders]
    routes, ground = search.routes, search.ground
    woven = weave(routes, search.anchors, search.frame.horizon, params.points, params.detours, 1)
    records = take(routes.riders, rows)
    swarms = describe_swarms(woven, ground.index.site_of, records, rows, 2)
    hubs = ground.anchor_nodes if np.isfinite(params.radius) else None
    gates = find_gates(
        ground.index, ground.roads.oracle(), woven, records, swarms.key, 2 * params.nests, hubs
    )
    return Case(
        woven.web, params, Batch(swarms, gates, np.full((2 * len(rows), 2 * slots), START, np.uint16))
    )


def booked_search(problem):
    """With direct rides booked, so that routes have several stops and some cars are full."""
    plan = gpu_aco.solve(problem, waves=0, max_transfers=0, backend="numpy", threads=1, quiet=True)
    return begin(problem, 0, 1, Earlier(plan, True))


@cache
def _city():
    """It has more cars than the colony has spots or slots, and riders whose durations are not whole."""
    problem = gpu_aco.generate(600, 400, nodes=100, seed=3)
    riders = replace(problem.riders, service_time=np.resize([0.0, 20.3, 7.1], 400))
    vehicles = replace(problem.vehicles, speed=problem.vehicles.speed * np.resize([1.0, 1.13, 1.31], 600))
    settings = replace(problem.settings, min_transfer_time=11.7)
    return booked_search(replace(problem, riders=riders, vehicles=vehicles, settings=settings))


@cache
def city_case(preset, riders=12):
    search, params = _city(), SMALL[preset]
    if preset == "paper":
        params = replace(params, radius=paper_radius(search.ground.roads, 0))
    return make_case(search, params, riders, slots=64)


def run(backend, case):
    web, law = backend.to_device(case.web), backend.to_device(tabulate(case.params))
    return run_batch(backend, web, law, case.params, case.batch)


def found(backend, case):
    """A screened colony on the backend, and a function that takes it through the iteration of a number."""
    xp, params, limit = backend.xp, case.params, int(case.batch.swarms.max_transfers.max())
    web, law, batch = map(backend.to_device, (case.web, tabulate(params), case.batch))
    changes = math.ceil(limit / law.pincer)
    colony = found_colony(xp, web, law, params, batch, changes)
    screen(xp, colony, batch.gates, params.radius)
    shape = len(batch.pheromone) // 2, params.proposals
    harvest = Harvest(xp.full(shape, UNFILLED, np.int64), xp.full((*shape, 2 * limit + 1), -1, np.int32))
    step = backend.iterate or partial(iterate, xp)
    return colony, lambda iteration: step(colony, harvest, iteration, changes, params.two_way)


def after_one_iteration(backend, case):
    colony, step = found(backend, case)
    step(0)
    return backend.to_host(colony)


def assert_same(outcome, expected):
    np.testing.assert_array_equal(outcome.harvest.rank, expected.harvest.rank, strict=True)
    np.testing.assert_array_equal(outcome.harvest.itineraries, expected.harvest.itineraries, strict=True)
    np.testing.assert_array_equal(outcome.pheromone, expected.pheromone, strict=True)
    assert outcome.moves == expected.moves
