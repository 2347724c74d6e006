"""Reads an instance."""

import csv
import math
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from gpu_aco.model.network import Edges, Network
from gpu_aco.model.problem import Problem, Riders, Settings, Vehicles


def read(path: str | Path, *, network: Any = None) -> Problem:
    """Read a folder of CSV tables."""
    folder = Path(path)
    tables = {}
    for file in folder.glob("*.csv"):
        with file.open(newline="") as lines:
            tables[file.stem] = list(csv.DictReader(lines))
    toml = folder / "settings.toml"
    return from_tables(**tables, settings=tomllib.loads(toml.read_text()) if toml.exists() else None)


def _numbers(rows: Any, name: str, default: float, dtype: Any = float) -> Any:
    return np.array([default if r.get(name) in (None, "") else float(r[name]) for r in rows]).astype(dtype)


def from_tables(
    vehicles: Any, riders: Any, *, edges: Any = None, nodes: Any = None, settings: Any = None, network: Any = None
) -> Problem:
    """Build a problem from lists of dicts."""
    index = {str(row["id"]): i for i, row in enumerate(nodes or [])}
    for row in edges or []:
        index.setdefault(str(row["from"]), len(index))
        index.setdefault(str(row["to"]), len(index))

    def places(rows: Any, name: str) -> Any:
        return np.array([index[str(row[name])] for row in rows], np.int32)

    def windows(rows: Any, *names: str) -> Any:
        ends = (("earliest", -math.inf), ("latest", math.inf))
        return [_numbers(rows, f"{name}_{end}", bound) for name in names for end, bound in ends]

    roads = None
    if edges:
        tail, head, back = places(edges, "from"), places(edges, "to"), _numbers(edges, "two_way", 0, bool)
        length, time = _numbers(edges, "length", 0), _numbers(edges, "time", 0)
        times = np.r_[time, time[back]] if "time" in edges[0] else None
        roads = Edges(np.r_[tail, head[back]], np.r_[head, tail[back]], np.r_[length, length[back]], times)
    padded = list(nodes or []) + [{}] * (len(index) - len(nodes or []))
    geographic = "lon" in padded[0]
    xy = None
    if geographic or "x" in padded[0]:
        xy = np.column_stack([_numbers(padded, c, math.nan) for c in (("lon", "lat") if geographic else "xy")])
    net = Network(list(index), _numbers(padded, "transfer", 1, bool), np.ones(len(index), bool), xy, geographic, roads)
    speed = 10 if geographic and (roads is None or roads.time is None) else 1
    v, r = vehicles, riders
    fleet = {str(row["id"]): i for i, row in enumerate(v)}
    return Problem(
        Vehicles(
            list(fleet), places(v, "origin"), places(v, "destination"), _numbers(v, "capacity", 0),
            *windows(v, "depart", "arrive"), _numbers(v, "load", 0), _numbers(v, "speed", speed),
            _numbers(v, "unit_cost", 1), _numbers(v, "fixed_cost", 0),
        ),
        Riders(
            [str(row["id"]) for row in r], places(r, "origin"), places(r, "destination"),
            _numbers(r, "class", 1, np.int32), _numbers(r, "demand", 1), *windows(r, "pickup", "dropoff"),
            _numbers(r, "service_time", 0), _numbers(r, "max_ride_time", math.inf),
            _numbers(r, "max_transfers", -1, np.int32), _numbers(r, "max_wait", math.nan),
            np.array([fleet.get(str(row.get("vehicle")), -1) for row in r], np.int32),
        ),
        net,
        Settings(**(settings or {})),
    )  # fmt: skip
