"""Small road graphs: every answer is worked out at the start, by Dijkstra's search from each node."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.jit.decorators import kernel, signed
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.model.edge_rows import starts_of
from gpu_aco.roads.base import Roads
from gpu_aco.roads.graph import Graph, is_symmetric
from gpu_aco.roads.heap import ITEM, pop, push
from gpu_aco.roads.legs import LEG, better
from gpu_aco.roads.oracle import TABLE, Oracle

_NO_VERTEX = -1


class RoadTable(Roads):
    """Roads with a node x node table."""

    def __init__(self, graph: Graph, threads: int) -> None:
        super().__init__(len(graph.arrival), is_symmetric(graph), threads)
        count = len(graph.arrival)
        nodes = np.arange(count)
        legs = np.empty((count, count), LEG)
        # By node a and vertex b: the vertex before b on the road from a.
        self._previous = np.full((count, len(graph.node)), _NO_VERTEX, np.int16)
        self._node, self._arrival = graph.node, graph.arrival

        def fill(part: slice) -> None:
            best, heap = np.empty(len(graph.node), LEG), np.empty(len(graph.head) + 1, ITEM)
            _search(graph, nodes[part], best, heap, legs[part], self._previous[part])

        self._spread(fill, count, count)
        legs[nodes, nodes] = (0.0, 0.0)
        self._previous[nodes, nodes] = nodes
        self._oracle = Oracle(TABLE, width=count, legs=legs.ravel())

    def oracle(self) -> Oracle:
        return self._oracle

    def paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        tails, heads = self._prepared_pairs(a, b)
        heads = np.where(tails == heads, heads, self._arrival[heads])
        sizes = np.zeros(len(tails), np.int64)
        steps = []  # all pairs walk back together: those still on their way, and the vertices they are at
        walking = np.flatnonzero(self._previous[tails, heads] != _NO_VERTEX)
        at = heads[walking]
        while len(walking):
            steps.append((walking, at))
            sizes[walking] += 1
            away = at != tails[walking]
            walking = walking[away]
            at = self._previous[tails[walking], at[away]]
        starts = starts_of(sizes)
        nodes = np.empty(starts[-1], np.int32)
        for back, (walking, at) in enumerate(steps, 1):
            nodes[starts[walking + 1] - back] = self._node[at]
        return starts, nodes


@kernel
def _search(graph: Graph, sources: Ints, best: Records, heap: Records, legs: Records, previous: Ints) -> None:
    """Fill a row of `legs` and of `previous` for each source. `best` and `heap` are scratch."""
    for row in range(len(sources)):
        for vertex in range(len(best)):
            best[vertex].time = best[vertex].length = math.inf
        source = sources[row]
        best[source].time = best[source].length = 0.0
        size = push(heap, signed(0), 0.0, 0.0, source)
        while size:
            size, time, length, vertex = pop(heap, size)
            if time != best[vertex].time or length != best[vertex].length:
                continue
            for arc in range(graph.first[vertex], graph.first[vertex + 1]):
                head = signed(graph.head[arc])
                new_time, new_length = time + graph.time[arc], length + graph.length[arc]
                if better(new_time, new_length, best[head].time, best[head].length):
                    best[head].time, best[head].length = new_time, new_length
                    previous[row, head] = vertex
                    size = push(heap, size, new_time, new_length, head)
        for node in range(len(graph.arrival)):
            legs[row, node] = best[graph.arrival[node]]
