"""Places, and the roads between them."""

from dataclasses import dataclass

from gpu_aco.model.arrays import Bools, Floats, Ints

EARTH_RADIUS = 6_371_008.8  # metres


@dataclass(frozen=True, eq=False)
class Edges:
    """One-way roads, a row each. A two-way road is two rows."""

    tail: Ints  # int32 node index
    head: Ints
    length: Floats
    time: Floats | None = None  # at speed 1; None: the length serves as the time


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, a row each. With no edges, vehicles go in straight lines."""

    id: list[str]
    transfer: Bools  # riders may change cars here
    through: Bools  # a road path may pass through here; false at the zone centroids of TNTP
    xy: Floats | None = None  # (nodes, 2): x and y, or lon and lat; NaN where a node has none
    geographic: bool = False  # xy is lon and lat, in degrees
    edges: Edges | None = None

    def __len__(self) -> int:
        return len(self.id)

    @property
    def length_per_time(self) -> float:
        """How far a vehicle of speed 1 goes in one unit of time, over the whole network."""
        if self.edges is None or self.edges.time is None or not self.edges.time.any():
            return 1.0
        return float(self.edges.length.sum() / self.edges.time.sum())
