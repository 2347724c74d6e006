"""Reads a square table of values for pairs of nodes, a row at a time."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import SCREENFUL, Findings, counted, quote, quote_some
from gpu_aco.io.tables.cells import tidy_id
from gpu_aco.io.tables.delimited import SEPARATORS, unpadded
from gpu_aco.io.tables.grid import cell_text, is_blank
from gpu_aco.io.tables.numerals import CellError, infer_marks, parse_number, parse_row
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
    """A text file. Only one row at a time is held as text."""
    sample = [_split(name, number, line, separator) for number, line in enumerate(top, 1)]
    reader = SquareReader(name, value, sample, separator, findings)
    for number, line in enumerate(chain(top, rest), 1):
        if number > reader.header_row and not reader.add_line(number, line, separator):
            reader.add_cells(number, _split(name, number, line, separator))
    return reader.finish()


def from_rows(name: str, value: str, rows: list[list[str]], findings: Findings) -> Pairs:
    """A sheet, or any other rows of text."""
    filled = [row for row in rows if not is_blank(row)]
    margin = min((next(i for i, cell in enumerate(row) if cell.strip()) for row in filled), default=0)
    rows = [row[margin:] for row in rows]
    reader = SquareReader(name, value, rows, None, findings)
    for number, row in enumerate(rows[reader.header_row :], reader.header_row + 1):
        reader.add_cells(number, row)
    return reader.finish()


def as_ids(values: Iterable[object]) -> list[str]:
    """Labels of any type, as node ids."""
    return [tidy_id(cell_text(value).strip()) for value in values]


def _split(name: str, number: int, line: str, separator: str) -> list[str]:
    try:
        rows = csv.reader(
            [unpadded(line, separator)], delimiter=separator, skipinitialspace=True, strict=True
        )
        return next(rows, [])
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: a quote is not closed where its cell ends") from error


class SquareReader:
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
        header, body = as_ids(top[self.header_row - 1]), top[self.header_row :]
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
        values = parse_row(text, separator, self._marks)
        if values is None or len(values) != len(self._columns) or key.count('"') not in (0, 2):
            return False
        (cell,) = _split(self._name, number, key, separator) or [""]
        self.add(number, tidy_id(cell.strip()), values, plain=True)
        return True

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
