"""Tells the user of trips that start or end behind a private gate, or on a private road."""

from collections import Counter
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import dijkstra

from gpu_aco.io.findings import counted, quote
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.network import NO_NODE, Edges, Network
from gpu_aco.roads.connectivity import adjacency, private_areas

_MOST_GATES = 5  # that are named
_RULE = "Vehicles go that way only to start or end a trip there"

# By a network's edges, for as long as they live: a live plan comes back with each new place.
_known: WeakKeyDictionary[Edges, tuple[Bools, Ints]] = WeakKeyDictionary()


def notice_private_places(network: Network, ends: Sequence[tuple[Table, str, Ints]]) -> None:
    """One notice for each gate, and one for other private roads. Each end is a table, a name and nodes."""
    is_private, gate_of = _private_nodes(network)
    first: dict[int, str] = {}  # by gate: the first place behind it
    counts: Counter[int] = Counter()
    for table, end, nodes in ends:
        rows = np.flatnonzero((nodes != NO_NODE) & is_private[nodes])
        for gate, row, count in zip(
            *np.unique(gate_of[nodes[rows]], return_index=True, return_counts=True), strict=True
        ):
            first.setdefault(gate, f"{table.where(rows[row])}: the {end}")
            counts[gate] += int(count)
    told = dict(counts.most_common(_MOST_GATES))
    for gate, count in told.items():
        where = "on a road that is private or for access only" if gate == NO_NODE else _behind(network, gate)
        more = f", with {counted(count - 1, 'more place')}" if count > 1 else ""
        ends[0][0].findings.notice(f"{first[gate]} is {where}{more}. {_RULE}")
    if rest := counts.total() - sum(told.values()):
        ends[0][0].findings.notice(f"private roads or gates lead to {counted(rest, 'more place')}")


def _behind(network: Network, gate: int) -> str:
    place = ""
    if network.geographic and network.xy is not None:
        place = f" ({network.xy[gate, 1]:.5f}, {network.xy[gate, 0]:.5f})"
    return f"behind the private gate at node {quote(network.id[gate])}{place}"


def _private_nodes(network: Network) -> tuple[Bools, Ints]:
    """Which nodes are in a private area, and the nearest gate of that area to each, or NO_NODE."""
    edges = network.edges
    assert edges is not None
    if edges not in _known:
        private, gate_of = np.logical_or(*private_areas(network)), np.full(len(network), NO_NODE)
        if network.gates is not None and len(network.gates):
            inside = private[edges.tail] & private[edges.head]
            graph = adjacency(edges.tail[inside], edges.head[inside], len(network))
            *_, nearest = dijkstra(graph, False, network.gates, return_predecessors=True, min_only=True)
            gate_of = np.maximum(nearest, NO_NODE)
        _known[edges] = private, gate_of
    return _known[edges]
