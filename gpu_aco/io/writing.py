"""Writes a problem as a folder of clean CSV tables."""

import csv
import io
import json
import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

import numpy as np

from gpu_aco.io.tables import schema
from gpu_aco.io.tables.names import match
from gpu_aco.model.arrays import Bools, Floats, Ints, Objects
from gpu_aco.model.clock import Clock, hours_minutes_seconds
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import write_whole
from gpu_aco.model.network import Edges, Network
from gpu_aco.model.problem import Problem, Riders, Traffic, Vehicles
from gpu_aco.model.text import printable

Columns = dict[str, Sequence[str]]
_spell_number = Clock().spell
_ANCHORS = {anchor: word for word, anchor in schema.ANCHORS.items()}


def write_instance(problem: Problem, folder: str | os.PathLike[str]) -> None:
    """Write the files from which `read` gives the same problem. They replace any instance in the folder.

    Of a map, the bends of its roads are not kept.
    """
    folder, network = Path(folder), problem.network
    if network.has_private_roads:
        raise InputError("an edges table cannot hold a map's private roads and gates. Keep the map file")
    tables = {
        "vehicles": _vehicle_columns(problem),
        "riders": _rider_columns(problem),
        "nodes": _node_columns(network),
    }
    if network.edges is not None:
        tables["edges"] = _edge_columns(network.id, network.edges)
    if problem.traffic is not None:
        tables["traffic"] = _traffic_columns(problem.traffic, problem.clock)
    files: dict[str, str | Iterator[bytes]] = {name: _csv(columns) for name, columns in tables.items()}
    if network.matrix is not None:
        files["matrix"] = _square_csv(network.id, network.matrix.time)
        if network.matrix.length is not None:
            files["distances"] = _square_csv(network.id, network.matrix.length)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in {"edges", "matrix", "distances", "traffic"} - files.keys():
            (folder / f"{name}.csv").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {printable(str(folder))}: {error.strerror}") from error
    for name, content in files.items():
        write_whole(folder / f"{name}.csv", content)
    write_whole(folder / "settings.toml", _toml(problem))


def _vehicle_columns(problem: Problem) -> Columns:
    vehicles, settings = problem.vehicles, problem.settings
    columns = _trip_columns(problem, vehicles, schema.VEHICLES)
    for name in ("max_detour", "stop_time", "max_duration", "max_distance"):  # their default is the setting
        columns.pop(name, None)
        if name != "max_detour" and (getattr(vehicles, name) != getattr(settings, name)).any():
            columns[name] = _texts(getattr(vehicles, name))
    if (
        (vehicles.max_detour != settings.max_detour)
        | (vehicles.max_detour_share != settings.max_detour_share)
    ).any():
        columns["max_detour"] = list(
            map(_detour, vehicles.max_detour.tolist(), vehicles.max_detour_share.tolist())
        )
    for kind, room in zip(problem.capacity_names, vehicles.further_capacity.T, strict=True):
        columns[f"capacity_{kind}"] = _texts(room)
    return columns | _if_filled("offers", _tags(vehicles.offers))


def _rider_columns(problem: Problem) -> Columns:
    riders, vehicles = problem.riders, [*problem.vehicles.id, ""]  # NO_VEHICLE is the last
    columns = _trip_columns(problem, riders, schema.RIDERS)
    for kind, room in zip(problem.capacity_names, riders.further_demand.T, strict=True):
        columns[f"demand_{kind}"] = _texts(room)
    return (
        columns
        | _if_filled("vehicle", _names(vehicles, riders.vehicle))
        | _if_filled("own_vehicle", _names(vehicles, riders.own_vehicle))
        | _if_filled("needs", _tags(riders.needs))
        | _if_filled("linked", riders.linked.tolist())
        | _if_filled("after", riders.after.tolist())
        | _if_filled("alone", _names(["", "yes"], riders.alone.astype(int)))
        | _if_filled("anchor", [_ANCHORS.get(anchor, "") for anchor in riders.anchor.tolist()])
    )


def _trip_columns(problem: Problem, trips: Vehicles | Riders, known: schema.Schema) -> Columns:
    """Ids, places, and each numeric column in which some row differs from the default."""
    places = [*problem.network.id, ""]  # OPEN_END is the last
    columns: Columns = {
        "id": trips.id,
        "origin": _names(places, trips.origin),
        "destination": _names(places, trips.destination),
    }
    for name in schema.names_of(known, "number", "distance", "duration", "moment"):
        values, column = getattr(trips, "rider_class" if name == "class" else name, None), known[name]
        if values is not None and (column.required or ((values != column.default) & ~np.isnan(values)).any()):
            spell = problem.clock.spell if column.kind == "moment" else _spell_number
            blank = column.default if name == "max_transfers" or math.isinf(column.default) else math.nan
            columns[name] = _texts(np.where(values == blank, math.nan, values), spell)
    return columns


def _traffic_columns(traffic: Traffic, clock: Clock) -> Columns:
    if traffic.daily is not None:
        traffic, clock = traffic.daily, Clock("24-hour")
    return {"start": _texts(traffic.start, clock.spell), "factor": _texts(traffic.factor)}


def _node_columns(network: Network) -> Columns:
    columns: Columns = {"id": network.id}
    if network.xy is not None:
        columns |= zip(("lon", "lat") if network.geographic else "xy", map(_texts, network.xy.T), strict=True)
    for name, allowed in (("transfer", network.transfer), ("through", network.through)):
        if not allowed.all():
            columns[name] = _texts(allowed)
    if network.own_names:
        columns["name"] = [network.own_names.get(node, "") for node in range(len(network))]
    return columns


def _edge_columns(nodes: list[str], edges: Edges) -> Columns:
    columns: Columns = {
        "from": _names(nodes, edges.tail),
        "to": _names(nodes, edges.head),
        "length": _texts(edges.length),
    }
    if edges.streets is not None:
        columns["name"] = _names([*edges.streets.names, ""], edges.streets.of_edge)  # UNNAMED is the last
    return columns if edges.time is None else columns | {"time": _texts(edges.time)}


def _detour(time: float, share: float) -> str:
    return _spell_number(time) if math.isinf(share) else f"{Decimal(repr(share)).scaleb(2):f}%"


def _tags(sets: Objects) -> list[str]:
    return [" ".join(sorted(tags)) for tags in sets]


def _if_filled(name: str, cells: list[str]) -> Columns:
    return {name: cells} if any(cells) else {}


def _names(keys: list[str], rows: Ints) -> list[str]:
    return [keys[row] for row in rows.tolist()]


def _texts(values: Floats | Bools, spell: Callable[[float], str] = _spell_number) -> list[str]:
    """Each value as text, and NaN as blank."""
    distinct, rows = np.unique(values.astype(float), return_inverse=True)
    return _names(["" if math.isnan(value) else spell(value) for value in distinct.tolist()], rows)


def _csv(columns: Columns) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def _square_csv(nodes: list[str], values: Floats) -> Iterator[bytes]:
    """A matrix, a line at a time, with a blank for no way."""
    cells = ['"' + node.replace('"', '""') + '"' for node in nodes]
    yield f",{','.join(cells)}\n".encode()
    for cell, row in zip(cells, values, strict=True):
        text = ",".join(map(repr, row.tolist())) + ","
        yield f"{cell},{text.replace('.0,', ',').replace('inf', '')[:-1]}\n".encode()


def _toml(problem: Problem) -> str:
    settings, clock = problem.settings, problem.clock
    given = {
        name: _spell_number(float(value))
        for name, value in asdict(settings).items()
        if name in schema.names_of(schema.SETTINGS, "number", "distance", "duration")
        and value not in (None, math.inf)
        and (name, value) != ("stop_time", 0)
    }
    if settings.anchor in _ANCHORS:
        given["anchor"] = f'"{_ANCHORS[settings.anchor]}"'
    if math.isfinite(settings.max_detour_share):
        given["max_detour"] = f'"{_detour(settings.max_detour, settings.max_detour_share)}"'
    if clock.in_seconds and clock.form == "number":  # nothing else would say that the unit is the second
        given["min_transfer_time"] = f'"{Decimal(repr(settings.min_transfer_time)):f} s"'
    if clock.form not in ("number", "timestamp"):
        given["day_start"] = f'"{hours_minutes_seconds(clock.day_start)}"'
    lines = [f"{name} = {value}\n" for name, value in given.items()]
    lines += [
        f'columns.{json.dumps(title, ensure_ascii=False)} = "{name}"\n'
        for title, name in dict(settings.columns).items()
        if not _is_written(title, problem)
    ]
    return "".join(lines)


def _is_written(title: str, problem: Problem) -> bool:
    """Whether a name in `columns` is one that the written files use in our sense, so must not be mapped."""
    names = [name for table, columns in schema.TABLES.items() for name in (f"{table}.csv", *columns)]
    names += [f"{room}_{kind}" for room in ("capacity", "demand") for kind in problem.capacity_names]
    names = [name for name in names if name != "date"]
    return bool(match(title, [*names, *schema.TABLES]) or match(title.partition(".")[2], names))
