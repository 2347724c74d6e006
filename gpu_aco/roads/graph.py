"""A network's edges, tidied for searching."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import Edges


class Graph(NamedTuple):
    """Arcs between vertices, sorted by tail and head, with no loops and no parallels.

    Node i is left from vertex i. A node that may not be passed through is reached at a second vertex, which
    no arc leaves, so searches need no rule for it.
    """

    node: Ints  # (vertices,) the node that a vertex stands for
    arrival: Ints  # (nodes,) the vertex at which a node is reached
    first: Ints  # (vertices + 1,) vertex v is the tail of arcs first[v] to first[v + 1]
    tail: Ints  # (arcs,)
    head: Ints
    time: Floats
    length: Floats


def build_graph(edges: Edges, through: Bools) -> Graph:
    """Split the nodes that may not be passed through, and keep the best of parallel edges."""
    closed = np.flatnonzero(~through)
    node = np.concatenate((np.arange(len(through)), closed)).astype(np.int32)
    arrival = np.arange(len(through), dtype=np.int32)
    arrival[closed] = len(through) + np.arange(len(closed))

    length = edges.length.astype(np.float64)
    time = length if edges.time is None else edges.time.astype(np.float64)
    tail, head = edges.tail.astype(np.int32), arrival[edges.head]
    pair = tail.astype(np.int64) * len(node) + head
    order = np.lexsort((length, time, pair))
    kept = order[(np.diff(pair[order], prepend=-1) != 0) & (edges.tail != edges.head)[order]]
    first = np.searchsorted(tail[kept], np.arange(len(node) + 1))
    return Graph(node, arrival, first, tail[kept], head[kept], time[kept], length[kept])


def is_symmetric(graph: Graph) -> bool:
    """Whether every road has a twin that goes back in the same time."""
    return _has_twins(graph.tail, graph.node[graph.head], graph.time)


def is_undirected(graph: Graph) -> bool:
    """Whether every arc has a twin that goes back in the same time and length."""
    return _has_twins(graph.tail, graph.head, np.column_stack((graph.time, graph.length)))


def _has_twins(tail: Ints, head: Ints, weight: Floats) -> bool:
    there, back = np.lexsort((head, tail)), np.lexsort((tail, head))
    twins = ((tail, head), (head, tail), (weight, weight))
    return all(np.array_equal(one[there], other[back]) for one, other in twins)
