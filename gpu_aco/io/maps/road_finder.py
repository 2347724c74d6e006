"""Finds the nearest point of a road at which a vehicle may stop."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gpu_aco.io.maps.road_lines import RoadLines, road_lines
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import runs
from gpu_aco.model.network import EARTH_RADIUS, NO_NODE, Network
from gpu_aco.model.sphere import along_surface, in_space
from gpu_aco.roads.connectivity import main_part, private_areas, private_edges
from gpu_aco.roads.nearest_nodes import CUT_OFF_MARGIN, PRIVATE_MARGIN

TOO_FAR = 5_000  # metres; no road is looked for beyond this
AT_NODE = 5  # metres; a nearer point is the node itself, or is kept this far off if nobody may stop there
_LEAST_SPACING = 30  # metres between the samples of a segment
_FIRST_SAMPLES = 6
_BATCH = 1 << 16  # pairs of a point and a segment that are measured at once


class Spots(NamedTuple):
    """Points of roads, a row each."""

    node: Ints  # NO_NODE between a road's ends
    road: Ints
    metre: Ints  # from the road's start
    away: Floats  # metres from the place; inf if no road is near enough, and the rest then means nothing
    margin: Floats  # of the kind of road


class RoadFinder:
    """Prefers the main public roads. What it finds for a point depends on the map alone."""

    def __init__(self, network: Network) -> None:
        self.lines = lines = road_lines(network)
        self._may_stop = network.through & network.stopping_allowed
        margins = _margins(network, lines)
        self._kinds = [
            (_Segments(lines, np.flatnonzero(margins == margin)), margin)
            for margin in np.unique(margins).tolist()
        ]

    def find(self, points: Floats) -> Spots:
        """The spot for each point."""
        positions, lines = in_space(points), self.lines
        segment, share = np.zeros(len(points), np.int64), np.zeros(len(points))
        away, margins = np.full(len(points), np.inf), np.zeros(len(points))
        for segments, margin in self._kinds:
            rows = np.flatnonzero(away + margins > margin)
            found, at, metres = segments.nearest(positions[rows])
            wins = (metres + margin < (away + margins)[rows]) & (metres <= TOO_FAR)
            rows = rows[wins]
            segment[rows], share[rows], away[rows], margins[rows] = (
                found[wins],
                at[wins],
                metres[wins],
                margin,
            )
        if not self._kinds:
            return Spots(np.full(len(points), NO_NODE), segment, segment, away, margins)

        road = np.searchsorted(lines.first_point, segment, "right") - 1
        along = lines.along[segment] + share * (lines.along[segment + 1] - lines.along[segment])
        along, length = along - lines.along[lines.first_point[road]], lines.metres(road)
        end = np.where(along <= length / 2, lines.start[road], lines.end[road])
        at_node = (np.minimum(along, length - along) < AT_NODE) & self._may_stop[end]
        clear = np.minimum(AT_NODE, length / 2)
        metre = np.rint(np.clip(along, clear, length - clear)).astype(np.int64)
        return Spots(np.where(at_node, end, NO_NODE), road, metre, away, margins)

    def distance(self, point: Floats) -> float:
        """Roughly the metres from one point, as (1, 2), to the nearest road, however far that is."""
        return min((segments.distance(in_space(point)) for segments, _ in self._kinds), default=np.inf)


def _margins(network: Network, lines: RoadLines) -> Floats:
    """For each road, how much nearer than a main public road it has to be."""
    edges, main = network.edges, main_part(network)
    assert edges is not None
    if not len(lines.edge):
        return np.empty(0)
    tail, head, firsts = edges.tail[lines.edge], edges.head[lines.edge], lines.first_edge[:-1]
    joined = main[tail] & main[head]
    if edges.no_stopping is not None:  # a street map: a closed node is a barrier, and not a zone's centroid
        two_way = np.logical_or.reduceat(lines.turned, firsts) & np.logical_or.reduceat(~lines.turned, firsts)
        joined |= main[tail] & ~network.through[head] & np.repeat(two_way, np.diff(lines.first_edge))
    private = private_edges(network)[lines.edge] | np.logical_or(*private_areas(network))[tail]
    return np.minimum.reduceat(np.where(joined, private * float(PRIVATE_MARGIN), CUT_OFF_MARGIN), firsts)


class _Segments:
    """Some roads' straight pieces, in a tree of points along them. A segment goes by its first point."""

    def __init__(self, lines: RoadLines, roads: Ints) -> None:
        self._position = lines.position
        segments = runs(lines.first_point[roads], np.diff(lines.first_point)[roads] - 1)
        length = lines.along[segments + 1] - lines.along[segments]
        spacing = max(_LEAST_SPACING, 1.5 * length.mean())
        count = np.maximum(np.ceil(length / spacing), 1).astype(np.int64)
        self._reach = (length / count).max() / 2  # no point of a segment is further from a sample of it
        self._segment = np.repeat(segments, count)
        share = (runs(np.zeros_like(count), count) + 0.5) / np.repeat(count, count)
        samples = np.empty((len(share), 3))
        for start in range(0, len(share), _BATCH):
            part = slice(start, start + _BATCH)
            samples[part] = point_at(self._position, self._segment[part], share[part])
        self._tree = KDTree(samples, leafsize=32, balanced_tree=False, compact_nodes=True)

    def distance(self, position: Floats) -> float:
        chord, sample = self._tree.query(position)
        return float(along_surface(np.minimum(chord, self._measure(position, sample[:, None])[2]))[0])

    def nearest(self, positions: Floats) -> tuple[Ints, Floats, Floats]:
        """For each position: a segment, the share of the way along it, and the metres to there."""
        segment, share = np.zeros(len(positions), np.int64), np.zeros(len(positions))
        metres, last = np.full(len(positions), np.inf), len(self._segment) - 1
        unsure, count = np.arange(len(positions)), _FIRST_SAMPLES
        while len(unsure):
            furthest = np.empty(len(unsure))
            for start in range(0, len(unsure), step := max(_BATCH // count, 1)):
                rows = unsure[start : start + step]
                chord, samples = self._tree.query(
                    positions[rows], count, distance_upper_bound=TOO_FAR + self._reach
                )
                segment[rows], share[rows], metres[rows] = self._measure(
                    positions[rows], np.minimum(samples, last)
                )
                furthest[start : start + step] = chord[:, -1]
            unsure, count = unsure[furthest - self._reach <= metres[unsure]], 4 * count
        return segment, share, metres

    def _measure(self, positions: Floats, samples: Ints) -> tuple[Ints, Floats, Floats]:
        """As `nearest`, among the segments of each position's samples. The first of equals is taken."""
        segments = np.sort(self._segment[samples], axis=1)
        start = self._position[segments]
        step, offset = self._position[segments + 1] - start, positions[:, None] - start
        share = np.clip(_dot(offset, step) / np.maximum(_dot(step, step), 1e-12), 0, 1)
        gap = _on_surface(start + share[..., None] * step) - positions[:, None]
        metres = np.sqrt(_dot(gap, gap))
        best = np.arange(len(positions)), metres.round(3).argmin(axis=1)
        return segments[best], share[best], metres[best]


def point_at(position: Floats, segment: Ints, share: Floats) -> Floats:
    """The positions on the surface that lie a share of the way along some segments."""
    return _on_surface(position[segment] + share[:, None] * (position[segment + 1] - position[segment]))


def _on_surface(positions: Floats) -> Floats:
    return positions * (EARTH_RADIUS / np.sqrt(_dot(positions, positions)))[..., None]


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i", first, second)
