"""Inputs for the colony, made as a search makes them, and ways to run it."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np

import gpu_aco
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.graph_build import GraphInputs, build_transfer_graph
from gpu_aco.colony.params import JOINT, PAPER, VEHICLE_SLOTS, ColonyParams, tabulate
from gpu_aco.colony.requests import describe_requests
from gpu_aco.colony.segments import measure_span
from gpu_aco.colony.state import UNFILLED, BestPaths, Nests
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.records import take
from gpu_aco.routes.state import NONE
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan

# Few points, edges and nests, so that every cut comes into play.
SMALL = {
    "paper": replace(PAPER, ants=3, iterations=3, nests=6, edges=12, detours=True, points=16),
    "joint": replace(JOINT, ants=12, iterations=3, nests=10, edges=36, points=20, enough=5),
}


class Outcome(NamedTuple):
    nests: Nests
    best: BestPaths
    store: np.ndarray

    @property
    def transfers(self):
        """Of each journey found."""
        return (self.best.itineraries[self.best.rank != UNFILLED] != NONE).sum(axis=1) // 2


class Case(NamedTuple):
    graph: TransferGraph
    params: ColonyParams
    requests: np.ndarray
    store: np.ndarray

    def but(self, **params):
        """Under other parameters, of those that do not shape the transfer graph or the requests."""
        return self._replace(params=replace(self.params, **params))

    def given(self, **fields):
        """With these values dealt out to the riders in turn."""
        requests = take(self.requests)
        for name, values in fields.items():
            requests[name] = np.resize(values, requests[name].shape)
        return self._replace(requests=requests)

    def limited(self, *limits):
        return self.given(max_transfers=limits)

    def only(self, riders):
        return self._replace(requests=self.requests[riders])


def graph_inputs(search, rows):
    routes, horizon = search.routes, search.frame.horizon
    span = measure_span(routes, search.landmarks, horizon)
    return GraphInputs(
        routes.stops,
        routes.vehicles,
        search.landmarks,
        horizon,
        span,
        search.shared.roads.metric,
        take(routes.riders, rows),
    )


def make_case(search, params, riders=None, rows=None):
    """For the longest trips among `rows`, or among all who may change vehicles."""
    rows = np.flatnonzero(search.may_transfer) if rows is None else rows
    rows = rows[np.argsort(-search.routes.riders["direct_time"][rows], kind="stable")[:riders]]
    inputs = graph_inputs(search, rows)
    requests = describe_requests(
        inputs.riders, rows, inputs.landmarks, inputs.span, inputs.metric, params.least_share, 2
    )
    requests["store_row"], requests["booked"] = np.arange(len(rows)), NONE
    store = np.zeros((len(rows), VEHICLE_SLOTS), np.int16)
    return Case(build_transfer_graph(inputs, params, 1), params, requests, store)


def booked_search(problem):
    """With direct rides booked, so that routes have several stops and some vehicles are full."""
    plan = gpu_aco.solve(problem, waves=0, max_transfers=0, backend="numpy", threads=1, quiet=True)
    return prepare_search(problem, 0, 1, EarlierPlan(plan, True))


@cache
def city(landmarks=1024):
    """Over 500 vehicles, some with open routes, and riders whose durations are not whole."""
    problem = gpu_aco.generate(600, 400, nodes=100, seed=3)
    riders = replace(problem.riders, service_time=np.resize([0.0, 20.3, 7.1], 400))
    vehicles = replace(
        problem.vehicles,
        speed=problem.vehicles.speed * np.resize([1.0, 1.13, 1.31], 600),
        destination=np.where(np.arange(600) % 50 == 0, OPEN_END, problem.vehicles.destination).astype(
            np.int32
        ),
    )
    settings = replace(problem.settings, min_transfer_time=11.7, max_transfers=3)
    with mock.patch.multiple("gpu_aco.spatial.landmarks", MOST_LANDMARKS=landmarks, FEWEST_LANDMARKS=1):
        return booked_search(replace(problem, riders=riders, vehicles=vehicles, settings=settings))


@cache
def city_case(preset, landmarks=1024, riders=24):
    return make_case(city(landmarks), SMALL[preset], riders)


def run(backend, case, halt=lambda: False):
    graph, rules, requests, store = map(
        backend.to_device, (case.graph, tabulate(case.params), case.requests, case.store.copy())
    )
    nests = backend.find_nests(graph, requests, rules.nests)
    limit = int(case.requests["max_transfers"].max())
    return backend.to_host(
        Outcome(nests, backend.run_colonies(graph, rules, requests, nests, store, limit, halt), store)
    )


def assert_same(outcome, expected):
    for found, wanted in zip(
        (*outcome.nests, *outcome.best, outcome.store),
        (*expected.nests, *expected.best, expected.store),
        strict=True,
    ):
        np.testing.assert_array_equal(found, wanted, strict=True)
