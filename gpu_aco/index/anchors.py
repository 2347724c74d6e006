"""Anchors: up to about a thousand nodes, with their times to and from every place in use.

Those where transfers are allowed are the hubs at which the colony lets riders change cars. On a small
network every node is an anchor. On a large one, they are drawn mostly from where drivers' roads join.
"""

from functools import cached_property

import numpy as np

from gpu_aco.fleet.state import NONE, Routes
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import Network
from gpu_aco.roads.roads import Roads

MOST_ANCHORS, FEWEST_ANCHORS = 1024, 128
_TABLE_BYTES = 256 << 20
_SAMPLED_DRIVERS = 3_000
_CHUNK = 8_192  # sites measured at once


class Anchors:
    """A site is a node that has a row of times. Anchor `a` is site `a`."""

    def __init__(self, network: Network, roads: Roads, routes: Routes, seed: int) -> None:
        ends = [each[end] for each in (routes.cars, routes.riders) for end in ("origin", "destination")]
        places = np.unique(np.concatenate([*ends, routes.stops["node"][routes.stops["car"] != NONE]]))
        count = int(np.clip(_TABLE_BYTES // (8 * len(places) + 1), FEWEST_ANCHORS, MOST_ANCHORS))
        self.nodes: Ints = _choose(network, roads, routes, places, count, seed)  # of the anchors
        self.is_hub: Bools = network.transfer[self.nodes]
        self.site_of: Ints = np.full(len(network), NONE, np.int32)
        self.sites = 0
        self.times: Floats = np.empty((2, 0, len(self.nodes)), np.float32)  # as Web.times; spare rows follow
        self.nearest: Ints = np.empty(0, np.int32)  # each site's anchor, by the time there and back
        self.add(roads, np.concatenate([self.nodes, np.setdiff1d(places, self.nodes)]))

    @cached_property
    def longest_drive(self) -> float:
        """Between an anchor and a site, at speed 1, among the sites that there were when first asked."""
        times = self.times[:, : self.sites]
        return float(times.max(initial=0, where=np.isfinite(times)))

    def add(self, roads: Roads, nodes: Ints) -> None:
        """Make sites of these distinct nodes, unless they are already."""
        missing = int(nodes.max(initial=0)) + 1 - len(self.site_of)
        if missing > 0:
            self.site_of = np.append(self.site_of, np.full(missing, NONE, np.int32))
        nodes = nodes[self.site_of[nodes] == NONE]
        self._make_room(self.sites + len(nodes))
        roads.prepare(nodes)
        for start in range(0, len(nodes), _CHUNK):
            chunk = nodes[start : start + _CHUNK]
            rows = slice(self.sites, self.sites + len(chunk))
            outward = self.times[0, rows] = roads.matrix(chunk, self.nodes)
            self.times[1, rows] = outward if roads.symmetric else roads.matrix(self.nodes, chunk).T
            self.nearest[rows] = (outward + self.times[1, rows]).argmin(axis=1)
            self.site_of[chunk] = np.arange(rows.start, rows.stop)
            self.sites = rows.stop

    def forget(self, sites: int) -> None:
        """Go back to when there were this many sites."""
        if sites < self.sites:
            self.site_of[self.site_of >= sites] = NONE
            self.sites = sites

    def _make_room(self, sites: int) -> None:
        if sites > len(self.nearest):
            rows = sites + self.sites // 8
            times = np.zeros((2, rows, len(self.nodes)), np.float32)
            times[:, : self.sites] = self.times[:, : self.sites]
            self.times, self.nearest = times, np.resize(self.nearest, rows)


def _choose(network: Network, roads: Roads, routes: Routes, places: Ints, count: int, seed: int) -> Ints:
    if len(network) <= count:
        return np.arange(len(network), dtype=np.int32)
    random = np.random.default_rng(seed)
    cars = routes.cars[random.permutation(len(routes.cars))[:_SAMPLED_DRIVERS]]
    starts, nodes = roads.paths(cars["origin"], cars["destination"])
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
