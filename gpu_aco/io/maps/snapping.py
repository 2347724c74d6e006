"""Moves places that are given by latitude and longitude to the nearest node of the roads."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gpu_aco.io.coordinates import along_surface, describe, in_space, show_metres
from gpu_aco.io.findings import counted
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import Edges, Network

NEAR = 250  # metres; a place further from its node gets a notice
TOO_FAR = 5_000  # metres; a place further from any node is an error


class _NodeTree:
    """Finds the nearest of some of a network's nodes."""

    def __init__(self, xy: Floats, chosen: Bools) -> None:
        self._nodes = np.flatnonzero(chosen & ~np.isnan(xy[:, 0])).astype(np.int32)
        self._tree = KDTree(in_space(xy[self._nodes]))

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        if not len(self._nodes):
            return np.zeros(len(points), np.int32), np.full(len(points), np.inf)
        chord, position = self._tree.query(in_space(points))
        return self._nodes[position], along_surface(chord)


class _RoadFinder:
    """Finds a node for a place: on the main network, unless another road is much nearer."""

    def __init__(self, xy: Floats, edges: Edges, through: Bools) -> None:
        passable = through[edges.tail] & through[edges.head]
        ends = edges.tail[passable], edges.head[passable]
        graph = coo_array((np.ones(len(ends[0]), bool), ends), shape=(len(xy), len(xy)))
        _, component = connected_components(graph, connection="strong")
        on_road = np.zeros(len(xy), bool)
        on_road[edges.tail] = on_road[edges.head] = True
        self._main = _NodeTree(xy, component == np.bincount(component, on_road).argmax())
        self._any = _NodeTree(xy, on_road)

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        (main, to_main), (other, to_other) = self._main.nearest(points), self._any.nearest(points)
        stays = to_main <= to_other + NEAR
        return np.where(stays, main, other), np.where(stays, to_main, to_other)


_finders: WeakKeyDictionary[Network, _RoadFinder] = WeakKeyDictionary()


def snap(table: Table, prefix: str, points: Floats, network: Network) -> Ints:
    """The node for each of a table's points; -1 where it has none. Far places are reported."""
    assert network.xy is not None and network.edges is not None
    if network not in _finders:
        _finders[network] = _RoadFinder(network.xy, network.edges, network.through)
    finder, given = _finders[network], ~np.isnan(points[:, 0])
    nodes, metres = np.full(len(points), -1, np.int32), np.zeros(len(points))
    nodes[given], metres[given] = finder.nearest(points[given])

    def too_far(i: int) -> str:
        swapped = finder.nearest(points[i : i + 1, ::-1])[1][0]
        advice = f"The limit is {show_metres(TOO_FAR)}: correct it, or use a larger map"
        if swapped <= TOO_FAR:
            advice = f"Latitude and longitude are swapped: the other way round, it is {show_metres(swapped)}"
        return f"{describe(table, prefix, i)} is {show_metres(metres[i])} from the nearest road. {advice}"

    table.reject(metres > TOO_FAR, too_far)
    _notice_far(table, prefix, metres)
    return nodes


def _notice_far(table: Table, prefix: str, metres: Floats) -> None:
    far = np.flatnonzero(metres > NEAR)
    furthest = far[np.argsort(-metres[far], kind="stable")][:5].tolist()
    noun = prefix.rstrip("_") or "place"
    for i in furthest:
        table.findings.notice(
            f"{table.where(i)}: the {noun} is {show_metres(metres[i])} from the nearest road,"
            " and was moved there"
        )
    if rest := len(far) - len(furthest):
        table.findings.notice(
            f"{table.name}: moved {counted(rest, f'more {noun}')} by over {NEAR} m to a road"
        )
