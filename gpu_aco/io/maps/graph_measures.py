"""A graph with attributes, and its coordinates, lengths and times, as OSMnx has them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from gpu_aco.io.findings import counted
from gpu_aco.io.maps.files import number, quoted
from gpu_aco.io.maps.speeds import Speeds
from gpu_aco.io.tables.units import KMH
from gpu_aco.model.arrays import Floats
from gpu_aco.model.errors import InputError
from gpu_aco.model.sphere import metres_between

Attributes = Mapping[str, Any]
Edge = tuple[str, str, bool, Attributes]  # tail, head, whether it is directed

_TIMES, _SPEEDS = ("travel_time", "time"), ("speed_kph", "maxspeed", "highway")
MEASURES = {"crs", "x", "y", "lon", "lat", "length", "weight", "oneway", *_TIMES, *_SPEEDS}
_DEGREES = re.compile(r"longlat|latlong|^geog|crs84|^wgs ?84$|epsg:+(4326|4269|4258|4283)\b", re.IGNORECASE)


@dataclass
class AttributedGraph:
    """A graph as GraphML and NetworkX hold it."""

    name: str  # for messages
    attributes: Attributes
    nodes: list[tuple[str, Attributes]]
    edges: list[Edge]


def read_coordinates(graph: AttributedGraph, notices: list[str]) -> tuple[Floats | None, bool]:
    """The nodes' points, and whether they are known to be lon and lat."""
    crs = graph.attributes.get("crs")
    lon_lat, xy = read_points(graph, "lon", "lat"), read_points(graph, "x", "y")
    if np.isnan(lon_lat).all() and np.isnan(xy).all():
        return None, False
    if np.isnan(lon_lat).sum() <= np.isnan(xy).sum():
        xy = lon_lat
    elif not getattr(crs, "is_geographic", _DEGREES.search(str(crs))):
        if crs:
            notices.append(f"{graph.name} is projected and has no lon and lat, so give places as node ids")
        return xy, False
    if len(rows := np.flatnonzero((np.abs(xy) > (180, 90)).any(axis=1))):
        node, (lon, lat) = graph.nodes[rows[0]][0], xy[rows[0]]
        raise InputError(
            f"{graph.name}, node {quoted(node)}: lon {lon:g} and lat {lat:g} are not within ±180 and ±90"
        )
    return xy, True


def read_points(graph: AttributedGraph, first: str, second: str) -> Floats:
    """Two attributes of each node; NaN where it lacks one."""
    points = np.full((len(graph.nodes), 2), np.nan)
    for row, (node, data) in enumerate(graph.nodes):
        if has(data, first) and has(data, second):
            try:
                points[row] = (
                    number(data[first], first, signed=True),
                    number(data[second], second, signed=True),
                )
            except ValueError as error:
                raise InputError(f"{graph.name}, node {quoted(node)}: {error}") from error
    return points


def fits_degrees(tails: Floats, heads: Floats, length: Floats) -> bool:
    """Whether x and y, if they are degrees, agree with lengths in metres."""
    if not ((np.abs(tails) <= (180, 90)) & (np.abs(heads) <= (180, 90))).all():
        return False
    return bool(0.9 * (straight := metres_between(tails, heads).sum()) < length.sum() < 3 * straight)


def read_lengths(
    name: str, roads: list[Edge], ends: tuple[Floats, Floats] | None, geographic: bool, notices: list[str]
) -> Floats:
    """Each road's length: as given, or its weight, or the straight line."""
    length = _numbers(name, roads, "length")
    if np.isnan(length).all():
        length = _numbers(name, roads, "weight")
        notices += [f"{name}: edges have no length, so their weight is used"] * (not np.isnan(length).all())
    missing = np.isnan(length)
    if missing.any() and ends is not None:
        straight = metres_between(*ends) if geographic else np.hypot(*(ends[0] - ends[1]).T)
        length[missing] = straight[missing]
        notices.append(
            f"{name}: the straight line is used for {counted(int(missing.sum()), 'edge')} with no length"
        )
    if len(rows := np.flatnonzero(np.isnan(length))):
        raise _fault(name, roads[rows[0]], "it has no length, and its nodes have no coordinates")
    return length


def read_times(
    name: str, roads: list[Edge], length: Floats, geographic: bool, notices: list[str]
) -> Floats | None:
    """Each road's time: as given, or from its speed, its limit or its class. None if no road has any."""
    given, other = (_numbers(name, roads, key) for key in _TIMES)
    time = np.where(np.isnan(given), other, given)
    has_speeds = any(has(data, key) for *_, data in roads for key in _SPEEDS)
    if np.isnan(time).all() and not has_speeds:
        return None
    kmh, speeds = _numbers(name, roads, "speed_kph"), Speeds()
    for row in np.flatnonzero(np.isnan(time)).tolist():
        data = roads[row][3]
        if kmh[row] < 1:
            raise _fault(name, roads[row], f"speed_kph is {kmh[row]:g}, and must be at least 1")
        if not has_speeds and not geographic:
            raise _fault(name, roads[row], "it has no time. Give one for every edge, or for none")
        speed = (
            kmh[row] / KMH if kmh[row] > 0 else speeds.of(str(data.get("highway")), str(data.get("maxspeed")))
        )
        time[row] = length[row] / speed
    notices += speeds.notices(name)
    return time


def _numbers(name: str, roads: list[Edge], key: str) -> Floats:
    """One attribute of each road; NaN where it is not given."""
    values = np.full(len(roads), np.nan)
    for row, (*_, data) in enumerate(roads):
        if has(data, key):
            try:
                values[row] = number(data[key], key)
            except ValueError as error:
                raise _fault(name, roads[row], str(error)) from error
    return values


def has(data: Attributes, key: str) -> bool:
    """Graphs that were made from data frames hold NaN for a missing value."""
    value = data.get(key)
    return value is not None and not (isinstance(value, str | Real) and str(value) in ("", "nan"))


def _fault(name: str, edge: Edge, cause: str) -> InputError:
    return InputError(f"{name}, edge from {quoted(edge[0])} to {quoted(edge[1])}: {cause}")
