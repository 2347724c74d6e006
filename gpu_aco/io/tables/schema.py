"""Every column and setting: what it holds, its default and its bounds."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from gpu_aco.io import limits
from gpu_aco.model.problem import AS_SET, AT_DROPOFF, AT_PICKUP, UNANCHORED, Settings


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
WHOLE_LIMIT = Bounds(0, math.inf, "a whole number, not negative", True)
FLAG = Bounds(0, 1, "0 or 1", True)
ANCHORS = {"pickup": AT_PICKUP, "dropoff": AT_DROPOFF, "none": UNANCHORED}


@dataclass(frozen=True)
class Column:
    """One column of a table, or one setting. A blank cell takes the default.

    An amount is a number, with yes for 1 and no for 0.
    """

    kind: Literal[
        "id", "text", "number", "amount", "degrees", "distance", "flag", "anchor", "duration", "moment"
    ]
    bounds: Bounds = FINITE
    default: float = math.nan
    required: bool = False  # no cell may be blank
    titled: bool = False  # the table must have the column, though cells may be blank
    percent: bool = False  # a cell may be a share, such as 25%
    suggested: bool = True  # a name that is spelled nearly like it is taken for a slip


Schema = dict[str, Column]

_KEY = Column("id", required=True)
_TEXT = Column("text", suggested=False)
_MAX_DETOUR = Column("duration", LIMIT, percent=True)
FURTHER_ROOM = Column("amount", NOT_NEGATIVE, 0)  # each capacity_NAME and demand_NAME
_later = partial(Column, suggested=False)  # release 0.1.0 ignored their near misses, so these are no error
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
    "origin_name": _TEXT,
    "destination_name": _TEXT,
    "date": _TEXT,
}

VEHICLES: Schema = _TRIP | {
    "capacity": Column("number", NOT_NEGATIVE, required=True),
    "depart_earliest": _EARLIEST,
    "depart_latest": _LATEST,
    **dict.fromkeys(("break_earliest", "break_start"), replace(_EARLIEST, suggested=False)),
    **dict.fromkeys(("break_latest", "break_end"), replace(_LATEST, suggested=False)),
    "arrive_earliest": _EARLIEST,
    "arrive_latest": _LATEST,
    "load": Column("number", NOT_NEGATIVE, 0),
    "speed": Column("number", POSITIVE, percent=True),
    "speed_kmh": Column("number", POSITIVE),
    "unit_cost": Column("number", NOT_NEGATIVE, 1),
    "fixed_cost": Column("number", NOT_NEGATIVE, 0),
    "max_detour": _MAX_DETOUR,
    "max_riders": Column("number", WHOLE_LIMIT, math.inf),
    "stop_time": Column("duration", NOT_NEGATIVE),
    "offers": _TEXT,
    "detour_cost": _later("number", NOT_NEGATIVE, percent=True),
    "max_duration": _later("duration", LIMIT),
    "max_distance": _later("distance", LIMIT),
    "break_duration": _later("duration", NOT_NEGATIVE, 0),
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
    "max_transfers": Column("number", COUNT, AS_SET),
    "max_wait": Column("duration", LIMIT),
    "vehicle": Column("id"),
    "needs": _TEXT,
    "own_vehicle": Column("id"),
    "linked": Column("id", suggested=False),
    "alight_service_time": _later("duration", NOT_NEGATIVE),
    "companions": _later("amount", NOT_NEGATIVE, 0),
    "alone": _later("flag", FLAG, 0),
    "after": _later("id"),
    "min_stay": _later("duration", NOT_NEGATIVE, 0),
    "anchor": _later("anchor"),
}

EDGES: Schema = {
    "from": _KEY,
    "to": _KEY,
    "length": Column("number", NOT_NEGATIVE),
    "time": Column("duration", NOT_NEGATIVE),
    "two_way": Column("flag", FLAG, 0),
    "name": _TEXT,
}

MATRIX: Schema = {
    "from": _KEY,
    "to": _KEY,
    "time": Column("duration", LIMIT, titled=True),
    "length": Column("number", LIMIT),
}

DISTANCES: Schema = {"from": _KEY, "to": _KEY, "length": Column("number", LIMIT, titled=True)}

TRAFFIC: Schema = {
    "start": Column("moment", required=True),
    "factor": Column("number", POSITIVE, required=True, percent=True),
}

NODES: Schema = {
    "id": _KEY,
    "x": Column("number"),
    "y": Column("number"),
    "lon": Column("degrees"),
    "lat": Column("degrees"),
    "transfer": Column("flag", FLAG),
    "through": Column("flag", FLAG),
    "name": _TEXT,
}

SETTINGS: Schema = {
    "max_transfers": Column("number", COUNT, Settings.max_transfers),
    "max_wait": Column("duration", LIMIT, Settings.max_wait),
    "min_transfer_time": Column("duration", NOT_NEGATIVE, Settings.min_transfer_time),
    "detour_cost": Column("number", NOT_NEGATIVE, Settings.detour_cost, percent=True),
    "road_factor": Column("number", POSITIVE, Settings.road_factor, percent=True),
    "radius": Column("number", NOT_NEGATIVE),
    "day_start": Column("moment"),
    "max_detour": _MAX_DETOUR,
    "stop_time": Column("duration", NOT_NEGATIVE, Settings.stop_time),
    "max_ride_factor": Column("number", Bounds(1, math.inf, "1 or more"), percent=True),
    "transfer_penalty": Column("duration", NOT_NEGATIVE),
    "max_shift": Column("duration", LIMIT, Settings.max_shift),
    "max_duration": _later("duration", LIMIT, Settings.max_duration),
    "max_distance": _later("distance", LIMIT, Settings.max_distance),
    "anchor": _later("anchor", default=Settings.anchor),
    "map_length_unit": Column("text"),
    "map_time_unit": Column("text"),
}

TABLES: dict[str, Schema] = {
    "vehicles": VEHICLES,
    "riders": RIDERS,
    "edges": EDGES,
    "nodes": NODES,
    "matrix": MATRIX,
    "distances": DISTANCES,
    "traffic": TRAFFIC,
    "settings": SETTINGS,
}


def room_column(schema: Schema) -> str | None:
    """`capacity` or `demand`: the column whose name starts those of a table's further kinds of room."""
    return next((name for name in ("capacity", "demand") if name in schema), None)


def names_of(schema: Schema, *kinds: str) -> list[str]:
    """The columns of the given kinds, in order."""
    return [name for name, column in schema.items() if column.kind in kinds]
