"""Writes a problem as a folder of clean CSV tables."""

import csv
import io
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from gpu_aco.io.tables import schema
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.clock import Clock, hours_minutes_seconds
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import write_whole
from gpu_aco.model.network import Edges, Network
from gpu_aco.model.problem import Problem, Riders, Vehicles
from gpu_aco.model.text import printable

Columns = dict[str, Sequence[str]]
_spell_number = Clock().spell


def write_instance(problem: Problem, folder: str | os.PathLike[str]) -> None:
    """Write the files from which `read` gives the same problem. They replace any instance in the folder."""
    folder, network = Path(folder), problem.network
    bookings = _names([*problem.vehicles.id, ""], problem.riders.vehicle)
    tables = {
        "vehicles": _trip_columns(problem, problem.vehicles, schema.VEHICLES),
        "riders": _trip_columns(problem, problem.riders, schema.RIDERS) | _if_filled("vehicle", bookings),
        "nodes": _node_columns(network),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if network.edges is None:
            (folder / "edges.csv").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {printable(str(folder))}: {error.strerror}") from error
    if network.edges is not None:
        tables["edges"] = _edge_columns(network.id, network.edges)
    for name, columns in tables.items():
        write_whole(folder / f"{name}.csv", _csv(columns))
    write_whole(folder / "settings.toml", _toml(problem))


def _trip_columns(problem: Problem, trips: Vehicles | Riders, known: schema.Schema) -> Columns:
    """Ids, places, and each numeric column in which some row differs from the default."""
    places = problem.network.id
    columns: Columns = {
        "id": trips.id,
        "origin": _names(places, trips.origin),
        "destination": _names(places, trips.destination),
    }
    for name in schema.names_of(known, "number", "duration", "moment"):
        values, column = getattr(trips, "rider_class" if name == "class" else name, None), known[name]
        if values is not None and (column.required or ((values != column.default) & ~np.isnan(values)).any()):
            spell = problem.clock.spell if column.kind == "moment" else _spell_number
            blank = column.default if name == "max_transfers" or math.isinf(column.default) else math.nan
            columns[name] = _texts(np.where(values == blank, math.nan, values), spell)
    return columns


def _node_columns(network: Network) -> Columns:
    columns: Columns = {"id": network.id}
    if network.xy is not None:
        columns |= zip(("lon", "lat") if network.geographic else "xy", map(_texts, network.xy.T), strict=True)
    for name, allowed in (("transfer", network.transfer), ("through", network.through)):
        if not allowed.all():
            columns[name] = _texts(allowed)
    return columns


def _edge_columns(nodes: list[str], edges: Edges) -> Columns:
    columns: Columns = {
        "from": _names(nodes, edges.tail),
        "to": _names(nodes, edges.head),
        "length": _texts(edges.length),
    }
    return columns if edges.time is None else columns | {"time": _texts(edges.time)}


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


def _toml(problem: Problem) -> str:
    given = {
        name: value
        for name, value in asdict(problem.settings).items()
        if value not in (None, math.inf) and name != "stop_time"
    }
    lines = [f"{name} = {_spell_number(float(value))}\n" for name, value in given.items()]
    if problem.clock.form not in ("number", "timestamp"):
        lines.append(f'day_start = "{hours_minutes_seconds(problem.clock.day_start)}"\n')
    return "".join(lines)
