"""Finds the nearest node, for places that do not get a point of their own on a road."""

import numpy as np
from scipy.spatial import KDTree

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.network import NO_NODE, Network
from gpu_aco.model.sphere import along_surface, in_space
from gpu_aco.roads.connectivity import main_part, on_roads, private_areas

# A place goes to the main public roads, unless another kind of road is this many metres nearer.
PRIVATE_MARGIN, CUT_OFF_MARGIN = 25, 250


class NearestNodes:
    """Chooses among sets of nodes. Each set has a margin, which is added to the distances to it."""

    def __init__(self, network: Network, sets: list[tuple[Bools, float]]) -> None:
        xy = network.xy
        assert xy is not None
        known = [(np.flatnonzero(chosen & ~np.isnan(xy[:, 0])), margin) for chosen, margin in sets]
        self._sets = [(nodes, KDTree(in_space(xy[nodes])), margin) for nodes, margin in known if len(nodes)]

    def find(self, points: Floats) -> tuple[Ints, Floats]:
        """Each point's node, and the metres to it."""
        found, metres = np.full(len(points), NO_NODE, np.int32), np.full(len(points), np.inf)
        least = metres.copy()
        for nodes, tree, margin in self._sets:
            chord, position = tree.query(in_space(points))
            away = along_surface(chord)
            wins = away + margin < least
            found[wins], metres[wins], least[wins] = nodes[position[wins]], away[wins], away[wins] + margin
        return found, metres


def stopping_nodes(road_map: Network) -> NearestNodes:
    """Where a place goes that is added to a live plan: the nodes at which a vehicle may stop."""
    allowed, main = road_map.stopping_allowed & on_roads(road_map), main_part(road_map)
    private = np.logical_or(*private_areas(road_map))
    sets = [(main & ~private, 0.0), (main & private, PRIVATE_MARGIN), (~main, CUT_OFF_MARGIN)]
    return NearestNodes(road_map, [(nodes & allowed, margin) for nodes, margin in sets])
