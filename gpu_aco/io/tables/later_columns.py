"""Takes the columns that release 0.1.0 did not read, under our names or their usual headers.

A column that it ignored stays ignored if no cell fits. Otherwise the cells that fit are read, and a notice
names the others. If reading then fails, `rereading` leaves the column out, unless it plainly states an
impossible rule under our own name. A column that it refused, or that `columns` maps, is read like any other.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from gpu_aco.compat.releases import SECOND
from gpu_aco.io.findings import Findings, counted, quote
from gpu_aco.io.tables import fitting
from gpu_aco.io.tables.grid import Grid
from gpu_aco.io.tables.headers import Usual, is_a_price_of_distance, usual_header
from gpu_aco.io.tables.names import further_kind, match, name_key, near_miss
from gpu_aco.io.tables.renames import show_setting
from gpu_aco.io.tables.schema import TABLES, room_column
from gpu_aco.io.tables.synonyms import suspect_column

_LATER = {
    table: [name for name in TABLES[table] if not SECOND.reads_column(table, name)]
    for table in ("vehicles", "riders", "settings")
}
_RANGE = re.compile(r"(.*?\d.*?)\s*(?:[-\u2013\u2014]|to)\s*(\d\d?(?::\d\d|\s*[ap]).*)", re.IGNORECASE)
_UNIT_WORDS = {"s": "seconds", "min": "minutes", "h": "hours", "km": "km", "mi": "miles", "m": "metres"}


@dataclass
class _Column:
    table: str
    index: int  # in the grid
    title: str
    usual: Usual
    cells: list[str]
    is_named: bool  # by our own name, or by `columns`
    is_strict: bool  # release 0.1.0 refused it, so a cell that does not fit is an error
    is_meant: bool = False  # it is plainly ours, so it is not left out to make the instance readable
    how: str = ""  # what the notice adds

    @property
    def name(self) -> str:
        return self.usual.name


def with_later_columns(
    grid: Grid, table: str, own_names: Mapping[str, str], findings: Findings, other_ids: Collection[str]
) -> tuple[Grid, Mapping[str, str]]:
    """The grid without what is ignored of those columns, and `own_names` with those that are read."""
    if table not in _LATER or not findings.release.later_columns:
        return grid, own_names
    schema = TABLES[table]
    names = [_our_name(own_names.get(name_key(title), title), table) for title in grid.header]
    if all(name and name not in _LATER[table] for name in names):
        return grid, own_names
    found = _chosen(_find(grid, table, names, own_names, findings), names)
    ids = grid.columns[names.index("id")] if "id" in names else []
    fitter = fitting.Fitter(schema, ids, other_ids)
    kept = [column for column in found if column.is_strict or _fits(column, grid, fitter, findings)]
    _insist_on_a_reversed_break(kept)
    meant = {_rule(column.name) for column in kept if column.is_strict or column.is_meant}
    kept = [c for c in kept if _rule(c.name) in meant or findings.reads_optional(_rule(c.name), c.title)]
    kept = [column for column in kept if _is_complete(column, kept, grid, findings)]
    for column in kept:
        if not column.is_named or (column.name == "after" and "after" not in meant):
            _announce(column, grid, findings)
    taken = {column.index for column in found}
    others = [i for i in range(len(names)) if i not in taken]
    read = _merged(kept)
    titles = {f"read as {name}": name for name, _ in read}  # `columns` may map our name to something else
    grid = replace(
        grid,
        header=[*(grid.header[i] for i in others), *(f"read as {name}" for name, _ in read)],
        columns=[*(grid.columns[i] for i in others), *(cells for _, cells in read)],
        bare=grid.bare and not read,
        units={column.name: column.usual.unit for column in kept if column.usual.unit},
    )
    return grid, {**own_names, **{name_key(title): name for title, name in titles.items()}}


def ignored_a_later_column(notices: Iterable[str]) -> bool:
    """Whether release 0.1.0, by its notices, ignored a column that may be read today."""
    lists = [
        found[1]
        for notice in notices
        if (found := re.search(": ignored the (?:column|setting)s? (.*)", notice))
    ]
    titles = [title for listed in lists for _, title in re.findall(r"""(['"])(.*?)\1(?=,|$| and )""", listed)]
    return any(listed.endswith(" more") for listed in lists) or any(
        match(title, names) or usual_header(title, table)
        for title in titles
        for table, names in _LATER.items()
    )


def _our_name(name: str, table: str) -> str | None:
    room = room_column(TABLES[table])
    return match(name, TABLES[table]) or ((kind := further_kind(name, room)) and f"{room}_{kind}")


def _find(
    grid: Grid, table: str, names: list[str | None], own_names: Mapping[str, str], findings: Findings
) -> list[_Column]:
    schema, present = TABLES[table], list(filter(None, names))
    earlier = [name for name in schema if name not in _LATER[table]]
    found = []
    for i, (title, name) in enumerate(zip(grid.header, names, strict=True)):
        is_mapped = name_key(title) in own_names
        if name not in _LATER[table] and (name or is_mapped):
            continue
        title, usual = title.strip(), usual_header(title, table)
        if name and not (usual and usual.name in (name, "break")):
            usual = Usual(name, noun=title)
        if usual is None:
            _hint(title, table, present, grid, findings)
            continue
        if not any(cells := list(map(str.strip, grid.columns[i]))):
            continue
        suspicion = suspect_column(title, cells, schema, earlier, present)
        usual = usual._replace(name=name or usual.name)
        column = _Column(table, i, title, usual, cells, bool(name), is_mapped or suspicion is not None)
        is_in_doubt = suspicion and suspicion.meant not in (None, usual.name) and usual.name != "companions"
        if name or not is_in_doubt:
            found += _told_by_cells(column)
    if any(column.is_strict and _rule(column.name) == "break" for column in found):
        found = [replace(c, is_strict=True) if _rule(c.name) == "break" and c.is_named else c for c in found]
    return found


def _hint(title: str, table: str, present: list[str], grid: Grid, findings: Findings) -> None:
    """A header that is nearly one of these columns is no error, as release 0.1.0 ignored it."""
    absent = [name for name in _LATER[table] if name not in present and len(name) > len("anchor")]
    if meant := near_miss(title, absent, ()):
        findings.guess(f"{grid.name}: {quote(title)} is not read. Did you mean {meant}?")
    elif table == "vehicles" and is_a_price_of_distance(title) and "detour_cost" in absent:
        findings.notice(
            f"{grid.name}: {quote(title)} is not read. Give what driving costs as detour_cost, and what a"
            " rider pays as unit_cost, both for one unit of length: a metre, where times are clock times"
        )


def _told_by_cells(column: _Column) -> list[_Column]:
    """The columns that a header such as `shared` or `lunch` stands for."""

    def named(name: str, cells: list[str], how: str = "") -> _Column:
        return replace(column, usual=column.usual._replace(name=name), cells=cells, how=how)

    if column.name == "shared":
        return [named("alone", list(map(fitting.opposite, column.cells)), ", with yes and no swapped")]
    if column.name not in ("break", "break_window"):
        return [column]
    ranges = [_RANGE.fullmatch(cell) for cell in column.cells]
    if column.name == "break" and not any(ranges):
        is_a_time = any(map(fitting.is_a_clock_time, set(column.cells)))
        return [named("break_start" if is_a_time else "break_duration", column.cells)]
    pair = ("break_start", "break_end") if column.name == "break" else ("break_earliest", "break_latest")
    return [
        named(name, [found[i] if found else cell for found, cell in zip(ranges, column.cells, strict=True)])
        for i, name in enumerate(pair, 1)
    ]


def _chosen(found: list[_Column], names: list[str | None]) -> list[_Column]:
    """Leaves a usual header unread where another column has its meaning, or where that is in doubt."""
    meanings = [column.name for column in found]

    def is_chosen(i: int, column: _Column) -> bool:
        if column.name == "companions":  # a lone `guests` may be the whole party
            is_lone = meanings.count("companions") == 1 and "demand" not in names
            return not (is_lone and column.is_strict)
        if column.name == "service_time" and "alight_service_time" not in meanings:
            return False
        return column.name not in names and (bool(column.usual.noun) or column.name not in meanings[:i])

    return [column for i, column in enumerate(found) if column.is_named or is_chosen(i, column)]


def _fits(column: _Column, grid: Grid, fitter: fitting.Fitter, findings: Findings) -> bool:
    """Whether any cell fits. Those that do not are then left blank, unless they state an impossible rule."""
    fit = fitter.judge(column.name, column.cells, column.is_named)
    if fit.misfits:
        row, cause = fit.misfits[0]
        place = f"{grid.name}, row {grid.rows[row]}" if grid.rows[row] else grid.name
        why = f"{quote(column.cells[row])} {cause}"
        if not fit.is_used:
            findings.notice(f"{_ignored(column, grid)}, as no cell fits {column.name}: in {place}, {why}")
        else:
            more = len(fit.misfits) - 1
            others = f", and {counted(more, 'more cell')} like it" if more else ""
            findings.notice(f"{place}: ignored a cell of {quote(column.title)}{others}: {why}")
    elif not fit.is_used:
        findings.notice(f"{_ignored(column, grid)}, which holds no values")
    column.cells, column.is_meant = fit.cells, fit.is_meant
    return fit.is_used


def _insist_on_a_reversed_break(kept: list[_Column]) -> None:
    """Under our own names, it is an error whatever the duration is called, and with none."""
    named = {column.name: column for column in kept if column.is_named}
    opens, closes = named.get("break_earliest"), named.get("break_latest")
    if opens and closes and fitting.is_reversed(opens.cells, closes.cells):
        opens.is_strict = closes.is_strict = True


def _is_complete(column: _Column, kept: list[_Column], grid: Grid, findings: Findings) -> bool:
    """Whether the table has the columns without which this one means nothing."""
    has = {each.name for each in kept}
    if column.name == "min_stay":
        lacks = "" if "after" in has else "after"
    elif _rule(column.name) == "break":
        lacks = "" if "break_duration" in has or {"break_start", "break_end"} <= has else "break_duration"
    else:
        lacks = ""
    if lacks and not column.is_strict:
        findings.notice(f"{_ignored(column, grid)}, which means nothing without {lacks}")
    return not lacks or column.is_strict


def _ignored(column: _Column, grid: Grid) -> str:
    noun = "setting" if column.table == "settings" else "column"
    return f"{grid.name}: ignored the {noun} {quote(column.title)}"


def _announce(column: _Column, grid: Grid, findings: Findings) -> None:
    findings.follows(lambda release: release.later_columns)
    how = ", which are seats on top of demand" if column.name == "companions" else column.how
    unit = f", in {_UNIT_WORDS[column.usual.unit]}" if column.usual.unit else ""
    (findings.guess if column.is_strict else findings.notice)(
        f"{grid.name}: read {quote(column.title)} as {column.name}{unit}{how}."
        f" {show_setting(column.title, None)}"
    )


def _rule(name: str) -> str:
    """Columns that stand or fall together have one rule."""
    return "break" if name.startswith("break") else name.removeprefix("alight_")


def _merged(columns: list[_Column]) -> list[tuple[str, list[str]]]:
    """The name and cells of each. Several counts, such as of escorts and attendants, become one column."""
    counts: dict[str, list[_Column]] = {}
    read = []
    for column in columns:
        if column.name == "companions" or (column.usual.noun and not column.is_named):
            counts.setdefault(column.name, []).append(column)
        else:
            read.append((column.name, column.cells))
    for name, parts in counts.items():
        read.append((name, fitting.added_up([(part.usual.noun, part.cells) for part in parts])))
    return read
