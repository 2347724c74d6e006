"""Finds the node at which each trip starts and ends."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco.io import coordinates
from gpu_aco.io.tables.cells import ids, look_up, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import Network

_SAME_PLACE = 1_000  # metres that a row's coordinates may lie from the node that it names
_Point = tuple[float, float]

_by_id: WeakKeyDictionary[Network, dict[str, int]] = WeakKeyDictionary()
_by_point: WeakKeyDictionary[Network, tuple[dict[_Point, int], Floats]] = WeakKeyDictionary()


def node_index(network: Network) -> dict[str, int]:
    """The index of each node id. It is kept for as long as the network lives."""
    if network not in _by_id:
        _by_id[network] = {key: i for i, key in enumerate(network.id)}
    return _by_id[network]


def with_nodes(network: Network, keys: list[str], xy: Floats | None = None) -> Network:
    """The network with more nodes at its end."""
    if not keys:
        return network
    allowed = np.ones(len(keys), bool)
    points = np.full((len(keys), 2), np.nan) if xy is None else xy
    return replace(
        network,
        id=network.id + keys,
        transfer=np.append(network.transfer, allowed),
        through=np.append(network.through, allowed),
        xy=None if network.xy is None else np.vstack([network.xy, points]),
    )


class Places:
    """Places trips on a network. On straight lines, each new point becomes a node."""

    def __init__(self, network: Network, *, live: bool = False) -> None:
        self._network = network
        self._added: dict[_Point, int] = {}
        self._centre: Floats | None = None

    def network(self) -> Network:
        """The network, with the nodes that were added. Their ids are 'lat,lon'."""
        keys = [f"{lat!r},{lon!r}" for lon, lat in self._added]
        return with_nodes(self._network, keys, np.array(list(self._added)))

    def locate(self, table: Table, end: str) -> Ints:
        """The node of each row's origin or destination: by its id if that is known, or else by its point."""
        prefix, index = f"{end}_", node_index(self._network)
        nodes = look_up(ids(table, end), index)
        unplaced = nodes < 0
        if f"{prefix}lat" in table.columns or f"{prefix}lon" in table.columns:
            points = coordinates.read_degrees(table, prefix)
            self._check_agreement(table, end, nodes, points)
            points[~unplaced] = np.nan
            if not np.isnan(points).all():
                nodes = np.where(unplaced, self._nodes_at(table, end, points), nodes)
            unplaced &= ~table.filled(f"{prefix}lat") & ~table.filled(f"{prefix}lon")
        elif end not in table.columns and len(table):
            table.fault(f"the column {end} is missing. Give it, or {end}_lat and {end}_lon")
            return nodes
        elif not index and len(table):
            table.fault(
                f"{end} names places, but there is no edges or nodes table, and no map, to find them in"
            )
            return nodes
        cells = table.cells(end)
        table.reject(
            unplaced, lambda i: unknown_id(table, end, i, index, "node") if cells[i] else f"{end} is blank"
        )
        return nodes

    def _check_agreement(self, table: Table, end: str, nodes: Ints, points: Floats) -> None:
        network = self._network
        if network.geographic and network.xy is not None and (nodes >= 0).any():
            apart = coordinates.metres_between(points, network.xy[nodes])
            table.reject(
                (nodes >= 0) & (apart > _SAME_PLACE),
                lambda i: (
                    f"{table.cell(end, i)} is a node {coordinates.show_metres(apart[i])} from"
                    f" {coordinates.describe(table, f'{end}_', i)}. Keep one, or see if they are swapped"
                ),
            )

    def _nodes_at(self, table: Table, end: str, points: Floats) -> Ints:
        if not self._network.geographic:
            table.fault(f"{end}_lat and {end}_lon cannot be used, because the nodes have no lon and lat")
            return np.full(len(table), -1, np.int32)
        if table.has(end) and (table.filled(end) & ~np.isnan(points[:, 0])).any():
            table.findings.notice(
                f"{table.name}: where {end} names no node, {end}_lat and {end}_lon were used"
            )
        if self._network.edges is None:
            return self._add_points(table, f"{end}_", points)
        from gpu_aco.io.maps.snapping import snap  # loads SciPy

        return snap(table, f"{end}_", points, self._network)

    def _add_points(self, table: Table, prefix: str, points: Floats) -> Ints:
        existing, centre = _point_index(self._network)
        if self._centre is None:
            self._centre = centre if existing else coordinates.middle(points)
        coordinates.check_not_swapped(table, prefix, points, self._centre)
        nodes, given = np.full(len(points), -1, np.int32), ~np.isnan(points[:, 0])
        added, count = self._added, len(self._network)
        nodes[given] = [
            existing[point] if point in existing else added.setdefault(point, count + len(added))
            for point in map(tuple, points[given].tolist())
        ]
        return nodes


def _point_index(network: Network) -> tuple[dict[_Point, int], Floats]:
    """The node at each point, and a point in the midst of them."""
    assert network.xy is not None
    if network not in _by_point:
        index = {(lon, lat): i for i, (lon, lat) in enumerate(network.xy.tolist())}
        _by_point[network] = index, coordinates.middle(network.xy)
    return _by_point[network]
