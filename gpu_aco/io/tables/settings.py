"""Reads the settings, from TOML, a mapping, or a table of names and values."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings, quote, quote_some
from gpu_aco.io.tables.cells import numbers, parse_distinct, time_or_share
from gpu_aco.io.tables.decoding import read_text
from gpu_aco.io.tables.frames import grid_from_pairs
from gpu_aco.io.tables.grid import Grid, is_blank
from gpu_aco.io.tables.names import find_header, match
from gpu_aco.io.tables.renames import Renames, read_renames
from gpu_aco.io.tables.schema import SETTINGS, names_of
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import parse_moment
from gpu_aco.model.clock import DAY
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Settings
from gpu_aco.model.text import printable

_RENAME = re.compile(r"\s*columns\s*[.: ]\s*(\S.*)", re.IGNORECASE | re.DOTALL)


def grid_from_toml(path: Path, findings: Findings) -> Grid:
    """The settings of a TOML file, as one row."""
    name, text = printable(path.name), read_text(path, limits.SETTINGS_BYTES, findings).replace("\xa0", " ")
    try:
        return grid_from_mapping(name, tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not valid TOML: {printable(str(error))}."
            ' Write one setting a line, as road_factor = 1.3 or max_wait = "10 min"'
        ) from error


def grid_from_mapping(name: str, values: Mapping[str, Any]) -> Grid:
    """Settings as one row. Each entry of `columns` gets a cell of its own, such as columns.pax."""
    return grid_from_pairs(name, _flatten(values))


def grid_from_sheet(name: str, rows: list[list[str]], separator: str | None) -> Grid:
    """The settings of a table that has a name and a value in each row, or names above their values."""
    filled = [row for row in rows if not is_blank(row)]
    top, names_in_a_row = find_header(filled, SETTINGS)
    if names_in_a_row > 1 or (len(filled) == top + 2 and _is_value_row(filled[top + 1], filled[top])):
        if len(filled) != top + 2 or len(filled[top]) != len(filled[-1]):
            raise InputError(f"{name}: one row of values must follow the names {quote_some(filled[top])}")
        pairs = list(zip(filled[top], filled[-1], strict=True))
    else:
        margin = min(
            (next(i for i, cell in enumerate(row) if cell.strip()) for row in filled[top:]), default=0
        )
        pairs = [_pair(name, row[margin:], separator) for row in filled]
        pairs = [(key, value) for key, value in pairs if not match(value, ["value", "values"])]
    return replace(grid_from_pairs(name, pairs), separator=separator)


def split_renames(grid: Grid, findings: Findings) -> tuple[Grid, Renames]:
    """The settings without the entries of `columns`, and those entries."""
    entries, others = [], []
    is_used = any(_RENAME.fullmatch(title) or match(title, ["columns", "column"]) for title in grid.header)
    if is_used and not findings.follows(lambda release: release.renames):
        return grid, Renames()
    for title, (text,) in zip(grid.header, grid.columns, strict=True):
        if entry := _RENAME.fullmatch(title):
            entries.append((entry[1], text))
        elif match(title, ["columns", "column"]):
            raise InputError(
                f'{grid.name}: write columns as a table: columns = {{ pax = "demand" }}.'
                " In a sheet, write columns.pax in one cell and demand in the next"
            )
        else:
            others.append((title, text))
    rest = replace(grid_from_pairs(grid.name, others), separator=grid.separator)
    return rest, read_renames(grid.name, entries, findings)


def read_settings(table: Table, renames: Renames) -> Settings:
    """The settings that the solver uses. One that is not given keeps the default of Settings."""
    names = [
        name
        for name in names_of(SETTINGS, "number", "distance", "duration", "anchor")
        if name != "max_detour"
    ]
    columns = {name: numbers(table, name) for name in names}
    columns["max_detour"], columns["max_detour_share"] = time_or_share(table, "max_detour")
    given: dict[str, Any] = {
        name: float(value) for name, (value,) in columns.items() if not math.isnan(value)
    }
    given |= {name: int(given[name]) for name in ("max_transfers", "anchor")}
    if given.get("max_ride_factor") == math.inf:
        del given["max_ride_factor"]
    return Settings(**given, columns=renames.pairs)


def read_day_start(table: Table) -> float | None:
    """The setting day_start, in seconds from midnight."""
    for text, moment in parse_distinct(table, "day_start", parse_moment).items():
        if moment.form != "number" and 0 <= moment.seconds < DAY:
            return moment.seconds
        table.fault(f'day_start {quote(text)} must be a time of day, such as "04:00"')
    return None


def _flatten(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A setting under a [heading] counts as well."""
    for key, value in values.items():
        if isinstance(value, Mapping) and match(str(key), ["columns"]):
            yield from _dotted("columns", value)
        elif isinstance(value, Mapping) and not match(str(key), SETTINGS):
            yield from _flatten(value)
        else:
            yield key, value


def _dotted(prefix: str, values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _dotted(f"{prefix}.{key}", value)
        else:
            yield f"{prefix}.{key}", value


def _is_value_row(row: list[str], above: list[str]) -> bool:
    """Whether a row starts with a number, right below a name."""
    return any(
        match(name, SETTINGS) and cell.strip()[:1].isdigit() for name, cell in zip(above, row, strict=False)
    )


def _pair(name: str, row: list[str], separator: str | None) -> tuple[str, str]:
    key, value, after = [*row, "", "", ""][:3]
    if "=" in key or (separator == "," and after.strip().isdigit()):
        raise InputError(f"{name}: {quote_some(row)} must be a name in one cell and its value in the next")
    return key, value
