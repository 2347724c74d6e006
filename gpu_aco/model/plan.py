"""A plan: who rides with whom, and when. Plain data, with ids as text."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gpu_aco.model import plan_json
from gpu_aco.model.files import FilePath, write_whole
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
    running_cost: float = 0.0  # fixed_cost + unit_cost x distance; no part of the plan's cost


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


class Milestone(NamedTuple):
    """The best plan known after a wave of the search."""

    wave: int
    served_1: int
    served_2: int
    cost: float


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
    penalty: float | None = None  # for transfers, idle time aboard and arriving early; no part of `cost`
    now: float | None = None  # how far the day had got, if the plan went on from an earlier one

    def __str__(self) -> str:
        lines = [f"class {c}: {self.served[c]:,} of {self.riders[c]:,} riders served" for c in ("1", "2")]
        lines.append(f"transfers: {self.transfers:,}")
        lines.append(f"cost: {self.cost:,.2f}, with a detour distance of {self.detour_distance:,.2f}")
        if self.penalty is not None:
            lines.append(f"penalty: {self.penalty:,.2f}, for transfers, idle time aboard and arriving early")
        lines.append(
            f"search: {self.seconds:.2f} s on {printable(self.backend)}, {self.ant_moves:,} ant moves"
        )
        return "\n".join(lines)


@dataclass(frozen=True, repr=False)
class Plan:
    """What `solve` returns. The fields are those of the JSON file, which puts the last two in its records."""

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

    def __repr__(self) -> str:
        return f"<Plan: {len(self.riders)} riders served, {len(self.unserved)} unserved>"

    def save(self, path: FilePath) -> None:
        """Write the plan as JSON, whole or not at all."""
        write_whole(path, plan_json.to_json(self))

    @classmethod
    def load(cls, path: FilePath) -> "Plan":
        """Read a plan that `save`, or another program, wrote. Raises InputError if it is malformed."""
        return plan_json.from_file(cls, path)
