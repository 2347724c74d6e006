"""Which nodes of a network can reach which. SciPy is slow to load, so import this module where it is used."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.network import Network


class PrivateAreas(NamedTuple):
    """The nodes that a private edge or a gate parts from the main roads."""

    leaving: Bools  # there is no public way from the node to the main roads
    arriving: Bools  # there is none from them to the node


def adjacency(tail: Ints, head: Ints, nodes: int) -> csr_array:
    """Edges as SciPy's graph routines take them."""
    return csr_array((np.ones(len(tail), bool), (tail, head)), shape=(nodes, nodes))


def main_part(network: Network) -> Bools:
    """The part with the most nodes in which each can reach every other."""
    edges, through = network.edges, network.through
    assert edges is not None
    passable = through[edges.tail] & through[edges.head]
    graph = adjacency(edges.tail[passable], edges.head[passable], len(network))
    _, part = connected_components(graph, connection="strong")
    return part == np.bincount(part, on_roads(network)).argmax()


def on_roads(network: Network) -> Bools:
    """The nodes at which an edge ends."""
    assert network.edges is not None
    found = np.zeros(len(network), bool)
    found[network.edges.tail] = found[network.edges.head] = True
    return found


def private_edges(network: Network) -> Bools:
    """The edges that are private, or that lead on from a gate."""
    edges = network.edges
    assert edges is not None
    past_gate = np.isin(edges.tail, () if network.gates is None else network.gates)
    return past_gate if edges.private is None else past_gate | edges.private


def private_areas(network: Network) -> PrivateAreas:
    """Each island of the map has its own main roads: the longest public part whose nodes reach each other."""
    edges, count = network.edges, len(network)
    if edges is None or not network.has_private_roads:
        return PrivateAreas(np.zeros(count, bool), np.zeros(count, bool))
    passable = network.through[edges.tail] & network.through[edges.head]
    is_public = passable & ~private_edges(network)
    tail, head = edges.tail[is_public], edges.head[is_public]
    public, whole = adjacency(tail, head, count), adjacency(edges.tail[passable], edges.head[passable], count)

    _, part = connected_components(public, connection="strong")
    _, island = connected_components(whole, connection="weak")
    length = np.bincount(part[tail], edges.length[is_public] * (part[tail] == part[head]), count)
    longest_first = np.argsort(-length[part], kind="stable")
    roots = longest_first[np.unique(island[longest_first], return_index=True)[1]]

    def reached(graph: csr_array) -> Bools:
        return np.isfinite(dijkstra(graph, indices=roots, unweighted=True, min_only=True))

    return PrivateAreas(reached(whole.T) & ~reached(public.T), reached(whole) & ~reached(public))
