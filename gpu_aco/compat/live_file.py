"""Migrates the problem in a live file from format 1 to format 2. The arrays stay in their members."""

from collections.abc import Callable
from typing import Any

from gpu_aco.compat.releases import FIRST, KEEPS_FIRST_MAP, SECOND

# By the kind of part: the fields that format 2 names otherwise.
_RENAMED = {
    "Riders": {"rider_class": "class"},
    "Edges": {"tail": "from", "head": "to"},
    "Network": {"own_names": "names", "earlier": "earlier_roads"},
    "GivenEnds": {"kind": "table"},
}


def from_format_1(problem: Any, is_read_otherwise: Callable[[list[str]], bool]) -> dict[str, Any]:
    """Takes and gives the entry `problem` of `state.json`.

    `is_read_otherwise` tells from its notices whether today's reader may take more from its tables.
    """
    problem = _unwrapped(problem)
    map_of = FIRST.name if KEEPS_FIRST_MAP in problem["notices"] else None
    tables_of = SECOND.name if is_read_otherwise(problem["notices"]) else None
    return problem | {"tables_of": tables_of, "map_of": map_of}


def _unwrapped(value: Any) -> Any:
    """Format 1 wraps all but lists and plain values in an object that names its kind."""
    if isinstance(value, list):
        return [_unwrapped(each) for each in value] if value and isinstance(value[0], dict) else value
    if not isinstance(value, dict):
        return value
    match value["kind"]:
        case "array":
            return value["file"]
        case "dict":
            return dict(value["items"])
        case "cells" | "tuple":
            return _unwrapped(value["items"])
    renamed = _RENAMED.get(value["kind"], {})
    return {renamed.get(name, name): _unwrapped(each) for name, each in value["fields"].items()}
