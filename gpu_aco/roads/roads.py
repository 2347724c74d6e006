"""Chooses how a network's travel times are worked out."""

from gpu_aco.model.network import Network
from gpu_aco.roads.base import Roads
from gpu_aco.roads.graph import build_graph
from gpu_aco.roads.large import LabelledRoads
from gpu_aco.roads.lines import StraightLines
from gpu_aco.roads.matrix import MatrixRoads
from gpu_aco.roads.private import build_private_graph
from gpu_aco.roads.table import RoadTable

__all__ = ["Roads", "build_roads"]

TABLE_NODES = 2_500  # a table for this many takes 113 MB


def build_roads(network: Network, road_factor: float = 1.0, threads: int = 1) -> Roads:
    """The roads of a network. `road_factor` stretches straight lines only."""
    if network.matrix is not None:
        return MatrixRoads(network.matrix.time, network.matrix.length, threads)
    if network.edges is None:
        return StraightLines(network, road_factor, threads)
    kind = RoadTable if len(network) <= TABLE_NODES else LabelledRoads
    if network.has_private_roads:
        return kind(build_private_graph(network), threads)
    return kind(build_graph(network.edges, network.through), threads)
