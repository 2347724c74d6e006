"""A plan: who rides with whom, and when."""

from dataclasses import dataclass

from gpu_aco.model import plan_json
from gpu_aco.model.files import FilePath, write_whole
from gpu_aco.model.plan_parts import (
    Break,
    Change,
    Harsh,
    Journey,
    Leg,
    MadeBy,
    Milestone,
    Omission,
    Place,
    PlanFields,
    Position,
    Route,
    Stop,
    Summary,
)

__all__ = [
    "Break",
    "Change",
    "Harsh",
    "Journey",
    "Leg",
    "MadeBy",
    "Milestone",
    "Omission",
    "Place",
    "Plan",
    "Position",
    "Route",
    "Stop",
    "Summary",
]


@dataclass(frozen=True, repr=False)
class Plan(PlanFields):
    """What `solve` returns. The fields are those of the JSON file."""

    def __repr__(self) -> str:
        return f"<Plan: {len(self.riders)} riders served, {len(self.unserved)} unserved>"

    def save(self, path: FilePath) -> None:
        """Write the plan as JSON, whole or not at all."""
        write_whole(path, plan_json.json_pieces(self))

    @classmethod
    def load(cls, path: FilePath) -> "Plan":
        """Read a plan that `save`, or another program, wrote. Raises InputError if it is malformed."""
        return cls(**vars(plan_json.from_file(path)))
