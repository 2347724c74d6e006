"""Turns tables held in memory into cells: pandas and Polars frames, lists of dicts, dicts of columns."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import quote
from gpu_aco.io.tables.grid import Grid, cell_text, is_blank
from gpu_aco.model.errors import InputError

Columns = list[tuple[Any, list[Any]]]  # each column's title and values


def grid_from_memory(name: str, source: Any) -> Grid:
    """The cells of a table. Rows are counted from 1."""
    columns = columns_in_memory(name, source)
    lengths = {len(values) for _, values in columns}
    if len(lengths) > 1:
        raise InputError(f"{name}: its columns differ in length, from {min(lengths)} to {max(lengths)}")
    limits.enforce_shape(name, max(lengths, default=0), len(columns))
    cells = [list(map(cell_text, values)) for _, values in columns]
    filled = [i for i, row in enumerate(zip(*cells, strict=True)) if not is_blank(row)]
    header = [str(title) for title, _ in columns]
    return Grid(name, header, [[column[i] for i in filled] for column in cells], [i + 1 for i in filled])


def grid_from_pairs(name: str, pairs: Iterable[tuple[Any, Any]]) -> Grid:
    """The cells of a single row, given as names and values."""
    cells = [(str(key), [cell_text(value)]) for key, value in pairs]
    return Grid(name, [key for key, _ in cells], [column for _, column in cells], [0])


def grid_from_row(name: str, row: Any) -> Grid:
    """The cells of a single row: a mapping, or a row of a pandas frame."""
    if not hasattr(row, "items"):
        raise InputError(f"{name} must be a mapping of columns to values, not this {type(row).__name__}")
    return grid_from_pairs(name, (row.dropna() if hasattr(row, "dropna") else row).items())


def columns_in_memory(name: str, source: Any) -> Columns:
    """The title and values of each column of a table."""
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _pandas_columns(source)
    if hasattr(source, "collect_schema"):
        return [(column.name, column.to_list()) for column in source.lazy().collect().get_columns()]
    if isinstance(source, Mapping):
        return [(title, _values(name, title, values)) for title, values in source.items()]
    rows = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            f"{name} must be a path, a pandas or Polars frame, a list of dicts or a dict of columns,"
            f" not this {type(source).__name__}"
        )
    titles = dict.fromkeys(title for row in rows for title in row)
    return [(title, [row.get(title) for row in rows]) for title in titles]


def _pandas_columns(frame: Any) -> Columns:
    """A named index counts as a column. NaN is blank, as pandas has no other way to say so."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return [(title, _values("", title, column)) for title, column in frame.items()]


def _values(name: str, title: Any, values: Any) -> list[Any]:
    if hasattr(values, "isna"):
        return [None if gap else v for v, gap in zip(values.tolist(), values.isna().tolist(), strict=True)]
    if isinstance(values, np.ndarray) and values.ndim == 1:
        is_time = values.dtype.kind in "mM"  # nanoseconds would come out of tolist as plain integers
        return (values.astype(f"{values.dtype.kind}8[us]") if is_time else values).tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name}: column {quote(str(title))} must be a list. For one row, pass [{{...}}]")
    return list(values)
