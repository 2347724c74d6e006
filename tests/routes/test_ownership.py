"""Only gpu_aco/routes writes the route records."""

import ast
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco.routes.state import PROGRESS, RIDER, STOP, VEHICLE

ROOT = Path(gpu_aco.__file__).parents[1]
FIELDS = {name for kind in (STOP, VEHICLE, RIDER, PROGRESS) for name in kind.names}
ARRAYS = {"stops", "vehicles", "riders", "progress"}
RECORDS = {"stop", "following", "boarding", "alighting", "pickup", "vehicle", "rider", "record"}


def is_a_record(node):
    """By its name, or that of the array that it is taken from."""
    while isinstance(node, ast.Subscript):
        node = node.value
    return getattr(node, "attr", None) in ARRAYS or getattr(node, "id", None) in ARRAYS | RECORDS


def names_a_field(node):
    while isinstance(node, ast.Subscript) and not isinstance(node.slice, ast.Constant):
        node = node.value
    name = getattr(node, "attr", None) or getattr(getattr(node, "slice", None), "value", None)
    return name in FIELDS and is_a_record(node.value)


def is_a_row(node):
    owner = getattr(getattr(node, "value", None), "value", None)
    name = getattr(owner, "attr", None) or getattr(owner, "id", None)
    return isinstance(node, ast.Subscript) and name in ("fleet", "routes") and is_a_record(node)


def writes(source):
    stored = [node for node in ast.walk(ast.parse(source)) if isinstance(getattr(node, "ctx", 0), ast.Store)]
    return [ast.unparse(node) for node in stored if names_a_field(node) or is_a_row(node)]


def test_no_other_package_writes_a_record():
    paths = [path for package in ("gpu_aco", "cpu_fallback") for path in (ROOT / package).rglob("*.py")]
    found = {path.relative_to(ROOT).as_posix(): writes(path.read_text(encoding="utf-8")) for path in paths}
    assert {name: lines for name, lines in found.items() if lines and "/routes/" not in name} == {}


@pytest.mark.parametrize(
    "line",
    [
        "stop.early = 0",
        "fleet.stops[i].next += 1",
        "stops['opens'][ids], x = y",
        "state.routes.riders[row] = r",
    ],
)
def test_a_write_is_seen(line):
    assert len(writes(line)) == 1
