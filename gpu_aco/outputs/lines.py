"""The lines that roads follow, as lists of points.

A point is a node, under its own index, or a bend of an edge, numbered on from the last node.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import UNNAMED, Network


class RoadLines:
    """Finds the edges, points and streets between nodes. With no edges, every line is straight."""

    def __init__(self, network: Network) -> None:
        self._network, self._edges = network, network.edges

    @cached_property
    def xy(self) -> Floats:
        """The coordinates of every point; NaN where it has none."""
        network = self._network
        xy = np.full((len(network), 2), np.nan) if network.xy is None else network.xy.astype(float)
        return (
            xy if self._edges is None or self._edges.bends is None else np.vstack([xy, self._edges.bends.xy])
        )

    def between(self, tails: Ints, heads: Ints) -> list[list[int]]:
        """The line from each tail to its head, where a vehicle drives from one to the next."""
        if self._edges is None or self._edges.bends is None:
            return np.column_stack([tails, heads]).tolist()
        return self.of_edges(self._driven(tails, heads))

    def of_edges(self, rows: Ints) -> list[list[int]]:
        """The line of each of these edges."""
        assert self._edges is not None
        ends, bends = np.column_stack([self._edges.tail[rows], self._edges.head[rows]]), self._edges.bends
        if bends is None:
            return ends.tolist()
        spans = np.column_stack([bends.start[rows], bends.start[rows + 1]]) + len(self._network)
        return [
            [tail, *range(*span), head]
            for (tail, head), span in zip(ends.tolist(), spans.tolist(), strict=True)
        ]

    def along(self, starts: Ints, nodes: Ints) -> list[list[int]]:
        """The line of each path, given the paths as `Roads.paths` does."""
        if self._edges is not None and (bends := self._edges.bends) is not None:
            reached, rows = self._steps(starts, nodes)
            counts = bends.start[rows + 1] - bends.start[rows]
            first_bends = len(self._network) + bends.start[rows]
            points = np.repeat(first_bends - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
            before = np.repeat(reached, counts)
            starts, nodes = starts + np.searchsorted(before, starts), np.insert(nodes, before, points)
        flat = nodes.tolist()
        return [flat[start:end] for start, end in pairwise(starts.tolist())]

    def main_streets(self, starts: Ints, nodes: Ints, most: int) -> list[list[int]]:
        """The streets that each path follows furthest, in its order, as indices into `Streets.names`."""
        edges = self._edges
        if edges is None or edges.streets is None:
            return [[] for _ in starts[1:]]
        reached, rows = self._steps(starts, nodes)
        named = edges.streets.of_edge[rows] != UNNAMED
        path, rows = np.searchsorted(starts, reached[named], "right") - 1, rows[named]
        street = edges.streets.of_edge[rows]
        _, first, which = np.unique(
            path * len(edges.streets.names) + street, return_index=True, return_inverse=True
        )
        longest_first = first[np.lexsort((-np.bincount(which, edges.length[rows]), path[first]))]
        rank = np.arange(len(first)) - np.searchsorted(path[first], path[first])  # within the path
        kept = np.sort(longest_first[rank < most])
        flat, bounds = street[kept].tolist(), np.searchsorted(path[kept], np.arange(len(starts)))
        return [flat[start:end] for start, end in pairwise(bounds.tolist())]

    def distinct_edges(self) -> Ints:
        """The row of one edge for each road, whichever ways it runs."""
        if self._edges is None:
            return np.empty(0, np.int64)
        tail, head = self._edges.tail, self._edges.head
        keys = self._keys(np.minimum(tail, head), np.maximum(tail, head))
        shapes = np.zeros(len(keys), np.int64)  # a checksum of the bends, the same in either direction
        if (bends := self._edges.bends) is not None:
            bits = np.ascontiguousarray(bends.xy, np.float64).view(np.int64).sum(axis=1)
            shapes = np.diff(np.append(0, bits.cumsum())[bends.start])
        order = np.lexsort((shapes, keys))
        return order[(np.diff(keys[order], prepend=-1) != 0) | (np.diff(shapes[order], prepend=0) != 0)]

    def _steps(self, starts: Ints, nodes: Ints) -> tuple[Ints, Ints]:
        """For each step of the paths, the position in `nodes` that it reaches, and the edge that it takes."""
        is_reached = np.ones(len(nodes) + 1, bool)
        is_reached[starts] = False
        reached = np.flatnonzero(is_reached)
        return reached, self._driven(nodes[reached - 1], nodes[reached])

    def _driven(self, tails: Ints, heads: Ints) -> Ints:
        """Of the edges from each tail to its head, the row of the fastest, and then the shortest."""
        keys, rows = self._sorted_edges
        return rows[np.searchsorted(keys, self._keys(tails, heads))]

    @cached_property
    def _sorted_edges(self) -> tuple[Ints, Ints]:
        edges = self._edges
        assert edges is not None
        keys = self._keys(edges.tail, edges.head)
        rows = np.lexsort((edges.length, edges.length if edges.time is None else edges.time, keys))
        return keys[rows], rows

    def _keys(self, tails: Ints, heads: Ints) -> Ints:
        return tails.astype(np.int64) * len(self._network) + heads
