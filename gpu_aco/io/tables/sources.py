"""Finds an instance's tables in a folder or workbook, and opens a table wherever it is."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gpu_aco.io.findings import Findings, quote, quote_some
from gpu_aco.io.tables import delimited, workbook
from gpu_aco.io.tables.frames import grid_from_memory
from gpu_aco.io.tables.grid import Grid, grid_from_rows
from gpu_aco.io.tables.known import known_table
from gpu_aco.io.tables.names import find_header, match
from gpu_aco.io.tables.renames import IGNORE, Renames, show_setting
from gpu_aco.io.tables.schema import SETTINGS, TABLES
from gpu_aco.io.tables.settings import grid_from_mapping, grid_from_sheet, grid_from_toml, split_renames
from gpu_aco.io.tables.synonyms import suspect_table
from gpu_aco.io.tables.table import Table
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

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
_ARRAYS = (".npy", ".npz", ".omx")


class Sheet(NamedTuple):
    """One sheet of an open workbook."""

    book: workbook.Workbook
    name: str


class Contents:
    """The files of a folder, or the sheets of a workbook."""

    def __init__(self, path: Path) -> None:
        self._place = printable(str(path))
        self._unreadable: list[Path] = []
        self._sources: dict[str, Path | Sheet]
        try:
            is_folder = path.is_dir()
            if not path.exists():
                raise InputError(f"{self._place} does not exist")
            files = sorted(path.iterdir()) if is_folder else []
        except OSError as error:
            raise InputError(f"cannot read {self._place}: {error.strerror}") from error
        self._noun = "file" if is_folder else "sheet"
        if is_folder:
            files = [file for file in files if not file.name.startswith((".", "~$"))]
            self._sources = {file.name: file for file in files if file.suffix.lower() in _READABLE}
            self._unreadable = [file for file in files if file.suffix.lower() in _UNREADABLE + _ARRAYS]
        elif path.suffix.lower() in workbook.SUFFIXES:
            book = workbook.Workbook(path)
            self._sources = {sheet: Sheet(book, sheet) for sheet in book.sheets}
        else:
            raise InputError(
                f"{self._place} is not an instance. Give the folder that holds vehicles.csv and riders.csv,"
                " or an xlsx workbook with a sheet for each table"
            )

    def settings(self) -> Path | Sheet | None:
        """The settings come first, as they may say what the other files hold."""
        name = self._choose(Renames(), ["settings"]).get("settings")
        return None if name is None else self._sources[name]

    def tables(self, renames: Renames, has_map: bool, findings: Findings) -> dict[str, Path | Sheet]:
        """The source of each table that is there."""
        release = findings.release
        known = list(filter(release.reads_table, TABLES))
        chosen = self._choose(renames, known)
        absent = [table for table in known if table not in chosen]
        for file in self._unreadable:
            if file.suffix.lower() in _ARRAYS and not release.refuses_suspects:
                continue
            table = match(file.name.partition(".")[0], absent)
            if table and renames.of_file(file.name, file.stem) != IGNORE:
                wanted = "TOML" if table == "settings" else "CSV or xlsx"
                raise InputError(
                    f"{printable(str(file))} is in a format that is not read. Save it as {wanted}"
                )
        if "matrix" not in chosen and (has_map or "edges" in chosen):  # roads give the times and distances
            absent = [table for table in absent if table not in ("matrix", "distances")]
        others = [
            name
            for name in self._sources
            if name not in chosen.values() and renames.of_file(name, self._stem(name)) != IGNORE
        ]
        self._judge_others(others, absent, findings)
        if needed := [table for table in ("vehicles", "riders") if table in absent]:
            names = " or ".join(f"{t}.csv" if self._noun == "file" else f"sheet named {t}" for t in needed)
            has = f". It has {quote_some(list(self._sources))}" if self._sources else ""
            raise InputError(f"{self._place} has no {names}{has}")
        return {table: self._sources[name] for table, name in chosen.items()}

    def _stem(self, name: str) -> str:
        return Path(name).stem if self._noun == "file" else name

    def _choose(self, renames: Renames, tables: Collection[str]) -> dict[str, str]:
        """Which file or sheet holds each of some tables."""
        chosen: dict[str, str] = {}
        for name in self._sources:
            table = renames.of_file(name, self._stem(name)) or match(self._stem(name), tables)
            if table in chosen:
                raise InputError(f"{self._place} has both {quote(chosen[table])} and {quote(name)}. Keep one")
            if table and table != IGNORE:
                chosen[table] = name
        return chosen

    def _judge_others(self, names: list[str], absent: list[str], findings: Findings) -> None:
        """Refuse a file or sheet that looks like a table or a rule, and give notice of the rest."""
        for name in names:
            if suspicion := suspect_table(self._stem(name), absent, findings.release.refuses_suspects):
                meant = suspicion.meant
                doubt = f"Did you mean {meant}?" if meant else "It looks like a rule, and is not one of ours."
                advice = "If not, rename it" if meant == "settings" else show_setting(name, meant)
                raise InputError(f"{self._place}: unknown {self._noun} {quote(name)}. {doubt} {advice}")
        if names:
            place = printable(Path(self._place).name or self._place)
            findings.notice(f"{place}: ignored the {self._noun}{'s' * (len(names) > 1)} {quote_some(names)}")


def open_table(name: str, source: Any, renames: Renames, findings: Findings) -> Table:
    """The table `name`, from a path, a sheet or memory."""
    own_names = renames.of_table(name)
    known = [*TABLES[name], *own_names]
    if sheet := as_sheet(name, source, known, findings):
        grid = grid_from_rows(
            sheet.book.label(sheet.name), sheet.book.rows(sheet.name, findings), known, None, findings
        )
    elif isinstance(source, str | os.PathLike):
        grid = delimited.read_grid(Path(source), known, findings)
    else:
        grid = in_memory(name, source)
    return known_table(grid, name, own_names, findings)


def in_memory(name: str, source: Any) -> Any:
    """The cells of a table in memory, which later edits to it leave alone. A path stays as it is."""
    return source if isinstance(source, Grid | str | os.PathLike) else grid_from_memory(name, source)


def open_settings(source: Any, findings: Findings) -> tuple[Table, Renames]:
    """The settings as a table of one row, and `columns` apart, from a path, a sheet, a mapping or None."""
    grid, renames = split_renames(_settings_grid(source, findings), findings)
    ignored = {key: IGNORE for key, target in renames.of_table("settings").items() if target == IGNORE}
    for name in SETTINGS:  # to ignore a column is not to ignore the setting of the same name
        ignored.pop(name.replace("_", ""), None)
    return known_table(grid, "settings", ignored, findings), renames


def as_sheet(table: str, source: Any, known: Collection[str], findings: Findings) -> Sheet | None:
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
    best = max(book.sheets, key=lambda sheet: find_header(book.rows(sheet, findings), known)[1])
    others = [sheet for sheet in book.sheets if sheet != best]
    findings.notice(f"{book.name}: read the sheet {quote(best)}, and ignored {quote_some(others)}")
    return Sheet(book, best)


def _settings_grid(source: Any, findings: Findings) -> Grid:
    if source is None or isinstance(source, Mapping):
        return grid_from_mapping("settings", source or {})
    if sheet := as_sheet("settings", source, SETTINGS, findings):
        return grid_from_sheet(sheet.book.label(sheet.name), sheet.book.rows(sheet.name, findings), None)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"settings must be a mapping or a path, not this {type(source).__name__}")
    if Path(source).suffix.lower() == ".toml":
        return grid_from_toml(Path(source), findings)
    return grid_from_sheet(*delimited.read_rows(Path(source), SETTINGS, findings))
