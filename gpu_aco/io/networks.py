"""Builds the network from the edges and nodes tables, or from a map and a nodes table."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.compat.maps import in_both, with_joined_nodes
from gpu_aco.io import coordinates, geocodes
from gpu_aco.io.findings import quote_some
from gpu_aco.io.nodes import node_index, with_names, with_nodes
from gpu_aco.io.tables.cells import ids, look_up, numbers, unique_ids, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats
from gpu_aco.model.edge_rows import join_edges, links, take_edges
from gpu_aco.model.network import NO_NODE, EarlierRoads, Edges, Network
from gpu_aco.model.streets import Streets


def network_from_tables(edges: Table | None, nodes: Table | None) -> Network:
    """The listed nodes come first, in their order, then any others that edges name."""
    if nodes is not None and (len(nodes) or edges is not None):
        network = read_nodes(nodes)
    elif edges is not None:
        network = Network([], np.ones(0, bool), np.ones(0, bool))
    else:  # every place will be a latitude and longitude
        return Network([], np.ones(0, bool), np.ones(0, bool), np.empty((0, 2)), geographic=True)
    if edges is not None:
        return _add_edges(network, edges)
    assert nodes is not None
    _require_coordinates(nodes, network)
    return network


def annotate_map(roads: Network, nodes: Table) -> Network:
    """A map, with what a nodes table says of its nodes. A new node is joined to the nearest road."""
    listed, index = read_nodes(nodes), node_index(roads)
    rows = look_up(listed.id, index)
    is_new = rows < 0
    if is_new.any() and roads.geographic and listed.geographic and listed.xy is not None:
        points = np.where(is_new[:, None], listed.xy, np.nan)
        roads = _join(roads, nodes, listed.id, points)
        rows = look_up(listed.id, node_index(roads))
    nodes.reject(rows < 0, lambda i: unknown_id(nodes, "id", i, index, "node on the map"))
    nodes.findings.stop_if_faulty()
    if roads.xy is None and listed.xy is not None:
        xy = np.full((len(roads), 2), np.nan)
        xy[rows] = listed.xy
        roads = replace(roads, xy=xy, geographic=listed.geographic)

    def overridden(base: Network | EarlierRoads) -> dict[str, Any]:
        flags = {name: getattr(base, name).copy() for name in ("transfer", "through")}
        for name, column in flags.items():
            given = nodes.filled(name)
            column[rows[given]] = getattr(listed, name)[given]
        return flags

    names = {row: listed.id[row] for row in np.flatnonzero(is_new).tolist()} | (listed.own_names or {})
    return with_names(in_both(roads, overridden), {int(rows[row]): name for row, name in names.items()})


def read_nodes(table: Table) -> Network:
    """The nodes of a nodes table, with no roads between them yet."""
    xy, geographic = None, table.has("lon") or table.has("lat")
    if geographic:
        xy = coordinates.read_degrees(table)
        coordinates.check_not_swapped(table, "", xy, coordinates.middle(xy[~geocodes.is_zero(xy)]))
        geocodes.check_geocodes([geocodes.Column(table, "", xy)], np.empty((0, 2)), geocodes.ABSURD_NODE)
        if table.has("x") or table.has("y"):
            table.findings.notice(f"{table.name}: used lon and lat, and ignored x and y")
    elif table.has("x") or table.has("y"):
        xy = coordinates.read_pair(table, "x", "y")
    transfer, through = numbers(table, "transfer") != 0, numbers(table, "through") != 0
    names = {node: name for node, name in enumerate(table.cells("name")) if name}
    return Network(unique_ids(table), transfer, through, xy, geographic, own_names=names)


def _require_coordinates(table: Table, network: Network) -> None:
    reason = "With no edges table, vehicles go in straight lines"
    if network.xy is None:
        table.fault(f"it needs the columns x and y, or lon and lat. {reason}")
        return
    first, second = ("lon", "lat") if network.geographic else ("x", "y")
    table.reject(
        ~table.filled(first) & ~table.filled(second), lambda _: f"{first} and {second} are blank. {reason}"
    )


def _add_edges(network: Network, table: Table) -> Network:
    if not len(table):
        table.findings.stop_if_faulty()  # its rows may have been dropped as faults
        table.fault("it has no rows. Leave it out if vehicles go in straight lines")
    tails, heads = ids(table, "from"), ids(table, "to")
    listed = set(network.id)
    named = dict.fromkeys(key for pair in zip(tails, heads, strict=True) for key in pair)
    unlisted = [key for key in named if key not in listed]
    if unlisted and network.xy is not None:
        table.findings.notice(f"{table.name} names nodes that the nodes table lacks: {quote_some(unlisted)}")
    network = with_nodes(network, unlisted)
    tail, head = look_up(tails, node_index(network)), look_up(heads, node_index(network))
    time, back = _read_edge_times(table), numbers(table, "two_way") == 1
    length = _read_edge_lengths(table, time)
    streets = Streets.named(table.cells("name")) if table.has("name") else None
    rows = np.append(np.arange(len(table)), np.flatnonzero(back))
    edges = take_edges(Edges(tail, head, length, time, streets), rows, np.arange(len(rows)) >= len(table))
    if streets is not None:  # an id such as Station says more than its street does
        words = {node: key for node, key in enumerate(network.id) if not key.isdigit()}
        network = replace(network, own_names=words | (network.own_names or {}))
    return replace(network, edges=edges)


def _read_edge_times(table: Table) -> Floats | None:
    if not table.has("time"):
        return None
    table.reject(~table.filled("time"), lambda _: "time is blank. Give it for every edge, or for none")
    return numbers(table, "time")


def _read_edge_lengths(table: Table, time: Floats | None) -> Floats:
    if time is not None and not table.has("length"):
        table.findings.notice(f"{table.name} has no lengths, so distances and their costs are in travel time")
        return time
    if "length" in table.columns:
        table.reject(~table.filled("length"), lambda _: "length is blank")
    else:
        table.fault("the column length is missing. Give it, or time, or both")
    return numbers(table, "length")


def _join(roads: Network, table: Table, keys: list[str], points: Floats) -> Network:
    """Add a node at each point, with a two-way road of length 0 to the nearest point of a road."""
    from gpu_aco.io.maps.snapping import Snapper  # loads SciPy

    snapper = Snapper(roads)
    nearest = snapper.snap(table, "", points)
    table.findings.stop_if_faulty()
    rows, split = np.flatnonzero(nearest != NO_NODE), snapper.network()
    added = np.arange(len(split), len(split) + len(rows), dtype=np.int32)
    assert split.edges is not None
    joined = with_nodes(split, [keys[row] for row in rows], points[rows])
    joined = replace(joined, edges=join_edges(split.edges, links(added, nearest[rows])))
    return with_joined_nodes(roads, joined, added, points[rows])
