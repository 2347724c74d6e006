"""Straight lines: Euclidean for x and y, great circles for lon and lat."""

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.model.arrays import Ints, Records
from gpu_aco.model.network import EARTH_RADIUS, Network
from gpu_aco.roads.base import Roads
from gpu_aco.roads.legs import LEG
from gpu_aco.roads.oracle import PLANE, POINT, SPHERE, TABLE, Oracle

_TABLE_NODES = 512  # a table for this many stays in the processor's cache, and is quicker than a square root


class StraightLines(Roads):
    """Roads for a network with no edges. A node with no coordinates cannot be reached."""

    has_junctions = False

    def __init__(self, network: Network, road_factor: float, threads: int, tabulate: bool = True) -> None:
        super().__init__(len(network), symmetric=True, threads=threads)
        self._road_factor = float(road_factor)
        kind, unit = (SPHERE, 2 * EARTH_RADIUS) if network.geographic else (PLANE, 1.0)
        self._oracle = Oracle(kind, scale=unit * self._road_factor, points=_points(network))
        if tabulate and self.size <= _TABLE_NODES:
            legs = np.empty(self.size**2, LEG)
            legs["time"], legs["length"] = self.pairs(*np.divmod(np.arange(len(legs)), max(self.size, 1)))
            self._oracle = Oracle(TABLE, width=self.size, legs=legs)

    def oracle(self) -> Oracle:
        return self._oracle

    def extended(self, network: Network) -> Roads:
        return StraightLines(network, self._road_factor, self.threads, tabulate=False)

    def paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        return self._direct_paths(a, b)


def _points(network: Network) -> Records:
    points = np.zeros(len(network), POINT)
    if network.xy is None:
        points["x"] = np.nan
    elif network.geographic:
        lon, lat = np.radians(network.xy.T)
        parallel = np.cos(lat)
        points["x"], points["y"], points["z"] = parallel * np.cos(lon), parallel * np.sin(lon), np.sin(lat)
    else:
        points["x"], points["y"] = network.xy.T
    return points
