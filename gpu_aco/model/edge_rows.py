"""Selects and joins the rows of edges, with all that belongs to them."""

import numpy as np

from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.network import Bends, Edges
from gpu_aco.model.streets import UNNAMED, Streets


def starts_of(sizes: Ints) -> Ints:
    """Where runs of these sizes start when laid end to end, and where the last one ends."""
    return np.append(0, np.cumsum(sizes, dtype=np.int64))


def runs(first: Ints, sizes: Ints, backward: Bools | None = None) -> Ints:
    """The indices first[i] to first[i] + sizes[i] - 1 for each i, end to end; descending where `backward`."""
    starts = starts_of(sizes)
    within = np.arange(starts[-1]) - np.repeat(starts[:-1], sizes)
    if backward is not None:
        within = np.where(np.repeat(backward, sizes), np.repeat(sizes - 1, sizes) - within, within)
    return np.repeat(first, sizes) + within


def take_edges(edges: Edges, rows: Ints, turned: Bools | None = None) -> Edges:
    """These rows, which may repeat. Those that are `turned` run the other way."""
    tail, head, bends = edges.tail[rows], edges.head[rows], edges.bends
    if turned is not None:
        tail, head = np.where(turned, head, tail), np.where(turned, tail, head)
    if bends is not None:
        sizes = np.diff(bends.start)[rows]
        bends = Bends(starts_of(sizes), bends.xy[runs(bends.start[rows], sizes, turned)])
    return Edges(
        tail,
        head,
        edges.length[rows],
        None if edges.time is None else edges.time[rows],
        None if edges.streets is None else Streets(edges.streets.names, edges.streets.of_edge[rows]),
        bends,
        None if edges.no_stopping is None else edges.no_stopping[rows],
        None if edges.private is None else edges.private[rows],
    )


def links(nodes: Ints, others: Ints) -> Edges:
    """A two-way road of length and time 0 between each pair."""
    zeros = np.zeros(2 * len(nodes))
    return Edges(np.append(nodes, others), np.append(others, nodes), zeros, zeros)


def join_edges(first: Edges, second: Edges) -> Edges:
    """The rows of both. They have the same list of streets, or the second has none."""
    count = len(second.tail)

    def flags(own: Bools | None, more: Bools | None) -> Bools | None:
        return None if own is None else np.append(own, np.zeros(count, bool) if more is None else more)

    streets, bends = first.streets, first.bends
    if streets is not None:
        more = np.full(count, UNNAMED, np.int32) if second.streets is None else second.streets.of_edge
        streets = Streets(streets.names, np.append(streets.of_edge, more))
    if bends is not None:
        added = second.bends or Bends(np.zeros(count + 1, np.int64), np.empty((0, 2)))
        bends = Bends(
            np.append(bends.start[:-1], added.start + len(bends.xy)), np.vstack([bends.xy, added.xy])
        )
    return Edges(
        np.append(first.tail, second.tail),
        np.append(first.head, second.head),
        np.append(first.length, second.length),
        None if first.time is None or second.time is None else np.append(first.time, second.time),
        streets,
        bends,
        flags(first.no_stopping, second.no_stopping),
        flags(first.private, second.private),
    )
