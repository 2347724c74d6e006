"""Finds in a sheet's XML what calamine does not tell: its extent, errors, number formats and merged cells.

A cell's position may be left out, and then follows from the cell before it (ECMA-376, part 1, 18.3.1).
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

Position = tuple[int, int]  # row and column, from 0
Display = Literal["date", "percent"]  # a date with no time of day, or a share

_BUILT_IN: dict[str, Display] = {
    "9": "percent",
    "10": "percent",
    "14": "date",
    "15": "date",
    "16": "date",
    "17": "date",
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')  # in a format: text, spacing, colour, locale
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,7})\$?(\d{1,10})")
_NO_VALUE = "#FORMULA with no saved value"


class Merged(NamedTuple):
    """Cells that are shown as one, whose value is in the first."""

    first: Position
    last: Position


def read_displays(styles: bytes) -> dict[str, Display]:
    """The styles that show a date alone or a percentage, by their number."""
    root, displays = ElementTree.fromstring(styles), dict(_BUILT_IN)
    for element in root.iterfind("{*}numFmts/{*}numFmt"):
        number, code = element.attrib["numFmtId"], _LITERAL.sub("", element.attrib["formatCode"].lower())
        displays.pop(number, None)
        if "%" in code:
            displays[number] = "percent"
        elif re.search("[dy]", code) and not re.search("[hs]", code):
            displays[number] = "date"
    numbers = [style.get("numFmtId", "0") for style in root.iterfind("{*}cellXfs/{*}xf")]
    return {str(style): displays[number] for style, number in enumerate(numbers) if number in displays}


class SheetScan:
    """One pass over a sheet. Raises ExpatError or ValueError if it is damaged."""

    def __init__(self, xml: bytes, displays: dict[str, Display]) -> None:
        self.height = self.width = 0  # up to the last cell that is filled
        self.lost: dict[Position, str] = {}  # the text of cells that calamine gives as blank
        self.displays: dict[Position, Display] = {}
        self.merged: list[Merged] = []
        self._styles = displays
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._in_cells = False
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._parser.CharacterDataHandler = None
        if tag == "c":
            self._cell = attributes
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
            else:
                self._column += 1
        elif tag in ("v", "is", "f"):
            if self._in_cells:
                self._content(tag)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self._in_cells = True
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append(Merged(_position(first), _position(last or first)))
        elif tag in ("conditionalFormatting", "dataValidation"):  # their formulas belong to no cell
            self._in_cells = False

    def _content(self, tag: str) -> None:
        position, kind = (self._row, self._column), self._cell.get("t")
        if min(position) < 0:
            raise ValueError("a cell lies outside the sheet")
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if display := self._styles.get(self._cell.get("s", "0")):
            self.displays[position] = display
        if kind == "e":
            self.lost[position] = "#ERROR!"
        elif tag == "f" and kind not in ("str", "inlineStr"):  # a formula may well give empty text
            self.lost[position] = _NO_VALUE
        if tag == "v" and position in self.lost:
            self._parser.CharacterDataHandler = self._saved_value

    def _saved_value(self, text: str) -> None:
        if text.strip() and self._cell.get("t") == "e":
            self.lost[self._row, self._column] = text.strip()
        elif text.strip():
            self.lost.pop((self._row, self._column), None)


def _position(reference: str) -> Position:
    parts = _REFERENCE.fullmatch(reference)
    if not parts:
        raise ValueError(f"{reference[:20]!r} names no cell")
    return int(parts[2]) - 1, _column_index(parts[1])


@lru_cache(maxsize=1 << 14)
def _column_index(letters: str) -> int:
    return (
        sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
        - 1
    )
