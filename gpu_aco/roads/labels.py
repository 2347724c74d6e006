"""Hub labels, made on demand from a contraction hierarchy.

A vertex's outward label lists the hubs that it drives to, and its inward label those that drive to it. The
best road from a to b passes a hub that is in a's outward label and in b's inward one. A vertex is labelled
from the labels of the vertices above it, so only those above the nodes in use are ever labelled.
"""

import math
from typing import NamedTuple

import numpy as np

from cpu_fallback.jit import inner, kernel
from gpu_aco.model.arrays import Bools, Ints, Records
from gpu_aco.roads.hierarchy import Hierarchy
from gpu_aco.roads.legs import LEG, better
from gpu_aco.roads.oracle import END

_OFFER = np.dtype([("time", np.float64), ("length", np.float64), ("link", np.int32)], align=True)


class Entries(NamedTuple):
    """All labels, end to end, laid out as in Oracle."""

    hubs: Ints
    legs: Records  # LEG
    link: Ints  # the first upward arc on the way between the label's vertex and the hub


class Labels:
    """The labels made so far. They are only ever added to, so a reader needs no lock."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        vertices, nodes = len(hierarchy.node), len(hierarchy.vertex)
        self.start = np.zeros(2 * vertices, np.int32)  # of a vertex's two labels; 0 until they are made
        self._used = 2 * nodes + 1
        self.entries = Entries(*(np.zeros(self._used, kind) for kind in (np.int32, LEG, np.int32)))
        self.entries.hubs[:-1], self.entries.hubs[-1] = 2 * nodes, END  # every node has the empty label
        self._seen = np.zeros(vertices, np.bool_)
        self._found = np.empty(vertices, np.int32)
        self._offers = np.full(vertices, np.array((math.inf, math.inf, 0), _OFFER))

    def add(self, nodes: Ints) -> None:
        """Label these nodes, and every vertex above them."""
        hierarchy = self._hierarchy
        vertices = hierarchy.vertex[nodes]
        count = _climb(hierarchy.first, hierarchy.links, vertices.ravel(), self._seen, self._found)
        pending = np.sort(self._found[:count])[::-1]
        wanted = (2 * pending[:, None] + np.arange(2)).ravel()
        try:
            while len(wanted):
                done, self._used = _label(
                    hierarchy.first, hierarchy.links, wanted, self.start, self.entries, self._used,
                    self._offers, self._found,
                )  # fmt: skip
                wanted = wanted[done:]
                if len(wanted):
                    self._resize(2 * len(self.entries.hubs) + len(self._found))
        finally:
            self._seen[wanted // 2] = False
        self.entries.hubs[2 * nodes[:, None] + np.arange(2)] = self.start[2 * vertices + np.arange(2)]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"entries": Entries(*(column[: self._used] for column in self.entries))}

    def _resize(self, size: int) -> None:
        larger = Entries(*(np.empty(size, column.dtype) for column in self.entries))
        for new, old in zip(larger, self.entries, strict=True):
            new[: self._used] = old[: self._used]
        self.entries = larger


@kernel
def _climb(first: Ints, links: Records, vertices: Ints, seen: Bools, found: Ints) -> int:
    """List and count the vertices, at or above these, that were not seen before."""
    count = 0
    for vertex in vertices:
        if not seen[vertex]:
            seen[vertex], found[count] = True, vertex
            count += 1
    done = 0
    while done < count:
        for position in range(first[2 * found[done]], first[2 * found[done] + 2]):
            vertex = links[position].other
            if not seen[vertex]:
                seen[vertex], found[count] = True, vertex
                count += 1
        done += 1
    return count


@kernel
def _label(
    first: Ints,
    links: Records,
    wanted: Ints,
    start: Ints,
    entries: Entries,
    used: int,
    offers: Records,
    found: Ints,
) -> tuple[int, int]:
    """Make the wanted labels until `entries` is full. Returns how many were made, and the entries used."""
    hubs, legs, link = entries
    for done in range(len(wanted)):
        if used + len(found) + 1 > len(hubs):
            return done, used
        label = wanted[done]
        count = _gather(first, links, label, start, hubs, legs, offers, found)
        start[label] = used
        hubs[used], legs[used].time, legs[used].length = label >> 1, 0.0, 0.0
        used += 1
        for hub in found[:count]:
            if _is_needed(hubs, legs, start[2 * hub + 1 - (label & 1)], offers):
                hole = used
                while hubs[hole - 1] > hub:
                    hubs[hole] = hubs[hole - 1]
                    hole -= 1
                hubs[hole] = hub
                used += 1
        for entry in range(start[label] + 1, used):
            offer = offers[hubs[entry]]
            legs[entry].time, legs[entry].length, link[entry] = offer.time, offer.length, offer.link
        hubs[used] = END
        used += 1
        for hub in found[:count]:
            offers[hub].time = math.inf
    return len(wanted), used


@inner
def _gather(
    first: Ints,
    links: Records,
    label: int,
    start: Ints,
    hubs: Ints,
    legs: Records,
    offers: Records,
    found: Ints,
) -> int:
    """Note the best offer for each hub of the neighbours above. Lists those hubs, and counts them."""
    count = 0
    for position in range(first[label], first[label + 1]):
        link = links[position]
        entry = np.uint64(start[2 * link.other + (label & 1)])
        while hubs[entry] != END:
            offer = offers[np.uint32(hubs[entry])]
            time, length = link.time + legs[entry].time, link.length + legs[entry].length
            if offer.time == math.inf:
                found[count] = hubs[entry]
                count += 1
            if better(time, length, offer.time, offer.length):
                offer.time, offer.length, offer.link = time, length, position
            entry += np.uint64(1)
    return count


@inner
def _is_needed(hubs: Ints, legs: Records, opposite: int, offers: Records) -> bool:
    """Whether a hub's offer beats every way through a higher hub. `opposite` starts the hub's own label."""
    direct = offers[hubs[opposite]]
    entry = np.uint64(opposite + 1)
    while hubs[entry] != END:
        offer, leg = offers[np.uint32(hubs[entry])], legs[entry]
        if not better(direct.time, direct.length, offer.time + leg.time, offer.length + leg.length):
            return False
        entry += np.uint64(1)
    return True
