"""Reads a square table that is held in memory: an array, a frame, or a mapping of mappings."""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from gpu_aco.io.findings import Findings, counted
from gpu_aco.io.tables.frames import columns_in_memory
from gpu_aco.io.tables.grid import cell_text
from gpu_aco.io.tables.square import Pairs, SquareReader, as_ids
from gpu_aco.model.errors import InputError


def from_array(name: str, value: str, source: Any, nodes: list[str] | None, findings: Findings) -> Pairs:
    """An array or nested lists, in the order of `nodes`. None, NaN and a masked entry are blank."""
    if nodes is None:
        raise InputError(f"{name} is an array, so it needs nodes, to say which node each row and column is")
    try:
        array = np.asanyarray(source)
    except ValueError as error:
        raise InputError(f"{name}: its rows differ in length") from error
    if array.shape != (len(nodes), len(nodes)):
        raise InputError(f"{name} has the shape {array.shape}, but there are {counted(len(nodes), 'node')}")
    return _labelled(name, value, nodes, nodes, array, findings)


def from_frame(name: str, value: str, source: Any, nodes: list[str] | None, findings: Findings) -> Pairs:
    """A frame with ids as its columns, and in its index or first column; or a mapping of mappings."""
    if isinstance(source, Mapping) and all(isinstance(row, Mapping) for row in source.values()):
        rows, titles = list(source), list(dict.fromkeys(chain.from_iterable(source.values())))
        array = np.array([[row.get(title) for title in titles] for row in source.values()])
        return _labelled(name, value, as_ids(rows), as_ids(titles), array, findings)
    if hasattr(source, "iloc"):
        unlabelled = list(source.index) == list(source.columns) == list(range(len(source)))
        if unlabelled and nodes is not None and set(nodes) != set(as_ids(source.index)):
            return from_array(name, value, source.to_numpy(), nodes, findings)
        if set(as_ids(source.index)).isdisjoint(as_ids(source.columns)) or _has_id_column(source):
            source = source.set_index(source.columns[0])
        return _labelled(
            name, value, as_ids(source.index), as_ids(source.columns), source.to_numpy(), findings
        )
    if hasattr(source, "collect_schema"):
        frame = source.lazy().collect()
        side, body = as_ids(frame.to_series(0)), frame.drop(frame.columns[0])
        return _labelled(name, value, side, as_ids(body.columns), body.to_numpy(), findings)
    (_, side), *columns = columns_in_memory(name, source) or [("", [])]
    array = np.array([cells for _, cells in columns], object).T
    return _labelled(name, value, as_ids(side), as_ids(title for title, _ in columns), array, findings)


def _has_id_column(frame: Any) -> bool:
    return len(frame.columns) > 1 and set(as_ids(frame.iloc[:, 0])) == set(as_ids(frame.columns[1:]))


def _labelled(
    name: str, value: str, rows: list[str], columns: list[str], array: Any, findings: Findings
) -> Pairs:
    reader = SquareReader(name, value, [["", *columns]], None, findings)
    is_numeric = array.dtype.kind in "iuf"
    for number, (key, line) in enumerate(zip(rows, array, strict=False), 1):
        if is_numeric:
            reader.add(number, key, np.ma.filled(line.astype(float), math.nan), plain=True)
        else:
            cells = np.asarray(line).astype("m8[us]") if array.dtype.kind == "m" else line
            texts = map(cell_text, cells.tolist())
            reader.add_cells(
                number, [key, *("" if text in ("nan", "<NA>", "NaT") else text for text in texts)]
            )
    return reader.finish()
