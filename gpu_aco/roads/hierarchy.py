"""A contraction hierarchy: vertices are taken out one by one, least important first, and leave shortcuts.

Between any two vertices, some best road then climbs the ranks and descends them, once each.

This is our own code because the packages for it work on one rounded weight. We need float64 times with
length as the tie-break, answers inside compiled code, and maps of any size on the base install.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inner, kernel, signed
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.graph import Graph, is_undirected
from gpu_aco.roads.heap import ITEM, pop, push
from gpu_aco.roads.links import IN, OUT, ROAD, insert, link_lists, members, remove, repacked
from gpu_aco.roads.witness import SHORTCUT, VISIT, find_shortcuts

_STANDING = np.dtype(
    [
        ("depth", np.float64),  # the longest chain of removed vertices below this one
        ("growth", np.float64),  # the rest of its priority, as last worked out
        ("rank", np.int32),
    ],
    align=True,
)
_SCRATCH = 1 << 16
# A vertex's priority is its depth, plus these times its shortcuts per arc and its number of arcs.
_GROWTH_WEIGHT, _DEGREE_WEIGHT = 6.0, 0.25
_MARGIN = 0.5  # a vertex this close to the head of the queue counts as first


class Hierarchy(NamedTuple):
    """The upward arcs of each vertex. Vertices are numbered by rank."""

    node: Ints  # (vertices,) the node that a vertex stands for
    vertex: Ints  # (nodes, 2): the vertex that a node is left from (OUT) and reached at (IN)
    first: Ints  # (2 * vertices + 1,) list i is links[first[i] : first[i + 1]]
    links: Records  # LINK
    inward: int  # IN; OUT if the graph is undirected, and a vertex's two lists are alike


def build_hierarchy(graph: Graph) -> Hierarchy:
    """Contract a whole graph."""
    inward = OUT if is_undirected(graph) else IN
    lists, links, rank = _contract_all(graph, inward)
    by_rank = np.argsort(rank)
    first, positions = members(lists[:-1].reshape(-1, 2)[by_rank][:, [OUT, inward]].ravel())
    links = links[positions]
    links["other"] = rank[links["other"]]
    links["middle"] = np.where(links["middle"] == ROAD, ROAD, rank[links["middle"]])
    vertex = np.column_stack((rank[: len(graph.arrival)], rank[graph.arrival]))
    return Hierarchy(graph.node[by_rank], vertex, first, links, inward)


def _contract_all(graph: Graph, inward: int) -> tuple[Records, Records, Ints]:
    """Each vertex's lists as they were when it was taken out, their pool, and each vertex's rank."""
    lists, links = link_lists(graph)
    count = len(graph.node)
    standings = np.zeros(count, _STANDING)
    arcs = np.bincount(graph.head, minlength=count) + np.diff(graph.first)
    standings["growth"] = _DEGREE_WEIGHT * arcs
    queue = np.zeros(count, ITEM)  # a sorted array is a heap
    queue["vertex"] = np.argsort(standings["growth"], kind="stable")
    queue["time"], queue["length"] = standings["growth"][queue["vertex"]], queue["vertex"]
    visits, heap, shortcuts = (
        np.zeros(count + 1, VISIT),
        np.empty(_SCRATCH, ITEM),
        np.empty(_SCRATCH, SHORTCUT),
    )
    while count:
        links = repacked(lists, links)
        count = _contract(lists, links, standings, queue, count, visits, heap, shortcuts, inward)
    return lists, links, standings["rank"].copy()


@kernel
def _contract(
    lists: Records,
    links: Records,
    standings: Records,
    queue: Records,
    left: int,
    visits: Records,
    heap: Records,
    shortcuts: Records,
    inward: int,
) -> int:
    """Take out vertices until none is left or the pool is full, and return how many are left.

    Priorities are brought up to date lazily: a vertex that turns out to be no longer first queues again.
    """
    while left:
        left, _, _, vertex = pop(queue, left)
        own = standings[vertex]
        rival = queue[0].time + _MARGIN if left else np.inf
        if own.depth + own.growth <= rival:
            count = find_shortcuts(lists, links, visits, heap, shortcuts, vertex, inward)
            leaving, entering = lists[2 * vertex + OUT], lists[2 * vertex + inward]
            arcs = leaving.stop - leaving.start + entering.stop - entering.start
            own.growth = (
                _GROWTH_WEIGHT * count * (2 if inward == OUT else 1) / (arcs if arcs else 1)
                + _DEGREE_WEIGHT * arcs
            )
            if own.depth + own.growth <= rival:
                if not _add_shortcuts(lists, links, shortcuts, count, vertex, inward):
                    return push(queue, left, own.depth + own.growth, np.float64(vertex), vertex)
                if count <= len(shortcuts):
                    own.rank = len(queue) - 1 - left
                    _detach(lists, links, standings, vertex, inward)
                    continue
        left = push(queue, left, own.depth + own.growth, np.float64(vertex), vertex)
    return left


@inner
def _add_shortcuts(
    lists: Records, links: Records, shortcuts: Records, count: int, vertex: int, inward: int
) -> bool:
    """Add the shortcuts; false if the pool filled up first."""
    free = lists[-1]
    for shortcut in shortcuts[:count]:
        into, out_of = links[shortcut.into], links[shortcut.out_of]
        leaving, entering = lists[2 * into.other + OUT], lists[2 * out_of.other + inward]
        sizes = leaving.stop - leaving.start + entering.stop - entering.start
        if free.start + 2 * sizes + 2 > len(links):
            return False
        for own, other in ((leaving, signed(out_of.other)), (entering, signed(into.other))):
            remove(own, links, other)
            link = insert(own, free, links, into.time + out_of.time)
            link.other, link.length = other, into.length + out_of.length
            link.middle = vertex
    return True


@inner
def _detach(lists: Records, links: Records, standings: Records, vertex: int, inward: int) -> None:
    """Take a vertex off its neighbours' lists. Its own lists stay: they are its upward arcs."""
    for side in range(inward + 1):
        for position in range(lists[2 * vertex + side].start, lists[2 * vertex + side].stop):
            neighbour = links[position].other
            if standings[neighbour].depth <= standings[vertex].depth:
                standings[neighbour].depth = standings[vertex].depth + 1
            remove(lists[2 * neighbour + inward - side], links, vertex)
