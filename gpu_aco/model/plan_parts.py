"""The parts of a plan. Plain data, with ids as text."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gpu_aco.model.text import printable


class Stop(NamedTuple):
    """One action of a vehicle. `time` is when it starts."""

    node: str
    time: float
    action: str  # depart, board, alight or arrive
    rider: str | None = None


class Route(NamedTuple):
    """A vehicle's stops, in order."""

    id: str
    stops: list[Stop]
    distance: float = 0.0
    running_cost: float = 0.0  # fixed_cost + unit_cost x distance, or 0 if unused; no part of the plan's cost


class Leg(NamedTuple):
    """A ride in one vehicle. In JSON, the two places are `from` and `to`."""

    vehicle: str
    origin: str
    destination: str
    board: float
    alight: float


class Journey(NamedTuple):
    """A served rider's legs, in order."""

    id: str
    cost: float
    legs: list[Leg]


class Omission(NamedTuple):
    """An unserved rider or a skipped vehicle, and why."""

    id: str
    reason: str
    detail: str = ""


class Place(NamedTuple):
    """What people call a node, and where it is. In JSON, each stop there has these fields."""

    name: str | None = None
    lat: float | None = None
    lon: float | None = None


class Change(NamedTuple):
    """How a rider's journey differs from that in the earlier plan."""

    rider: str
    kind: str  # dropped, vehicle or time
    detail: str = ""


class Position(NamedTuple):
    """The node that a vehicle under way waits at or comes to next, and when it gets there."""

    node: str
    time: float


class Break(NamedTuple):
    """Where a driver rests, and when the rest starts."""

    node: str
    time: float


class Harsh(NamedTuple):
    """How many journeys of a plan are harsh in one way."""

    kind: str  # long_ride, long_wait or long_detour
    number: int
    threshold: str  # what counts as long, in words
    remedy: str  # what would prevent them, in words

    def __str__(self) -> str:
        what = f"{self.number:,} {self.kind.replace('_', ' ')}{'s' * (self.number != 1)}"
        return printable(f"{what} ({self.threshold}): prevented by {self.remedy}")


class Milestone(NamedTuple):
    """The best plan known after a wave of the search."""

    wave: int
    served_1: int
    served_2: int
    cost: float


class MadeBy(NamedTuple):
    """The release and the run that made a plan."""

    version: str
    seed: int | None
    choices: dict[str, object]  # the arguments that shaped the plan, by their names in `solve`
    tables_of: str | None = None  # the earlier release as which the instance's tables were read
    map_of: str | None = None  # the earlier release whose stops and roads the plan keeps


@dataclass(frozen=True)
class Summary:
    """A plan's headline figures. `riders` and `served` are keyed by class, "1" and "2"."""

    riders: dict[str, int]
    served: dict[str, int]
    transfers: int
    cost: float
    detour_distance: float
    backend: str = "unknown"
    ant_moves: int = 0
    seconds: float = 0.0
    max_transfers: int | None = None  # the limit that replaced the instance's setting, if one did
    interrupted: bool = False
    penalty: float | None = (
        None  # for transfers, idle time aboard, and being early or late; no part of `cost`
    )
    now: float | None = None  # how far the day had got, if the plan went on from an earlier one
    harsh: list[Harsh] | None = None  # None: they were not counted
    fixed_cost: float | None = None  # of the vehicles that drive; no part of `cost`
    vehicles_used: int | None = None  # those that drive

    def __str__(self) -> str:
        lines = [f"class {c}: {self.served[c]:,} of {self.riders[c]:,} riders served" for c in ("1", "2")]
        lines.append(f"transfers: {self.transfers:,}")
        lines.append(f"cost: {self.cost:,.2f}, with a detour distance of {self.detour_distance:,.2f}")
        if self.penalty is not None:
            waiting = "" if self.vehicles_used is None else ", waiting for a pickup"  # 0.1.0 counted neither
            lines.append(
                f"penalty: {self.penalty:,.2f}, for transfers, idle time aboard{waiting} and arriving early"
            )
        if self.vehicles_used is not None:
            fixed = f", with a fixed cost of {self.fixed_cost:,.2f}" if self.fixed_cost else ""
            lines.append(f"vehicles used: {self.vehicles_used:,}{fixed}")
        if self.harsh is not None:
            found = [f"\n  {kind}" for kind in self.harsh if kind.number]
            lines.append(f"harsh journeys:{''.join(found) or ' none'}")
        lines.append(
            f"search: {self.seconds:.2f} s on {printable(self.backend)}, {self.ant_moves:,} ant moves"
        )
        return "\n".join(lines)


@dataclass(frozen=True, repr=False)
class PlanFields:
    """What a plan holds.

    In JSON, `places` are within stops, `promised` within journeys, `positions` and `breaks` within routes.
    """

    summary: Summary
    vehicles: list[Route]
    riders: list[Journey]
    unserved: list[Omission]
    skipped_vehicles: list[Omission]
    progress: list[Milestone] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # what the reader of the instance assumed or ignored
    changes: list[Change] = field(default_factory=list)
    places: dict[str, Place] = field(default_factory=dict)  # by node, for the stops of which any is known
    promised: dict[str, float] = field(default_factory=dict)  # by rider: the boarding time first given
    positions: dict[str, Position] = field(default_factory=dict)  # by vehicle under way at `summary.now`
    made_by: MadeBy | None = None  # None in a plan of release 0.1.0, or of another program
    breaks: dict[str, Break] = field(default_factory=dict)  # by vehicle
