"""Turns the answer of two 2-hop labels back into the nodes along the road."""

import numpy as np

from gpu_aco.jit.decorators import inner, kernel
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.hierarchy import Hierarchy
from gpu_aco.roads.labels import Entries, Labels
from gpu_aco.roads.links import IN, OUT, ROAD
from gpu_aco.roads.oracle import END, meet

_ARC = np.dtype([("tail", np.int32), ("head", np.int32), ("middle", np.int32)], align=True)


def unpack_paths(hierarchy: Hierarchy, labels: Labels, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """The starts and nodes of the roads between labelled nodes, as Roads.paths gives them."""
    starts = np.zeros(len(a) + 1, np.int64)
    nodes = np.empty(256 * len(a), np.int32)
    stack = np.empty(3 * len(hierarchy.node), _ARC)  # a climb, a descent, and one shortcut's nesting
    done = 0
    while (done := _unpack(hierarchy, labels.start, labels.entries, a, b, done, stack, starts, nodes)) < len(
        a
    ):
        nodes = np.concatenate((nodes, np.empty_like(nodes)))
    return starts, nodes[: starts[-1]]


@kernel
def _unpack(
    hierarchy: Hierarchy,
    start: Ints,
    entries: Entries,
    a: Ints,
    b: Ints,
    done: int,
    stack: Records,
    starts: Ints,
    nodes: Ints,
) -> int:
    """Write the paths from pair `done` on, until `nodes` is full. Returns how many pairs are done."""
    node, vertex, first, links, _ = hierarchy
    for pair in range(done, len(a)):
        source, target = vertex[a[pair], OUT], vertex[b[pair], IN]
        if a[pair] == b[pair]:
            target = source
        pivot = source
        if source != target:
            pivot = meet(entries.pivots, entries.legs, start[2 * source + OUT], start[2 * target + IN])[2]
        size = (
            0
            if pivot == END
            else _stack_arcs(links, start, entries.pivots, entries.link, source, pivot, target, stack)
        )
        used = starts[pair]
        while size:
            arc = stack[size - 1]
            if arc.middle != ROAD:
                middle, half = arc.middle, stack[size]
                half.tail, half.head = arc.tail, middle
                half.middle = _middle(first, links, 2 * middle + IN, arc.tail)
                arc.tail, arc.middle = middle, _middle(first, links, 2 * middle + OUT, arc.head)
                size += 1
            elif used == len(nodes):
                return pair
            else:
                nodes[used] = node[arc.head]
                used += 1
                size -= 1
        starts[pair + 1] = used
    return len(a)


@inner
def _stack_arcs(
    links: Records,
    start: Ints,
    pivots: Ints,
    link: Ints,
    source: int,
    pivot: int,
    target: int,
    stack: Records,
) -> int:
    """Stack the arcs from source over pivot to target, the last at the bottom, and return their number.

    On top goes a step from the source to itself, so that the heads of the arcs are the whole path.
    """
    size, spare = 0, len(stack)  # the climb is found in the wrong order, so it waits at the stack's far end
    for side in (IN, OUT):
        at = target if side == IN else source
        while at != pivot:
            entry = start[2 * at + side]
            while pivots[entry] != pivot:
                entry += 1
            up = links[link[entry]]
            if side == IN:
                arc = stack[size]
                arc.tail, arc.head = up.other, at
                size += 1
            else:
                spare -= 1
                arc = stack[spare]
                arc.tail, arc.head = at, up.other
            arc.middle, at = up.middle, up.other
    for waiting in range(spare, len(stack)):
        stack[size] = stack[waiting]
        size += 1
    stack[size].head, stack[size].middle = source, ROAD
    return size + 1


@inner
def _middle(first: Ints, links: Records, owner: int, other: int) -> int:
    """The vertex that is skipped by a list's link to another vertex."""
    position = first[owner]
    while links[position].other != other:
        position += 1
    return links[position].middle
