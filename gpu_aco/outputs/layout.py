"""Where each node and bend is drawn."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import Network
from gpu_aco.outputs.lines import RoadLines

_LANDMARKS = 24


class Layout(NamedTuple):
    """A finite position for every point (see `lines`), with one scale on both axes."""

    xy: Floats
    note: str = ""  # says so, if positions were made up
    is_sketch: bool = False  # no position is a true one


def lay_out(network: Network) -> Layout:
    """The nodes' own coordinates where most have them, and otherwise a sketch from roads or travel times."""
    points = RoadLines(network).xy.copy()
    xy = points[: len(network)]
    known = np.isfinite(xy.sum(axis=1))
    if network.geographic and known.any():
        points[:, 0] *= np.cos(np.radians(np.median(xy[known, 1])))
    if known.all() or (network.edges is None and network.matrix is None):
        xy[~known] = xy[known].min(axis=0) if known.any() else 0
        return Layout(points)
    ways = _RoadWays(network) if network.matrix is None else _MatrixWays(network.matrix.time)
    if known.mean() < 0.5:
        xy[:] = _sketch(ways)
        if network.edges is not None and network.edges.bends is not None:
            points[len(network) :] = xy[np.repeat(network.edges.tail, np.diff(network.edges.bends.start))]
        return Layout(points, f"Coordinates are missing, so this is a sketch made from {ways.measure}.", True)
    nearest = ways.nearest_known(known)[:, None]
    xy[~known] = np.where(nearest >= 0, xy[nearest[:, 0].clip(0)], xy[known].min(axis=0))
    return Layout(points, "Nodes with no coordinates are drawn at the nearest node that has them.")


class _RoadWays:
    """How far apart nodes are by road, ignoring one-way rules."""

    measure = "road lengths"

    def __init__(self, network: Network) -> None:
        edges, size = network.edges, len(network)
        assert edges is not None
        _, once = np.unique(edges.tail.astype(np.int64) * size + edges.head, return_index=True)
        self._graph = csr_array(
            (edges.length[once], (edges.tail[once], edges.head[once])), shape=(size, size)
        )
        self.best_connected = int(np.diff(self._graph.indptr).argmax())

    def distances(self, node: int) -> Floats:
        return dijkstra(self._graph, directed=False, indices=node)

    def nearest_known(self, known: Bools) -> Ints:
        """For each node that is not known, the nearest that is; negative if none is reached."""
        _, _, nearest = dijkstra(
            self._graph, False, np.flatnonzero(known), return_predecessors=True, min_only=True
        )
        return nearest[~known]


class _MatrixWays:
    """The same by a matrix of times, taking the faster direction."""

    measure = "travel times"

    def __init__(self, time: Floats) -> None:
        self._time = time
        self.best_connected = int(np.isfinite(time).sum(axis=1).argmax())

    def distances(self, node: int) -> Floats:
        distances = np.minimum(self._time[node], self._time[:, node]).astype(float)
        distances[node] = 0
        return distances

    def nearest_known(self, known: Bools) -> Ints:
        candidates = np.flatnonzero(known)
        return candidates[[self.distances(node)[known].argmin() for node in np.flatnonzero(~known).tolist()]]


def _sketch(ways: _RoadWays | _MatrixWays) -> Floats:
    """Positions whose distances resemble the true ones: multidimensional scaling on far-apart landmarks."""
    columns, nearest, landmark = [], np.array(np.inf), ways.best_connected
    for _ in range(_LANDMARKS):
        distance = ways.distances(landmark)
        reached = np.isfinite(distance)
        columns.append(np.where(reached, distance, 1.1 * distance[reached].max()))
        nearest = np.minimum(nearest, np.where(reached, distance, 0))
        landmark = int(nearest.argmax()) if nearest.any() else landmark
    squares = np.column_stack(columns) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((len(axes), 2))
    xy[:, : len(weights[:2])] = axes[:, :2] * np.sqrt(weights[:2])
    return xy
