"""Judges whether the cells of a column fit the meaning that its header suggests."""

import difflib
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from gpu_aco.io.tables.cells import PARSERS, tidy_id
from gpu_aco.io.tables.numerals import DECIMAL, NO_VALUE, YES_NO, CellError
from gpu_aco.io.tables.schema import FURTHER_ROOM, Schema
from gpu_aco.io.tables.times import parse_moment
from gpu_aco.model.clock import HOUR

_TICKS = {"x", "\N{CHECK MARK}", "\N{HEAVY CHECK MARK}", "required"}
_LARGEST_COUNT = 20  # a larger number under `escort` is an id or a telephone number
_LONGEST_PAUSE = 3 * HOUR  # a longer one that is written as 08:15:00 is a time of day
_PAUSES = ("service_time", "alight_service_time", "break_duration")
_SLIPS_TRIED = 5


class Fit(NamedTuple):
    """How a column's cells fit a meaning."""

    is_used: bool  # some cell fits
    cells: list[str]  # as they are to be read, with blanks for the misfits
    misfits: list[tuple[int, str]]  # each one's index, and the cause


class _ImpossibleError(CellError):
    """A cell is of the right kind, but states a rule that cannot be."""


class Fitter:
    """Judges columns of one table. A single new row cannot tell which riders there are."""

    def __init__(self, schema: Schema, ids: Sequence[str], is_whole_table: bool) -> None:
        self._schema, self._given_ids, self._is_whole_table = schema, ids, is_whole_table

    @cached_property
    def _ids(self) -> set[str]:
        return {tidy_id(key.strip()) for key in self._given_ids}

    def judge(self, name: str, cells: list[str], is_named: bool) -> Fit:
        """Under our own name, an impossible cell beside sound ones is kept, so that reading refuses it."""
        texts = {cell: self._tidy(name, cell) for cell in dict.fromkeys(cells)}
        if name == "anchor" and "p" in {cell.lower() for cell in texts}:  # beside A, D would be a departure
            texts |= {"d": "dropoff", "D": "dropoff"}
        errors: dict[str, CellError] = {}
        for cell, text in texts.items():
            try:
                if text:
                    self._check(name, text, is_named)
            except CellError as error:
                errors[cell] = error
        is_used = any(text and cell not in errors for cell, text in texts.items())
        if is_named and (is_used or (name == "after" and self._has_a_slip(list(errors)))):
            is_used, errors = True, {c: e for c, e in errors.items() if not isinstance(e, _ImpossibleError)}
        misfits = [(i, str(errors[cell])) for i, cell in enumerate(cells) if cell in errors]
        return Fit(is_used, ["" if cell in errors else texts[cell] for cell in cells], misfits)

    def _tidy(self, name: str, cell: str) -> str:
        """A tick is yes, and n/a is blank."""
        word = cell.lower()
        if name == "after":
            is_blank = word in NO_VALUE or (self._is_whole_table and word in ("0", "no"))
            return "" if is_blank and cell not in self._ids else cell
        if word in NO_VALUE and (name, word) != ("anchor", "none"):
            return ""
        is_ticked = word in _TICKS and self._schema.get(name, FURTHER_ROOM).kind in ("flag", "amount")
        return "yes" if is_ticked else cell

    def _check(self, name: str, text: str, is_named: bool) -> None:
        column = self._schema.get(name, FURTHER_ROOM)
        if name == "after":
            if self._is_whole_table and tidy_id(text) not in self._ids:
                raise _ImpossibleError("is no rider's id")
            if not (self._is_whole_table or is_named):
                raise CellError("is taken for a rider's id only under the name after")
            return
        if column.kind == "moment":
            parse_moment(text, DECIMAL)
            return
        value = PARSERS[column.kind](text.removesuffix("%") if column.percent else text, DECIMAL)
        low, high, wording, whole = column.bounds
        if not low <= value <= high or (whole and value % 1):
            raise (_ImpossibleError if value < 0 else CellError)(f"must be {wording}")
        if is_named:
            return
        if column.kind == "amount" and (value > _LARGEST_COUNT or value % 1):
            raise CellError(f"is not a whole number up to {_LARGEST_COUNT}")
        if name in _PAUSES and is_a_clock_time(text):
            raise CellError("looks like a time of day")
        if name.startswith("max_") and not value:
            raise CellError("may stand for no limit")

    def _has_a_slip(self, cells: list[str]) -> bool:
        """Whether a cell that names no rider is nearly the id of one."""
        ids = [key.casefold() for key in self._ids]
        shapes = {re.sub(r"\d+", "0", key) for key in ids}
        return any(
            re.sub(r"\d+", "0", text) in shapes or difflib.get_close_matches(text, ids, 1, 0.8)
            for text in map(str.casefold, cells[:_SLIPS_TRIED])
            if any(map(str.isalpha, text))
        )


def is_a_clock_time(text: str) -> bool:
    """Whether a cell is a time such as 12:30, and no short duration such as 0:30:00."""
    with suppress(CellError):
        seconds, form, *_ = parse_moment(text, DECIMAL)
        return form != "number" and (form != "24-hour" or text.count(":") == 1 or seconds >= _LONGEST_PAUSE)
    return False


def opposite(cell: str) -> str:
    """No for yes, and yes for no. Any other cell stays."""
    value = (YES_NO | dict.fromkeys(_TICKS, 1.0) | {"1": 1, "0": 0, "1.0": 1, "0.0": 0}).get(cell.lower())
    return cell if value is None else "no" if value else "yes"


def added_up(parts: list[tuple[str, list[str]]]) -> list[str]:
    """Counts, each with its noun, as one column. Of those with one noun, the largest counts."""
    if len(parts) == 1:
        return parts[0][1]

    def total(row: tuple[str, ...]) -> str:
        by_noun: dict[str, float] = {}
        for (noun, _), cell in zip(parts, row, strict=True):
            try:
                count = PARSERS["amount"](cell or "0", DECIMAL)
            except CellError:
                count = -1
            if count < 0:
                return cell  # for reading to refuse
            by_noun[noun] = max(by_noun.get(noun, 0), count)
        return f"{sum(by_noun.values()):g}"

    rows = list(zip(*(cells for _, cells in parts), strict=True))
    totals = {row: total(row) for row in set(rows)}
    return [totals[row] for row in rows]
