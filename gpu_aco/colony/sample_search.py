"""A small search that needs no instance, by which a device is compared with the CPU before it is trusted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Backend
from gpu_aco.colony.graph_build import GraphInputs, build_transfer_graph
from gpu_aco.colony.params import JOINT, VEHICLE_SLOTS, tabulate
from gpu_aco.colony.requests import describe_requests
from gpu_aco.colony.segments import Day
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.routes.state import NONE, RIDER, STOP, VEHICLE

_PLACES, _LANDMARKS, _VEHICLES, _RIDERS, _TRANSFERS = 60, 48, 120, 8, 3
_SIDE, _SLACK, _DAY = 1000.0, 200.0, 4000.0  # of a square city, of a driver, and of all trips, as times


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
    places = np.sort(_SIDE * (random.random(_PLACES) + 1j * random.random(_PLACES)))  # from west to east
    apart = np.abs(places[:, None] - places)
    nodes = random.permutation(_PLACES).astype(np.int32)  # of the locations
    times = np.stack([apart[np.ix_(nodes, nodes[:_LANDMARKS])]] * 2).astype(np.float32)
    location_of, nearest = np.argsort(nodes).astype(np.int32), times[0].argmin(axis=1).astype(np.int32)
    locations = _Locations(nodes[:_LANDMARKS], np.ones(_LANDMARKS, np.bool_), location_of, nearest, times)
    riders, day = _riders(apart), Day(_DAY, 0.01, np.float32(4 * _DAY))
    inputs = GraphInputs(*_fleet(random, apart), locations, _DAY, day, True, riders)

    requests = describe_requests(riders, np.arange(_RIDERS), locations, day, True, JOINT.least_share, seed=0)
    requests["store_row"], requests["booked"] = np.arange(_RIDERS), NONE
    store = np.zeros((_RIDERS, VEHICLE_SLOTS), np.int16)
    graph, rules = build_transfer_graph(inputs, JOINT, seed=0), tabulate(JOINT)
    graph, rules = backend.to_device(graph), backend.to_device(rules)
    requests, store = backend.to_device(requests), backend.to_device(store)
    nests = backend.find_nests(graph, requests, rules.nests)
    best = backend.run_colonies(graph, rules, requests, nests, store, _TRANSFERS, lambda: False)
    return backend.to_host(SampleOutcome(nests, best, store))


def _fleet(random: np.random.Generator, apart: Floats) -> tuple[Records, Records]:
    """The stops and vehicles of drivers who each go some way east."""
    stops, vehicles = np.zeros(2 * _VEHICLES, STOP), np.zeros(_VEHICLES, VEHICLE)
    vehicles["pace"], vehicles["boardings_left"] = 1, 1
    origin = random.integers(_PLACES - 12, size=_VEHICLES)
    depart, arrive = stops[0::2], stops[1::2]
    depart["node"], arrive["node"] = origin, origin + 12
    depart["next"], arrive["next"] = np.arange(1, len(stops), 2), NONE
    depart["free"], depart["drive"] = 2, apart[origin, origin + 12]
    depart["early"] = random.uniform(0, _DAY / 2, _VEHICLES)
    arrive["late"] = depart["early"] + depart["drive"] + _SLACK
    return stops, vehicles


def _riders(apart: Floats) -> Records:
    riders = np.zeros(_RIDERS, RIDER)
    riders["origin"], riders["destination"] = np.arange(_RIDERS), _PLACES - 1 - 5 * np.arange(_RIDERS)
    riders["direct_time"] = apart[riders["origin"], riders["destination"]]
    riders["demand"], riders["service"], riders["min_wait"], riders["max_wait"] = 1, 5.5, 10.1, _SIDE
    riders["pickup_closes"], riders["dropoff_closes"] = _DAY / 2, _DAY
    riders["max_legs"], riders["own_vehicle"] = _TRANSFERS + 1, NONE
    return riders
