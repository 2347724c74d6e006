"""Lower bounds on drives, where a way by other stops can be quicker than the direct one."""

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.model.network import Network
from gpu_aco.roads.base import Roads
from gpu_aco.roads.oracle import MATRIX, Oracle

_MOST_NODES = 512  # the work grows as their cube
_LARGEST_NETWORK = 10_000  # the table has a row for each of its nodes, though few are written


def has_short_cuts(network: Network) -> bool:
    return network.matrix is not None or network.stops_open_short_cuts


def least_times(network: Network, roads: Roads, nodes: Ints) -> Oracle | None:
    """The least times between these distinct nodes, by way of stops at any of them. Its lengths mean nothing.

    None where the roads' own times are the least, or the nodes are too many.
    """
    if not has_short_cuts(network) or len(nodes) > _MOST_NODES or roads.size > _LARGEST_NETWORK:
        return None
    times = roads.pairs(np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes)))[0].reshape(len(nodes), -1)
    for via in range(len(nodes)):
        np.minimum(times, times[:, via, None] + times[via], out=times)
    table = np.zeros((roads.size, roads.size))
    table[np.ix_(nodes, nodes)] = times
    return Oracle(MATRIX, width=roads.size, times=table.ravel(), lengths=table.ravel())
