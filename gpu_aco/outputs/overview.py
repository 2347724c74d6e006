"""What the report's map and the Matplotlib map have in common: colours, roads and traffic."""

from itertools import chain

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import Network
from gpu_aco.outputs.scene import Scene

COLOURS = {
    "road": "#d5dbe3",
    "traffic": "#2563a8",
    "transfer": "#e07b00",
    "unserved": "#c8324b",
    "direct": "#5d6878",
    "ink": "#1b2430",
}
LEG_COLOURS = ("#2563a8", "#12936a", "#9248b8", "#0c95ad")

_MOST_STRAIGHT_LINES = 3_000  # more would hide one another
_BUSY = 30  # a segment that fewer drive is never drawn at full width


def road_segments(network: Network) -> Ints:
    """The two nodes of each road, whichever way it runs."""
    if network.edges is None:
        return np.empty((0, 2), dtype=np.int64)
    return _distinct(network.edges.tail, network.edges.head, len(network))[0]


def traffic(scene: Scene) -> tuple[Ints, Floats]:
    """The segments that vehicles drive, the busiest last, and the width in points to draw each with."""
    network, paths = scene.problem.network, scene.paths
    sizes = np.array([len(nodes) for nodes in paths.nodes], dtype=np.int64)
    path = np.repeat(np.arange(len(sizes)), sizes)
    nodes = np.fromiter(chain.from_iterable(paths.nodes), dtype=np.int64)
    drives = np.bincount(paths.to_stop, minlength=len(sizes))[path[1:]] * (path[1:] == path[:-1])
    segments, which = _distinct(nodes[:-1][drives > 0], nodes[1:][drives > 0], len(network))
    counts = np.bincount(which, drives[drives > 0]).astype(np.int64)
    order = np.argsort(counts, kind="stable")
    if network.edges is None:
        order = order[:: len(order) // _MOST_STRAIGHT_LINES + 1]
    finest = np.clip(20 / np.sqrt(max(len(order), 1)), 0.3, 1.5)  # few lines need weight, and many need air
    busiest = max(counts.max(initial=1), _BUSY)
    return segments[order], finest + 3 * np.sqrt((counts[order] - 1) / busiest)


def _distinct(a: Ints, b: Ints, size: int) -> tuple[Ints, Ints]:
    """The distinct unordered pairs, and which of them each given pair is."""
    keys, which = np.unique(np.minimum(a, b).astype(np.int64) * size + np.maximum(a, b), return_inverse=True)
    return np.column_stack(np.divmod(keys, size)), which
