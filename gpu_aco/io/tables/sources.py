"""Finds an instance's tables in a folder or workbook, and opens a table wherever it is."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gpu_aco.io.findings import Findings, quote, quote_some
from gpu_aco.io.tables import delimited, workbook
from gpu_aco.io.tables.frames import grid_from_memory, grid_from_pairs
from gpu_aco.io.tables.grid import grid_from_rows
from gpu_aco.io.tables.names import find_header, match, near_miss
from gpu_aco.io.tables.schema import SETTINGS, Schema
from gpu_aco.io.tables.settings import grid_from_sheet, grid_from_toml
from gpu_aco.io.tables.table import Table
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

TABLES = ("vehicles", "riders", "edges", "nodes", "settings")
_NOT_MISSPELLINGS = ("notes", "codes", "modes")
_READABLE = (*delimited.SUFFIXES, *workbook.SUFFIXES, ".toml")
_UNREADABLE = (
    ".xls",
    ".xlsb",
    ".ods",
    ".numbers",
    ".parquet",
    ".json",
    ".yaml",
    ".yml",
    ".ini",
    ".gz",
    ".zip",
)


class Sheet(NamedTuple):
    """One sheet of an open workbook."""

    book: workbook.Workbook
    name: str


def find_tables(path: Path, findings: Findings) -> dict[str, Any]:
    """The files of a folder, or the sheets of a workbook, by the name of their table."""
    place = printable(str(path))
    try:
        if path.is_dir():
            return _files(place, path)
        if not path.exists():
            raise InputError(f"{place} does not exist")
    except OSError as error:
        raise InputError(f"cannot read {place}: {error.strerror}") from error
    if path.suffix.lower() not in workbook.SUFFIXES:
        raise InputError(
            f"{place} is not an instance. Give the folder that holds vehicles.csv and riders.csv,"
            " or an xlsx workbook with a sheet for each table"
        )
    book = workbook.Workbook(path)
    chosen = _choose(place, {sheet: sheet for sheet in book.sheets}, "sheet")
    if others := [sheet for sheet in book.sheets if sheet not in chosen.values()]:
        findings.notice(f"{book.name}: ignored the sheet{'s' * (len(others) > 1)} {quote_some(others)}")
    return {table: Sheet(book, sheet) for table, sheet in chosen.items()}


def open_table(name: str, source: Any, schema: Schema, findings: Findings) -> Table:
    """The table `name`, from a path, a sheet or memory."""
    if sheet := _as_sheet(name, source, schema, findings):
        grid = grid_from_rows(
            sheet.book.label(sheet.name), sheet.book.rows(sheet.name), schema, None, findings
        )
    elif isinstance(source, str | os.PathLike):
        grid = delimited.read_grid(Path(source), schema, findings)
    else:
        grid = grid_from_memory(name, source)
    return Table(grid, schema, findings)


def open_settings(source: Any, findings: Findings) -> Table:
    """The settings as a table of one row, from a path, a sheet, a mapping or None."""
    if source is None or isinstance(source, Mapping):
        grid = grid_from_pairs("settings", (source or {}).items())
    elif sheet := _as_sheet("settings", source, SETTINGS, findings):
        grid = grid_from_sheet(sheet.book.label(sheet.name), sheet.book.rows(sheet.name), None)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"settings must be a mapping or a path, not this {type(source).__name__}")
    elif Path(source).suffix.lower() == ".toml":
        grid = grid_from_toml(Path(source), findings)
    else:
        grid = grid_from_sheet(*delimited.read_rows(Path(source), SETTINGS, findings))
    return Table(grid, SETTINGS, findings)


def _files(place: str, folder: Path) -> dict[str, Path]:
    files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    readable = {file.name: file.stem for file in files if file.suffix.lower() in _READABLE}
    found = {match(stem, TABLES) for stem in readable.values()}
    for file in files:
        table = match(file.name.partition(".")[0], TABLES)
        if table and table not in found and file.suffix.lower() in _UNREADABLE:
            wanted = "TOML" if table == "settings" else "CSV or xlsx"
            raise InputError(f"{printable(str(file))} is in a format that is not read. Save it as {wanted}")
    return {table: folder / name for table, name in _choose(place, readable, "file").items()}


def _choose(place: str, stems: dict[str, str], noun: str) -> dict[str, str]:
    """Which file or sheet holds each table. `stems` has the name of each, with no extension."""
    chosen: dict[str, str] = {}
    for name, stem in stems.items():
        if table := match(stem, TABLES):
            if table in chosen:
                raise InputError(f"{place} has both {quote(chosen[table])} and {quote(name)}. Keep one")
            chosen[table] = name
    absent = [table for table in TABLES if table not in chosen]
    for name, stem in stems.items():
        is_known = name in chosen.values() or match(stem, _NOT_MISSPELLINGS)
        if not is_known and (table := near_miss(stem, absent, ())):
            raise InputError(
                f"{place}: unknown {noun} {quote(name)}. Did you mean {table}? If not, rename it"
            )
    if needed := [table for table in ("vehicles", "riders") if table in absent]:
        names = " or ".join(f"{table}.csv" if noun == "file" else f"sheet named {table}" for table in needed)
        raise InputError(f"{place} has no {names}" + (f". It has {quote_some(list(stems))}" if stems else ""))
    return chosen


def _as_sheet(table: str, source: Any, schema: Schema, findings: Findings) -> Sheet | None:
    """Of a workbook, the sheet with the table's name, or else with its columns. None for other sources."""
    if isinstance(source, Sheet):
        return source
    if not isinstance(source, str | os.PathLike) or Path(source).suffix.lower() not in workbook.SUFFIXES:
        return None
    book = workbook.Workbook(Path(source))
    if not book.sheets:
        raise InputError(f"{book.name} has no sheets")
    named = [sheet for sheet in book.sheets if match(sheet, [table])]
    if named or len(book.sheets) == 1:
        return Sheet(book, (named or book.sheets)[0])
    best = max(book.sheets, key=lambda sheet: find_header(book.rows(sheet), schema)[1])
    others = [sheet for sheet in book.sheets if sheet != best]
    findings.notice(f"{book.name}: read the sheet {quote(best)}, and ignored {quote_some(others)}")
    return Sheet(book, best)
