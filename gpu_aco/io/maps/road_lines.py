"""The roads on which a vehicle may stop, as lines in space.

A road is the edges that run along one line: two, if it is two-way. Its line starts at the lower of its nodes.
"""

from dataclasses import dataclass

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.edge_rows import runs, starts_of
from gpu_aco.model.network import Edges, Network
from gpu_aco.model.sphere import along_surface, in_space

_STEPS_IN_A_DEGREE = 1e6  # lines that agree this closely are the same
_MIXER = 0x1E3779B97F4A7C15  # spreads a number's bits


@dataclass(frozen=True, eq=False)
class RoadLines:
    """Road r has the edges edge[first_edge[r] : first_edge[r + 1]], and likewise its points."""

    start: Ints  # node
    end: Ints
    parallel: Ints  # how many roads before it have the same two nodes
    first_edge: Ints
    edge: Ints
    turned: Bools  # for each of `edge`: it runs from the road's end to its start
    first_point: Ints
    position: Floats  # (points, 3), from the centre of the Earth
    along: Floats  # for each point: the metres of all lines up to it

    def metres(self, roads: Ints) -> Floats:
        """How long the lines of some roads are."""
        return self.along[self.first_point[roads + 1] - 1] - self.along[self.first_point[roads]]


def road_lines(network: Network) -> RoadLines:
    """Leaves out an edge where nobody may stop, or whose end has no coordinates."""
    edges, xy = network.edges, network.xy
    assert edges is not None and xy is not None
    usable = ~np.isnan(xy[edges.tail, 0] + xy[edges.head, 0])
    rows = np.flatnonzero(usable if edges.no_stopping is None else usable & ~edges.no_stopping)
    low, high = np.minimum(edges.tail, edges.head), np.maximum(edges.tail, edges.head)
    shape, turned = _shapes(edges)
    pair = low.astype(np.int64) * len(network) + high
    rows = rows[np.lexsort((shape[rows], pair[rows]))]
    new_pair = np.diff(pair[rows], prepend=-1) != 0
    firsts = np.flatnonzero(new_pair | (shape[rows] != np.roll(shape[rows], 1)))
    road, leading = np.arange(len(firsts)), rows[firsts]
    parallel = road - np.maximum.accumulate(road * new_pair[firsts])

    bends = np.zeros(len(road), np.int64) if edges.bends is None else np.diff(edges.bends.start)[leading]
    first_point, nodes = starts_of(bends + 2), in_space(xy)
    position = np.empty((first_point[-1], 3))
    position[first_point[:-1]], position[first_point[1:] - 1] = nodes[low[leading]], nodes[high[leading]]
    if edges.bends is not None:
        inner = edges.bends.xy[runs(edges.bends.start[leading], bends, turned[leading])]
        position[runs(first_point[:-1] + 1, bends)] = in_space(inner)
    step = along_surface(np.sqrt(sum(np.diff(axis, prepend=axis[:1]) ** 2 for axis in position.T)))
    step[first_point[:-1]] = 0
    first_edge = np.append(firsts, len(rows))
    return RoadLines(
        low[leading],
        high[leading],
        parallel,
        first_edge,
        rows,
        turned[rows],
        first_point,
        position,
        step.cumsum(),
    )


def _shapes(edges: Edges) -> tuple[Ints, Bools]:
    """For each edge, a hash of its bends that does not depend on their order, and whether it is turned."""
    turned, bends = edges.tail > edges.head, edges.bends
    if bends is None:
        return np.zeros(len(turned), np.int64), turned
    lon, lat = np.rint(bends.xy * _STEPS_IN_A_DEGREE).astype(np.int64).T
    point = (lon << 32) + lat
    mixed = point * _MIXER
    total = np.append(0, np.cumsum((mixed ^ (mixed >> 29)) * _MIXER))
    loops = np.flatnonzero((edges.tail == edges.head) & (np.diff(bends.start) > 0))
    turned[loops] = point[bends.start[loops]] > point[bends.start[loops + 1] - 1]
    return np.diff(total[bends.start]), turned
