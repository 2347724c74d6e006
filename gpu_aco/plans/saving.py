"""Saves a draft as `Plan.save` does, byte for byte, but straight from its columns and on several threads."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from gpu_aco.model import plan_schema as schema
from gpu_aco.model.files import FilePath, write_whole
from gpu_aco.model.json_writing import quick_lines
from gpu_aco.model.plan import Place, Plan, Stop
from gpu_aco.model.plan_json import json_pieces
from gpu_aco.model.threads import in_order, slices
from gpu_aco.plans.columns import Column, Columns, Lookup, Runs
from gpu_aco.plans.texts import Texts, joined

_ROWS = 2_048  # in a piece of the file


class _UnusualError(Exception):
    """A value that only `Plan.save` can write, or refuse."""


def save_draft(plan: Plan, path: FilePath, threads: int) -> None:
    """Any other plan is saved too."""
    writer, written = _Writer(plan.places), {}
    for name, is_plain in (("vehicles", not (plan.positions or plan.breaks)), ("riders", not plan.promised)):
        if is_plain and isinstance(rows := getattr(plan, name), Columns) and rows:
            with suppress(_UnusualError):
                written[name] = writer.json_list(writer.prepared(rows), threads)
    write_whole(path, json_pieces(plan, written))


class _Writer:
    def __init__(self, places: dict[str, Place]) -> None:
        self._places = places
        self._texts: dict[int, tuple[object, Texts]] = {}  # the values of each Lookup, by their id()

    def prepared(self, rows: Columns[Any]) -> Columns[Any]:
        """With the fields of the file's objects. Raises _UnusualError now, so that writing does not."""
        columns = [*rows.columns, *(self._places_of(rows.ids) if rows.kind is Stop else ())]
        return Columns(getattr(schema, rows.kind.__name__), *map(self._prepared_column, columns))

    def json_list(self, rows: Columns[Any], threads: int) -> Iterator[bytes]:
        def piece(part: slice) -> Any:
            data = self._objects(rows, part, b",\n").data
            return data[:-2] if part.stop == len(rows) else data

        yield b"[\n"
        yield from in_order(piece, slices(len(rows), _ROWS), threads)
        yield b"]"

    def _places_of(self, nodes: Lookup) -> list[Lookup]:
        if not self._places:
            return []
        nowhere = Place()
        fields = np.array([self._places.get(node, nowhere) for node in nodes.values], object).T
        return [Lookup(values, nodes.numbers) for values in fields]

    def _prepared_column(self, column: Column) -> Any:
        if isinstance(column, Runs):
            return Runs(self.prepared(column.rows), column.bounds)
        if not isinstance(column, Lookup):
            if not np.isfinite(column).all():
                raise _UnusualError
        elif id(column.values) not in self._texts:
            self._texts[id(column.values)] = column.values, _encoded(column.values.tolist())
        return column

    def _objects(self, rows: Columns[Any], part: slice, separator: bytes) -> Texts:
        """Each is followed by the separator. A field that is None is left out."""
        count, before = part.stop - part.start, b"{"
        pieces: list[Texts] = []
        for name, column in zip(rows.kind.__struct_encode_fields__, rows.columns, strict=False):
            key = Texts.repeated(
                b'%b"%b":%b' % (before, name.encode(), b"[" * isinstance(column, Runs)), count
            )
            if isinstance(column, Runs):
                inner, bounds = column.of(part)
                data, starts, _ = self._objects(column.rows, inner, b",")
                ends = np.append(starts, len(data))[bounds]
                data[ends[1:] - 1] = ord("]")
                pieces += key, Texts(data, ends[:-1], np.diff(ends))
            elif isinstance(column, Lookup):
                values = self._texts[id(column.values)][1].take(column.numbers[part])
                pieces += key.only(values.sizes > 0), values
            else:
                pieces += key, _encoded(column[part].tolist())
            before = b","
        return joined([*pieces, Texts.repeated(b"}" + separator, count)])


def _encoded(values: list[object]) -> Texts:
    """None becomes empty."""
    if (lines := quick_lines(values)) is None:
        raise _UnusualError
    texts = Texts.of_lines(lines)
    return texts.only(texts.data[texts.starts] != ord("n"))
