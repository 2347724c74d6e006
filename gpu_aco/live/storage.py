"""A live plan's file: a zip archive of `state.json`, `plan.json`, and the problem's arrays in NumPy's format.

`file_schema` lists the problem's fields. Nothing in the file is ever run.
"""

import io
import json
import zipfile
import zlib
from collections import ChainMap
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.compat.live_file import from_format_1
from gpu_aco.io.tables.later_columns import ignored_a_later_column
from gpu_aco.live.file_fields import DamageError, LaterFieldError, Place, Value, member
from gpu_aco.live.file_schema import PROBLEM
from gpu_aco.model import network, plan_json, plan_schema, problem
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath, write_whole
from gpu_aco.model.plan import Plan
from gpu_aco.model.text import printable

FORMAT = 2
_KIND = "gpu-aco live plan"
_PROMISES = Value(dict[str, list[float]])
_DAMAGE = (
    DamageError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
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
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        state = {
            "kind": _KIND,
            "format": FORMAT,
            "transfers_promised": stored.transfers_promised,
            "problem": PROBLEM.write(stored.problem, Place(archive, "problem", ChainMap())),
        }
        archive.writestr(zipfile.ZipInfo("state.json"), json.dumps(state))
        archive.writestr(zipfile.ZipInfo("plan.json"), b"".join(plan_json.json_pieces(stored.plan)))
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
            state = _state(archive, path)
            document = plan_schema.decode(member(archive, "plan.json"), f"{path}, plan.json")
            promises = Place(archive, "transfers_promised", ChainMap())
            return Stored(
                PROBLEM.read(state.get("problem"), Place(archive, "problem", ChainMap())),
                Plan(**vars(plan_json.from_document(document))),
                _PROMISES.read(state.get("transfers_promised"), promises),
            )
    except InputError:
        raise
    except LaterFieldError as error:
        raise InputError(f"{path} has {printable(str(error))}, which is not known; upgrade gpu-aco") from None
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, and cannot be loaded: {printable(str(error))}") from error


def _state(archive: zipfile.ZipFile, path: FilePath) -> dict[str, Any]:
    """`state.json`, in today's format."""
    try:
        state = json.loads(member(archive, "state.json"))
    except ValueError as error:
        raise DamageError(f"state.json is not valid JSON: {error}") from None
    if not isinstance(state, dict) or state.get("kind") != _KIND or type(state.get("format")) is not int:
        raise DamageError("state.json is not that of a live plan")
    if state["format"] == 1:
        return state | {"problem": from_format_1(state["problem"], ignored_a_later_column)}
    if state["format"] != FORMAT:
        known = f"only formats 1 to {FORMAT} are known"
        raise InputError(f"{path} is in format {state['format']}, and {known}; upgrade gpu-aco")
    return state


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
