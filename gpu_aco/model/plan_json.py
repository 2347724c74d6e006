"""Turns a plan into JSON and back."""

from collections.abc import Callable, Iterable, Iterator
from itertools import starmap
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from gpu_aco.model import plan_parts as parts
from gpu_aco.model import plan_schema as schema
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.json_writing import json_list, json_text

_NOWHERE = parts.Place()

_Record = TypeVar("_Record", bound=tuple[object, ...])


def json_pieces(plan: parts.PlanFields, written: dict[str, Iterator[bytes]] | None = None) -> Iterator[bytes]:
    """A plan as UTF-8, a piece at a time, with a line for each vehicle and rider.

    `written` has the text of any of its lists that the caller writes, by name.
    """
    places, promised = plan.places, plan.promised

    def route(name: str, stops: list[parts.Stop], distance: float, running_cost: float) -> schema.Route:
        located: list[Any] = [stop + places.get(stop.node, _NOWHERE) for stop in stops] if places else stops
        position = schema.Position(*plan.positions[name]) if name in plan.positions else msgspec.UNSET
        rest = schema.Break(*plan.breaks[name]) if name in plan.breaks else msgspec.UNSET
        return schema.Route(name, list(starmap(schema.Stop, located)), distance, running_cost, position, rest)

    def journey(name: str, cost: float, legs: list[parts.Leg]) -> schema.Journey:
        return schema.Journey(name, cost, list(starmap(schema.Leg, legs)), promised.get(name))

    def section(name: str, to_object: Callable[..., object], rows: Iterable[Any]) -> Iterator[bytes]:
        yield f',\n"{name}":'.encode()
        yield from (written or {}).get(name) or json_list(starmap(to_object, rows))

    summary = {name: value for name, value in vars(plan.summary).items() if value is not None}
    if plan.summary.harsh is not None:
        summary["harsh"] = list(starmap(schema.Harsh, plan.summary.harsh))
    yield b'{\n"format":%d' % schema.FORMAT
    if plan.made_by is not None:
        yield b',\n"made_by":%b' % json_text(schema.MadeBy(*plan.made_by))
    yield b',\n"summary":%b' % json_text(summary)
    with collector_paused():
        yield from section("vehicles", route, plan.vehicles)
        yield from section("riders", journey, plan.riders)
        yield from section("unserved", schema.Omission, plan.unserved)
        yield from section("skipped_vehicles", schema.Omission, plan.skipped_vehicles)
        yield from section("progress", schema.Milestone, plan.progress)
        yield from section("notices", str, zip(plan.notices))
        yield from section("changes", schema.Change, plan.changes)
    yield b"\n}\n"


@collector_paused()
def from_file(path: FilePath) -> parts.PlanFields:
    """Raises InputError if the file is not a plan."""
    try:
        document = schema.decode(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return from_document(document)


def from_document(document: schema.Document) -> parts.PlanFields:
    stops, legs = _maker(parts.Stop), _maker(parts.Leg)
    last_at_node = {
        stop.node: stop
        for route in document.vehicles
        for stop in route.stops
        if stop.name is not None or stop.lat is not None
    }
    return parts.PlanFields(
        _summary(document.summary),
        [
            parts.Route(each.id, stops(each.stops), each.distance, each.running_cost)
            for each in document.vehicles
        ],
        [parts.Journey(each.id, each.cost, legs(each.legs)) for each in document.riders],
        _maker(parts.Omission)(document.unserved),
        _maker(parts.Omission)(document.skipped_vehicles),
        [parts.Milestone(int(m.wave), int(m.served_1), int(m.served_2), m.cost) for m in document.progress],
        document.notices,
        _maker(parts.Change)(document.changes),
        {node: parts.Place(stop.name, stop.lat, stop.lon) for node, stop in last_at_node.items()},
        {each.id: each.promised for each in document.riders if each.promised is not None},
        {each.id: parts.Position(at.node, at.time) for each in document.vehicles if (at := each.position)},
        None if document.made_by is None else parts.MadeBy(*msgspec.structs.astuple(document.made_by)),
        {each.id: parts.Break(rest.node, rest.time) for each in document.vehicles if (rest := each.rest)},
    )


def _maker(kind: type[_Record]) -> Callable[[list[Any]], list[_Record]]:
    """A function that makes named tuples of this kind from objects that have their fields."""
    fields_of = attrgetter(*kind.__annotations__)
    return lambda objects: [tuple.__new__(kind, fields_of(each)) for each in objects]


def _summary(read: schema.Summary) -> parts.Summary:
    fields = msgspec.structs.asdict(read)
    for name in ("riders", "served"):
        fields[name] = {"1": int(fields[name].first), "2": int(fields[name].second)}
    for name in ("transfers", "ant_moves", "max_transfers", "vehicles_used"):
        fields[name] = None if fields[name] is None else int(fields[name])
    if read.harsh is not None:
        fields["harsh"] = [parts.Harsh(h.kind, int(h.number), h.threshold, h.remedy) for h in read.harsh]
    return parts.Summary(**fields)
