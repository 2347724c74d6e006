"""Makes nodes of points along roads, and splits the edges there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.io.maps.road_finder import point_at
from gpu_aco.io.maps.road_lines import RoadLines
from gpu_aco.io.nodes import with_nodes
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import runs, starts_of, take_edges
from gpu_aco.model.network import Bends, Edges, Network
from gpu_aco.model.sphere import in_degrees

# Pieces are multiples of 1 / _GRID, so they add up exactly, and a split breaks no tie between paths.
_GRID = 2.0**24


class _Cuts(NamedTuple):
    """Points along roads, sorted by road and then from its start."""

    road: Ints
    node: Ints
    share: Floats  # of the way along the road
    bends: Ints  # how many of the road's come before it


def spot_ids(network: Network, lines: RoadLines, road: Ints, metre: Ints) -> list[str]:
    """Such as '17~42+35m': 35 m along the road from node 17 to node 42. A second such road is '17~42#2'."""
    columns = (
        column.tolist() for column in (lines.start[road], lines.end[road], lines.parallel[road], metre)
    )
    return [
        f"{network.id[start]}~{network.id[end]}{f'#{parallel + 1}' if parallel else ''}+{along}m"
        for start, end, parallel, along in zip(*columns, strict=True)
    ]


def split_roads(network: Network, lines: RoadLines, road: Ints, metre: Ints) -> Network:
    """The network with a node at each of these distinct spots, in their order.

    They are no hubs, since each is there only as long as the trip that it was made for.
    """
    assert network.edges is not None
    if not len(road):
        return network
    first, length = lines.first_point[road], lines.metres(road)
    along = lines.along[first] + np.minimum(metre, length)
    segment = np.clip(np.searchsorted(lines.along, along) - 1, first, lines.first_point[road + 1] - 2)
    within = _shares(along - lines.along[segment], lines.along[segment + 1] - lines.along[segment])
    points = in_degrees(point_at(lines.position, segment, within))
    order = np.lexsort((metre, road))
    cuts = _Cuts(road[order], len(network) + order, _shares(metre, length)[order], (segment - first)[order])
    grown = with_nodes(network, spot_ids(network, lines, road, metre), points, transfer=False)
    return replace(grown, edges=_split_edges(network.edges, lines, cuts))


def _shares(part: Floats | Ints, whole: Floats) -> Floats:
    return np.clip(part / np.where(whole > 0, whole, 1), 0, 1)


def _split_edges(edges: Edges, lines: RoadLines, cuts: _Cuts) -> Edges:
    """Each edge of a road that is cut gives way to its pieces. They share its length, time and bends."""
    roads, first_cut, cut_count = np.unique(cuts.road, return_index=True, return_counts=True)
    edge_count = np.diff(lines.first_edge)[roads]
    members = runs(lines.first_edge[roads], edge_count)
    edge, turned = lines.edge[members], lines.turned[members]
    first_cut, cut_count = np.repeat(first_cut, edge_count), np.repeat(cut_count, edge_count)

    pieces = np.ones(len(edges.tail), np.int64)
    pieces[edge] += cut_count
    rows = np.repeat(np.arange(len(pieces)), pieces)
    split = take_edges(replace(edges, bends=None), rows)
    # For each cut of each edge, in driving order: the piece that ends there. The next piece starts there.
    cut, ending = runs(first_cut, cut_count, turned), runs(starts_of(pieces)[edge], cut_count)
    edge, turned = np.repeat(edge, cut_count), np.repeat(turned, cut_count)
    split.head[ending] = split.tail[ending + 1] = cuts.node[cut]
    share = np.where(turned, 1 - cuts.share[cut], cuts.share[cut])
    for amounts in (split.length, split.time):
        if amounts is not None:
            so_far = np.floor(amounts[ending] * share * _GRID) / _GRID
            amounts[ending] = so_far
            amounts[ending + 1] -= so_far
    if edges.bends is None:
        return split
    start, before = edges.bends.start, cuts.bends[cut]
    first_bend = np.append(start[rows], start[-1])
    first_bend[ending + 1] = np.where(turned, start[edge + 1] - before, start[edge] + before)
    return replace(split, bends=Bends(first_bend, edges.bends.xy))
