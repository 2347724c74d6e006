"""Finds the node at which each trip starts and ends."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco.io import coordinates, geocodes
from gpu_aco.io.findings import counted, quote
from gpu_aco.io.nodes import node_index as node_index
from gpu_aco.io.nodes import with_names
from gpu_aco.io.nodes import with_nodes as with_nodes
from gpu_aco.io.tables.cells import ids, look_up, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import NO_NODE, GivenEnds, Network, Snapping, TripKind

if TYPE_CHECKING:
    from gpu_aco.io.maps.snapping import Snapper

_SAME_PLACE = 1_000  # metres that a row's coordinates may lie from the node that it names or stands for
_NAMES_OF_A_NODE, _BETWEEN_NAMES = 3, " / "
_Point = tuple[float, float]

_by_point: WeakKeyDictionary[Network, tuple[dict[_Point, int], Floats]] = WeakKeyDictionary()


class _Located(NamedTuple):
    table: Table
    given: GivenEnds  # with no ids, which only a snapping needs
    nodes: Ints


class Places:
    """Places trips on a network. A new point becomes a node, but not in a matrix or on live roads."""

    def __init__(self, network: Network, *, live: bool = False) -> None:
        self._network, self._live = network, live
        self._located: list[_Located] = []
        self._snapper: Snapper | None = None
        self._added: dict[_Point, int] = {}  # on straight lines
        self._centre: Floats | None = None

    def network(self) -> Network:
        """The network, with the nodes and names that were added. Call it once, when all ends are located.

        Raises InputError if anything that was read is faulty.
        """
        network = self._network
        if network.edges is None and network.matrix is None:
            self._check_geocodes()
        if self._located:
            self._located[0][0].findings.stop_if_faulty()
        if self._snapper is None:
            keys = [f"{lat!r},{lon!r}" for lon, lat in self._added]
            network = with_nodes(network, keys, np.array(list(self._added)))
        else:
            network = self._snapper.network()
        if not self._live and (self._snapper is not None or network.earlier is not None):
            ends = [replace(given, id=ids(table, "id")) for table, given, _ in self._located]
            network = replace(network, snapping=Snapping(self._network, ends))
        if network.has_private_roads:
            from gpu_aco.io.maps.private_places import notice_private_places  # loads SciPy

            notice_private_places(
                network, [(table, given.end, nodes) for table, given, nodes in self._located]
            )
        return with_names(network, self._new_names())

    def locate(self, table: Table, end: str) -> Ints:
        """The node of each row's origin or destination: by its id if that is known, or else by its point."""
        prefix, index, cells = f"{end}_", node_index(self._network), table.cells(end)
        named = nodes = look_up(ids(table, end), index)
        unplaced = named == NO_NODE
        points = np.broadcast_to(np.nan, (len(table), 2))
        if f"{prefix}lat" in table.columns or f"{prefix}lon" in table.columns:
            points = coordinates.read_degrees(table, prefix)
            self._check_agreement(table, end, named, points)
            points[named != NO_NODE] = np.nan
            if not np.isnan(points).all():
                nodes = np.where(named == NO_NODE, self._nodes_at(table, end, points), named)
            unplaced &= ~table.filled(f"{prefix}lat") & ~table.filled(f"{prefix}lon")
        elif unplaced.any() and end not in table.columns:
            table.fault(f"the column {end} is missing. Give it, or {end}_lat and {end}_lon")
            return nodes
        elif unplaced.any() and not index:
            table.fault(
                f"{end} names places, but there is no edges or nodes table, and no map, to find them in"
            )
            return nodes
        table.reject(
            unplaced, lambda i: unknown_id(table, end, i, index, "node") if cells[i] else f"{end} is blank"
        )
        kind: TripKind = "vehicles" if "depart_earliest" in table.schema else "riders"
        if kind == "riders":
            nodes = self._leave_no_stopping(table, end, named, nodes)
        self._located.append(_Located(table, GivenEnds(kind, end, [], named, points), nodes))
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
            return np.full(len(table), NO_NODE, np.int32)
        if table.has(end) and (table.filled(end) & ~np.isnan(points[:, 0])).any():
            table.findings.notice(
                f"{table.name}: where {end} names no node, {end}_lat and {end}_lon were used"
            )
        if self._network.matrix is not None:
            return _nearest_in_matrix(self._network, table, end, points)
        if self._network.edges is None:
            return self._add_points(table, f"{end}_", points)
        return self._roads().snap(table, f"{end}_", points)

    def _roads(self) -> "Snapper":
        from gpu_aco.io.maps.snapping import Snapper  # loads SciPy

        self._snapper = self._snapper or Snapper(self._network, live=self._live)
        return self._snapper

    def _leave_no_stopping(self, table: Table, end: str, named: Ints, nodes: Ints) -> Ints:
        """A node on a motorway is a stop only if the nodes table allows transfers at it, as at a lay-by."""
        network = self._network
        if network.edges is None or network.edges.no_stopping is None:
            return nodes
        rows = np.flatnonzero(
            (named != NO_NODE) & ~network.stopping_allowed[named] & ~network.transfer[named]
        )
        if len(rows) and network.geographic:
            return self._roads().leave_no_stopping(table, end, nodes, rows)
        if len(rows):
            table.findings.notice(
                f"{table.where(int(rows[0]))}: the {end} is on a motorway or in a tunnel, and stays there, as"
                f" the map has no lon and lat to move it by ({counted(len(rows), 'such row')})"
            )
        return nodes

    def _add_points(self, table: Table, prefix: str, points: Floats) -> Ints:
        existing, centre = _point_index(self._network)
        if self._centre is None:
            self._centre = centre if existing else coordinates.middle(points[~geocodes.is_zero(points)])
        coordinates.check_not_swapped(table, prefix, points, self._centre)
        nodes, given = np.full(len(points), NO_NODE, np.int32), ~np.isnan(points[:, 0])
        added, count = self._added, len(self._network)
        nodes[given] = [
            existing[point] if point in existing else added.setdefault(point, count + len(added))
            for point in map(tuple, points[given].tolist())
        ]
        return nodes

    def _check_geocodes(self) -> None:
        xy, columns = self._network.xy, []
        if (
            xy is None
            or self._centre is None
            or geocodes.are_plausible(np.array(list(self._added)), self._centre)
        ):
            return
        for table, given, nodes in self._located:
            new_points = np.where((nodes >= len(xy))[:, None], given.point, np.nan)
            columns.append(geocodes.Column(table, f"{given.end}_", new_points))
        geocodes.check_geocodes(columns, xy, geocodes.ABSURD_TRIP)

    def _new_names(self) -> dict[int, str]:
        """A place's name is in origin_name, or in origin beside coordinates. A node takes the first few."""
        known = self._network.own_names or {}
        names: dict[int, str] = {}
        for table, given, nodes in self._located:
            own, labels = table.cells(f"{given.end}_name"), table.cells(given.end)
            labelled = table.filled(given.end) & (given.node == NO_NODE)
            for row in np.flatnonzero(
                (table.filled(f"{given.end}_name") | labelled) & (nodes != NO_NODE)
            ).tolist():
                node, name = int(nodes[row]), own[row] or labels[row]
                before = names.get(node) or known.get(node)
                if not before:
                    names[node] = name
                elif f"{_BETWEEN_NAMES}{name}{_BETWEEN_NAMES}" in f"{_BETWEEN_NAMES}{before}{_BETWEEN_NAMES}":
                    continue
                elif before.count(_BETWEEN_NAMES) + 1 < _NAMES_OF_A_NODE:
                    names[node] = before + _BETWEEN_NAMES + name
                else:
                    table.findings.notice(
                        f"{table.name}: a stop with many names shows the first {_NAMES_OF_A_NODE}"
                    )
        return names


def _nearest_in_matrix(network: Network, table: Table, end: str, points: Floats) -> Ints:
    from gpu_aco.roads.nearest_nodes import NearestNodes  # loads SciPy

    nodes, metres = np.full(len(points), NO_NODE, np.int32), np.zeros(len(points))
    given = ~np.isnan(points[:, 0])
    nodes[given], metres[given] = NearestNodes(network, [(np.ones(len(network), bool), 0)]).find(
        points[given]
    )
    table.reject(
        metres > _SAME_PLACE,
        lambda i: (
            f"{coordinates.describe(table, f'{end}_', i)} is {coordinates.show_metres(metres[i])} from the"
            " nearest node of the matrix. Correct it, or add the place to the nodes and the matrix"
        ),
    )
    if metres[row := int(metres.argmax())] >= 1:
        table.findings.notice(
            f"{table.name}: each {end} was moved to the nearest node of the matrix, at most by"
            f" {coordinates.show_metres(metres[row])} (to {quote(network.id[nodes[row]])})"
        )
    return nodes


def _point_index(network: Network) -> tuple[dict[_Point, int], Floats]:
    """The node at each point, and a point in the midst of them."""
    assert network.xy is not None
    if network not in _by_point:
        index = {(lon, lat): i for i, (lon, lat) in enumerate(network.xy.tolist())}
        _by_point[network] = index, coordinates.middle(network.xy)
    return _by_point[network]
