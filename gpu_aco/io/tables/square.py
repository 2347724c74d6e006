"""Reads a square table of values for pairs of nodes, a row at a time."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import SCREENFUL, Findings, counted, quote, quote_some
from gpu_aco.io.tables.cells import tidy_id
from gpu_aco.io.tables.delimited import SEPARATORS, unpadded
from gpu_aco.io.tables.frames import columns_in_memory
from gpu_aco.io.tables.grid import cell_text, is_blank
from gpu_aco.io.tables.numerals import CellError, Marks, infer_marks, parse_number
from gpu_aco.io.tables.times import has_unit, parse_duration
from gpu_aco.io.tables.units import Durations
from gpu_aco.model.arrays import Floats
from gpu_aco.model.errors import InputError

_SAMPLE = 20_000  # cells that tell what points and commas mean
_REMEMBERED = 1_000_000  # distinct texts whose values are kept
_LAYOUTS = "Give the columns from, to and {}, or node ids along the top and down the side"


class Pairs(NamedTuple):
    """Values from some nodes to others."""

    name: str
    rows: list[str]  # the ids that drives start at
    columns: list[str]
    values: dict[str, Floats]  # "time", "length" or both: (rows, columns), with NaN for blank
    durations: Durations


def find_separator(lines: list[str]) -> str:
    """The separator that parts the most lines into as many cells each. Decimal commas do so less evenly."""

    def evenness(separator: str) -> tuple[int, bool]:
        counts = [count for line in lines if (count := line.count(separator))]
        return max(map(counts.count, counts), default=0), separator != ","

    return max(SEPARATORS, key=evenness)


def lists_its_header(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows are square, with the ids of the header down their side."""
    header = [cell.strip() for cell in rows[0][1:]]
    side = [row[0].strip() for row in rows[1:] if not is_blank(row)]
    return len(side) > 1 and side == header[: len(side)]


def from_lines(
    name: str, value: str, top: list[str], rest: Iterator[str], separator: str, findings: Findings
) -> Pairs:
    """A text file. A row of bare numbers is never split into Python objects."""
    sample = [_split(name, number, line, separator) for number, line in enumerate(top, 1)]
    reader = _Reader(name, value, sample, separator, findings)
    for number, line in enumerate(chain(top, rest), 1):
        if number > reader.header_row and not reader.add_line(number, line, separator):
            reader.add_cells(number, _split(name, number, line, separator))
    return reader.finish()


def from_rows(name: str, value: str, rows: list[list[str]], findings: Findings) -> Pairs:
    """A sheet, or any other rows of text."""
    filled = [row for row in rows if not is_blank(row)]
    margin = min((next(i for i, cell in enumerate(row) if cell.strip()) for row in filled), default=0)
    rows = [row[margin:] for row in rows]
    reader = _Reader(name, value, rows, None, findings)
    for number, row in enumerate(rows[reader.header_row :], reader.header_row + 1):
        reader.add_cells(number, row)
    return reader.finish()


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
        return _labelled(name, value, _ids(rows), _ids(titles), array, findings)
    if hasattr(source, "iloc"):
        unlabelled = list(source.index) == list(source.columns) == list(range(len(source)))
        if unlabelled and nodes is not None and set(nodes) != set(_ids(source.index)):
            return from_array(name, value, source.to_numpy(), nodes, findings)
        if set(_ids(source.index)).isdisjoint(_ids(source.columns)) or _has_id_column(source):
            source = source.set_index(source.columns[0])
        return _labelled(name, value, _ids(source.index), _ids(source.columns), source.to_numpy(), findings)
    if hasattr(source, "collect_schema"):
        frame = source.lazy().collect()
        side, body = _ids(frame.to_series(0)), frame.drop(frame.columns[0])
        return _labelled(name, value, side, _ids(body.columns), body.to_numpy(), findings)
    (_, side), *columns = columns_in_memory(name, source) or [("", [])]
    array = np.array([cells for _, cells in columns], object).T
    return _labelled(name, value, _ids(side), _ids(title for title, _ in columns), array, findings)


def _has_id_column(frame: Any) -> bool:
    return len(frame.columns) > 1 and set(_ids(frame.iloc[:, 0])) == set(_ids(frame.columns[1:]))


def _ids(values: Iterable[object]) -> list[str]:
    return [tidy_id(cell_text(value).strip()) for value in values]


def _labelled(
    name: str, value: str, rows: list[str], columns: list[str], array: Any, findings: Findings
) -> Pairs:
    reader = _Reader(name, value, [["", *columns]], None, findings)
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


def _split(name: str, number: int, line: str, separator: str) -> list[str]:
    try:
        rows = csv.reader(
            [unpadded(line, separator)], delimiter=separator, skipinitialspace=True, strict=True
        )
        return next(rows, [])
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: a quote is not closed where its cell ends") from error


class _Reader:
    """Finds the header among the top rows, and then takes the rows below it one by one."""

    def __init__(
        self, name: str, value: str, top: list[list[str]], separator: str | None, findings: Findings
    ) -> None:
        self._name, self._value, self._findings = name, value, findings
        filled = [number for number, row in enumerate(top, 1) if not is_blank(row[1:])]
        if not filled:
            raise InputError(f"{name} has no header. {_LAYOUTS.format(value)}")
        self.header_row = filled[0]
        if titles := sum(not is_blank(row) for row in top[: self.header_row - 1]):
            findings.notice(f"{name}: skipped {counted(titles, 'row')} above the header")
        header, body = _ids(top[self.header_row - 1]), top[self.header_row :]
        while not header[-1]:
            header.pop()
        # R writes no cell in the corner.
        has_corner = not (header[0] and body and len(body[0]) == len(header) + 1 and body[0][-1].strip())
        self._columns = header[1:] if has_corner else header
        self._check_columns()
        self._corner = header[0] if has_corner else ""
        cells = (cell.strip() for row in body for cell in row[1:])
        self._marks = infer_marks((cell for _, cell in zip(range(_SAMPLE), cells, strict=False)), separator)
        self._rows: dict[str, int] = {}  # by id: the row's number
        self._values = np.empty((len(self._columns), len(self._columns)))
        self._known: dict[str, float] = {"": math.nan}
        self._has_units = self._has_plain = False
        self._faults = 0

    def add_line(self, number: int, line: str, separator: str) -> bool:
        """The quick way through a row of ordinary numbers and blanks. False if it has more."""
        key, _, text = line.partition(separator)
        text = _with_decimal_points(text, separator, self._marks)
        if not text.strip(separator + " ") or "n" in text or "N" in text or key.count('"') not in (0, 2):
            return False
        if separator * 2 in (text := f"{separator}{text}{separator}"):
            blank = f"{separator}nan{separator}"
            text = text.replace(separator * 2, blank).replace(separator * 2, blank)
        with suppress(ValueError):
            values = np.loadtxt([text[1:-1]], delimiter=separator, comments=None, quotechar='"', ndmin=1)
            if len(values) == len(self._columns):
                (cell,) = _split(self._name, number, key, separator) or [""]
                self.add(number, tidy_id(cell.strip()), values, plain=True)
                return True
        return False

    def add_cells(self, number: int, row: list[str]) -> None:
        """Take a row of text, which starts with its id."""
        width = len(self._columns) + 1
        if is_blank(row):
            return
        if len(row) < width or not is_blank(row[width:]):
            self._fault(number, f"has {counted(len(row), 'cell')}, but the header has {width}")
            return
        cells = list(map(str.strip, row[1:width]))
        if len(self._known) > _REMEMBERED:
            self._known = {"": math.nan}
        for text in dict.fromkeys(cells):
            if text not in self._known:
                try:
                    self._known[text] = self._parse(text)
                except CellError as error:
                    self._known[text] = math.nan
                    to = quote(self._columns[cells.index(text)])
                    self._fault(number, f"the {self._value} to {to}, {quote(text)}, {error}")
        self.add(
            number, tidy_id(row[0].strip()), np.fromiter(map(self._known.get, cells), float), plain=False
        )

    def add(self, number: int, key: str, values: Floats, *, plain: bool) -> None:
        """Take a row of numbers, which are `plain` if they were given with no unit."""
        self._has_plain = self._has_plain or (plain and bool((values > 0).any()))
        wrong = (values < 0) | ((values > limits.MAGNITUDE) & (values < math.inf))
        if wrong.any():
            column = int(wrong.argmax())
            bound = "not be negative" if values[column] < 0 else f"be within {limits.MAGNITUDE:g}"
            cause = f"the {self._value} to {quote(self._columns[column])}, {values[column]:g}, must {bound}"
            self._fault(number, f"{cause}. Leave it blank for no way")
        if not key or key in self._rows:
            used = (
                f"duplicate id {quote(key)}, first used in row {self._rows[key]}"
                if key
                else "its id is blank"
            )
            self._fault(number, used)
            return
        if len(self._rows) == len(self._values):
            limits.enforce(self._name, len(self._rows) + 1, limits.MATRIX_NODES, "rows")
            self._values = np.vstack([self._values, np.empty_like(self._values[: len(self._rows) // 4 + 1])])
        self._values[len(self._rows)] = values
        self._rows[key] = number

    def finish(self) -> Pairs:
        """All the rows."""
        rows, columns = list(self._rows), self._columns
        starts_with_a_value = self._corner.replace(".", "", 1).isdigit() and set(rows) != set(columns)
        if not self._faults and (starts_with_a_value or set(rows).isdisjoint(columns)):
            raise InputError(
                f"{self._name}: the ids along its top ({quote_some(columns, 3)}) are not those down its side"
                f" ({quote_some(rows, 3)}). {_LAYOUTS.format(self._value)}"
            )
        is_time = self._value == "time"
        durations = Durations(self._name, self._has_units, ("time",) if is_time and self._has_plain else ())
        return Pairs(self._name, rows, columns, {self._value: self._values[: len(rows)]}, durations)

    def _check_columns(self) -> None:
        limits.enforce(self._name, len(self._columns), limits.MATRIX_NODES, "columns")
        limits.enforce(self._name, max(map(len, self._columns)), limits.ID_LENGTH, "characters in an id")
        seen: set[str] = set()
        for key in self._columns:
            if not key or key in seen:
                cause = f"has the id {quote(key)} twice" if key else "has a blank id"
                raise InputError(
                    f"{self._name}, row {self.header_row}: the header {cause}. {_LAYOUTS.format(self._value)}"
                )
            seen.add(key)

    def _parse(self, text: str) -> float:
        if self._value == "time" and has_unit(text):
            self._has_units = True
            return parse_duration(text, self._marks)
        number = parse_number(text, self._marks)
        self._has_plain |= 0 < number < math.inf
        return number

    def _fault(self, number: int, cause: str) -> None:
        self._findings.fault(self._name, number, f"{self._name}, row {number}: {cause}")
        self._faults += 1
        if self._faults > SCREENFUL:
            self._findings.stop_if_faulty()


def _with_decimal_points(text: str, separator: str, marks: Marks) -> str:
    """Cells as Python writes numbers; empty if a mark in them may part thousands."""
    if "." in text and not marks.point:
        return ""
    if separator != "," and "," in text:
        return text.replace(",", ".") if marks.comma else ""
    return text
