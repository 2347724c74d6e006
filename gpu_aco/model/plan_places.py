"""Takes from a network what a plan says of its stops' places."""

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Place

_DECIMALS = 7  # of a degree: about a centimetre


def places_of(network: Network, nodes: Ints) -> dict[str, Place]:
    """The places of these nodes, which may repeat. One with neither name nor degrees is left out."""
    used = np.flatnonzero(np.bincount(nodes, minlength=len(network)))
    degrees = np.full((2, len(used)), None)
    if network.xy is not None and network.geographic:
        known = np.isfinite(network.xy[used]).all(axis=1)
        degrees[:, known] = network.xy[used[known]].round(_DECIMALS).T
    lon, lat = degrees.tolist()
    places, unknown = map(Place, network.names(used), lat, lon), Place()
    return {
        network.id[node]: place for node, place in zip(used.tolist(), places, strict=True) if place != unknown
    }
