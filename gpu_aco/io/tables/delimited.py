"""Splits CSV and TSV files into cells."""

import csv
import io
import re
from collections.abc import Collection
from pathlib import Path

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings
from gpu_aco.io.tables.columns import cell_ends, split_columns
from gpu_aco.io.tables.decoding import read_text
from gpu_aco.io.tables.grid import Grid, grid_from_rows
from gpu_aco.io.tables.names import HEADER_SEARCH_ROWS, find_header
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

SUFFIXES = (".csv", ".tsv", ".txt")
SEPARATORS = ",;\t|"
_SAMPLE = 100_000  # characters
_NOT_BARE = '" \t\v\f\x1c\x1d\x1e\x1f\0'  # the quote, NUL, and whatever in ASCII counts as padding


def read_grid(path: Path, known: Collection[str], findings: Findings) -> Grid:
    """The table in a file, whose header has some of the `known` names."""
    return grid_from_text(*_open(path, known, findings), known, findings)


def grid_from_text(
    name: str, text: str, separator: str, known: Collection[str], findings: Findings, first_row: int = 1
) -> Grid:
    """The table in some text, whose first line the user knows as `first_row`."""
    grid = _bare_grid(name, text, known, first_row) if separator == "," else None
    return grid or grid_from_rows(name, _rows(name, text, separator), known, separator, findings, first_row)


def unpadded(text: str, separator: str) -> str:
    """The text with no padding around quoted cells, which the csv module keeps or refuses."""
    padding, mark = rf"[^\S\n{separator}]", re.escape(separator)
    if '"' not in text or not re.search(f'"(?:{padding}|(?<={padding}"))', text):
        return text
    cell = rf'(?<![^{mark}\n]){padding}*+("(?:[^"]|"")*+"){padding}*+(?![^{mark}\n])'
    return re.sub(cell, r"\1", text)


def read_rows(path: Path, known: Collection[str], findings: Findings) -> tuple[str, list[list[str]], str]:
    """What messages call a file, its rows, and its separator."""
    name, text, separator = _open(path, known, findings)
    return name, _rows(name, text, separator), separator


def _open(path: Path, known: Collection[str], findings: Findings) -> tuple[str, str, str]:
    """A file's name, text and separator: the one that brings out the most `known` names."""
    name, text = printable(path.name), read_text(path, limits.FILE_BYTES, findings)
    top = text[:_SAMPLE].split("\n")[:HEADER_SEARCH_ROWS]
    separator = max(
        SEPARATORS, key=lambda s: (find_header([line.split(s) for line in top], known)[1], top[0].count(s))
    )
    limits.enforce(name, text.count("\n"), limits.ROWS, "rows")
    limits.enforce(name, text.count(separator), limits.CELLS, "cells")
    return name, text, separator


def _bare_grid(name: str, text: str, known: Collection[str], first_row: int) -> Grid | None:
    """The quick way through a file that a program wrote: a header, then even rows of bare ASCII cells."""
    if not text.isascii() or any(character in text for character in _NOT_BARE):
        return None
    text = text.rstrip("\n") + "\n"
    if (ends := cell_ends(text)) is None:
        return None
    limits.enforce_shape(name, *ends.shape)
    first_lines = [line.split(",") for line in text[: ends[:HEADER_SEARCH_ROWS].max()].split("\n")]
    top, score = find_header(first_lines, known)
    if top or not score:
        return None
    rows = range(first_row + 1, first_row + len(ends))
    return Grid(name, first_lines[0], split_columns(text, ends), rows, ",", bare=True)


def _rows(name: str, text: str, separator: str) -> list[list[str]]:
    rows = _split(name, unpadded(text, separator), separator)
    limits.enforce_shape(name, len(rows), max(map(len, rows), default=0))
    return rows


def _split(name: str, text: str, separator: str) -> list[list[str]]:
    """Strictly, because a quote that is never closed would swallow the rows after it."""
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        cause = "a quote is not closed where its cell ends"
        if "limit" in str(error):
            cause = f"a cell is over the limit of {csv.field_size_limit():,} characters, or {cause}"
        raise InputError(f"{name}, row {len(rows) + 1}: {cause}") from error
    return rows
