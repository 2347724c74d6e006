"""Reads the curved lines of a graph's edges: Shapely's, or well-known text as in GraphML."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import runs, starts_of
from gpu_aco.model.network import Bends

_LINESTRING = re.compile(r"\s*LINESTRING\s*[ZM]*\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_LOOSE_ENDS = 0.25  # how far a line's ends may lie from its nodes, as a share of its length


def read_bends(lines: Sequence[Any], tails: Floats, heads: Floats) -> tuple[Bends | None, int]:
    """The bends of each line, or None, from tail to head; and how many lines were of no use."""
    parsed = [[] if line is None else _points(line) for line in lines]
    given, sizes = sum(line is not None for line in lines), np.array([len(line) for line in parsed])
    rows, starts = np.flatnonzero(sizes), starts_of(sizes)
    if not len(rows):
        return None, given
    xy = np.array([point for line in parsed for point in line])
    first, last = starts[rows], starts[rows + 1] - 1
    along = np.append(0, np.cumsum(_apart(xy[:-1], xy[1:])))
    forward = _apart(xy[first], tails[rows]) + _apart(xy[last], heads[rows])
    backward = _apart(xy[first], heads[rows]) + _apart(xy[last], tails[rows])
    fits = np.minimum(forward, backward) <= _LOOSE_ENDS * (along[last] - along[first])
    bends = np.zeros(len(lines), np.int64)
    bends[rows] = (sizes[rows] - 2) * fits
    inner = xy[runs(first + 1, bends[rows], backward < forward)]
    return Bends(starts_of(bends), inner) if len(inner) else None, given - int(fits.sum())


def unproject(bends: Bends, tail: Ints, head: Ints, projected: Floats, lon_lat: Floats) -> Bends | None:
    """Bends in lon and lat, for a projected graph whose nodes have both kinds of coordinates.

    Over one edge, a projection is as good as linear. Its slope is fitted to the nodes.
    """
    known = ~np.isnan(projected[:, 0] + lon_lat[:, 0])
    ends = np.repeat([tail, head], np.diff(bends.start), axis=1)
    if not known[ends].all():
        return None
    offsets = (each[known] - each[known].mean(axis=0) for each in (projected, lon_lat))
    slope = np.linalg.lstsq(next(offsets), next(offsets))[0]
    return Bends(bends.start, lon_lat[ends].mean(axis=0) + (bends.xy - projected[ends].mean(axis=0)) @ slope)


def _points(line: Any) -> list[tuple[float, float]]:
    """None at all, if it is not a line."""
    try:
        if isinstance(line, str):
            match = _LINESTRING.fullmatch(line)
            line = [point.split() for point in match[1].split(",")] if match else ()
        points = [(float(point[0]), float(point[1])) for point in getattr(line, "coords", line)]
    except (TypeError, ValueError, LookupError, NotImplementedError):
        return []
    return points if len(points) > 1 and all(abs(x) + abs(y) <= limits.MAGNITUDE for x, y in points) else []


def _apart(points: Floats, others: Floats) -> Floats:
    return np.hypot(*(points - others).T)
