"""Where each node is drawn."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from gpu_aco.model.arrays import Floats
from gpu_aco.model.network import Edges, Network

_LANDMARKS = 24


class Layout(NamedTuple):
    """A finite position for every node, with one scale on both axes."""

    xy: Floats
    note: str = ""  # says so, if positions were made up


def lay_out(network: Network) -> Layout:
    """The nodes' own coordinates where most have them, and otherwise a sketch from the road lengths."""
    xy = np.full((len(network), 2), np.nan) if network.xy is None else network.xy.astype(float)
    known = np.isfinite(xy).all(axis=1)
    if network.geographic and known.any():
        xy[:, 0] *= np.cos(np.radians(np.median(xy[known, 1])))
    if known.all() or network.edges is None:
        return Layout(np.nan_to_num(xy))
    graph = _graph(network.edges, len(network))
    if known.mean() < 0.5:
        return Layout(_sketch(graph), "Coordinates are missing, so this is a sketch made from road lengths.")
    _, _, nearest = dijkstra(graph, False, np.flatnonzero(known), return_predecessors=True, min_only=True)
    placed = np.where(nearest[:, None] >= 0, xy[nearest.clip(0)], xy[known].min(axis=0))
    return Layout(placed, "Nodes with no coordinates are drawn at the nearest node that has them.")


def _graph(edges: Edges, size: int) -> Any:
    _, once = np.unique(edges.tail.astype(np.int64) * size + edges.head, return_index=True)
    return csr_array((edges.length[once], (edges.tail[once], edges.head[once])), shape=(size, size))


def _sketch(graph: Any) -> Floats:
    """Positions whose distances resemble those by road: multidimensional scaling on far-apart landmarks."""
    columns, nearest = [], np.full(graph.shape[0], np.inf)
    landmark = int(np.diff(graph.indptr).argmax())
    for _ in range(_LANDMARKS):
        distance = dijkstra(graph, directed=False, indices=landmark)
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
