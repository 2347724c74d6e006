"""Reads the traffic table, and lays a table of times of day over all the days of an instance."""

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.tables.cells import numbers
from gpu_aco.io.windows import Times, fits_clock
from gpu_aco.model.arrays import Floats
from gpu_aco.model.clock import DAY, Clock
from gpu_aco.model.problem import Traffic

_LARGEST_LIKELY_FACTOR = 3


def read_traffic(starts: Times, clock: Clock, trip_times: Floats) -> Traffic | None:
    """The traffic on the instance's clock. `trip_times` are the finite bounds of all windows."""
    table = starts.table
    factor = numbers(table, "factor")
    if not len(table):
        table.findings.notice(f"{table.name} has no rows, so vehicles keep their speed all day")
        return None
    forms = {moment.form for moment in starts.written.values()}
    of_day = bool(forms) and "timestamp" not in forms
    fits_clock(starts, Clock("24-hour") if of_day and clock.form == "timestamp" else clock)
    order = np.argsort(starts.values, kind="stable")
    repeated = np.diff(starts.values[order], prepend=np.nan) == 0
    clashes = order[repeated & (np.diff(factor[order], prepend=np.nan) != 0)]
    table.reject(
        clashes.tolist(), lambda i: f"{table.cell('start', i)} is given twice, with different factors"
    )
    if (factor > _LARGEST_LIKELY_FACTOR).any():
        table.findings.notice(
            f"{table.name}: factor multiplies speed, so {np.nanmax(factor):g} is that many times as fast."
            " For half the speed, write 0.5 or 50%"
        )
    traffic = Traffic(starts.values[order][~repeated], factor[order][~repeated])
    within_a_day = of_day and traffic.start[-1] < DAY
    if of_day and clock.form == "timestamp" and not within_a_day:
        table.reject(
            starts.values > DAY,
            lambda i: f"{table.cell('start', i)} is past 24:00, but the table repeats each day",
        )
        traffic, within_a_day = Traffic(traffic.start[:-1], traffic.factor[:-1]), True  # 24:00 closes the day
    if within_a_day and len(traffic.start):
        table.findings.stop_if_faulty()
        traffic = each_day(traffic, clock, trip_times)
        if traffic.daily and clock.form != "timestamp":
            table.findings.notice(f"{table.name}: trips go on past midnight, so it repeats on the next day")
    return traffic


def each_day(daily: Traffic, clock: Clock, trip_times: Floats) -> Traffic:
    """Times of day, repeated on each day of the trips. A day's last factor holds on overnight."""
    offset, is_dated = clock.offset or 0.0, clock.form == "timestamp"
    if not len(trip_times) or (not is_dated and trip_times.max() <= DAY):
        return daily
    first = (trip_times.min() + offset) // DAY if is_dated else 0
    days = (
        int((trip_times.max() + offset) // DAY - first) + 2
    )  # a trip with no deadline may run into one more
    limits.enforce("traffic, repeated on each day", days * len(daily.start), limits.ROWS, "rows")
    midnights = (first + np.arange(days)) * DAY - offset
    return Traffic((midnights[:, None] + daily.start).ravel(), np.tile(daily.factor, days), daily)
