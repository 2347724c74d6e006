"""The record of one rider's colony, in the instance's own ids and unit of time."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from gpu_aco.model.clock import Clock
from gpu_aco.model.network import Network
from gpu_aco.model.text import printable


class Nest(NamedTuple):
    """A drive between two stops of a route, on which the vehicle has time and room to come by."""

    vehicle: str
    from_node: str
    to_node: str | None  # None at the end of an open route


class AntPath(NamedTuple):
    """One ant's walk, in the order of travel: `vehicles[i]` goes from `nodes[i]` to `nodes[i + 1]`."""

    direction: Literal["forward", "backward"]  # from the origin, or from the destination
    nodes: tuple[str | None, ...]  # None where the ant found no ride in its last vehicle
    vehicles: tuple[str, ...]
    time: float | None  # of its journey, as the colony estimates it; None if the ant died

    @property
    def transfers(self) -> int:
        """How often the ant changed vehicles."""
        return len(self.vehicles) - 1

    def __str__(self) -> str:
        first, *rest = ("?" if node is None else node for node in self.nodes)
        legs = "".join(f" -[{vehicle}]-> {node}" for vehicle, node in zip(self.vehicles, rest, strict=True))
        return printable(first + legs)


class Pheromone(NamedTuple):
    """On each edge that some ant of the trace took. It starts at 1."""

    vehicles: dict[str, float]  # on boarding each
    forward: dict[str, float]  # on riding to each hub, for ants from the origin
    backward: dict[str, float]  # the same for ants from the destination


@dataclass(frozen=True, repr=False)
class Iteration:
    """One iteration's ants, and the colony after them."""

    paths: list[AntPath]
    pheromone: Pheromone
    best: AntPath | None  # so far: fewest transfers, then least time

    def __repr__(self) -> str:
        return f"<Iteration: {_arrivals(self.paths)}; best so far: {self.best}>"


class Backdrop(NamedTuple):
    """What a picture of the trace needs of the instance."""

    network: Network
    clock: Clock
    ways: dict[tuple[str, str], list[int]]  # the nodes of the quickest road, for each leg and each nest
    local_decay: bool  # ants take pheromone from the edges that they walk


@dataclass(frozen=True, repr=False)
class ColonyTrace:
    """What `trace_colony` returns. Print it for a summary."""

    rider: str
    origin: str
    destination: str
    origin_nests: list[Nest]
    destination_nests: list[Nest]
    iterations: list[Iteration]
    journeys: list[AntPath]  # those that the colony kept and that fit the routes, best first
    note: str  # why no ant ran, or why the colony stopped early; otherwise empty
    _backdrop: Backdrop = field(compare=False)

    @property
    def best(self) -> AntPath | None:
        """After the last iteration. It need not fit the routes."""
        return self.iterations[-1].best if self.iterations else None

    def __repr__(self) -> str:
        paths = [path for iteration in self.iterations for path in iteration.paths]
        starts, ends = len(self.origin_nests), len(self.destination_nests)
        lines = [
            printable(f"colony of rider {self.rider}, from {self.origin} to {self.destination}"),
            f"nests: {starts} at the origin, {ends} at the destination",
        ]
        if paths:
            lines.append(f"iterations: {len(self.iterations):,}, in which {_arrivals(paths)}")
        if self.best is not None:
            lines.append(f"best: {self.best}, time {self._backdrop.clock.show_duration(self.best.time or 0)}")
            lines.append(f"journeys kept that fit the routes: {len(self.journeys)}")
        return "\n".join([*lines, self.note] if self.note else lines)


def _arrivals(paths: list[AntPath]) -> str:
    return f"{sum(path.time is not None for path in paths):,} of {len(paths):,} ants found a journey"
