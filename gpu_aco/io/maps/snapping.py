"""Moves places that are given by latitude and longitude onto the roads, and says what it did."""

from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco.io.coordinates import describe, show_metres
from gpu_aco.io.findings import counted, quote
from gpu_aco.io.geocodes import FAILED_GEOCODE, is_zero
from gpu_aco.io.maps.road_finder import AT_NODE, TOO_FAR, RoadFinder, Spots
from gpu_aco.io.maps.splitting import split_roads, spot_ids
from gpu_aco.io.nodes import node_index
from gpu_aco.io.tables.cells import look_up
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import NO_NODE, Edges, Network
from gpu_aco.roads.nearest_nodes import CUT_OFF_MARGIN, NearestNodes, stopping_nodes

NEAR = 250  # metres; a place that is moved further gets a notice
_MOST_NOTICES = 5  # of one kind, for one column
_METRES_IN_A_KEY = 1 << 26  # more than any road is long

# By a map's edges, for as long as they live: a live plan comes back with each new place.
_live_finders: WeakKeyDictionary[Edges, tuple[RoadFinder, NearestNodes]] = WeakKeyDictionary()


class Snapper:
    """Gives each place a node at the nearest point of a road.

    In a live plan the roads are already built, so a place whose point is no node yet takes the nearest node.
    """

    def __init__(self, network: Network, *, live: bool = False) -> None:
        self._network = network
        self._map = road_map = network if network.snapping is None else network.snapping.road_map
        self._added: dict[int, int] = {}  # the node of each new spot, by road and metre in one number
        self._stopping_nodes: NearestNodes | None = None
        if not live:
            self._finder = RoadFinder(road_map)
            return
        assert road_map.edges is not None
        if road_map.edges not in _live_finders:
            _live_finders[road_map.edges] = RoadFinder(road_map), stopping_nodes(road_map)
        self._finder, self._stopping_nodes = _live_finders[road_map.edges]

    def network(self) -> Network:
        """The network with the nodes that were added."""
        road, metre = np.divmod(np.fromiter(self._added, np.int64, len(self._added)), _METRES_IN_A_KEY)
        return split_roads(self._network, self._finder.lines, road, metre)

    def snap(self, table: Table, prefix: str, points: Floats) -> Ints:
        """The node for each of a table's points; NO_NODE where it has none. Far places are reported."""
        nodes, metres, cut_off = self._place(points)
        table.reject(np.isinf(metres), lambda i: self._too_far(table, prefix, i, points[i : i + 1]))
        noun, far = prefix.rstrip("_") or "place", np.flatnonzero((metres > NEAR) & np.isfinite(metres))
        for i in far[np.argsort(-metres[far], kind="stable")][:_MOST_NOTICES].tolist():
            table.findings.notice(
                f"{table.where(i)}: the {noun} is {show_metres(metres[i])} from the nearest road,"
                " and was moved there"
            )
        if (rest := len(far) - _MOST_NOTICES) > 0:
            table.findings.notice(
                f"{table.name}: moved {counted(rest, f'more {noun}')} by over {NEAR} m to a road"
            )
        if len(cut_off):
            table.findings.notice(
                f"{table.where(cut_off[0])}: the {noun} is on a road with no way to or no way from the map's"
                f" main roads{_and_more(len(cut_off) - 1)}"
            )
        return nodes

    def leave_no_stopping(self, table: Table, end: str, nodes: Ints, rows: Ints) -> Ints:
        """The nodes, with those of some rows moved to where a vehicle may stop."""
        assert self._network.xy is not None
        moved, metres, _ = self._place(self._network.xy[nodes[rows]])
        where = f"{quote(self._network.id[nodes[rows[0]]])} is on a motorway or in a tunnel"
        done = (
            f"was moved about {show_metres(max(metres[0], AT_NODE))}"
            if moved[0] != NO_NODE
            else "stays, as no other road is near"
        )
        table.findings.notice(
            f"{table.where(rows[0])}: the {end} {where}, and {done}{_and_more(len(rows) - 1)}"
        )
        result = nodes.copy()
        result[rows] = np.where(moved == NO_NODE, nodes[rows], moved)
        return result

    def _place(self, points: Floats) -> tuple[Ints, Floats, Ints]:
        """Each point's node and the metres to it, and the rows that are cut off from the main roads."""
        nodes, metres = np.full(len(points), NO_NODE, np.int32), np.zeros(len(points))
        rows = np.flatnonzero(~np.isnan(points[:, 0]))
        spots = self._finder.find(points[rows])
        metres[rows], found = spots.away, np.isfinite(spots.away)
        rows, spots = rows[found], Spots._make(column[found] for column in spots)
        nodes[rows], between = spots.node, spots.node == NO_NODE
        road, metre = spots.road[between], spots.metre[between]
        if self._stopping_nodes is None:
            added, count = self._added, len(self._network)
            keys = (road * _METRES_IN_A_KEY + metre).tolist()
            nodes[rows[between]] = [added.setdefault(key, count + len(added)) for key in keys]
        else:
            names = spot_ids(self._map, self._finder.lines, road, metre)
            nodes[rows[between]] = look_up(names, node_index(self._network))
            new = rows[nodes[rows] == NO_NODE]
            nodes[new], metres[new] = self._stopping_nodes.find(points[new])
        return nodes, metres, rows[spots.margin == CUT_OFF_MARGIN]

    def _too_far(self, table: Table, prefix: str, row: int, point: Floats) -> str:
        metres, swapped = self._finder.distance(point), self._finder.distance(point[:, ::-1])
        place = describe(table, prefix, row)
        if np.isinf(metres) or metres < TOO_FAR:
            return f"{place} cannot be placed: the map has no road nearby at which a vehicle may stop"
        advice = f"The limit is {show_metres(TOO_FAR)}: correct it, or use a larger map"
        if is_zero(point)[0]:
            advice = FAILED_GEOCODE
        elif swapped <= TOO_FAR:
            advice = f"Latitude and longitude are swapped: the other way round, it is {show_metres(swapped)}"
        return f"{place} is {show_metres(metres)} from the nearest road. {advice}"


def _and_more(count: int) -> str:
    return f" (and likewise in {counted(count, 'more row')})" if count else ""
