"""Lists of arcs that can grow and shrink inside compiled code.

Each is a slice of one shared pool, and is kept sorted by time so that a search can stop reading it early.
"""

import numpy as np

from gpu_aco.jit.decorators import inner
from gpu_aco.model.arrays import Ints, Record, Records
from gpu_aco.model.edge_rows import starts_of
from gpu_aco.roads.graph import Graph

# Vertex v has two lists: 2 * v + OUT holds the arcs that leave it, 2 * v + IN those that enter it.
# In an undirected graph the two are alike, and contraction keeps only the first up to date. So it names the
# second by a variable, `inward`, which is then OUT.
OUT, IN = 0, 1
ROAD = -1  # the `middle` of an arc that is no shortcut

LINK = np.dtype(
    [
        ("other", np.uint32),  # the vertex at the far end
        ("middle", np.int32),  # the vertex that a shortcut skips
        ("time", np.float64),
        ("length", np.float64),
    ],
    align=True,
)
# The list is links[start:stop], and may grow up to `limit`. An extra, last list is the pool's free space.
LIST = np.dtype([("start", np.uint32), ("stop", np.uint32), ("limit", np.uint32)], align=True)


def link_lists(graph: Graph) -> tuple[Records, Records]:
    """The lists and the pool for a graph."""
    owner = np.concatenate((2 * graph.tail + OUT, 2 * graph.head + IN))
    order = np.lexsort((np.tile(graph.time, 2), owner))
    links = np.empty(len(owner), LINK)
    links["other"] = np.concatenate((graph.head, graph.tail))[order]
    links["time"], links["length"] = np.tile(graph.time, 2)[order], np.tile(graph.length, 2)[order]
    links["middle"] = ROAD
    starts = starts_of(np.bincount(owner, minlength=2 * len(graph.node)))
    lists = np.empty(len(starts), LIST)
    lists["start"] = starts
    lists["stop"] = lists["limit"] = np.append(starts[1:], starts[-1])
    return lists, links


def members(lists: Records) -> tuple[Ints, Ints]:
    """Where these lists would start if laid end to end, and the pool positions of their links."""
    sizes = (lists["stop"] - lists["start"]).astype(np.int64)
    starts = starts_of(sizes)
    return starts, np.repeat(lists["start"] - starts[:-1], sizes) + np.arange(starts[-1])


def repacked(lists: Records, links: Records) -> Records:
    """A new pool with the lists, which are updated, packed at its start and plenty of free space after."""
    starts, positions = members(lists[:-1])
    pool = np.empty(4 * len(positions) + 64, LINK)
    np.take(links, positions, out=pool[: len(positions)], mode="clip")
    lists["start"] = starts
    lists["stop"] = lists["limit"] = np.append(starts[1:], starts[-1])
    return pool


@inner
def remove(own: Record, links: Records, other: int) -> None:
    """Remove a list's link to a vertex, if it has one."""
    kept = np.int64(own.start)
    for position in range(own.start, own.stop):
        links[kept] = links[position]
        kept += links[position].other != other
    own.stop = kept


@inner
def insert(own: Record, free: Record, links: Records, time: float) -> Record:
    """A new link of this time in a list, for the caller to fill in. A full list moves to free space."""
    if own.stop == own.limit:
        size = own.stop - own.start
        for offset in range(size):
            links[free.start + offset] = links[own.start + offset]
        own.start, own.stop, own.limit = free.start, free.start + size, free.start + 2 * size + 1
        free.start = own.limit
    hole = np.int64(own.stop)
    own.stop += 1
    while hole > own.start and links[hole - 1].time > time:
        links[hole] = links[hole - 1]
        hole -= 1
    links[hole].time = time
    return links[hole]
