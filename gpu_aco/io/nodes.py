"""Finds a network's nodes by id, and adds nodes and names to it."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.network import Network

_by_id: WeakKeyDictionary[Network, dict[str, int]] = WeakKeyDictionary()


def node_index(network: Network) -> dict[str, int]:
    """The index of each node id. It is kept for as long as the network lives."""
    if network not in _by_id:
        _by_id[network] = {key: i for i, key in enumerate(network.id)}
    return _by_id[network]


def with_nodes(
    network: Network, keys: list[str], xy: Floats | None = None, *, transfer: bool = True
) -> Network:
    """The network with more nodes at its end."""
    if not keys:
        return network
    points = np.full((len(keys), 2), np.nan) if xy is None else xy
    return replace(
        network,
        id=network.id + keys,
        transfer=np.append(network.transfer, np.full(len(keys), transfer)),
        through=np.append(network.through, np.ones(len(keys), bool)),
        xy=None if network.xy is None else np.vstack([network.xy, points]),
    )


def with_names(network: Network, names: dict[int, str]) -> Network:
    """The network with these names for some of its nodes."""
    if not names:
        return network
    named = replace(network, own_names=(network.own_names or {}) | names)
    if network in _by_id:
        _by_id[named] = _by_id[network]
    return named
