"""A contraction hierarchy: vertices are taken out one by one, least important first, and leave shortcuts.

Between any two vertices, some best road then climbs the ranks and descends them, once each.

This is our own code because the packages for it work on one rounded weight. We need float64 times with
length as the tie-break, answers inside compiled code, and maps of any size on the base install.
"""

from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inner, kernel
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.graph import Graph
from gpu_aco.roads.heap import ITEM, pop, push
from gpu_aco.roads.links import IN, OUT, ROAD, link_lists, link_to, members, repacked
from gpu_aco.roads.witness import SHORTCUT, VISIT, find_shortcuts

_STANDING = np.dtype(
    [
        ("depth", np.float64),  # the longest chain of removed vertices below this one
        ("growth", np.float64),  # what removing it adds to the graph, over what it takes away; as last seen
        ("rank", np.int32),
    ],
    align=True,
)
_SCRATCH = 1 << 16
_MARGIN = 0.01  # a vertex this close to the head of the queue counts as first


class Hierarchy(NamedTuple):
    """The upward arcs of each vertex. Vertices are numbered by rank."""

    node: Ints  # (vertices,) the node that a vertex stands for
    vertex: Ints  # (nodes, 2): the vertex that a node is left from (OUT) and reached at (IN)
    first: Ints  # (2 * vertices + 1,) list i is links[first[i] : first[i + 1]]
    links: Records  # LINK


def build_hierarchy(graph: Graph) -> Hierarchy:
    """Contract a whole graph."""
    lists, links, rank = _contract_all(graph)
    by_rank = np.argsort(rank)
    first, positions = members(lists[:-1].reshape(-1, 2)[by_rank].ravel())
    links = links[positions]
    links["other"] = rank[links["other"]]
    links["middle"] = np.where(links["middle"] == ROAD, ROAD, rank[links["middle"]])
    vertex = np.column_stack((rank[: len(graph.arrival)], rank[graph.arrival]))
    return Hierarchy(graph.node[by_rank], vertex, first, links)


def _contract_all(graph: Graph) -> tuple[Records, Records, Ints]:
    """Each vertex's lists as they were when it was taken out, their pool, and each vertex's rank."""
    lists, links = link_lists(graph)
    count = len(graph.node)
    standings = np.zeros(count, _STANDING)
    entering, leaving = np.bincount(graph.head, minlength=count), np.diff(graph.first)
    standings["growth"] = entering * leaving / np.maximum(entering + leaving, 1)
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
        count = _contract(lists, links, standings, queue, count, visits, heap, shortcuts)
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
) -> int:
    """Take out vertices until none is left or the pool is full, and return how many are left.

    Priorities are brought up to date lazily: a vertex that turns out to be no longer first queues again.
    """
    while left:
        left, _, _, vertex = pop(queue, left)
        own = standings[vertex]
        rival = queue[0].time + _MARGIN if left else np.inf
        if own.depth + own.growth <= rival:
            count = find_shortcuts(lists, links, visits, heap, shortcuts, vertex)
            own.growth = _growth(lists, links, shortcuts, count, vertex)
            if own.depth + own.growth <= rival:
                if not _add_shortcuts(lists, links, shortcuts, count, vertex):
                    return push(queue, left, own.depth + own.growth, np.float64(vertex), vertex)
                if count <= len(shortcuts):
                    own.rank = len(queue) - 1 - left
                    _detach(lists, links, standings, vertex)
                    continue
        left = push(queue, left, own.depth + own.growth, np.float64(vertex), vertex)
    return left


@inner
def _growth(lists: Records, links: Records, shortcuts: Records, count: int, vertex: int) -> float:
    """Arcs added over arcs removed, plus the same for the roads that they stand for."""
    arcs, roads, new_roads = 0.0, 0.0, 0.0
    for side in range(2):
        for position in range(lists[2 * vertex + side].start, lists[2 * vertex + side].stop):
            arcs += 1
            roads += links[position].roads
    for shortcut in shortcuts[:count]:
        new_roads += links[shortcut.into].roads + links[shortcut.out_of].roads
    return count / arcs + new_roads / roads if count else 0.0


@inner
def _add_shortcuts(lists: Records, links: Records, shortcuts: Records, count: int, vertex: int) -> bool:
    """Add the shortcuts; false if the pool filled up first."""
    free = lists[-1]
    for shortcut in shortcuts[:count]:
        into, out_of = links[shortcut.into], links[shortcut.out_of]
        leaving, entering = lists[2 * into.other + OUT], lists[2 * out_of.other + IN]
        sizes = leaving.stop - leaving.start + entering.stop - entering.start
        if free.start + 2 * sizes + 2 > len(links):
            return False
        for own, other in ((leaving, out_of.other), (entering, into.other)):
            link = link_to(own, free, links, other)
            link.time, link.length = into.time + out_of.time, into.length + out_of.length
            link.middle, link.roads = vertex, into.roads + out_of.roads
    return True


@inner
def _detach(lists: Records, links: Records, standings: Records, vertex: int) -> None:
    """Take a vertex off its neighbours' lists. Its own lists stay: they are its upward arcs."""
    for side in range(2):
        for position in range(lists[2 * vertex + side].start, lists[2 * vertex + side].stop):
            neighbour = links[position].other
            if standings[neighbour].depth <= standings[vertex].depth:
                standings[neighbour].depth = standings[vertex].depth + 1
            theirs = lists[2 * neighbour + 1 - side]
            hole = np.int64(theirs.start)
            while links[hole].other != vertex:
                hole += 1
            theirs.stop -= 1
            links[hole] = links[theirs.stop]
