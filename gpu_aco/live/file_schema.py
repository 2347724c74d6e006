"""The problem in the live file, field by field. docs/live.md describes it.

A new field of the problem needs a line here, with `absent` for the files that were written without it. A
field that is renamed in its class keeps its name here, and gains an `attribute`.
"""

import math
from typing import Any, Literal

import numpy as np

from gpu_aco.live.file_fields import Array, Cells, Field, Kind, ListOf, OrNull, Part, Value
from gpu_aco.model import network, problem
from gpu_aco.model.clock import Clock, Form
from gpu_aco.model.streets import Streets


def _fields(kind: Kind, *names: str) -> list[Field]:
    return [Field(name, kind) for name in names]


def _numbers(*shape: str | int) -> Array:
    return Array("f", shape)


def _flags(size: str) -> Array:
    return Array("b", (size,))


def _indices(size: str, rows_of: str, *, or_none: bool = False) -> Array:
    return Array("i", (size,), rows_of, -1 if or_none else 0)


def _added(name: str, kind: Kind, size: str, value: object, dtype: Any = float) -> Field:
    """A column that older files lack, with the value that each of their rows gets."""
    return Field(name, kind, absent=lambda place, _: np.full(place.size(size), value, dtype))


def _added_numbers(size: str, **values: float) -> list[Field]:
    return [_added(name, _numbers(size), size, value) for name, value in values.items()]


_STREETS = Part(
    Streets,
    [
        Field("names", Value(list[str], "streets")),
        Field("of_edge", _indices("edges", "streets", or_none=True)),
    ],
    ("streets",),
)
_BENDS = Part(
    network.Bends,
    [Field("start", Array("i", ("starts",))), Field("xy", _numbers("points", 2))],
    ("starts", "points"),
)
_EDGES = Part(
    network.Edges,
    [
        Field("from", _indices("edges", "nodes"), "tail"),
        Field("to", _indices("edges", "nodes"), "head"),
        Field("length", _numbers("edges")),
        Field("time", OrNull(_numbers("edges"))),
        Field("streets", OrNull(_STREETS)),
        Field("bends", OrNull(_BENDS)),
        *_fields(OrNull(_flags("edges")), "no_stopping", "private"),
    ],
    ("edges",),
)
_MATRIX = Part(
    network.Matrix,
    [Field("time", _numbers("nodes", "nodes")), Field("length", OrNull(_numbers("nodes", "nodes")))],
)
_EARLIER_ROADS = Part(
    network.EarlierRoads,
    [*_fields(_flags("nodes"), "through", "transfer"), Field("edges", _EDGES)],
    ("nodes",),
)
_GIVEN_ENDS = Part(
    network.GivenEnds,
    [
        Field("table", Value(network.TripKind), "kind"),
        Field("end", Value(Literal["origin", "destination"])),
        Field("id", Value(list[str], "trips")),
        Field("node", _indices("trips", "nodes", or_none=True)),
        Field("point", _numbers("trips", 2)),
    ],
    ("trips",),
)
_NETWORK = Part(
    network.Network,
    [
        Field("id", Value(list[str], "nodes")),
        *_fields(_flags("nodes"), "transfer", "through"),
        Field("xy", OrNull(_numbers("nodes", 2))),
        Field("geographic", Value(bool)),
        Field("edges", OrNull(_EDGES)),
        Field("matrix", OrNull(_MATRIX)),
        Field("names", OrNull(Value(dict[int, str])), "own_names"),
        Field("gates", OrNull(_indices("gates", "nodes"))),
        Field("earlier_roads", OrNull(_EARLIER_ROADS), "earlier"),
    ],
    ("gates",),
)
_SNAPPING = Part(
    network.Snapping,
    [Field("road_map", _NETWORK._replace(sizes=("nodes", "gates"))), Field("ends", ListOf(_GIVEN_ENDS))],
)
_NETWORK.fields.append(Field("snapping", OrNull(_SNAPPING)))  # a network and its snapping hold each other

_VEHICLES = Part(
    problem.Vehicles,
    [
        Field("id", Value(list[str], "vehicles")),
        Field("origin", _indices("vehicles", "nodes")),
        Field("destination", _indices("vehicles", "nodes", or_none=True)),
        *_fields(_numbers("vehicles"), "capacity", "load", "speed", "unit_cost", "fixed_cost"),
        *_fields(
            _numbers("vehicles"), "depart_earliest", "depart_latest", "arrive_earliest", "arrive_latest"
        ),
        *_fields(_numbers("vehicles"), "max_detour", "max_detour_share", "max_riders", "stop_time"),
        Field("further_capacity", _numbers("vehicles", "capacity_names")),
        Field("offers", Cells(frozenset[str], "vehicles")),
        *_added_numbers("vehicles", detour_cost=math.nan, max_duration=math.inf, max_distance=math.inf),
        *_added_numbers("vehicles", break_earliest=-math.inf, break_latest=math.inf, break_duration=0),
    ],
)
_RIDERS = Part(
    problem.Riders,
    [
        Field("id", Value(list[str], "riders")),
        *_fields(_indices("riders", "nodes"), "origin", "destination"),
        Field("class", Array("i", ("riders",)), "rider_class"),
        *_fields(_numbers("riders"), "demand", "service_time", "max_ride_time", "max_wait"),
        *_fields(
            _numbers("riders"), "pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest"
        ),
        Field("max_transfers", Array("i", ("riders",))),
        *_fields(_indices("riders", "vehicles", or_none=True), "vehicle", "own_vehicle"),
        Field("further_demand", _numbers("riders", "capacity_names")),
        Field("needs", Cells(frozenset[str], "riders")),
        Field("linked", Cells(str, "riders")),
        *_added_numbers("riders", alight_service_time=math.nan, min_stay=0),
        _added("alone", _flags("riders"), "riders", False, bool),
        _added("after", Cells(str, "riders"), "riders", "", object),
        _added("anchor", Array("i", ("riders",)), "riders", problem.BY_WINDOWS, np.int8),
    ],
)
_SETTINGS = Part(
    problem.Settings,
    [
        Field("max_transfers", Value(int)),
        *_fields(Value(float), "max_wait", "min_transfer_time", "detour_cost", "road_factor"),
        *_fields(Value(float), "max_detour", "max_detour_share", "stop_time", "max_shift"),
        *_fields(OrNull(Value(float)), "radius", "max_ride_factor", "transfer_penalty"),
        Field("columns", Value(tuple[tuple[str, str], ...])),
        *(Field(name, Value(float), absent=lambda *_: math.inf) for name in ("max_duration", "max_distance")),
        Field("anchor", Value(int), absent=lambda *_: problem.BY_WINDOWS),
    ],
)
_CLOCK = Part(
    Clock,
    [
        Field("form", Value(Form)),
        Field("in_seconds", Value(bool)),
        Field("offset", OrNull(Value(float))),
        Field("separator", Value(str)),
        Field("day_start", Value(float)),
    ],
)
_TRAFFIC = Part(problem.Traffic, _fields(_numbers("periods"), "start", "factor"), ("periods",))
_TRAFFIC.fields.append(Field("daily", OrNull(_TRAFFIC)))

PROBLEM = Part(
    problem.Problem,
    [
        Field("network", _NETWORK),
        Field("capacity_names", Value(tuple[str, ...], "capacity_names")),
        Field("vehicles", _VEHICLES),
        Field("riders", _RIDERS),
        Field("settings", _SETTINGS),
        Field("clock", _CLOCK),
        Field("traffic", OrNull(_TRAFFIC)),
        Field("notices", Value(tuple[str, ...])),
        *_fields(OrNull(Value(str)), "tables_of", "map_of"),
    ],
    ("nodes", "capacity_names", "vehicles", "riders"),
)
