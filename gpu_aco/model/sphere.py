"""Points on the Earth. They are arrays of shape (n, 2): lon and lat, in degrees."""

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.network import EARTH_RADIUS


def in_space(points: Floats) -> Floats:
    """Points as (n, 3), in metres from the centre of the Earth."""
    lon, lat = np.radians(points).T
    return EARTH_RADIUS * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def along_surface(chord: Floats) -> Floats:
    """The great-circle metres that go with a straight line through the Earth."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))


def metres_between(points: Floats, others: Floats) -> Floats:
    """Great-circle distances."""
    return along_surface(np.linalg.norm(in_space(points) - in_space(others), axis=1))


def in_degrees(positions: Floats) -> Floats:
    """The points of the surface that lie over positions in space."""
    x, y, z = positions.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
