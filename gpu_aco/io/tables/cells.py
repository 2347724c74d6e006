"""Turns a table's columns into checked numbers and ids."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import TypeVar

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import quote
from gpu_aco.io.tables.columns import texts_of
from gpu_aco.io.tables.names import name_key
from gpu_aco.io.tables.numerals import DECIMAL, YES_NO, CellError, Marks, parse_number
from gpu_aco.io.tables.schema import ANCHORS
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import parse_duration
from gpu_aco.model.arrays import Floats, Ints

Value = TypeVar("Value")

_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0+")
_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
_ANCHOR_SPELLINGS = {
    "pickup": "p|pu|pick|pickup|origin|(depart|departure|leave)(at|after)?",
    "dropoff": "a|do|drop|dropoff|destination|appt|appointment|(arrive|arrival)(at|by)?",
    "none": "none|neither",
}


def numbers(table: Table, name: str) -> Floats:
    """A numeric column, within its bounds. Blank and faulty cells take the default."""
    column = table.schema[name]
    if not table.has(name):
        return np.full(len(table), column.default, float)
    values = None if column.kind == "anchor" else plain_numbers(table, name)
    if values is None:
        parse = PARSERS[column.kind]
        parsed = parse_distinct(table, name, partial(_parse_share, parse) if column.percent else parse)
        texts, rows = texts_of(table.cells(name))
        values = np.array([parsed.get(text, math.nan) for text in texts])[rows]
    return np.where(np.isnan(bounded(table, name, values)), column.default, values)


def time_or_share(table: Table, name: str) -> tuple[Floats, Floats]:
    """A limit as a time and as a share: inf for the one that a row does not give, and NaN if it is blank."""
    values = numbers(table, name)
    if not table.has(name):
        return values, values
    is_share = np.array([cell.endswith("%") for cell in table.cells(name)])
    unlimited = np.where(np.isnan(values), math.nan, math.inf)
    return np.where(is_share, unlimited, values), np.where(is_share, values, unlimited)


def plain_numbers(table: Table, name: str) -> Floats | None:
    """The quick way through a column of ordinary numbers and blanks (as NaN). None if it has more."""
    cells, rows = texts_of(table.cells(name))
    if not table.marks.point and "." in "".join(cells):
        return None
    blanks = 0 if all(cells) else cells.count("")
    try:
        values = np.fromiter(
            map(float, [cell or "nan" for cell in cells] if blanks else cells), float, len(cells)
        )
    except ValueError:
        return None
    return values[rows] if np.count_nonzero(np.isnan(values)) == blanks else None


def parse_distinct(table: Table, name: str, parse: Callable[[str, Marks], Value]) -> dict[str, Value]:
    """The value of each distinct text in a column. Those that have none are recorded as faults."""
    cells = table.cells(name)
    parsed, causes = {}, {}
    for text in filter(None, dict.fromkeys(texts_of(cells)[0])):
        try:
            parsed[text] = parse(text, table.marks)
        except CellError as error:
            causes[text] = str(error)
    if causes:
        faulty = [i for i, text in enumerate(cells) if text in causes]
        table.reject(faulty, lambda i: f"{table.cell(name, i)} {causes[cells[i]]}")
    return parsed


def bounded(table: Table, name: str, values: Floats) -> Floats:
    """The values, with those outside the column's bounds recorded as faults and set to NaN."""
    bounds = table.schema[name].bounds
    huge = np.isfinite(values) & (np.abs(values) > limits.MAGNITUDE)
    outside = huge | (values < bounds.low) | (values > bounds.high)
    if bounds.whole:
        outside |= np.floor(values) < values
    if outside.any():
        size = f"within the limit of {limits.MAGNITUDE:g}"
        table.reject(
            outside, lambda i: f"{table.cell(name, i)} must be {size if huge[i] else bounds.wording}"
        )
        values[outside] = math.nan
    return values


def ids(table: Table, name: str) -> list[str]:
    """A column of ids. They stay text, but 7.0 is 7, and an accent is one character however it was typed."""
    cells = table.cells(name)
    distinct = cells if name == "id" else set(texts_of(cells)[0])
    if max(map(len, distinct), default=0) > limits.ID_LENGTH:
        long = [i for i, cell in enumerate(cells) if len(cell) > limits.ID_LENGTH]
        table.reject(long, lambda _: f"{name} is over the limit of {limits.ID_LENGTH:,} characters")
    text = "".join(distinct)
    return cells if text.isascii() and ".0" not in text else list(map(tidy_id, cells))


def unique_ids(table: Table) -> list[str]:
    """The id column, in which nothing may repeat."""
    keys = ids(table, "id")
    if len(set(keys)) < len(keys):
        first = {key: i for i, key in reversed(list(enumerate(keys)))}
        repeats = [i for i, key in enumerate(keys) if key and first[key] != i]
        table.reject(repeats, lambda i: f"duplicate id, first used in row {table.row_number(first[keys[i]])}")
    return keys


def look_up(keys: list[str], index: Mapping[str, int]) -> Ints:
    """The position of each key in an index; -1 if it is not there."""
    texts, rows = texts_of(keys)
    return np.fromiter(map(index.get, texts, repeat(-1)), np.int32, len(texts))[rows]


def unknown_id(table: Table, name: str, row: int, index: Mapping[str, int], noun: str) -> str:
    """The cause to give for an id that is not in an index, with the one that it may stand for."""
    key = _loosely(table.cells(name)[row])
    alike = next((other for other in index if _loosely(other) == key), None)
    hint = "" if alike is None else f". Did you mean {quote(alike)}? Ids are text, and must match exactly"
    return f"{table.cell(name, row)} is an unknown {noun}{hint}"


def _loosely(key: str) -> str:
    return key.lstrip("0").casefold()


def tidy_id(text: str) -> str:
    """One id, as `ids` gives it."""
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else unicodedata.normalize("NFC", text.encode(errors="replace").decode())


def _parse_flag(text: str, marks: Marks) -> float:
    try:
        return _parse_amount(text, marks)
    except CellError as error:
        raise CellError("must be 0 or 1, or yes or no, or true or false") from error


def _parse_amount(text: str, marks: Marks) -> float:
    return YES_NO[text.lower()] if text.lower() in YES_NO else parse_number(text, marks)


def _parse_anchor(text: str, marks: Marks) -> float:
    for word, spellings in _ANCHOR_SPELLINGS.items():
        if re.fullmatch(f"({spellings})(time)?", name_key(text)):
            return ANCHORS[word]
    raise CellError("must be pickup, dropoff or none")


def _parse_distance(text: str, marks: Marks) -> float:
    """A plain number as it is, or such as 120 km in metres."""
    amount, unit = split_length(text)
    if unit and unit not in _METRES:
        raise CellError("is not a distance. Write a number, 120 km, 75 mi or 900 m")
    return round(parse_number(amount, marks) * _METRES[unit], 6) if unit else parse_number(text, marks)


def split_length(text: str) -> tuple[str, str]:
    """A distance's number, and its unit if it has one."""
    found = re.fullmatch(r"(.*\d)\s*([a-z]+)\.?", text.lower())
    return (found[1], found[2]) if found else (text, "")


def _parse_share(parse: Callable[[str, Marks], float], text: str, marks: Marks) -> float:
    if not text.endswith("%"):
        return parse(text, marks)
    return float(Decimal(repr(parse_number(text[:-1].strip(), marks))).scaleb(-2))  # 0.7% is the float 0.007


PARSERS: dict[str, Callable[[str, Marks], float]] = {
    "number": parse_number,
    "degrees": lambda text, _: parse_number(text.removesuffix("°"), DECIMAL),
    "distance": _parse_distance,
    "duration": parse_duration,
    "flag": _parse_flag,
    "amount": _parse_amount,
    "anchor": _parse_anchor,
}
