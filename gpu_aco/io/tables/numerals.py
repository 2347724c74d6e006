"""Reads numbers with a decimal point or a decimal comma, with or without thousands marks."""

import math
import re
import struct
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import msgspec
import numpy as np

from gpu_aco.model.arrays import Floats

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_POINT = re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:,\d{{3}})+|\d*)(?:\.\d*)?{_EXPONENT}")
_WITH_COMMA = re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:\.\d{{3}})+|\d*)(?:,\d+)?{_EXPONENT}")
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d+)?")
YES_NO = dict.fromkeys(("true", "yes", "y", "t"), 1.0) | dict.fromkeys(("false", "no", "n", "f"), 0.0)
_BLANK = 1e308  # stands for a blank in a row that is parsed as JSON
NO_VALUE = {"nan", "na", "n/a", "null", "none", "nat", "-", "<na>"}


class CellError(ValueError):
    """A cell cannot be read. The message goes on from the cell's text: 'is not a number'."""


class Marks(NamedTuple):
    """Whether the mark in 1.234, and that in 1,234, is a decimal one. None: there is no telling."""

    point: bool | None
    comma: bool | None


DECIMAL = Marks(point=True, comma=True)


def infer_marks(cells: Iterable[str], separator: str | None) -> Marks:
    """Tell how a table writes numbers, from those of its cells that can be read in only one way."""
    readings = {tuple(map(bool, _spellings(_plain(cell)))) for cell in set(cells)}
    points, commas = (True, False) in readings, (False, True) in readings
    if separator is None:  # real numbers always come with a point, so points prove nothing
        return Marks(point=None if commas else True, comma=commas or None)
    if points != commas:
        return Marks(point=points, comma=commas)
    return Marks(point=None if commas or separator == ";" else True, comma=None)


def parse_number(text: str, marks: Marks) -> float:
    """The value of a cell that is not blank."""
    text = _plain(text)
    as_point, as_comma = _spellings(text)
    if as_point and as_comma and as_point != as_comma:
        is_decimal = marks.point if "." in text else marks.comma
        if is_decimal is None:
            whole = re.sub("[.,]", "", text)
            raise CellError(
                f"is ambiguous: write {whole} if the mark parts thousands, or {text}0 if it is decimal"
            )
        text = as_point if is_decimal == ("." in text) else as_comma
    else:
        text = as_point or as_comma or text
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise CellError(
            "is not a number" + (". Leave it blank for no value" if text.lower() in NO_VALUE else "")
        )
    return value


def parse_row(text: str, separator: str, marks: Marks) -> Floats | None:
    """A line of ordinary numbers, with NaN for a blank or inf. None if it has more, or nothing.

    Such a line is nearly a JSON array, which msgspec reads three times as fast as NumPy reads text.
    """
    has_commas = separator != "," and "," in text
    if (
        ("." in text and not marks.point)
        or (has_commas and not marks.comma)
        or not text.strip(separator + " ")
    ):
        return None
    text = f",{text.replace(',', '.').replace(separator, ',') if separator != ',' else text},"
    if '"' in text and text.count('"') == 2 * text.count(",") - 2 == text.count(',"') + text.count(
        '",'
    ):  # each cell is quoted
        text = text.replace('"', "")
    blank = f",{_BLANK},"
    if ",," in text:
        text = text.replace(",,", blank).replace(",,", blank)
    if "i" in text:
        text = text.replace(",inf,", blank).replace(",inf,", blank)
    try:
        numbers = msgspec.json.decode(f"[{text[1:-1]}]", type=list[float])
    except msgspec.DecodeError:
        return None
    values = np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))
    return np.where(values == _BLANK, math.nan, values)


def _plain(text: str) -> str:
    """With ASCII digits and signs, and no spaces between thousands."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return re.sub("[ '\u2019]", "", text) if _SPACED.fullmatch(text) else text


def _spellings(text: str) -> tuple[str, str]:
    """The text as Python writes it, if its decimal mark is a point, and if a comma. Empty: it cannot be."""
    as_point = text.replace(",", "") if _WITH_POINT.fullmatch(text) else ""
    as_comma = text.replace(".", "").replace(",", ".") if _WITH_COMMA.fullmatch(text) else ""
    return as_point, as_comma
