"""Reads the drivers' breaks."""

import numpy as np

from gpu_aco.io.tables.cells import numbers
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats


def with_breaks(table: Table, windows: dict[str, Floats]) -> dict[str, Floats]:
    """The vehicles' windows, with each break as its duration and the window in which it starts."""
    windows, duration = dict(windows), numbers(table, "break_duration")
    start, end = windows.pop("break_start"), windows.pop("break_end")
    if not any(name.startswith("break_") for name in table.columns):
        return windows | {"break_duration": duration}
    for given, other in (("break_start", "break_earliest"), ("break_end", "break_latest")):
        if table.has(given) and table.has(other):
            table.fault(f"it has both {given} and {other}. Keep one")

    has_start, has_end, lacks_duration = np.isfinite(start), np.isfinite(end), ~table.filled("break_duration")
    is_fixed = has_start & has_end & lacks_duration
    duration = np.where(is_fixed, end - start, duration)
    earliest = np.where(has_start, start, windows["break_earliest"])
    latest = np.where(has_end, end - duration, windows["break_latest"])
    latest = np.where(is_fixed | (has_start & np.isinf(latest)), start, latest)
    table.reject(
        (np.isfinite(earliest) | np.isfinite(latest)) & lacks_duration & ~is_fixed,
        lambda _: "its break has a time, but no break_duration",
    )
    table.reject(
        has_end & (earliest <= end) & (latest < earliest),
        lambda i: f"{table.cell('break_duration', i)} does not fit before {table.cell('break_end', i)}",
    )
    if (has_end & ~lacks_duration).any():
        table.findings.notice(
            f"{table.name}: a break is over by break_end. If that is its latest start, name it break_latest"
        )
    if (has_start & ~has_end & np.isinf(windows["break_latest"])).any():
        table.findings.notice(
            f"{table.name}: with no break_latest or break_end, a break starts at break_start"
        )

    rests = duration > 0
    is_idle = rests & (
        (latest >= windows["arrive_latest"]) | (earliest + duration <= windows["depart_earliest"])
    )
    if is_idle.any():
        table.findings.notice(
            f"{table.where(int(is_idle.argmax()))}, and any vehicle like it, may always take its break before"
            " it departs or after it arrives. For a break on the way, give a window within its hours"
        )
    return windows | {
        "break_earliest": np.where(rests, earliest, -np.inf),
        "break_latest": np.where(rests, latest, np.inf),
        "break_duration": duration,
    }
