"""Pivot labels, made on demand from a contraction hierarchy.

A vertex's outward label lists the pivots that it drives to, and its inward label those that drive to it. The
best road from a to b passes a pivot that is in a's outward label and in b's inward one. A vertex is labelled
from the labels of the vertices above it, so only those above the nodes in use are ever labelled.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, signed
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.hierarchy import Hierarchy
from gpu_aco.roads.legs import LEG, NOISE, better
from gpu_aco.roads.links import IN, OUT
from gpu_aco.roads.oracle import END

_OFFER = np.dtype([("time", np.float64), ("length", np.float64), ("link", np.int32)], align=True)
_USUAL_LABEL, _MOST_RESERVED = 128, 1 << 27  # entries


class Entries(NamedTuple):
    """All labels, end to end, laid out as in Oracle."""

    pivots: Ints
    legs: Records  # LEG
    link: Ints  # the first upward arc on the way between the label's vertex and the pivot


class _Scratch(NamedTuple):
    stack: Ints  # (vertices,) those that wait for a vertex above them to be labelled
    found: Ints  # (vertices,) the pivots that have an offer
    offers: (
        Records  # (vertices,) the best drive to or from each pivot so far; of infinite time between labels
    )


class Labels:
    """The labels made so far. They are only ever added to, so a reader needs no lock."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        vertices, nodes = len(hierarchy.node), len(hierarchy.vertex)
        self.start = np.zeros(2 * vertices, np.uint32)  # of a vertex's two labels; 0 until they are made
        self._used = 2 * nodes + 1
        self.entries = Entries(*(np.zeros(self._used, kind) for kind in (np.uint32, LEG, np.uint32)))
        self.entries.pivots[:-1], self.entries.pivots[-1] = 2 * nodes, END  # every node has the empty label
        self._scratch = _Scratch(
            np.empty(vertices, np.int32),
            np.empty(vertices, np.uint32),
            np.full(vertices, np.array((math.inf, math.inf, 0), _OFFER)),
        )

    def add(self, nodes: Ints) -> None:
        """Label these nodes, and every vertex above them."""
        vertices = self._hierarchy.vertex[nodes]
        wanted = vertices.ravel()
        while True:
            done, self._used = _label(
                self._hierarchy, wanted, self.start, self.entries, self._used, self._scratch
            )
            wanted = wanted[done:]
            if not len(wanted):
                break
            self._grow()
        ways = np.array([OUT, IN])
        self.entries.pivots[2 * nodes[:, None] + ways] = self.start[2 * vertices + ways]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"entries": Entries(*(column[: self._used] for column in self.entries))}

    def _grow(self) -> None:
        """Move to larger arrays. Room that is never written to takes no memory, but a move does."""
        size = max(2 * len(self.entries.pivots), min(_USUAL_LABEL * len(self.start), _MOST_RESERVED))
        larger = Entries(*(np.empty(size, column.dtype) for column in self.entries))
        for new, old in zip(larger, self.entries, strict=True):
            new[: self._used] = old[: self._used]
        self.entries = larger


@kernel
def _label(
    hierarchy: Hierarchy, wanted: Ints, start: Ints, entries: Entries, used: int, scratch: _Scratch
) -> tuple[int, int]:
    """Label the wanted vertices until `entries` is full. Returns how many are done, and the entries used.

    Going depth first keeps the work in one part of the map, whose labels then stay in the cache.
    """
    _, _, first, links, inward = hierarchy
    pivots, legs, link = entries
    stack, found, offers = scratch
    for done in range(len(wanted)):
        stack[0] = wanted[done]
        depth = 0 if start[2 * wanted[done] + IN] else 1
        while depth:
            vertex = stack[depth - 1]
            position, stop = first[2 * vertex], first[2 * vertex + 2]
            while position < stop and start[2 * links[position].other + IN]:
                position += 1
            if position < stop:
                stack[depth] = links[position].other
                depth += 1
                continue
            for label in range(2 * vertex, 2 * vertex + inward + 1):
                count = _gather(first, links, label, start, pivots, legs, offers, found)
                room = used + count + 2 <= len(pivots)
                if room:
                    start[label] = used
                    used = _write(label, start, pivots, legs, link, offers, found, count)
                for i in range(count):
                    offers[found[i]].time = math.inf
                if not room:
                    return done, used
            start[2 * vertex + IN] = start[2 * vertex + inward]
            depth -= 1
    return len(wanted), used


@inline
def _gather(
    first: Ints,
    links: Records,
    label: int,
    start: Ints,
    pivots: Ints,
    legs: Records,
    offers: Records,
    found: Ints,
) -> int:
    """Note the best offer for each pivot of the neighbours above. Lists those pivots, and counts them."""
    count = 0
    for position in range(first[label], first[label + 1]):
        link = links[position]
        link_time, link_length = link.time, link.length
        entry = np.uint64(start[2 * link.other + (label & 1)])
        while pivots[entry] != END:
            offer = offers[pivots[entry]]
            time, length = link_time + legs[entry].time, link_length + legs[entry].length
            if time <= offer.time * NOISE:
                found[count] = pivots[entry]
                count += offer.time == math.inf
                if better(time, length, offer.time, offer.length):
                    offer.time, offer.length, offer.link = time, length, position
            entry += np.uint64(1)
    return count


@inline
def _write(
    label: int, start: Ints, pivots: Ints, legs: Records, link: Ints, offers: Records, found: Ints, count: int
) -> int:
    """Write a label: its own vertex, then the needed pivots in rising order. Returns where it stops."""
    own = signed(start[label])
    pivots[own], legs[own].time, legs[own].length = label >> 1, 0.0, 0.0
    stop = own + 1
    for i in range(count):
        pivot = found[i]
        if _is_needed(pivots, legs, start[2 * pivot + 1 - (label & 1)], offers):
            hole = np.uint64(stop)
            while pivots[hole - np.uint64(1)] > pivot:
                pivots[hole] = pivots[hole - np.uint64(1)]
                hole -= np.uint64(1)
            pivots[hole] = pivot
            stop += 1
    for entry in range(own + 1, stop):
        offer = offers[pivots[entry]]
        legs[entry].time, legs[entry].length, link[entry] = offer.time, offer.length, offer.link
    pivots[stop] = END
    return stop + 1


@inline
def _is_needed(pivots: Ints, legs: Records, opposite: int, offers: Records) -> bool:
    """Whether a pivot's offer beats every way through a higher pivot. `opposite` starts its own label."""
    direct = offers[pivots[opposite]]
    entry = np.uint64(opposite + 1)
    while pivots[entry] != END:
        offer = offers[pivots[entry]]
        time = offer.time + legs[entry].time
        if time <= direct.time * NOISE and not better(
            direct.time, direct.length, time, offer.length + legs[entry].length
        ):
            return False
        entry += np.uint64(1)
    return True
