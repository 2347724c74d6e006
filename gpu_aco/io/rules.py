"""Reads the columns of further rules that are more than a number: tags, kinds of room and links."""

import re
import unicodedata

import numpy as np

from gpu_aco.io.findings import quote_some
from gpu_aco.io.tables.cells import ids, numbers
from gpu_aco.io.tables.names import near_miss
from gpu_aco.io.tables.numerals import YES_NO
from gpu_aco.io.tables.schema import room_column
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Objects
from gpu_aco.model.problem import Riders, Vehicles

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|FORMULA .*)")


def read_tags(table: Table, name: str) -> Objects:
    """The column `needs` or `offers`, as a frozenset for each row."""
    tags = np.full(len(table), frozenset(), object)
    if table.has(name):
        cells = _texts(table, name)
        sets = {cell: _split_tags(cell) for cell in set(cells)}
        tags[:] = [sets[cell] for cell in cells]
    return tags


def read_links(table: Table) -> Objects:
    """The column `linked`."""
    links = read_keys(table, "linked")
    words = {link.lower() for link in set(links)} - {""} if table.has("linked") else set()
    if words <= YES_NO.keys() and any(len(word) > 1 for word in words):
        table.fault(
            "linked holds yes or no. Give riders who go together the same value, and leave others blank"
        )
    return links


def read_keys(table: Table, name: str) -> Objects:
    """A column of ids that may be blank."""
    if not table.has(name):
        return np.array([""], object).repeat(len(table))
    _texts(table, name)
    return np.array(ids(table, name), object)


def read_room(table: Table, kinds: tuple[str, ...]) -> Floats:
    """A table's further capacities or demands, as (rows, kinds)."""
    room = np.zeros((len(table), len(kinds)))
    for kind in table.further_kinds:
        room[:, kinds.index(kind)] = numbers(table, f"{room_column(table.schema)}_{kind}")
    return room


def further_kinds(known: tuple[str, ...], *tables: Table) -> tuple[str, ...]:
    """The kinds of room that are known, and then those that the tables add.

    A column such as demand_type, which holds words and has no counterpart, is no kind of room.
    """
    named = [*known, *(kind for table in tables for kind in table.further_kinds)]
    for table in tables:
        for kind in list(table.further_kinds):
            name = f"{room_column(table.schema)}_{kind}"
            words = {cell.lower() for cell in set(table.cells(name))} - {""}
            if named.count(kind) == 1 and words and not any(w[-1].isdigit() or w in YES_NO for w in words):
                table.findings.notice(f"{table.name}: ignored the column {name}, which holds no amounts")
                table.further_kinds.remove(kind)
    return tuple(dict.fromkeys([*known, *(kind for table in tables for kind in table.further_kinds)]))


def notice_unmet(table: Table, riders: Riders, vehicles: Vehicles, kinds: tuple[str, ...]) -> None:
    """Name what riders ask for and no vehicle has, as it may be spelled in two ways."""
    has_room = vehicles.further_capacity.sum(axis=0)
    provided = [kind for kind, has in zip(kinds, has_room, strict=True) if has]
    for kind, asked in zip(kinds, riders.further_demand.sum(axis=0), strict=True):
        if asked and kind not in provided:
            alike = near_miss(kind, provided, ())
            hint = f". Did you mean demand_{alike}?" if alike else ""
            table.findings.notice(f"{table.name} has demand_{kind}, but no vehicle has capacity_{kind}{hint}")
    if table.has("needs"):
        missing = frozenset().union(*set(riders.needs)).difference(*set(vehicles.offers))
        if missing:
            table.findings.notice(f"{table.name}: no vehicle offers {quote_some(sorted(missing))}")


def _texts(table: Table, name: str) -> list[str]:
    cells = table.cells(name)
    errors = [i for i, cell in enumerate(cells) if cell[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(cell)]
    table.reject(errors, lambda i: f"{table.cell(name, i)} is a spreadsheet's error")
    return cells


def _split_tags(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\s,;]+", unicodedata.normalize("NFKC", text).casefold()))
