"""Opens a table of values for pairs of nodes, in any layout, and reads a long one."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings, quote
from gpu_aco.io.tables import delimited, square
from gpu_aco.io.tables.cells import ids, look_up, numbers
from gpu_aco.io.tables.decoding import read_lines
from gpu_aco.io.tables.frames import grid_from_memory
from gpu_aco.io.tables.grid import Grid, grid_from_rows
from gpu_aco.io.tables.names import HEADER_SEARCH_ROWS, find_header
from gpu_aco.io.tables.renames import Renames
from gpu_aco.io.tables.schema import TABLES
from gpu_aco.io.tables.sources import as_sheet
from gpu_aco.io.tables.square import Pairs
from gpu_aco.io.tables.square_frames import from_array, from_frame
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.units import durations_of
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

_BLOCK = 200_000  # rows of a long file that are held as text at a time
# A header with two of these is that of a long table, also where it does not use our names.
_LONG_TITLES = (
    *("from", "to", "time", "length", "origin", "destination", "source", "target", "duration", "distance"),
    *("from_id", "to_id", "origin_id", "destination_id", "from_node", "to_node", "travel_time"),
)


def open_pairs(
    table: str, source: Any, nodes: list[str] | None, renames: Renames, findings: Findings
) -> Pairs:
    """The table `matrix` or `distances`. An array is in the order of `nodes`."""
    own_names = renames.of_table(table)
    known = [*TABLES[table], *own_names]

    def is_long(top_rows: Sequence[Sequence[str]]) -> bool:
        narrow = [row if len(row) <= limits.COLUMNS else [] for row in top_rows]
        top, score = find_header(narrow, [*_LONG_TITLES, *own_names])
        return score >= 2 and not square.lists_its_header(narrow[top:])

    def long(grids: Iterable[Grid]) -> Pairs:
        return _read_long(Table(grid, TABLES[table], findings, own_names) for grid in grids)

    value = "time" if table == "matrix" else "length"
    if sheet := as_sheet(table, source, known, findings):
        name, rows = sheet.book.label(sheet.name), sheet.book.rows(sheet.name, findings, limits.MATRIX_NODES)
        if is_long(rows[:HEADER_SEARCH_ROWS]):
            return long([grid_from_rows(name, rows, [*known, *_LONG_TITLES], None, findings)])
        return square.from_rows(name, value, rows, findings)
    if isinstance(source, str | os.PathLike):
        name, lines = printable(Path(source).name), read_lines(Path(source), limits.MATRIX_BYTES, findings)
        top = list(islice(lines, HEADER_SEARCH_ROWS))
        separator = square.find_separator(top)
        if is_long([line.split(separator) for line in top]):
            return long(_blocks(name, chain(top, lines), separator, [*known, *_LONG_TITLES], findings))
        return square.from_lines(name, value, top, lines, separator, findings)
    if isinstance(source, Iterator):
        source = list(source)
    if (titles := _titles(source)) is None:
        return from_array(table, value, source, nodes, findings)
    if is_long([titles]):
        return long([grid_from_memory(table, source)])
    return from_frame(table, value, source, nodes, findings)


def _titles(source: Any) -> list[str] | None:
    """The names of the columns of a table in memory; None for an array."""
    if hasattr(source, "collect_schema"):
        return list(source.collect_schema())
    if hasattr(source, "columns"):
        return [str(title) for title in (*source.index.names, *source.columns) if title is not None]
    if isinstance(source, list | tuple) and source and isinstance(source[0], Mapping):
        source = source[0]
    return list(map(str, source)) if isinstance(source, Mapping) else None


def _blocks(
    name: str, lines: Iterator[str], separator: str, known: list[str], findings: Findings
) -> Iterator[Grid]:
    """A long file as several tables with the same header, so that it never stands in memory as text."""
    block = list(islice(lines, _BLOCK))
    top = find_header([line.split(separator) for line in block[:HEADER_SEARCH_ROWS]], known)[0]
    header, first_row = block[top], 1
    while True:
        yield delimited.grid_from_text(name, "\n".join(block), separator, known, findings, first_row)
        first_row += len(block) - 1
        block = [header, *islice(lines, _BLOCK)]
        if len(block) == 1:
            return


def _read_long(tables: Iterable[Table]) -> Pairs:
    index: dict[str, int] = {}
    values: dict[str, Floats] = {}
    durations = None
    for table in tables:
        if not {"from", "to"} <= table.columns.keys() or table.columns.keys().isdisjoint(["time", "length"]):
            table.findings.stop_if_faulty()
        tails, heads = ids(table, "from"), ids(table, "to")
        for key in dict.fromkeys(chain(tails, heads)):
            index.setdefault(key, len(index))
        limits.enforce(table.name, len(index), limits.MATRIX_NODES, "nodes")
        tail, head = look_up(tails, index), look_up(heads, index)
        for name in ("time", "length"):
            if name in table.schema and (table.has(name) or name in values or table.schema[name].titled):
                values[name] = _grown(values.get(name), len(index))
                _enter(table, name, values[name], tail, head)
        durations = durations_of(table).joined(durations)
        table.findings.stop_if_faulty()
    assert durations is not None
    if not index:
        raise InputError(f"{durations.table} has no rows")
    nodes = list(index)
    exact = {name: np.ascontiguousarray(grid[: len(nodes), : len(nodes)]) for name, grid in values.items()}
    return Pairs(durations.table, nodes, nodes, exact, durations)


def _grown(values: Floats | None, size: int) -> Floats:
    """A square of at least this size, with NaN where it is new."""
    old = 0 if values is None else len(values)
    if values is not None and size <= old:
        return values
    grown = np.full((max(size, min(old + old // 4, limits.MATRIX_NODES)),) * 2, np.nan)
    if values is not None:
        grown[:old, :old] = values
    return grown


def _enter(table: Table, name: str, square: Floats, tail: Ints, head: Ints) -> None:
    values = numbers(table, name)
    given = ~np.isnan(values)
    earlier = square[tail, head]
    square[tail[given][::-1], head[given][::-1]] = values[given][::-1]  # the first of a repeated pair stays
    first = np.where(np.isnan(earlier), square[tail, head], earlier)
    table.reject(
        given & (first != values),
        lambda i: (
            f"{quote(table.cells('from')[i])} to {quote(table.cells('to')[i])} is given twice:"
            f" {table.cell(name, i)} here, and {first[i]:g} in another row"
        ),
    )
