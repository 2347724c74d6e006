"""Makes a network of a graph whose nodes and edges carry attributes, with OSMnx's names and units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.coordinates import metres_between
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.files import number, quoted
from gpu_aco.io.maps.speeds import Speeds, values_of
from gpu_aco.io.tables.units import KMH
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Edges, Network

Attributes = Mapping[str, Any]
Edge = tuple[str, str, bool, Attributes]  # tail, head, whether it is directed

_TIMES, _SPEEDS = ("travel_time", "time"), ("speed_kph", "maxspeed", "highway")
ATTRIBUTES = {"crs", "x", "y", "lon", "lat", "length", "weight", "oneway", *_TIMES, *_SPEEDS}
_NOT_FOR_CARS = {
    "bridleway",
    "corridor",
    "cycleway",
    "elevator",
    "footway",
    "path",
    "pedestrian",
    "platform",
    "steps",
}
_DEGREES = re.compile(r"longlat|latlong|^geog|crs84|^wgs ?84$|epsg:+(4326|4269|4258|4283)\b", re.IGNORECASE)


@dataclass
class AttributedGraph:
    """A graph as GraphML and NetworkX hold it."""

    name: str  # for messages
    attributes: Attributes
    nodes: list[tuple[str, Attributes]]
    edges: list[Edge]


def read_networkx(graph: Any) -> tuple[Network, list[str]]:
    """The network, and notices. A node's id is its text."""
    nodes = [(str(node), data) for node, data in graph.nodes(data=True)]
    edges = [(str(a), str(b), graph.is_directed(), data) for a, b, data in graph.edges(data=True)]
    return network_from_graph(AttributedGraph("the graph", graph.graph, nodes, edges))


def network_from_graph(graph: AttributedGraph) -> tuple[Network, list[str]]:
    """The network, and notices."""
    limits.enforce(graph.name, len(graph.nodes), limits.ROWS, "nodes")
    limits.enforce(graph.name, len(graph.edges), limits.ROWS, "edges")
    notices: list[str] = []
    roads = _roads(graph, notices)
    tail, head = _ends(graph, roads)
    xy, geographic = _coordinates(graph, notices)
    length = _lengths(graph.name, roads, None if xy is None else (xy[tail], xy[head]), geographic, notices)
    if xy is not None and not geographic and not graph.attributes.get("crs"):
        geographic = _fits_degrees(xy[tail], xy[head], length)
    time = _times(graph.name, roads, length, geographic, notices)

    back = np.flatnonzero([not directed for _, _, directed, _ in roads])
    rows = np.concatenate((np.arange(len(roads)), back))
    tail, head = np.append(tail, head[back]), np.append(head, tail[back])
    edges = Edges(tail, head, length[rows], None if time is None else time[rows])
    everywhere = np.ones(len(graph.nodes), bool)
    return Network(
        [node for node, _ in graph.nodes], everywhere, everywhere.copy(), xy, geographic, edges
    ), notices


def _roads(graph: AttributedGraph, notices: list[str]) -> list[Edge]:
    """The edges that cars may use."""
    roads = [
        edge for edge in graph.edges if not _NOT_FOR_CARS.issuperset(values_of(str(edge[3].get("highway"))))
    ]
    if not roads:
        raise InputError(f"{graph.name} has no drivable roads")
    if paths := len(graph.edges) - len(roads):
        notices.append(f"{graph.name}: left out {counted(paths, 'edge')} for walking or cycling only")
    if any(
        not directed and str(data.get("oneway")).lower() in ("true", "yes") for *_, directed, data in roads
    ):
        notices.append(f"{graph.name} is undirected, so its one-way streets are driven both ways")
    return roads


def _ends(graph: AttributedGraph, roads: list[Edge]) -> tuple[Ints, Ints]:
    index: dict[str, int] = {}
    for row, (node, _) in enumerate(graph.nodes):
        if index.setdefault(node, row) != row:
            raise InputError(f"{graph.name}: two nodes have the id {quoted(node)}")
    try:
        tail = np.array([index[edge[0]] for edge in roads], np.int32)
        head = np.array([index[edge[1]] for edge in roads], np.int32)
    except KeyError as error:
        raise InputError(
            f"{graph.name}: an edge ends at {quoted(error.args[0])}, which is no node"
        ) from error
    return tail, head


def _coordinates(graph: AttributedGraph, notices: list[str]) -> tuple[Floats | None, bool]:
    """The nodes' points, and whether they are known to be lon and lat."""
    crs = graph.attributes.get("crs")
    lon_lat, xy = _points(graph, "lon", "lat"), _points(graph, "x", "y")
    if np.isnan(lon_lat).all() and np.isnan(xy).all():
        return None, False
    if np.isnan(lon_lat).sum() <= np.isnan(xy).sum():
        xy = lon_lat
    elif not getattr(crs, "is_geographic", _DEGREES.search(str(crs))):
        if crs:
            notices.append(f"{graph.name} is projected and has no lon and lat, so give places as node ids")
        return xy, False
    for row in np.flatnonzero((np.abs(xy) > (180, 90)).any(axis=1))[:1]:
        node, (lon, lat) = graph.nodes[row][0], xy[row]
        raise InputError(
            f"{graph.name}, node {quoted(node)}: lon {lon:g} and lat {lat:g} are not within ±180 and ±90"
        )
    return xy, True


def _points(graph: AttributedGraph, first: str, second: str) -> Floats:
    points = np.full((len(graph.nodes), 2), np.nan)
    for row, (node, data) in enumerate(graph.nodes):
        if _has(data, first) and _has(data, second):
            try:
                points[row] = (
                    number(data[first], first, signed=True),
                    number(data[second], second, signed=True),
                )
            except ValueError as error:
                raise InputError(f"{graph.name}, node {quoted(node)}: {error}") from error
    return points


def _fits_degrees(tails: Floats, heads: Floats, length: Floats) -> bool:
    """Whether x and y, if they are degrees, agree with lengths in metres."""
    if not ((np.abs(tails) <= (180, 90)) & (np.abs(heads) <= (180, 90))).all():
        return False
    return bool(0.9 * (straight := metres_between(tails, heads).sum()) < length.sum() < 3 * straight)


def _lengths(
    name: str, roads: list[Edge], ends: tuple[Floats, Floats] | None, geographic: bool, notices: list[str]
) -> Floats:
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
    for row in np.flatnonzero(np.isnan(length))[:1]:
        raise _fault(name, roads[row], "it has no length, and its nodes have no coordinates")
    return length


def _times(
    name: str, roads: list[Edge], length: Floats, geographic: bool, notices: list[str]
) -> Floats | None:
    """Each road's time: as given, or from its speed, its limit or its class. None if no road has any."""
    given, other = (_numbers(name, roads, key) for key in _TIMES)
    time = np.where(np.isnan(given), other, given)
    has_speeds = any(_has(data, key) for *_, data in roads for key in _SPEEDS)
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
        if _has(data, key):
            try:
                values[row] = number(data[key], key)
            except ValueError as error:
                raise _fault(name, roads[row], str(error)) from error
    return values


def _has(data: Attributes, key: str) -> bool:
    """Graphs that were made from data frames hold NaN for a missing value."""
    value = data.get(key)
    return value is not None and str(value) not in ("", "nan")


def _fault(name: str, edge: Edge, cause: str) -> InputError:
    return InputError(f"{name}, edge from {quoted(edge[0])} to {quoted(edge[1])}: {cause}")
