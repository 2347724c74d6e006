"""Judges whether the cells of a column fit the meaning that its header suggests."""

import difflib
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from gpu_aco.io.tables.cells import PARSERS, tidy_id
from gpu_aco.io.tables.numerals import DECIMAL, NO_VALUE, YES_NO, CellError
from gpu_aco.io.tables.schema import FURTHER_ROOM, Schema
from gpu_aco.io.tables.times import parse_moment
from gpu_aco.model.clock import DAY, HOUR

_TICKS = {"x", "\N{CHECK MARK}", "\N{HEAVY CHECK MARK}", "required"}
_LARGEST_COUNT = 20  # a larger number under `escort` is an id or a telephone number
_LONGEST_PAUSE = 3 * HOUR  # a longer one that is written as 08:15:00 is a time of day
_PAUSES = ("service_time", "alight_service_time", "break_duration")
_SLIPS_TRIED = 5
_PARTS_OF_A_DAY = "breakfast lunch dinner morning noon afternoon evening midnight school class work shift"
_NO_IDS = {*_PARTS_OF_A_DAY.split(), *YES_NO, *_TICKS}


class Fit(NamedTuple):
    """How a column's cells fit a meaning."""

    is_used: bool  # some cell fits
    cells: list[str]  # as they are to be read, with blanks for the misfits
    misfits: list[tuple[int, str]]  # each one's index, and the cause
    is_meant: bool  # it states an impossible rule, or an order of trips, so that reading may refuse it


class _NegativeError(CellError):
    """A cell is of the right kind, but states a rule that cannot be."""


class Fitter:
    """Judges columns of one table. `after` may name its own `ids`, and for a new row `other_ids` too."""

    def __init__(self, schema: Schema, ids: Sequence[str], other_ids: Collection[str]) -> None:
        self._schema, self._given_ids, self._other_ids = schema, ids, other_ids

    @cached_property
    def _own_ids(self) -> set[str]:
        return {tidy_id(key.strip()) for key in self._given_ids}

    def _is_an_id(self, text: str) -> bool:
        return (key := tidy_id(text)) in self._own_ids or key in self._other_ids

    def judge(self, name: str, cells: list[str], is_named: bool) -> Fit:
        """Under our own name, an impossible cell is kept for reading to refuse, unless all cells misfit."""
        texts = {cell: self._tidy(name, cell) for cell in dict.fromkeys(cells)}
        if is_named and name == "after" and self._is_an_order(cells, texts):
            return Fit(True, [texts[cell] for cell in cells], [], is_meant=True)
        if name == "anchor" and "p" in {cell.lower() for cell in texts}:  # beside A, D would be a departure
            texts |= {"d": "dropoff", "D": "dropoff"}
        errors: dict[str, CellError] = {}
        for cell, text in texts.items():
            try:
                if text:
                    self._check(name, text, is_named)
            except CellError as error:
                errors[cell] = error
        others = {cell: error for cell, error in errors.items() if not isinstance(error, _NegativeError)}
        if is_meant := is_named and len(others) < len(errors) < len(texts):
            errors = others
        is_used = any(text and cell not in errors for cell, text in texts.items())
        misfits = [(i, str(errors[cell])) for i, cell in enumerate(cells) if cell in errors]
        return Fit(is_used, ["" if cell in errors else texts[cell] for cell in cells], misfits, is_meant)

    def _tidy(self, name: str, cell: str) -> str:
        """A tick is yes, and n/a is blank."""
        word = cell.lower()
        if name == "after":
            return "" if word in {*NO_VALUE, "0", "no"} and not self._is_an_id(cell) else cell
        if word in NO_VALUE and (name, word) != ("anchor", "none"):
            return ""
        is_ticked = word in _TICKS and self._schema.get(name, FURTHER_ROOM).kind in ("flag", "amount")
        return "yes" if is_ticked else cell

    def _check(self, name: str, text: str, is_named: bool) -> None:
        column = self._schema.get(name, FURTHER_ROOM)
        if name == "after":
            if not self._is_an_id(text):
                raise CellError("is no rider's id")
            return
        if column.kind == "moment":
            parse_moment(text, DECIMAL)
            return
        value = PARSERS[column.kind](text.removesuffix("%") if column.percent else text, DECIMAL)
        low, high, wording, whole = column.bounds
        if not low <= value <= high or (whole and value % 1):
            raise (_NegativeError if value < 0 else CellError)(f"must be {wording}")
        if name.startswith("max_") and not value:
            raise CellError("may stand for no limit")
        if is_named:
            return
        if column.kind == "amount" and (value > _LARGEST_COUNT or value % 1):
            raise CellError(f"is not a whole number up to {_LARGEST_COUNT}")
        if name in _PAUSES and is_a_clock_time(text):
            raise CellError("looks like a time of day")

    def _is_an_order(self, cells: list[str], texts: dict[str, str]) -> bool:
        """Whether half the filled cells of `after` are meant as ids, or one is nearly a rider's.

        Some trip comes first, so an order has a blank. With none, only riders' ids count, and each number
        once, as it may be minutes.
        """
        counts = Counter(texts[cell] for cell in cells if texts[cell])
        unknown = [text for text in counts if not self._is_an_id(text)]
        known = counts.keys() - unknown
        ids = [key.casefold() for key in chain(self._own_ids, self._other_ids)] if unknown else []
        if len(cells) == 1 or any(not cell or cell.lower() in NO_VALUE for cell in texts):
            meant = sum(counts[text] for text in chain(known, _like_ids(unknown, ids)))
        else:
            meant = sum(1 if tidy_id(text).isdigit() else counts[text] for text in known)
        return 2 * meant >= counts.total() > 0 or _has_a_slip(unknown, ids)


def _like_ids(cells: list[str], ids: list[str]) -> Iterator[str]:
    """The cells that could be further ids: no times, answers or remarks."""
    has_numbers, has_spaces = any(map(str.isdigit, ids)), any(" " in key for key in ids)
    for cell in cells:
        word = tidy_id(cell).lower()
        if word.isdigit():
            if has_numbers:
                yield cell
        elif (has_spaces or " " not in word) and not (word in _NO_IDS or _is_a_time(cell)):
            yield cell


def _is_a_time(text: str) -> bool:
    for parse in (parse_moment, PARSERS["duration"]):
        with suppress(CellError):
            parse(text, DECIMAL)
            return True
    return False


def _has_a_slip(cells: list[str], ids: list[str]) -> bool:
    """Whether a cell that names no rider is nearly the id of one."""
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


def is_reversed(opens: list[str], closes: list[str]) -> bool:
    """Whether some row's window closes before it opens, and not just past midnight."""
    for pair in set(zip(opens, closes, strict=True)):
        with suppress(CellError):
            if all(pair):
                start, end = (parse_moment(text, DECIMAL) for text in pair)
                may_roll_over = start.form not in ("number", "timestamp")
                if 0 < start.seconds - end.seconds <= (DAY / 2 if may_roll_over else math.inf):
                    return True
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
