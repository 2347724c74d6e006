"""Joins the `date` of each row to its times of day, which makes them timestamps."""

import numpy as np

from gpu_aco.io.findings import quote
from gpu_aco.io.tables import midnight
from gpu_aco.io.tables.cells import parse_distinct
from gpu_aco.io.tables.numerals import CellError
from gpu_aco.io.tables.renames import show_setting
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import Moment, parse_date
from gpu_aco.io.windows import Times, roll_over, stack
from gpu_aco.model.arrays import Bools, Floats

_TIMES_OF_DAY = ("24-hour", "12-hour")


def with_dates(tables: list[list[Times]]) -> list[list[Times]]:
    """The windows of the vehicles and riders, each on its row's date if dates tell rows apart."""
    _check_other_names(tables)
    dated = [times for times in tables if times[0].table.has("date")]
    if not dated:
        return tables
    if not any(_times_of_day(column).any() for times in dated for column in times):
        for times in dated:
            _judge_unused(times)
        return tables
    days = {_day_or_text(text) for times in dated for text in set(times[0].table.cells("date")) if text}
    if len(days) == 1 and (isinstance(min(days), str) or any(_undated(times).any() for times in tables)):
        for times in dated:
            table = times[0].table
            table.findings.notice(
                f"{table.name}: only one date is given, so all times of day are on that day"
            )
        return tables
    if len(days) > 1:
        for times in dated:
            _notice_open_ends(times)
    return [on_dates(times, None) for times in tables]


def on_dates(times: list[Times], offset: float | None) -> list[Times]:
    """One table's windows, with times of day as timestamps at this offset from UTC."""
    table, of_day = times[0].table, np.column_stack(list(map(_times_of_day, times)))
    if not of_day.any():
        return times
    undated = _undated(times)
    if "date" in table.columns:
        table.reject(undated, lambda _: "date is blank, but other rows give the day of their times")
    else:
        table.fault(
            "its times of day have no date, but other rows have. Add the column date."
            f" {show_setting('date', None)}"
        )
    parsed = parse_distinct(table, "date", lambda text, _: parse_date(text))
    day = np.array([parsed.get(cell, np.nan) for cell in table.cells("date")]) - (offset or 0)
    seconds = roll_over(table, np.where(of_day, stack(times), np.nan))
    stamp = Moment(0.0, "timestamp", offset, " ")
    return [
        column._replace(
            values=np.where(of_day[:, i], day + seconds[:, i], column.values),
            written={text: stamp if m.form in _TIMES_OF_DAY else m for text, m in column.written.items()},
        )
        for i, column in enumerate(times)
    ]


def _check_other_names(tables: list[list[Times]]) -> None:
    """Refuse a column such as travel_date if it puts times of day on different days."""
    if not any(times[0].table.date_like for times in tables):
        return
    timed = [times[0].table for times in tables if any(_times_of_day(column).any() for column in times)]
    for table in timed:
        others = [other for other in timed if other is not table]
        elsewhere = {text for other in others for text in other.cells("date") if text}
        for title, texts in table.date_like.items():
            alike = [other.date_like.get(title) or set().union(*other.date_like.values()) for other in others]
            if len(set(map(_day_or_text, texts.union(elsewhere, *alike)))) > 1:
                table.fault(
                    f"unknown column {quote(title)}. Did you mean date? {show_setting(title, 'date')}"
                )


def _times_of_day(column: Times) -> Bools:
    texts = {text for text, moment in column.written.items() if moment.form in _TIMES_OF_DAY}
    return np.fromiter(map(texts.__contains__, column.table.cells(column.name)), bool, len(column.values))


def _undated(times: list[Times]) -> Bools:
    return np.logical_or.reduce(list(map(_times_of_day, times))) & ~times[0].table.filled("date")


def _day_or_text(text: str) -> float | str:
    try:
        return parse_date(text)
    except CellError:
        return text


def _judge_unused(times: list[Times]) -> None:
    """Dates beside timestamps add nothing. Plain numbers must keep the days apart themselves."""
    table, starts = times[0].table, midnight.first_times(stack(times))
    if not any(column.written for column in times) and _days_overlap(table, starts):
        table.fault(
            "date needs times of day, such as 08:15, but the times are plain numbers."
            f" {show_setting('date', None)}"
        )
    else:
        table.findings.notice(f"{table.name}: ignored date, as there are no times of day for it to go with")


def _days_overlap(table: Table, starts: Floats) -> bool:
    given = np.isfinite(starts) & table.filled("date")
    days = np.array(table.cells("date"), object)[given][np.argsort(starts[given], kind="stable")]
    changes = days[1:] != days[:-1]
    tied = np.diff(np.sort(starts[given])) == 0
    return bool(changes.sum() >= max(len(set(days)), 1) or (changes & tied).any())


def _notice_open_ends(times: list[Times]) -> None:
    table = times[0].table
    start_earliest, start_latest, end_earliest, end_latest = np.isfinite(stack(times[:2] + times[-2:])).T
    open_ended = table.filled("date") & ~((start_earliest | end_earliest) & (start_latest | end_latest))
    if open_ended.any():
        table.findings.notice(
            f"{table.where(int(open_ended.argmax()))}, and any trip like it, lacks an earliest or a latest"
            " time. A date closes no window, so the trip may be made on another day"
        )
