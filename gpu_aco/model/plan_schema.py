"""The objects of a plan's JSON file, and the error for a file that does not fit them.

Fields are in the order of those in plan_parts. One with a default may be absent. Unknown ones are ignored.
"""

import json
import re
import sys
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct, field

from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

FORMAT = 1

_Number = Annotated[float, Meta(ge=-sys.float_info.max, le=sys.float_info.max)]
_Count = Annotated[float, Meta(ge=0, le=sys.float_info.max, multiple_of=1)]  # other programs may write 3.0


class Stop(Struct, gc=False, omit_defaults=True):
    node: str
    time: _Number
    action: str
    rider: str | None = None
    name: str | None = None
    lat: _Number | None = None
    lon: _Number | None = None


class Position(Struct, gc=False):
    node: str
    time: _Number


class Break(Struct, gc=False):
    node: str
    time: _Number


class Route(Struct, gc=False):
    id: str
    stops: list[Stop]
    distance: _Number = 0.0
    running_cost: _Number = 0.0
    position: Position | msgspec.UnsetType = msgspec.UNSET
    rest: Break | msgspec.UnsetType | None = field(name="break", default=msgspec.UNSET)


class Leg(Struct, gc=False):
    vehicle: str
    origin: str = field(name="from")
    destination: str = field(name="to")
    board: _Number
    alight: _Number


class Journey(Struct, gc=False, omit_defaults=True):
    id: str
    cost: _Number
    legs: list[Leg]
    promised: _Number | None = None


class Omission(Struct, gc=False):
    id: str
    reason: str
    detail: str = ""


class Change(Struct, gc=False):
    rider: str
    kind: str
    detail: str = ""


class Milestone(Struct):
    wave: _Count
    served_1: _Count
    served_2: _Count
    cost: _Number


class Harsh(Struct):
    kind: str
    number: _Count
    threshold: str
    remedy: str


class ByClass(Struct):
    first: _Count = field(name="1")
    second: _Count = field(name="2")


class Summary(Struct):
    riders: ByClass
    served: ByClass
    transfers: _Count
    cost: _Number
    detour_distance: _Number
    backend: str = "unknown"
    ant_moves: _Count = 0
    seconds: _Number = 0.0
    max_transfers: _Count | None = None
    interrupted: bool = False
    penalty: _Number | None = None
    now: _Number | None = None
    harsh: list[Harsh] | None = None
    fixed_cost: _Number | None = None
    vehicles_used: _Count | None = None


class MadeBy(Struct, omit_defaults=True):
    version: str
    seed: int | None = None
    choices: dict[str, Any] = field(default_factory=dict)
    tables_of: str | None = None
    map_of: str | None = None


class Document(Struct):
    format: _Count
    summary: Summary
    vehicles: list[Route]
    riders: list[Journey]
    unserved: list[Omission]
    skipped_vehicles: list[Omission]
    progress: list[Milestone] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    made_by: MadeBy | None = None


_EXPECTED: dict[type, str] = {
    msgspec.inspect.StrType: "text",
    msgspec.inspect.BoolType: "true or false",
    msgspec.inspect.IntType: "a whole number",
    msgspec.inspect.DictType: "an object",
    msgspec.inspect.ListType: "a list",
    msgspec.inspect.StructType: "an object",
}
_MISSING = re.compile(r"Object missing required field `(\w+)`")
_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")  # of a path such as .vehicles[0].id


def decode(data: bytes, source: str) -> Document:
    """The document in a file's bytes. An InputError names the source, the place in it and the cause."""
    try:
        document = msgspec.json.decode(data, type=Document)
        if document.format == FORMAT:
            return document
    except (msgspec.MsgspecError, ValueError, RecursionError):
        pass
    # The standard parser is slower. It also reads a byte-order mark and UTF-16, and names a fault's line.
    parsed = _parse(data, source)
    _expect_format(parsed, source)
    try:
        return msgspec.convert(parsed, Document)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {printable(_explain(str(error), parsed))}") from None


def _parse(data: bytes, source: str) -> Any:
    try:
        return json.loads(data)
    except RecursionError as error:
        raise InputError(f"{source} is not a plan: it is nested too deeply") from error
    except ValueError as error:
        raise InputError(f"{source} is not valid JSON: {error}") from error


def _expect_format(parsed: Any, source: str) -> None:
    if not isinstance(parsed, dict) or "format" not in parsed:
        raise InputError(f'{source} is not a plan: it has no "format" field')
    version = parsed["format"]
    if version != FORMAT or version is True:
        advice = "; upgrade gpu-aco" if type(version) is int and version > FORMAT else ""
        raise InputError(
            f"{source} is in format {_shown(version)}, and only format {FORMAT} is known{advice}"
        )


def _explain(message: str, parsed: Any) -> str:
    """msgspec's message, which ends with the path to the fault, in a user's words."""
    path = message.partition(" - at `$")[2].removesuffix("`")
    if missing := _MISSING.match(message):
        return f"{path}.{missing[1]} is missing".lstrip(".")
    value = parsed
    kind: Any = msgspec.inspect.type_info(Document)
    for key, index in _STEP.findall(path):
        value = value[key or int(index)]
        kind = next(each.type for each in kind.fields if each.encode_name == key) if key else kind.item_type
        if isinstance(kind, msgspec.inspect.UnionType):
            kind = kind.types[0]
    wanted = _EXPECTED.get(type(kind)) or (
        "a whole number from 0 up" if kind.multiple_of else "a finite number"
    )
    return f"{path.lstrip('.')} must be {wanted}, not {_shown(value)}"


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return json.dumps(value)[:40]
