"""Gives a table the columns that the release it is read as knew."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from itertools import compress

from gpu_aco.compat.releases import PLACE_NAMES, SEARCH_SETTINGS, Release
from gpu_aco.io.findings import Findings
from gpu_aco.io.tables.grid import Grid
from gpu_aco.io.tables.later_columns import with_later_columns
from gpu_aco.io.tables.names import further_kind, match, name_key, near_miss
from gpu_aco.io.tables.renames import IGNORE
from gpu_aco.io.tables.schema import TABLES, room_column
from gpu_aco.io.tables.table import Table, notice_ignored


def known_table(
    grid: Grid, table: str, own_names: Mapping[str, str], findings: Findings, other_ids: Collection[str] = ()
) -> Table:
    """The table as `findings.release` read it. For a new row, `other_ids` are those of the rows so far."""
    grid, own_names = with_later_columns(grid, table, own_names, findings, other_ids)
    return Table(_known_columns(grid, table, own_names, findings), TABLES[table], findings, own_names)


def _known_columns(grid: Grid, table: str, own_names: Mapping[str, str], findings: Findings) -> Grid:
    """The grid as `findings.release` saw it. Notes which other releases would leave out a filled column."""
    release, schema = findings.release, TABLES[table]
    names = [own_names.get(name_key(title), title) for title in grid.header]
    ours = [match(name, schema) for name in names]
    for name, column, cells in zip(names, ours, grid.columns, strict=True):
        if column not in SEARCH_SETTINGS and any(cells):
            findings.follows(partial(_reads, table, name, column))
    if release.columns is None:
        return grid

    theirs, kept = release.columns[table], []
    for i, (name, column) in enumerate(zip(names, ours, strict=True)):
        if column in PLACE_NAMES and column in ours[:i]:
            kept.append(False)
        elif column or further_kind(name, room_column(schema)):
            kept.append(_reads(table, name, column, release))
        else:  # `Table` judges what is kept, and every release refused a near miss
            is_ignored = name == IGNORE or not (name.strip() or "".join(grid.columns[i]).strip())
            is_slip = near_miss(name, theirs, list(filter(None, ours))) is not None
            kept.append(release.refuses_suspects or is_ignored or is_slip)
    if ignored := [
        title.strip() or "(no name)" for title, is_kept in zip(grid.header, kept, strict=True) if not is_kept
    ]:
        notice_ignored(grid.name, "setting" if table == "settings" else "column", ignored, findings)
    return replace(grid, header=list(compress(grid.header, kept)), columns=list(compress(grid.columns, kept)))


def _reads(table: str, name: str, column: str | None, release: Release) -> bool:
    if column:
        return release.reads_column(table, column)
    return release.further_room and further_kind(name, room_column(TABLES[table])) is not None
