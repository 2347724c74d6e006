"""A graph in which private roads lead to and from a path's own ends, and are never a short cut.

A path has up to three stages: leaving a private area, driving public roads, and arriving in a private area.
A node in such an area has a vertex for each stage, and no arc leads back to an earlier one.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from gpu_aco.model.network import Edges, Network
from gpu_aco.roads.graph import Graph, build_graph

_LEAVING, _PUBLIC, _ARRIVING = _STAGES = range(3)
_NO_VERTEX = -1


def build_private_graph(network: Network) -> Graph:
    """As `build_graph`, for a network that has private roads."""
    from gpu_aco.roads.connectivity import private_areas, private_edges

    edges, through, areas = network.edges, network.through, private_areas(network)
    assert edges is not None
    has_vertex = np.array([areas.leaving | ~through, through, areas.arriving | ~through])
    # A node is left from the vertex of its own number, so only its later stages need new ones.
    is_further = has_vertex & (has_vertex.cumsum(axis=0) > 1)
    vertex = np.where(has_vertex, np.arange(len(network)), _NO_VERTEX).astype(np.int32)
    vertex[is_further] = len(network) + np.arange(is_further.sum())
    node = np.append(np.arange(len(network)), is_further.nonzero()[1]).astype(np.int32)

    may_leave, may_enter = has_vertex.copy(), has_vertex.copy()
    may_leave[_ARRIVING] &= through
    may_enter[_LEAVING] &= through
    is_public, arcs = ~private_edges(network), []
    for before, after in combinations_with_replacement(_STAGES, 2):
        usable = may_leave[before, edges.tail] & may_enter[after, edges.head] & (edges.tail != edges.head)
        rows = np.flatnonzero(usable & is_public if before == after == _PUBLIC else usable)
        arcs.append((rows, vertex[before, edges.tail[rows]], vertex[after, edges.head[rows]]))
    rows, tail, head = map(np.concatenate, zip(*arcs, strict=True))
    staged = Edges(tail, head, edges.length[rows])
    if edges.time is not None:
        staged = replace(staged, time=edges.time[rows])
    graph = build_graph(staged, np.ones(len(node), bool))
    return graph._replace(node=node, arrival=vertex.max(axis=0))
