"""Places, and the roads between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.streets import UNNAMED as UNNAMED
from gpu_aco.model.streets import Streets as Streets
from gpu_aco.model.streets import street_names

EARTH_RADIUS = 6_371_008.8  # metres
NO_NODE = -1

TripKind = Literal["vehicles", "riders"]


@dataclass(frozen=True, eq=False)
class Bends:
    """The points between edges' ends. Edge e passes xy[start[e] : start[e + 1]], from its tail on."""

    start: Ints  # one more than there are edges
    xy: Floats


@dataclass(frozen=True, eq=False)
class Edges:
    """One-way roads, a row each. A two-way road is two rows."""

    tail: Ints  # int32 node index
    head: Ints
    length: Floats
    time: Floats | None = None  # at speed 1; None: the length serves as the time
    streets: Streets | None = None
    bends: Bends | None = None  # None: every edge is straight
    no_stopping: Bools | None = None  # motorways, their ramps and tunnels; None: the source does not tell
    private: Bools | None = None  # driven only to leave or reach a place that has no other way; None: none is

    def street(self, edge: int) -> str | None:
        """The name of an edge's street, if it has one."""
        if self.streets is None or self.streets.of_edge[edge] == UNNAMED:
            return None
        return self.streets.names[self.streets.of_edge[edge]]


@dataclass(frozen=True, eq=False)
class Matrix:
    """The way from each node to each other, as (nodes, nodes) arrays; inf where there is none."""

    time: Floats  # at speed 1
    length: Floats | None = None  # None: the time serves as the length


@dataclass(frozen=True, eq=False)
class EarlierRoads:
    """A map as `compat` keeps it for an earlier release's plans. Its nodes are the network's first."""

    edges: Edges
    through: Bools
    transfer: Bools


@dataclass(frozen=True, eq=False)
class GivenEnds:
    """One end of a table's trips, as it was written."""

    kind: TripKind
    end: str  # "origin" or "destination"
    id: list[str]  # of the trips
    node: Ints  # NO_NODE where the row names none
    point: Floats  # lon and lat; NaN where the row names a node


@dataclass(frozen=True, eq=False)
class Snapping:
    """What a network was made of, when places were moved onto its roads."""

    road_map: "Network"  # with no edge split; its nodes are the network's first
    ends: list[GivenEnds]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, a row each. With neither edges nor a matrix, vehicles go in straight lines."""

    id: list[str]
    transfer: Bools  # riders may transfer here; false wherever nobody may stop
    through: Bools  # a road path may pass through here; false at the zone centroids of TNTP
    xy: Floats | None = None  # (nodes, 2): x and y, or lon and lat; NaN where a node has none
    geographic: bool = False  # xy is lon and lat, in degrees
    edges: Edges | None = None
    matrix: Matrix | None = None
    own_names: dict[int, str] | None = None  # by node: the names that the user gave
    gates: Ints | None = None  # nodes that are passed only as private edges are driven
    earlier: EarlierRoads | None = None  # None: the same as today's
    snapping: Snapping | None = None

    def __len__(self) -> int:
        return len(self.id)

    @cached_property
    def length_per_time(self) -> float:
        """How far a vehicle of speed 1 goes in one unit of time, over the whole network.

        Speeds and costs in stored plans rest on it, so it is taken over the roads that those were made on.
        """
        has_earlier = self.earlier is not None and len(self.earlier.edges.tail)
        ways = self.earlier.edges if self.earlier and has_earlier else self.matrix or self.edges
        if ways is None or ways.time is None or ways.length is None:
            return 1.0
        exists = np.isfinite(ways.time) & np.isfinite(ways.length)
        time = ways.time.sum(where=exists)
        return float(ways.length.sum(where=exists) / time) if time else 1.0

    @cached_property
    def has_private_roads(self) -> bool:
        """Whether it has a private edge or a gate."""
        private = None if self.edges is None else self.edges.private
        return (private is not None and bool(private.any())) or (
            self.gates is not None and len(self.gates) > 0
        )

    @property
    def stops_open_short_cuts(self) -> bool:
        """Whether a way by a stop can be quicker than the best road."""
        return self.has_private_roads or not self.through.all()

    @cached_property
    def stopping_allowed(self) -> Bools:
        """The nodes at which no motorway, ramp or tunnel ends."""
        allowed, edges = np.ones(len(self), bool), self.edges
        if edges is not None and edges.no_stopping is not None:
            allowed[edges.tail[edges.no_stopping]] = allowed[edges.head[edges.no_stopping]] = False
        return allowed

    def names(self, nodes: Ints) -> list[str | None]:
        """What a person calls each of some nodes: the user's own name, else its street or junction."""
        distinct, position = np.unique(nodes, return_inverse=True)
        own, streets = self.own_names or {}, self._street_names(distinct)
        names = [own.get(node) or streets.get(node) for node in distinct.tolist()]
        return [names[i] for i in position.tolist()]

    def edge_points(self, edge: int) -> Floats:
        """The line of an edge as (points, 2), from its tail through its bends to its head."""
        assert self.edges is not None and self.xy is not None
        ends, bends = self.xy[[self.edges.tail[edge], self.edges.head[edge]]], self.edges.bends
        if bends is None:
            return ends
        return np.vstack([ends[0], bends.xy[bends.start[edge] : bends.start[edge + 1]], ends[1]])

    def _street_names(self, nodes: Ints) -> dict[int, str]:
        """On a map with streets, a node that is far from every named one goes by its coordinates."""
        edges = self.edges
        if edges is None or edges.streets is None:
            return {}
        names = street_names(edges.streets, edges.tail, edges.head, edges.length, nodes)
        if self.geographic and self.xy is not None:
            for node, (lon, lat) in zip(nodes.tolist(), self.xy[nodes].tolist(), strict=True):
                if node not in names and not math.isnan(lat):
                    names[node] = f"{lat:.5f}, {lon:.5f}"
        return names
