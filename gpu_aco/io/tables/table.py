"""A table whose columns are matched to known names, and which records its own faults."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress

import numpy as np

from gpu_aco.io.findings import SCREENFUL, Findings, quote, quote_some
from gpu_aco.io.tables.columns import texts_of
from gpu_aco.io.tables.grid import Grid
from gpu_aco.io.tables.names import further_kind, match, name_key
from gpu_aco.io.tables.numerals import Marks, infer_marks
from gpu_aco.io.tables.renames import IGNORE, show_setting
from gpu_aco.io.tables.schema import FURTHER_ROOM, SETTINGS, Schema, names_of, room_column
from gpu_aco.io.tables.synonyms import suspect_column
from gpu_aco.model.arrays import Bools

MOST_IGNORED = 20  # names in one notice


class Table:
    """Cells as trimmed text, by column name. Faults go to `findings`, and reading carries on."""

    def __init__(
        self, grid: Grid, schema: Schema, findings: Findings, own_names: Mapping[str, str] | None = None
    ) -> None:
        """`own_names` is the `columns` setting, as `Renames.of_table` gives it."""
        self.name = grid.name
        self.schema = schema
        self.findings = findings
        self.columns: dict[str, list[str]] = {}
        self.further_kinds: list[str] = []  # the NAME of each capacity_NAME or demand_NAME
        self.date_like: dict[str, set[str]] = {}  # the values of ignored columns such as travel_date
        self.units = grid.units
        self._grid = grid
        self._match_columns(own_names or {})

    def __len__(self) -> int:
        return len(self._grid.rows)

    def cells(self, column: str) -> list[str]:
        """A column's cells: all blank if the table does not have it."""
        return self.columns.get(column) or [""] * len(self)

    def has(self, column: str) -> bool:
        """Whether any cell of a column is filled."""
        return any(self.columns.get(column, ()))

    def filled(self, column: str) -> Bools:
        """Which cells of a column are not blank."""
        if column not in self.columns:
            return np.zeros(len(self), bool)
        texts, rows = texts_of(self.cells(column))
        return np.fromiter(map(bool, texts), bool, len(texts))[rows]

    @cached_property
    def marks(self) -> Marks:
        """What points and commas mean in this table's numbers."""
        numeric = names_of(self.schema, "number", "amount", "degrees", "distance", "duration", "moment")
        columns = [self.columns[name] for name in numeric if name in self.columns and not self._grid.bare]
        telling = ",." if self._grid.separator == ";" else ","
        in_doubt = any(mark in text for text in map("".join, columns) for mark in telling)
        return infer_marks(
            (cell.rstrip("% ") for cell in chain.from_iterable(columns)) if in_doubt else (),
            self._grid.separator,
        )

    def subset(self, kept: Bools) -> "Table":
        """Some of the rows, under their own numbers."""
        table = copy.copy(self)
        table.marks = self.marks
        table.columns = {name: list(compress(cells, kept)) for name, cells in self.columns.items()}
        table._grid = replace(self._grid, rows=list(compress(self._grid.rows, kept)))
        return table

    def row_number(self, index: int) -> int:
        """The number by which the user knows a row."""
        return self._grid.rows[index]

    def where(self, index: int) -> str:
        """A row's place, for a message."""
        place = f"{self.name}, row {number}" if (number := self.row_number(index)) else self.name
        key = self.columns["id"][index] if "id" in self.columns else ""
        return f"{place} (id {quote(key)})" if key else place

    def cell(self, column: str, index: int) -> str:
        """A cell's column and text, for a message."""
        return f"{column} {quote(self.cells(column)[index])}"

    def fault(self, cause: str) -> None:
        """Record an error of the table as a whole."""
        self.findings.fault(self.name, 0, f"{self.name}: {cause}")

    def reject(self, rows: Bools | Sequence[int], cause: Callable[[int], str]) -> None:
        """Record an error in each of some rows, given as a mask or as indices."""
        indices = rows.nonzero()[0].tolist() if isinstance(rows, np.ndarray) else rows
        for index in indices[:SCREENFUL]:
            self.findings.fault(self.name, self.row_number(index), f"{self.where(index)}: {cause(index)}")
        self.findings.count_more(len(indices[SCREENFUL:]))

    def _match_columns(self, own_names: Mapping[str, str]) -> None:
        noun = "setting" if self.schema is SETTINGS else "column"
        unknown = {}
        for title, cells in zip(self._grid.header, self._grid.columns, strict=True):
            name = own_names.get(name_key(title), title)
            if name == IGNORE and name_key(title) in own_names:
                continue
            known = match(name, self.schema) or self._add_further_kind(name)
            if known is None:
                if title.strip() or "".join(cells).strip():
                    unknown[title.strip()] = cells
            elif known not in self.columns:
                self.columns[known] = cells if self._grid.bare else list(map(str.strip, cells))
            else:
                self._merge(known, cells, noun)
        suggested = self._judge_unknown(unknown, noun)
        for name, column in self.schema.items():
            if column.required and name in self.columns:
                self._require(name)
            elif (
                (column.required or column.titled)
                and name not in {*self.columns, *suggested}
                and self._grid.header
            ):
                self.fault(
                    f"the column {name} is missing. It has {quote_some(self._grid.header, MOST_IGNORED)}."
                    f" If one of them is {name}, rename it, or map it with the setting columns"
                )

    def _add_further_kind(self, title: str) -> str | None:
        room = room_column(self.schema)
        if (kind := further_kind(title, room)) is None:
            return None
        self.further_kinds.append(kind)
        self.schema = self.schema | {f"{room}_{kind}": FURTHER_ROOM}
        return f"{room}_{kind}"

    def _merge(self, name: str, cells: Sequence[str], noun: str) -> None:
        """Two columns may have one name, as long as no row gives two values."""
        pairs = list(zip(self.columns[name], map(str.strip, cells), strict=True))
        if any(first and second and first != second for first, second in pairs):
            self.fault(f"the {noun} {name} appears twice, with different values")
        self.columns[name] = [first or second for first, second in pairs]

    def _require(self, name: str) -> None:
        if not all(texts_of(self.columns[name])[0]):
            self.reject(~self.filled(name), lambda _: f"{name} is blank")

    def _judge_unknown(self, unknown: dict[str, list[str]], noun: str) -> set[str | None]:
        """Fault the columns that look like rules, and give notice of the rest. Returns what was suggested."""
        candidates = [name for name in self.schema if not self._is_spare(name)]
        ignored, suggested = [], set()
        for title, cells in unknown.items():
            suspicion = suspect_column(title, cells, self.schema, candidates, self.columns)
            if suspicion and suspicion.meant == "date":  # a rule only if the days differ, across the tables
                self.date_like[title] = set(map(str.strip, cells)) - {""}
            if suspicion is None or title in self.date_like:
                ignored.append(title or "(no name)")
                continue
            meant, note = suspicion
            suggested.add(meant)
            doubt = (
                f"Did you mean {meant}?" if meant else f"It looks like a rule, but no {noun} here sets it."
            )
            advice = "If not, remove it" if noun == "setting" and meant else show_setting(title, meant)
            self.fault(f"unknown {noun} {quote(title)}. {doubt} {note + '. ' if note else ''}{advice}")
        if ignored:
            notice_ignored(self.name, noun, ignored, self.findings)
        return suggested

    def _is_spare(self, name: str) -> bool:
        """Whether a column, such as origin_lon, only stands in for one that the table has."""
        return self.schema[name].kind == "degrees" and name.rpartition("_")[0] in self.columns


def notice_ignored(source: str, noun: str, titles: list[str], findings: Findings) -> None:
    findings.notice(
        f"{source}: ignored the {noun}{'s' * (len(titles) > 1)} {quote_some(titles, MOST_IGNORED)}"
    )
