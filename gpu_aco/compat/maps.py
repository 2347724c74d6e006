"""A map as the first release had it: its own roads, with each place at the nearest node."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import join_edges, links
from gpu_aco.model.network import EarlierRoads, GivenEnds, Network

_CUT_OFF_MARGIN = 250  # metres by which a road off the main ones had to be nearer


def keeping(network: Network, first: EarlierRoads) -> Network:
    """Today's reading of a map, with the first release's beside it if that differs."""
    assert network.edges is not None
    tail, head = network.edges.tail, network.edges.head
    is_same = (
        not network.has_private_roads
        and np.array_equal(first.edges.tail, tail)
        and np.array_equal(first.edges.head, head)
        and np.array_equal(first.through, network.through)
        and np.array_equal(first.transfer & np.isin(np.arange(len(network)), (tail, head)), network.transfer)
    )
    return replace(network, earlier=None if is_same else first)


def in_both(network: Network, change: Callable[[Network | EarlierRoads], dict[str, Any]]) -> Network:
    """The network with new values for some fields, in today's reading and in the first release's."""
    earlier = network.earlier and replace(network.earlier, **change(network.earlier))
    return replace(network, earlier=earlier, **change(network))


def with_joined_nodes(road_map: Network, joined: Network, added: Ints, points: Floats) -> Network:
    """`joined` is the map with nodes of a nodes table added. The first release tied each to a node."""
    first = road_map.earlier or road_map
    assert first.edges is not None
    through, transfer = (
        np.append(getattr(first, name), getattr(joined, name)[len(road_map) :])
        for name in ("through", "transfer")
    )
    nodes = _nearest(replace(road_map, edges=first.edges, through=first.through), points)
    return replace(
        joined, earlier=EarlierRoads(join_edges(first.edges, links(added, nodes)), through, transfer)
    )


def nodes_of(road_map: Network, all_ends: list[GivenEnds]) -> list[Ints]:
    """The nodes at which the first release put these ends of trips."""
    nodes = np.concatenate([np.empty(0, np.int32), *(ends.node for ends in all_ends)])
    points = np.vstack([np.empty((0, 2)), *(ends.point for ends in all_ends)])
    if (has_point := ~np.isnan(points[:, 0])).any():
        nodes[has_point] = _nearest(first_network(road_map), points[has_point])
    return np.split(nodes, np.cumsum([len(ends.node) for ends in all_ends], dtype=np.int64))[:-1]


def first_network(network: Network) -> Network:
    """Only the first release's roads. Nodes that were added for places stay, with no roads."""
    road_map = network if network.snapping is None else network.snapping.road_map
    roads, added = road_map.earlier or road_map, (0, len(network) - len(road_map))
    through, transfer = np.pad(roads.through, added, constant_values=True), np.pad(roads.transfer, added)
    return replace(network, edges=roads.edges, through=through, transfer=transfer, gates=None)


def only_first_roads(road_map: Network) -> Network:
    """A map on which today's rules leave no road, or no stop, as the first release read it."""
    first = first_network(road_map)
    assert first.edges is not None
    return replace(first, edges=replace(first.edges, no_stopping=None, private=None), earlier=None)


def with_first_roads(network: Network, hubs: list[int]) -> Network:
    """No drive is longer than it was, and transfers may stay at those `hubs` that allowed them."""
    if network.earlier is None:
        return network
    first, transfer = first_network(network), network.transfer.copy()
    assert network.edges is not None and first.edges is not None
    transfer[hubs] |= first.transfer[hubs]
    return replace(
        network,
        edges=join_edges(network.edges, replace(first.edges, private=None)),
        through=network.through | first.through,
        transfer=transfer,
        gates=None if network.gates is None else network.gates[~first.through[network.gates]],
    )


def _nearest(first_map: Network, points: Floats) -> Ints:
    from gpu_aco.roads.connectivity import main_part, on_roads  # these load SciPy
    from gpu_aco.roads.nearest_nodes import NearestNodes

    sets = [(main_part(first_map), 0.0), (on_roads(first_map), _CUT_OFF_MARGIN)]
    return NearestNodes(first_map, sets).find(points)[0]
