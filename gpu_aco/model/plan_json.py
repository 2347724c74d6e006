"""Turns a plan's records into JSON and back. Their type annotations are the schema."""

import dataclasses
import functools
import inspect
import itertools
import json
import math
import typing
from collections.abc import Callable
from pathlib import Path
from types import UnionType
from typing import Any

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.text import printable

FORMAT = 1

_KEYS = {"origin": "from", "destination": "to"}  # fields that go by another name in the file
_WORDS = {str: "text", bool: "true or false", list: "a list", dict: "an object"}
_REQUIRED = inspect.Parameter.empty

_dumps = functools.partial(
    json.dumps, ensure_ascii=False, allow_nan=False, default=lambda number: number.item()
)

_Reader = Callable[[Any], Any]


@collector_paused()
def to_json(plan: Any) -> str:
    """A plan as text, with a line for each vehicle and rider."""
    places = {
        node: f", {text[1:-1]}"
        for node, place in plan.places.items()
        if (text := _object(place._asdict())) != "{}"
    }
    promised = {rider: f', "promised": {_dumps(time)}' for rider, time in plan.promised.items()}
    sections = [f'"format": {FORMAT}', f'"summary": {_object(dataclasses.asdict(plan.summary))}']
    for name in ("vehicles", "riders", "unserved", "skipped_vehicles", "progress", "notices", "changes"):
        records = getattr(plan, name)
        extras = {"vehicles": {"Stop": places}, "riders": {"Journey": promised}}.get(name, {})
        texts = map(_dumps, records) if name == "notices" else _write_records(records, extras)
        rows = ",".join([f"\n    {row}" for row in texts])
        sections.append(f'"{name}": [{rows}]')
    return "{\n  " + ",\n  ".join(sections) + "\n}\n"


def _object(fields: dict[str, Any]) -> str:
    return _dumps({key: item for key, item in fields.items() if item is not None})


def _write_records(records: list[Any], extras: dict[str, dict[str, str]]) -> list[str]:
    """Named tuples of one type as JSON objects, made a column at a time for speed. None is left out."""
    columns: list[list[str]] = []
    for name, values in zip(records[0]._fields if records else (), zip(*records, strict=True), strict=True):
        label = f'{", " if columns else "{"}"{_KEYS.get(name, name)}": '
        columns.append(["" if text == "null" else label + text for text in _write_column(values, extras)])
    if records and (extra := extras.get(type(records[0]).__name__)):
        columns.append([extra.get(record[0], "") for record in records])
    return list(map("".join, zip(*columns, itertools.repeat("}", len(records)), strict=True)))


def _write_column(values: tuple[Any, ...], extras: dict[str, dict[str, str]]) -> list[str]:
    if not isinstance(values[0], list):
        return _dumps(values, separators=("\n", ":"))[1:-1].split("\n")  # JSON text holds no raw line break
    inner = iter(_write_records([record for records in values for record in records], extras))
    return [f"[{', '.join(itertools.islice(inner, len(records)))}]" for records in values]


@collector_paused()
def from_file(kind: Any, path: FilePath) -> Any:
    """Read a plan. Unknown fields are ignored, and those with a default may be absent."""
    document = _parse(path)
    if not isinstance(document, dict) or "format" not in document:
        raise InputError(f'{path} is not a plan: it has no "format" field')
    version = document["format"]
    if version != FORMAT or version is True:
        advice = "; upgrade gpu-aco" if type(version) is int and version > FORMAT else ""
        raise InputError(f"{path} is in format {_shown(version)}, and only format {FORMAT} is known{advice}")
    try:
        plan = _reader(kind)(_fresh_defaults(kind) | document | {"places": {}, "promised": {}})
        read_place = _reader(typing.get_args(kind.__annotations__["places"])[1])
        for route in document["vehicles"]:
            for stop in route["stops"]:
                if stop["node"] not in plan.places and ("name" in stop or "lat" in stop or "lon" in stop):
                    plan.places[stop["node"]] = read_place(stop)
        for journey in document["riders"]:
            if journey.get("promised") is not None:
                plan.promised[journey["id"]] = _read_number(journey["promised"])
        return plan
    except _Misfit as misfit:
        raise InputError(f"{path}: {printable(misfit.place.lstrip('.'))} {misfit}") from None


def _fresh_defaults(kind: Any) -> dict[str, Any]:
    return {f.name: f.default_factory() for f in dataclasses.fields(kind) if callable(f.default_factory)}


def _parse(path: FilePath) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except RecursionError as error:
        raise InputError(f"{path} is not a plan: it is nested too deeply") from error
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from error


class _Misfit(Exception):
    """A value that does not fit its annotation. It gathers its place on the way up."""

    place = ""

    def within(self, step: str) -> "_Misfit":
        self.place = step + self.place
        return self


@functools.cache
def _reader(kind: Any) -> _Reader:
    """The function that checks and converts a JSON value of this type."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is list:
        return functools.partial(_read_list, _reader(arguments[0]))
    if origin is UnionType:
        read = _reader(arguments[0])
        return lambda value: None if value is None else read(value)
    if origin is dict:
        return _read_class_counts if arguments[1] is int else dict
    if kind in (float, int):
        return _read_number if kind is float else _read_count
    if kind in _WORDS:
        return functools.partial(_expect, kind)
    fields = [
        (_KEYS.get(field.name, field.name), _reader(field.annotation), field.default)
        for field in inspect.signature(kind).parameters.values()
    ]
    return lambda value: kind(*_read_fields(fields, value))


def _read_fields(fields: list[tuple[str, _Reader, Any]], value: Any) -> list[Any]:
    """The values of an object, given each field's key, reader and default."""
    _expect(dict, value)
    found = []
    try:
        for key, read, default in fields:
            if key in value:
                found.append(read(value[key]))
            elif default is _REQUIRED:
                raise _Misfit("is missing")
            else:
                found.append(default)
    except _Misfit as misfit:
        raise misfit.within(f".{key}") from None
    return found


def _read_list(read: _Reader, value: Any) -> list[Any]:
    items: list[Any] = []
    for item in _expect(list, value):
        try:
            items.append(read(item))
        except _Misfit as misfit:
            raise misfit.within(f"[{len(items)}]") from None
    return items


def _read_class_counts(value: Any) -> dict[str, int]:
    first, second = _read_fields([("1", _read_count, _REQUIRED), ("2", _read_count, _REQUIRED)], value)
    return {"1": first, "2": second}


def _read_number(value: Any) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is int and value.bit_length() < 1024:
        return float(value)
    raise _Misfit(f"must be a finite number, not {_shown(value)}")


def _read_count(value: Any) -> int:
    if not _read_number(value).is_integer() or value < 0:
        raise _Misfit(f"must be a whole number from 0 up, not {_shown(value)}")
    return int(value)


def _expect(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise _Misfit(f"must be {_WORDS[kind]}, not {_shown(value)}")
    return value


def _shown(value: Any) -> str:
    return _WORDS[type(value)] if isinstance(value, list | dict) else json.dumps(value)[:40]
