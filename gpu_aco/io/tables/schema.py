"""Every column and setting: what it holds, its default and its bounds."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from gpu_aco.io import limits
from gpu_aco.model.problem import Settings


class Bounds(NamedTuple):
    """The values that a column admits, and the same in words."""

    low: float
    high: float
    wording: str
    whole: bool = False


FINITE = Bounds(-limits.MAGNITUDE, limits.MAGNITUDE, "finite")
NOT_NEGATIVE = Bounds(0, limits.MAGNITUDE, "finite and not negative")
POSITIVE = Bounds(1 / limits.MAGNITUDE, limits.MAGNITUDE, "finite and above 0")
LIMIT = Bounds(0, math.inf, "0 or more, not negative")
COUNT = Bounds(0, limits.TRANSFERS, f"a whole number, not negative and at most {limits.TRANSFERS:,}", True)
FLAG = Bounds(0, 1, "0 or 1", True)


@dataclass(frozen=True)
class Column:
    """One column of a table, or one setting. A blank cell takes the default."""

    kind: Literal["id", "number", "degrees", "flag", "duration", "moment"]
    bounds: Bounds = FINITE
    default: float = math.nan
    required: bool = False


Schema = dict[str, Column]

_KEY = Column("id", required=True)
_EARLIEST = Column("moment", FINITE._replace(low=-math.inf), -math.inf)
_LATEST = Column("moment", FINITE._replace(high=math.inf), math.inf)
_TRIP: Schema = {
    "id": _KEY,
    "origin": Column("id"),
    "origin_lat": Column("degrees"),
    "origin_lon": Column("degrees"),
    "destination": Column("id"),
    "destination_lat": Column("degrees"),
    "destination_lon": Column("degrees"),
}

VEHICLES: Schema = _TRIP | {
    "capacity": Column("number", NOT_NEGATIVE, required=True),
    "depart_earliest": _EARLIEST,
    "depart_latest": _LATEST,
    "arrive_earliest": _EARLIEST,
    "arrive_latest": _LATEST,
    "load": Column("number", NOT_NEGATIVE, 0),
    "speed": Column("number", POSITIVE),
    "speed_kmh": Column("number", POSITIVE),
    "unit_cost": Column("number", NOT_NEGATIVE, 1),
    "fixed_cost": Column("number", NOT_NEGATIVE, 0),
}

RIDERS: Schema = _TRIP | {
    "class": Column("number", Bounds(1, 2, "1 or 2", True), 1),
    "demand": Column("number", NOT_NEGATIVE, 1),
    "pickup_earliest": _EARLIEST,
    "pickup_latest": _LATEST,
    "dropoff_earliest": _EARLIEST,
    "dropoff_latest": _LATEST,
    "service_time": Column("duration", NOT_NEGATIVE, 0),
    "max_ride_time": Column("duration", LIMIT, math.inf),
    "max_transfers": Column("number", COUNT, -1),
    "max_wait": Column("duration", LIMIT),
    "vehicle": Column("id"),
}

EDGES: Schema = {
    "from": _KEY,
    "to": _KEY,
    "length": Column("number", NOT_NEGATIVE, required=True),
    "time": Column("duration", NOT_NEGATIVE),
    "two_way": Column("flag", FLAG, 0),
}

NODES: Schema = {
    "id": _KEY,
    "x": Column("number"),
    "y": Column("number"),
    "lon": Column("degrees"),
    "lat": Column("degrees"),
    "transfer": Column("flag", FLAG),
    "through": Column("flag", FLAG),
}

SETTINGS: Schema = {
    "max_transfers": Column("number", COUNT, Settings.max_transfers),
    "max_wait": Column("duration", LIMIT, Settings.max_wait),
    "min_transfer_time": Column("duration", NOT_NEGATIVE, Settings.min_transfer_time),
    "detour_cost": Column("number", NOT_NEGATIVE, Settings.detour_cost),
    "road_factor": Column("number", POSITIVE, Settings.road_factor),
    "radius": Column("number", NOT_NEGATIVE),
    "day_start": Column("moment"),
}


def names_of(schema: Schema, *kinds: str) -> list[str]:
    """The columns of the given kinds, in order."""
    return [name for name, column in schema.items() if column.kind in kinds]
