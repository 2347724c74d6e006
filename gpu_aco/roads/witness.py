"""Finds the shortcuts that must stand in for a vertex if it is taken out of the graph."""

import numpy as np

from gpu_aco.jit.decorators import inner, signed
from gpu_aco.model.arrays import Record, Records
from gpu_aco.roads.heap import pop, push
from gpu_aco.roads.legs import NOISE, better
from gpu_aco.roads.links import OUT

SHORTCUT = np.dtype([("into", np.uint32), ("out_of", np.uint32)], align=True)  # the two links that it joins
VISIT = np.dtype(
    [
        ("time", np.float64),  # the best drive here so far
        ("length", np.float64),
        ("search", np.uint32),  # the search that wrote this record; the last record counts the searches
        ("needed", np.bool_),  # the best drive is still the one through the vertex that is being taken out
    ],
    align=True,
)
_MOST_SETTLED = 500  # a search that gives up costs a needless shortcut, never a wrong answer


@inner
def find_shortcuts(
    lists: Records,
    links: Records,
    visits: Records,
    heap: Records,
    shortcuts: Records,
    vertex: int,
    inward: int,
) -> int:
    """Count the shortcuts, and write down as many as fit."""
    entering, leaving = lists[2 * vertex + inward], lists[2 * vertex + OUT]
    count = 0
    for into in range(entering.start, entering.stop):
        stop = into if inward == OUT else leaving.stop  # undirected: each pair of neighbours once
        _search_around(lists, links, visits, heap, links[into], vertex, links[leaving.start : stop])
        for out_of in range(leaving.start, stop):
            visit = visits[links[out_of].other]
            if visit.needed:
                visit.needed = False
                if count < len(shortcuts):
                    shortcuts[count].into, shortcuts[count].out_of = into, out_of
                count += 1
    return count


@inner
def _search_around(
    lists: Records, links: Records, visits: Records, heap: Records, into: Record, vertex: int, onward: Records
) -> None:
    """Mark as needed the heads of `onward` that the tail of `into` reaches best through the vertex."""
    visits[-1].search += 1
    search = visits[-1].search
    for link in onward:
        visit = visits[link.other]
        visit.time, visit.length = into.time + link.time, into.length + link.length
        visit.search, visit.needed = search, True
    for barred in (vertex, signed(into.other)):
        visit = visits[barred]
        visit.time, visit.length, visit.search, visit.needed = 0.0, 0.0, search, False

    size = push(heap, signed(0), 0.0, 0.0, signed(into.other))
    horizon, stale = 0.0, True  # the time of the slowest drive that still lacks a way round
    for _ in range(_MOST_SETTLED):
        if stale:
            horizon, stale = -1.0, False
            for link in onward:
                visit = visits[link.other]
                if visit.needed and visit.time > horizon:
                    horizon = visit.time
        if size == 0 or heap[0].time > horizon:
            return
        size, time, length, at = pop(heap, size)
        if time > visits[at].time:
            continue
        for position in range(lists[2 * at + OUT].start, lists[2 * at + OUT].stop):
            link = links[position]
            new_time, new_length = time + link.time, length + link.length
            if new_time > horizon * NOISE:
                break
            visit = visits[link.other]
            if visit.search == search:
                if better(visit.time, visit.length, new_time, new_length):
                    continue
                if not visit.needed and not better(new_time, new_length, visit.time, visit.length):
                    continue
                stale |= visit.needed and visit.time == horizon
            visit.time, visit.length, visit.search, visit.needed = new_time, new_length, search, False
            if new_time < horizon and size < len(heap):
                size = push(heap, size, new_time, new_length, signed(link.other))
