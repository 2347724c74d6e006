"""Makes a network of a graph whose nodes and edges carry attributes, with OSMnx's names and units."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.compat.access import PATHS, edge_was_open
from gpu_aco.compat.maps import keeping
from gpu_aco.compat.releases import Release
from gpu_aco.io import limits
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.access import (
    DIRECTIONS,
    TAGS,
    Access,
    barrier_access,
    forbids_stopping,
    road_access,
    street_name,
    with_transfer_rules,
)
from gpu_aco.io.maps.files import quoted
from gpu_aco.io.maps.geometry import read_bends, unproject
from gpu_aco.io.maps.graph_measures import (
    MEASURES,
    AttributedGraph,
    Attributes,
    Edge,
    fits_degrees,
    has,
    read_coordinates,
    read_lengths,
    read_points,
    read_times,
)
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import take_edges
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Bends, EarlierRoads, Edges, Network
from gpu_aco.model.streets import Streets
from gpu_aco.model.tags import Tags, values_of

_TAGS = {"highway", "reversed", *TAGS}
ATTRIBUTES = {"geometry", *MEASURES, *_TAGS}
# A graph may have classes of its own, so only those that OpenStreetMap closes to cars are left out.
_NOT_FOR_CARS = PATHS | {"busway", "bus_guideway", "track", "raceway", "escape", "escalator", "via_ferrata"}
_NOT_FOR_CARS |= {"construction", "proposed", "planned", "abandoned", "disused", "razed", "no", "bus_stop"}


def read_networkx(graph: Any, release: Release) -> tuple[Network, list[str]]:
    """The network, and notices. A node's id is its text."""
    nodes = [(str(node), data) for node, data in graph.nodes(data=True)]
    edges = [(str(a), str(b), graph.is_directed(), data) for a, b, data in graph.edges(data=True)]
    return network_from_graph(AttributedGraph("the graph", graph.graph, nodes, edges), release)


def network_from_graph(graph: AttributedGraph, release: Release) -> tuple[Network, list[str]]:
    """The network, and notices."""
    limits.enforce(graph.name, len(graph.nodes), limits.ROWS, "nodes")
    limits.enforce(graph.name, len(graph.edges), limits.ROWS, "edges")
    notices: list[str] = []
    roads = _roads(graph, notices)
    tail, head = _ends(graph, roads)
    xy, geographic = read_coordinates(graph, notices)
    length = read_lengths(
        graph.name, roads, None if xy is None else (xy[tail], xy[head]), geographic, notices
    )
    if xy is not None and not geographic and not graph.attributes.get("crs"):
        geographic = fits_degrees(xy[tail], xy[head], length)
    time = read_times(graph.name, roads, length, geographic, notices)

    tags = [_tags(data) for *_, data in roads]
    streets = Streets.named(list(map(street_name, tags)))
    edges = Edges(
        tail,
        head,
        length,
        time,
        streets if streets.names else None,
        None if xy is None else _bends(graph, roads, tail, head, xy, notices),
        np.array(list(map(forbids_stopping, tags))) if any(tags) else None,
    )
    back = np.flatnonzero([not directed for _, _, directed, _ in roads])
    rows = np.concatenate((np.arange(len(roads)), back))
    turned = np.arange(len(rows)) >= len(roads)
    access = np.array(
        [_access(tags[row], way) for row, way in zip(rows.tolist(), turned.tolist(), strict=True)]
    )
    everywhere = np.ones(len(graph.nodes), bool)
    network = Network(
        [node for node, _ in graph.nodes],
        everywhere,
        everywhere,
        xy,
        geographic,
        take_edges(edges, rows, turned),
    )
    return network if release.only_first_roads else _with_access(graph, network, access, notices), notices


def _with_access(graph: AttributedGraph, network: Network, access: Ints, notices: list[str]) -> Network:
    """The network without its closed edges, and with its private ones and its barriers marked."""
    assert network.edges is not None
    if access.min() >= Access.PRIVATE:
        raise InputError(f"{graph.name} has no drivable roads that are open to the public")
    edges = replace(network.edges, private=access != Access.OPEN)
    if closed := int((access == Access.CLOSED).sum()):
        notices.append(f"{graph.name}: left out {counted(closed, 'edge')} closed to cars")
        edges = take_edges(edges, np.flatnonzero(access != Access.CLOSED))
    nodes = [data for _, data in graph.nodes]
    passage = np.array(
        [barrier_access(_tags(data)) if has(data, "barrier") else Access.OPEN for data in nodes]
    )
    through = passage != Access.CLOSED
    today = replace(
        network,
        edges=edges,
        through=through,
        gates=np.flatnonzero(through & (passage != Access.OPEN)),
        own_names={node: str(data["name"]) for node, data in enumerate(nodes) if has(data, "name")},
    )
    return keeping(with_transfer_rules(today), EarlierRoads(network.edges, network.through, network.transfer))


def _tags(data: Attributes) -> Tags:
    return {key: str(data[key]) for key in data if key in _TAGS and has(data, key)}


def _access(tags: Tags, turned: bool) -> Access:
    """OSMnx marks an edge that runs against its way as reversed."""
    if not tags:
        return Access.OPEN
    if not _NOT_FOR_CARS.isdisjoint(values_of(tags.get("highway", ""))):
        return Access.CLOSED
    against = [(each == "true") != turned for each in values_of(tags.get("reversed", ""))]
    return max(road_access(tags, DIRECTIONS[each]) for each in against)


def _bends(
    graph: AttributedGraph, roads: list[Edge], tail: Ints, head: Ints, xy: Floats, notices: list[str]
) -> Bends | None:
    """Lines are in the nodes' x and y, also where the network takes their lon and lat."""
    lines = [data["geometry"] if has(data, "geometry") else None for *_, data in roads]
    if all(line is None for line in lines):
        return None
    own = read_points(graph, "x", "y")
    own = xy if np.isnan(own).all() else own
    bends, useless = read_bends(lines, own[tail], own[head])
    if useless:
        notices.append(
            f"{graph.name}: ignored the geometry of {counted(useless, 'edge')}: no line between the ends"
        )
    return (
        bends
        if bends is None or np.array_equal(own, xy, equal_nan=True)
        else unproject(bends, tail, head, own, xy)
    )


def _roads(graph: AttributedGraph, notices: list[str]) -> list[Edge]:
    """The edges that are not mere paths."""
    roads = [edge for edge in graph.edges if edge_was_open(str(edge[3].get("highway")))]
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
