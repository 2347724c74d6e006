"""Road maps: OpenStreetMap, GraphML, NetworkX graphs and TNTP."""

from gpu_aco.io.maps.reading import read_map

__all__ = ["read_map"]
