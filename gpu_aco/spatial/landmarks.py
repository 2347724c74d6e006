"""Landmarks: up to about a thousand nodes, with their times to and from every place in use.

Those where transfers are allowed are the hubs at which the colony lets riders change vehicles. On a small
network every node is a landmark. On a large one, they are drawn mostly from where drivers' roads join.
"""

from functools import cached_property

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import Network
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.oracle import Oracle
from gpu_aco.roads.roads import Roads
from gpu_aco.roads.short_cuts import least_times
from gpu_aco.routes.state import NONE, Routes

MOST_LANDMARKS, FEWEST_LANDMARKS = 1024, 128
_TABLE_BYTES = 256 << 20
_SAMPLED_DRIVERS = 3_000
_CHUNK = 8_192  # locations measured at once


class Landmarks:
    """A location is a node that has a row of times. Landmark `a` is location `a`."""

    def __init__(self, network: Network, roads: Roads, routes: Routes, seed: int) -> None:
        ends = [each[end] for each in (routes.vehicles, routes.riders) for end in ("origin", "destination")]
        in_use = np.zeros(len(network) + 1, np.bool_)  # the last is for OPEN_END
        for nodes in (*ends, routes.stops["node"][routes.stops["vehicle"] != NONE]):
            in_use[nodes] = True
        places = np.flatnonzero(in_use[:-1])
        count = int(np.clip(_TABLE_BYTES // (8 * len(places) + 1), FEWEST_LANDMARKS, MOST_LANDMARKS))
        self.nodes: Ints = _choose(network, roads, routes, places, count, seed)  # of the landmarks
        self.is_hub: Bools = network.transfer[self.nodes]
        self.location_of: Ints = np.full(
            len(network) + 1, NONE, np.int32
        )  # by node; the last is for OPEN_END
        self.locations = 0
        self._least: tuple[bytes, Oracle | None] = b"", None
        self.times: Floats = np.empty(
            (2, 0, len(self.nodes)), np.float32
        )  # as TransferGraph.times; spare rows follow
        self.nearest: Ints = np.empty(0, np.int32)  # each location's landmark, by the time there and back
        others = np.setdiff1d(places, self.nodes)
        self._make_room(len(self.nodes) + 1 + len(others))
        self.add(roads, self.nodes)
        self.location_of[OPEN_END], self.nearest[self.locations] = self.locations, 0  # its times are all 0
        self.locations += 1
        self.add(roads, others)

    @cached_property
    def longest_drive(self) -> float:
        """Between a landmark and a location, at speed 1. Locations added after the first use are left out."""
        times = self.times[:, : self.locations]
        return float(times.max(initial=0, where=np.isfinite(times)))

    def least_times(self, network: Network, roads: Roads) -> Oracle | None:
        """As the function of that name, between the locations."""
        nodes = np.flatnonzero(self.location_of[:-1] != NONE)
        if self._least[0] != nodes.tobytes():
            self._least = nodes.tobytes(), least_times(network, roads, nodes)
        return self._least[1]

    def add(self, roads: Roads, nodes: Ints) -> None:
        """Make locations of these distinct nodes, unless they are already."""
        missing = int(nodes.max(initial=0)) + 2 - len(self.location_of)
        if missing > 0:
            self.location_of = np.insert(self.location_of, -1, np.full(missing, NONE, np.int32))
        nodes = nodes[self.location_of[nodes] == NONE]
        self._make_room(self.locations + len(nodes))
        roads.prepare(nodes)
        for start in range(0, len(nodes), _CHUNK):
            chunk = nodes[start : start + _CHUNK]
            rows = slice(self.locations, self.locations + len(chunk))
            outward = self.times[0, rows] = roads.matrix(chunk, self.nodes)
            self.times[1, rows] = outward if roads.symmetric else roads.matrix(self.nodes, chunk).T
            self.nearest[rows] = (outward + self.times[1, rows]).argmin(axis=1)
            self.location_of[chunk] = np.arange(rows.start, rows.stop)
            self.locations = rows.stop

    def forget(self, locations: int) -> None:
        """Go back to when there were this many locations."""
        if locations < self.locations:
            self.location_of[self.location_of >= locations] = NONE
            self.locations = locations

    def _make_room(self, locations: int) -> None:
        if locations > len(self.nearest):
            rows = locations + self.locations // 8
            times = np.zeros((2, rows, len(self.nodes)), np.float32)
            times[:, : self.locations] = self.times[:, : self.locations]
            self.times, self.nearest = times, np.resize(self.nearest, rows)


def _choose(network: Network, roads: Roads, routes: Routes, places: Ints, count: int, seed: int) -> Ints:
    if len(network) <= count:
        return np.arange(len(network), dtype=np.int32)
    random = np.random.default_rng(seed)
    vehicles = routes.vehicles[random.permutation(len(routes.vehicles))[:_SAMPLED_DRIVERS]]
    starts, nodes = roads.paths(vehicles["origin"], vehicles["destination"])
    weight = np.full(len(network), 1e-4)
    weight[places] += 0.02
    weight[nodes] += 0.05
    weight += np.sqrt(_joining(starts, nodes, len(network)))
    # Drawing without replacement, by exponential clocks. Nodes that allow no transfer only fill up.
    order = np.lexsort([random.exponential(size=len(network)) / weight, ~network.transfer])
    return np.sort(order[:count]).astype(np.int32)


def _joining(starts: Ints, nodes: Ints, node_count: int) -> Ints:
    """For each node, how many paths come to it other than by its busiest road."""
    came_from = np.roll(nodes, 1).astype(np.int64)
    came_from[starts[:-1][np.diff(starts) > 0]] = node_count
    roads, traffic = np.unique(came_from * node_count + nodes, return_counts=True)
    busiest = np.zeros(node_count, np.int64)
    np.maximum.at(busiest, roads % node_count, traffic)
    return np.bincount(nodes, minlength=node_count) - busiest
