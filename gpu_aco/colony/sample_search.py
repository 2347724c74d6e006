"""A small search that needs no instance, by which a device is compared with the CPU before it is trusted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Backend
from gpu_aco.colony.graph_build import GraphInputs, build_transfer_graph
from gpu_aco.colony.params import JOINT, VEHICLE_SLOTS, tabulate
from gpu_aco.colony.requests import describe_requests
from gpu_aco.colony.segments import TimeSpan
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.sample import (
    SAMPLE_DAY,
    SAMPLE_PLACES,
    SAMPLE_SIDE,
    SAMPLE_TRANSFERS,
    sample_fleet,
    sample_riders,
)
from gpu_aco.routes.state import NONE

_LANDMARKS = 48


class SampleOutcome(NamedTuple):
    nests: Nests
    best: BestPaths
    store: Ints


@dataclass
class _Locations:
    nodes: Ints
    is_hub: Bools
    location_of: Ints
    nearest: Ints
    times: Floats


def sample_search(backend: Backend) -> SampleOutcome:
    """The same on every call. It uses every kernel, and finds journeys of one, two and three transfers."""
    random = np.random.default_rng(0)
    places = np.sort(
        SAMPLE_SIDE * (random.random(SAMPLE_PLACES) + 1j * random.random(SAMPLE_PLACES))
    )  # from west to east
    apart = np.abs(places[:, None] - places)
    nodes = random.permutation(SAMPLE_PLACES).astype(np.int32)  # of the locations
    times = np.stack([apart[np.ix_(nodes, nodes[:_LANDMARKS])]] * 2).astype(np.float32)
    location_of, nearest = np.argsort(nodes).astype(np.int32), times[0].argmin(axis=1).astype(np.int32)
    locations = _Locations(nodes[:_LANDMARKS], np.ones(_LANDMARKS, np.bool_), location_of, nearest, times)
    riders, span = sample_riders(apart), TimeSpan(SAMPLE_DAY, 0.01, np.float32(4 * SAMPLE_DAY))
    inputs = GraphInputs(*sample_fleet(random, apart), locations, SAMPLE_DAY, span, True, riders)

    requests = describe_requests(
        riders, np.arange(len(riders)), locations, span, True, JOINT.least_share, seed=0
    )
    requests["store_row"], requests["booked"] = np.arange(len(riders)), NONE
    store = np.zeros((len(riders), VEHICLE_SLOTS), np.int16)
    graph, rules = build_transfer_graph(inputs, JOINT, seed=0), tabulate(JOINT)
    graph, rules = backend.to_device(graph), backend.to_device(rules)
    requests, store = backend.to_device(requests), backend.to_device(store)
    nests = backend.find_nests(graph, requests, rules.nests)
    best = backend.run_colonies(graph, rules, requests, nests, store, SAMPLE_TRANSFERS, lambda: False)
    return backend.to_host(SampleOutcome(nests, best, store))
