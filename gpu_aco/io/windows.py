"""Reads the time windows of vehicles and riders, on one clock."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.io.tables import midnight
from gpu_aco.io.tables.cells import bounded, parse_distinct, plain_numbers
from gpu_aco.io.tables.columns import texts_of
from gpu_aco.io.tables.schema import RIDERS, VEHICLES, names_of
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import Moment, parse_moment
from gpu_aco.model.arrays import Floats
from gpu_aco.model.clock import DAY, Clock, Form
from gpu_aco.model.problem import Riders, Vehicles

_BREAK = (("break_earliest", "break_start"), ("break_latest", "break_end"))  # the two names of each bound
_TWO_DAYS_OF_MINUTES = 2 * 24 * 60
SMALLEST_UNIX_TIME = 1e8
_LAST_SERIAL_DAY = 73_051  # 2100-01-01, as a spreadsheet counts


class Times(NamedTuple):
    """One column of times."""

    table: Table
    name: str
    values: Floats  # NaN: blank
    written: dict[str, Moment]  # the distinct cells that are more than plain numbers


def read_times(table: Table) -> list[Times]:
    """The columns of a table's windows as they are written: the start, any break, and the end."""
    names = [name for name in names_of(table.schema, "moment") if not name.startswith("break_")]
    if any(table.has(name) for bound in _BREAK for name in bound):
        names[2:2] = [other if table.has(other) else name for name, other in _BREAK]
    return [_read_column(table, name) for name in names]


def infer_clock(tables: list[list[Times]], day_start: float | None, traffic: Times | None = None) -> Clock:
    """The clock that the vehicles and riders go by, or failing that the traffic's starts."""
    moments = [moment for times in tables for column in times for moment in column.written.values()]
    if not moments and traffic:
        moments, day_start = list(traffic.written.values()), day_start or 0.0
    if not moments:
        return Clock()
    usual = Counter(moment._replace(seconds=0) for moment in moments).most_common(1)[0][0]
    clock = Clock(usual.form, in_seconds=True, offset=usual.offset, separator=usual.separator)
    if usual.form == "timestamp":
        return clock
    if any(moment.seconds > DAY for moment in moments):
        return replace(clock, form="timetable", day_start=day_start or 0.0)
    if day_start is None:
        day_start = midnight.infer_day_start([midnight.roll_over(stack(times)) for times in tables])
    return replace(clock, day_start=day_start)


def settle_windows(times: list[Times], clock: Clock) -> dict[str, Floats]:
    """A table's windows on the clock, by column, with open bounds as infinities."""
    table, windows = times[0].table, stack(times)
    if all([fits_clock(column, clock) for column in times]):
        if clock.form != "timestamp" and any(column.written for column in times):
            windows = _past_midnight(table, windows, clock)
        for i in range(0, len(times), 2):
            _check_order(table, times[i].name, times[i + 1].name, windows[:, i : i + 2])
    settled = {
        name: np.full(len(table), table.schema[name].default) for name in names_of(table.schema, "moment")
    }
    for column, values in zip(times, windows.T, strict=True):
        np.copyto(settled[column.name], values, where=~np.isnan(values))
    return settled


def check_plain_seconds(times: list[Times]) -> None:
    """Judge plain numbers that must be seconds, and may be minutes or a spreadsheet's unformatted times."""
    table, windows = times[0].table, stack(times)
    windows[np.isinf(windows)] = np.nan
    values = windows[~np.isnan(windows)]
    if not values.any():
        return
    longest_trip = np.nanmax(np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1))
    if 0 < (longest_trip or np.ptp(values)) < 2 and (values % 1).any() and values.max() < _LAST_SERIAL_DAY:
        table.fault(
            f"its times, such as {values.max():g}, look like a spreadsheet's fractions of a day, but"
            " plain numbers are seconds here. Format the cells as times"
        )
    elif values.max() <= _TWO_DAYS_OF_MINUTES:
        table.findings.notice(
            f"{table.name}: its times, which go up to {values.max():g}, were read as seconds."
            " If they are minutes or hours, write them as 08:15"
        )


def bounds_of(vehicles: Vehicles, riders: Riders) -> list[Floats]:
    """The vehicles' columns of times, and then the riders' four."""
    tables = ((vehicles, VEHICLES), (riders, RIDERS))
    return [
        getattr(trips, name)
        for trips, columns in tables
        for name in names_of(columns, "moment")
        if hasattr(trips, name)
    ]


def finite_bounds(vehicles: Vehicles, riders: Riders) -> Floats:
    """Every time that a window gives."""
    bounds = np.concatenate(bounds_of(vehicles, riders))
    return bounds[np.isfinite(bounds)]


def roll_over(table: Table, windows: Floats) -> Floats:
    """Times of day, with those that follow their trip's midnight moved to the next day."""
    rolled = midnight.roll_over(windows)
    if (rolled > windows).any():
        row = int((rolled > windows).any(axis=1).argmax())
        table.findings.notice(f"{table.where(row)}, and any trip like it, was taken to run past midnight")
    return rolled


def _read_column(table: Table, name: str) -> Times:
    if not table.has(name):
        return Times(table, name, np.full(len(table), math.nan), {})
    values, written = plain_numbers(table, name), {}
    if values is None:
        parsed = parse_distinct(table, name, parse_moment)
        texts, rows = texts_of(table.cells(name))
        values = np.array([parsed[text].seconds if text in parsed else math.nan for text in texts])[rows]
        written = {text: moment for text, moment in parsed.items() if moment.form != "number"}
    return Times(table, name, bounded(table, name, values), written)


def stack(times: list[Times]) -> Floats:
    """A table's windows as (trips, bounds), as `midnight` takes them."""
    return np.column_stack([column.values for column in times])


def _kind(form: Form, offset: float | None) -> str:
    """The sorts of time that cannot be mixed, in words."""
    if form == "timestamp":
        return "a timestamp with no UTC offset" if offset is None else "a timestamp with a UTC offset"
    return "a plain number" if form == "number" else "a time of day"


def fits_clock(column: Times, clock: Clock) -> bool:
    """Fault the cells that are of another sort than the clock's."""
    table, name, values, written = column
    if clock.form == "number" and not written:
        return True
    given = np.isfinite(values)
    if not written and _can_only_be_seconds(values[given], clock):
        if values[given].any():
            origin = "1970-01-01 00:00 UTC" if clock.form == "timestamp" else "midnight"
            table.findings.notice(
                f"{table.name}: times that are plain numbers were read as seconds from {origin}"
            )
        return True
    cells, usual = table.cells(name), _kind(clock.form, clock.offset)
    kinds = {text: _kind(moment.form, moment.offset) for text, moment in written.items()}
    plain = _kind("number", None)
    odd = [i for i in given.nonzero()[0].tolist() if kinds.get(cells[i], plain) != usual]
    table.reject(
        odd,
        lambda i: (
            f"{table.cell(name, i)} is {kinds.get(cells[i], plain)}, but the usual time here is {usual}."
            " The mix is ambiguous: write all times in one way"
        ),
    )
    return not odd


def _can_only_be_seconds(values: Floats, clock: Clock) -> bool:
    """Whether a column of plain numbers is too large to be days, hours or minutes."""
    floor = SMALLEST_UNIX_TIME if clock.form == "timestamp" else _TWO_DAYS_OF_MINUTES
    return not values.any() or bool(values.max() > floor)


def _past_midnight(table: Table, windows: Floats, clock: Clock) -> Floats:
    rolled = roll_over(table, windows)
    moved = midnight.start_day_at(rolled, clock.day_start)
    if (moved > rolled).any():
        table.findings.notice(
            f"trips that start before {clock.show(clock.day_start)} were taken to follow the evening's,"
            " on the next day. The setting day_start fixes that hour"
        )
    return moved


def _check_order(table: Table, earliest: str, latest: str, window: Floats) -> None:
    cause = "the break ends before it starts" if latest == "break_end" else "the window is reversed"
    table.reject(
        window[:, 0] > window[:, 1],
        lambda i: f"{cause}: {table.cell(earliest, i)} is after {table.cell(latest, i)}",
    )
