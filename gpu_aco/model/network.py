"""Places, and the roads between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints

EARTH_RADIUS = 6_371_008.8  # metres
NO_NODE = -1
UNNAMED = -1  # in `Streets.of_edge`
_STREETS_IN_A_NAME = 2


@dataclass(frozen=True, eq=False)
class Streets:
    """The street that each edge is part of."""

    names: list[str]  # sorted
    of_edge: Ints  # an index into `names`, or UNNAMED


@dataclass(frozen=True, eq=False)
class Bends:
    """The points that edges pass between their ends. Edge e has xy[start[e] : start[e + 1]], from its tail."""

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

    def __len__(self) -> int:
        return len(self.id)

    @cached_property
    def length_per_time(self) -> float:
        """How far a vehicle of speed 1 goes in one unit of time, over the whole network."""
        ways = self.matrix or self.edges
        if ways is None or ways.time is None or ways.length is None:
            return 1.0
        exists = np.isfinite(ways.time) & np.isfinite(ways.length)
        time = ways.time.sum(where=exists)
        return float(ways.length.sum(where=exists) / time) if time else 1.0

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
        """'High Street', or 'High Street & Mill Lane' at a junction, for the nodes that are on one."""
        if self.edges is None or (streets := self.edges.streets) is None:
            return {}
        at, street = np.append(self.edges.tail, self.edges.head), np.tile(streets.of_edge, 2)
        wanted = np.isin(at, nodes) & (street != UNNAMED)
        pairs = np.unique(at[wanted].astype(np.int64) * len(streets.names) + street[wanted])
        found: dict[int, list[str]] = {}
        for pair in pairs.tolist():
            node, name = divmod(pair, len(streets.names))
            found.setdefault(node, []).append(streets.names[name])
        return {node: " & ".join(names[:_STREETS_IN_A_NAME]) for node, names in found.items()}
