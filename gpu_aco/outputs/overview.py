"""What the report's map and the Matplotlib map have in common: colours, roads and the roads driven."""

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.outputs.scene import Scene

COLOURS = {
    "road": "#d5dbe3",
    "route": "#2563a8",
    "transfer": "#e07b00",
    "unserved": "#c8324b",
    "rest": "#b08900",
    "direct": "#5d6878",
    "ink": "#1b2430",
}
LEG_COLOURS = ("#2563a8", "#12936a", "#9248b8", "#0c95ad")

_MOST_STRAIGHT_LINES = 3_000  # more would hide one another
_BUSY = 30  # a road that fewer drive is never drawn at full width


def road_lines(scene: Scene) -> list[list[int]]:
    """The line of each road, in the order of `RoadLines.distinct_edges`."""
    return [] if scene.problem.network.edges is None else scene.lines.of_edges(scene.lines.distinct_edges())


def driven_lines(scene: Scene) -> tuple[list[list[int]], Floats]:
    """The lines of the roads that vehicles drive, the busiest last, and the width to draw each with."""
    network, paths = scene.problem.network, scene.paths
    sizes = np.diff(paths.starts)
    path = np.repeat(np.arange(len(sizes)), sizes)
    drives = np.bincount(paths.to_stop, minlength=len(sizes))[path[1:]] * (path[1:] == path[:-1])
    tails, heads = paths.nodes[:-1][drives > 0], paths.nodes[1:][drives > 0]
    either_way = np.minimum(tails, heads).astype(np.int64) * len(network) + np.maximum(tails, heads)
    _, once, which = np.unique(either_way, return_index=True, return_inverse=True)
    counts = np.bincount(which, drives[drives > 0]).astype(np.int64)
    order = np.argsort(counts, kind="stable")
    if network.edges is None:
        order = order[:: len(order) // _MOST_STRAIGHT_LINES + 1]
    finest = np.clip(20 / np.sqrt(max(len(order), 1)), 0.3, 1.5)  # thinner where there are many
    busiest = max(counts.max(initial=1), _BUSY)
    lines = scene.lines.between(tails[once[order]], heads[once[order]])
    return lines, finest + 3 * np.sqrt((counts[order] - 1) / busiest)
