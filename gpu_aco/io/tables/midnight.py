"""Decides which times of day lie past midnight.

Windows are arrays of shape (trips, bounds), in seconds: the earliest and latest start, then those of any
break, then those of the end. An open bound is NaN.
"""

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.clock import DAY, HOUR

QUIET = 2 * HOUR  # a lull this long, after midnight, ends the night


def first_times(windows: Floats) -> Floats:
    """The first bound that each trip gives; NaN if it gives none."""
    return windows[np.arange(len(windows)), np.isfinite(windows).argmax(axis=1)]


def roll_over(windows: Floats) -> Floats:
    """Move to the next day each bound that is over 12 hours before its trip's first: 23:50 to 00:20.

    The same holds for the end of a break's window and its start.
    """
    rolled = windows + DAY * (windows < first_times(windows)[:, None] - DAY / 2)
    if windows.shape[1] > 4:
        rolled[:, 3] += DAY * (rolled[:, 3] < rolled[:, 2] - DAY / 2)
    return rolled


def infer_day_start(tables: list[Floats]) -> float:
    """The time of day at which the night's trips, which carry on from the evening's, have died down.

    It is 0 if trips stop well before midnight, or go on round the clock. The windows are rolled over.
    """
    timed = [windows[np.isfinite(windows).any(axis=1)] for windows in tables]
    starts = np.concatenate(list(map(first_times, timed)))
    if not len(starts):
        return 0.0
    ends = np.concatenate([np.where(np.isfinite(each), each, -np.inf).max(axis=1) for each in timed])
    order = np.argsort(starts)
    busy_until = np.maximum.accumulate(np.append(ends.max() - DAY, ends[order]))
    after_lull = np.append(starts[order], np.inf) >= busy_until + QUIET
    night_end = float(busy_until[after_lull.argmax()])
    return max(night_end + QUIET, 0.0) if night_end < DAY / 2 else 0.0


def start_day_at(windows: Floats, day_start: float) -> Floats:
    """Move to the next day each trip that starts before `day_start`."""
    return windows + DAY * (first_times(windows) < day_start)[:, None]
