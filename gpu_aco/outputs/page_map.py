"""What the report's map is drawn from. Lines are lists of points, as in `lines`."""

import math
from typing import Any

import numpy as np

from gpu_aco.model.network import EARTH_RADIUS, UNNAMED
from gpu_aco.model.problem import Problem
from gpu_aco.outputs.layout import lay_out
from gpu_aco.outputs.overview import driven_lines, road_lines
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.words import in_metres, lengths_are_times

_GRID = 1_000_000  # positions are whole numbers up to this
_STREETS_IN_A_DRIVE = 4  # that are named between two stops
_SAME_UNIT = (0.9, 1.3)  # roads this many times as long as straight lines share the coordinates' unit


def page_map(scene: Scene) -> dict[str, Any]:
    """Positions, roads, streets and the plan's paths."""
    network, (xy, note, is_sketch) = scene.problem.network, lay_out(scene.problem.network)
    streets = network.edges and network.edges.streets
    driven, widths = driven_lines(scene)
    step = (np.ptp(xy, axis=0).max() or 1) / _GRID if len(xy) else 1
    grid = ((xy - xy.min(axis=0, initial=np.inf)) / step).round().astype(int)
    return {
        "note": note,
        "scale": {} if is_sketch else _scale(scene.problem, step),
        "x": grid[:, 0].tolist(),
        "y": grid[:, 1].tolist(),
        "roads": road_lines(scene),
        "streetNames": streets.names if streets else [],
        "streetOfRoad": streets.of_edge[scene.lines.distinct_edges()].tolist() if streets else [],
        "unnamed": UNNAMED,
        "driven": driven,
        "widths": widths.round(2).tolist(),
        "paths": scene.path_lines,
        "streetsOfPath": scene.lines.main_streets(scene.paths.starts, scene.paths.nodes, _STREETS_IN_A_DRIVE),
    }


def _scale(problem: Problem, step: float) -> dict[str, Any]:
    """The length of a step of the grid. Where x and y have another unit than lengths, it is an estimate."""
    network, edges = problem.network, problem.network.edges
    if network.geographic:
        return {"step": math.radians(step) * EARTH_RADIUS, "inMetres": True, "estimated": False}
    if network.matrix is not None or lengths_are_times(problem):  # nothing tells the coordinates' unit
        return {"step": step, "inMetres": False, "estimated": False}
    ratio = 1.0
    if edges is not None and network.xy is not None:
        straight = np.hypot(*(network.xy[edges.tail] - network.xy[edges.head]).T)
        if (measured := (straight > 0) & (edges.length > 0)).any():
            ratio = float(np.median(edges.length[measured] / straight[measured]))
    estimated = not _SAME_UNIT[0] <= ratio <= _SAME_UNIT[1]
    return {
        "step": step * ratio if estimated else step,
        "inMetres": in_metres(problem),
        "estimated": estimated,
    }
