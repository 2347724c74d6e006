"""Cells as text: the one form into which files, sheets and frames are all turned."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal

from gpu_aco.io.findings import SCREENFUL, Findings, counted, quote_some
from gpu_aco.io.tables.names import HEADER_SEARCH_ROWS, find_header
from gpu_aco.model.clock import hours_minutes_seconds
from gpu_aco.model.errors import InputError


@dataclass(frozen=True)
class Grid:
    """A table whose columns are not yet matched to known names."""

    name: str
    header: Sequence[str]
    columns: Sequence[list[str]]
    rows: Sequence[int]  # the number by which the user knows each row; 0 if it has none
    separator: str | None = None  # None: the source was not text
    bare: bool = False  # no cell has padding or a comma, which spares two passes over them
    units: Mapping[str, str] = field(default_factory=dict)  # by column, where the header named one


def cell_text(value: object) -> str:
    """The text of a cell of any type, in a form that reads back as the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(float(value))
    if isinstance(value, list | tuple | set | frozenset):  # of tags
        return "; ".join(sorted(map(cell_text, value)))
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return hours_minutes_seconds(value.total_seconds())
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def is_blank(row: Sequence[str]) -> bool:
    """Whether no cell of a row has anything in it."""
    return not "".join(row).strip()


def grid_from_rows(
    name: str,
    rows: list[list[str]],
    known: Collection[str],
    separator: str | None,
    findings: Findings,
    first_row: int = 1,
) -> Grid:
    """Find the header among the rows of a file or sheet, and take the filled rows below it."""
    top = _header_index(name, rows, known)
    header = rows[top]
    if titles := sum(not is_blank(row) for row in rows[:top]):
        findings.notice(f"{name}: skipped {counted(titles, 'row')} above the header")
    numbers = [number for number, row in enumerate(rows[top + 1 :], top + 1 + first_row) if not is_blank(row)]
    body = [rows[number - first_row] for number in numbers]
    if set(map(len, body)) - {len(header)}:
        numbers, body = _even_rows(name, header, numbers, body, findings)
    return Grid(name, header, [[row[i] for row in body] for i in range(len(header))], numbers, separator)


def _header_index(name: str, rows: list[list[str]], known: Collection[str]) -> int:
    index, score = find_header(rows, known)
    if score:
        return index
    first = next((row for row in rows if not is_blank(row)), None)
    if first is None:
        raise InputError(f"{name} is empty. It needs a header row, even if it has no other")
    raise InputError(
        f"{name} has no header in its first {HEADER_SEARCH_ROWS} rows. It starts with {quote_some(first)},"
        f" and the columns it may have are {', '.join(known)}"
    )


def _even_rows(
    name: str, header: list[str], numbers: list[int], body: list[list[str]], findings: Findings
) -> tuple[list[int], list[list[str]]]:
    """Drop, as faults, the rows whose cells do not line up with the header."""
    named = max(i for i, title in enumerate(header) if title.strip()) + 1
    even, uneven = {}, []
    for number, row in zip(numbers, body, strict=True):
        if len(row) >= named and is_blank(row[len(header) :]):
            even[number] = row + [""] * (len(header) - len(row))
        else:
            uneven.append((number, row))
    for number, row in uneven[:SCREENFUL]:
        advice = (
            "Put quotes around a cell that holds the separator" if len(row) > named else "Is one missing?"
        )
        cause = (
            f"has {counted(len(row), 'cell')} ({quote_some(row, 2)}), but the header has {named}. {advice}"
        )
        findings.fault(name, number, f"{name}, row {number}: {cause}")
    findings.count_more(len(uneven[SCREENFUL:]))
    return list(even), list(even.values())
