"""A live plan's file: a zip archive of `state.json`, `plan.json`, and the problem's arrays in NumPy's format.

In `state.json`, a part of the problem is an object that names its kind. A field that is absent takes its
default, so that a later release can add fields and still read this format. Nothing in the file is ever run.
"""

import io
import json
import zipfile
import zlib
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.model import network, plan_json, plan_schema, problem
from gpu_aco.model.clock import Clock
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath, write_whole
from gpu_aco.model.plan import Plan

FORMAT = 1
_KIND = "gpu-aco live plan"
_PARTS: dict[str, type] = {
    "Problem": problem.Problem,
    "Vehicles": problem.Vehicles,
    "Riders": problem.Riders,
    "Settings": problem.Settings,
    "Traffic": problem.Traffic,
    "Clock": Clock,
    "Network": network.Network,
    "Edges": network.Edges,
    "Bends": network.Bends,
    "Streets": network.Streets,
    "Matrix": network.Matrix,
    "EarlierRoads": network.EarlierRoads,
    "Snapping": network.Snapping,
    "GivenEnds": network.GivenEnds,
}
_NAMES = {kind: name for name, kind in _PARTS.items()}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    RuntimeError,
)


class Stored(NamedTuple):
    problem: problem.Problem
    plan: Plan  # with the clock, the promised pickups and the vehicles' positions
    transfers_promised: dict[str, list[float]]


def save(path: FilePath, stored: Stored) -> None:
    """Whole or not at all."""
    content, arrays = io.BytesIO(), list[np.ndarray]()
    state = {"kind": _KIND, "format": FORMAT, "transfers_promised": stored.transfers_promised}
    state["problem"] = _encode(stored.problem, arrays)
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("state.json"), json.dumps(state))
        archive.writestr(zipfile.ZipInfo("plan.json"), b"".join(plan_json.json_pieces(stored.plan)))
        for number, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"{number}.npy"), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    write_whole(path, content.getvalue())


def load(path: FilePath) -> Stored:
    """Raises InputError if the file cannot be read, is damaged, or is in a later format."""
    try:
        with open(path, "rb") as file:
            return _read(file, path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _read(file: io.BufferedReader, path: FilePath) -> Stored:
    if file.peek(2)[:2] != b"PK":
        raise InputError(f"{path} is damaged, or was not written by LivePlan.save")
    try:
        with zipfile.ZipFile(file) as archive:
            state = json.loads(archive.read("state.json"))
            if (state["kind"], state["format"]) != (_KIND, FORMAT):
                raise InputError(
                    f"{path} is in format {state['format']!r}, and only format {FORMAT} is known; "
                    "upgrade gpu-aco"
                )
            document = plan_schema.decode(archive.read("plan.json"), f"{path}, plan.json")
            plan = Plan(**vars(plan_json.from_document(document)))
            return Stored(_decode(state["problem"], archive), plan, dict(state["transfers_promised"]))
    except InputError:
        raise
    except (*_DAMAGE, OSError) as error:
        raise InputError(f"{path} is damaged, and cannot be loaded: {error}") from error


def _encode(value: Any, arrays: list[np.ndarray]) -> Any:
    if is_dataclass(value):
        parts = {each.name: _encode(getattr(value, each.name), arrays) for each in fields(value)}
        return {"kind": _NAMES[type(value)], "fields": parts}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return {"kind": "cells", "items": [each if isinstance(each, str) else sorted(each) for each in value]}
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"kind": "array", "file": f"{len(arrays) - 1}.npy"}
    if isinstance(value, dict):
        return {"kind": "dict", "items": [[int(key), each] for key, each in value.items()]}
    if isinstance(value, tuple):
        return {"kind": "tuple", "items": [_encode(each, arrays) for each in value]}
    if isinstance(value, list) and value and not isinstance(value[0], str):
        return [_encode(each, arrays) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_decode(each, archive) for each in value]
    if not isinstance(value, dict):
        return value
    match value["kind"]:
        case "array":
            return np.load(io.BytesIO(archive.read(value["file"])), allow_pickle=False)
        case "cells":
            cells = (each if isinstance(each, str) else frozenset(each) for each in value["items"])
            return np.fromiter(cells, object, len(value["items"]))
        case "dict":
            return dict(value["items"])
        case "tuple":
            return tuple(_decode(each, archive) for each in value["items"])
    return _PARTS[value["kind"]](**{name: _decode(each, archive) for name, each in value["fields"].items()})


def same_roads(saved: problem.Problem, given: problem.Problem) -> bool:
    """Whether drives between places that both have are the same. Riders may have added places to either."""
    old, new = (
        each.network.snapping.road_map if each.network.snapping else each.network for each in (saved, given)
    )
    if (old.edges is None, old.matrix is None) != (new.edges is None, new.matrix is None):
        return False
    if old.edges and new.edges:
        return _edge_set(old, old.edges) == _edge_set(new, new.edges)
    _, here, there = np.intersect1d(np.array(old.id, object), np.array(new.id, object), return_indices=True)
    if old.matrix and new.matrix:
        tables = [
            (each.time, each.time if each.length is None else each.length)
            for each in (old.matrix, new.matrix)
        ]
        pairs = zip(*tables, strict=True)
        return len(here) == len(old) and all(
            np.array_equal(a[np.ix_(here, here)], b[np.ix_(there, there)]) for a, b in pairs
        )
    same_points = (
        old.xy is None or new.xy is None or np.array_equal(old.xy[here], new.xy[there], equal_nan=True)
    )
    return same_points and saved.settings.road_factor == given.settings.road_factor


def _edge_set(roads: network.Network, edges: network.Edges) -> set[tuple[Any, ...]]:
    ids, time = np.array(roads.id, object), edges.length if edges.time is None else edges.time
    private = np.zeros(len(time), bool) if edges.private is None else edges.private
    columns = ids[edges.tail], ids[edges.head], edges.length, time, private, roads.through[edges.head]
    return set(zip(*(each.tolist() for each in columns), strict=True))
