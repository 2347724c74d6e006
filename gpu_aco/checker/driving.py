"""How long a drive takes in traffic.

A drive's *nominal* time is what it would take at factor 1. *Progress* at a moment is the nominal time that a
vehicle would have covered by then, had it never stopped. A drive ends when progress has grown by its nominal
time.
"""

import numpy as np

from gpu_aco.checker.tolerance import time_tolerance
from gpu_aco.model.arrays import Bools, Floats
from gpu_aco.model.problem import Traffic


class Driving:
    """Drives under an instance's traffic. With none, every answer is a plain sum."""

    def __init__(self, traffic: Traffic | None) -> None:
        self.varies = traffic is not None
        self._start = np.zeros(1) if traffic is None else traffic.start
        self._factor = np.ones(1) if traffic is None else traffic.factor
        self._progress = np.append(0.0, np.cumsum(np.diff(self._start) * self._factor[:-1]))  # at each start
        self.slowest, self.fastest = min(1.0, float(self._factor.min())), max(1.0, float(self._factor.max()))
        # Of a time that is worked out from a change of factor.
        self.tolerance = float(time_tolerance(self._start).max())

    def progress(self, time: Floats) -> Floats:
        """The progress at each moment."""
        return _along(time, self._start, self._progress, self._factor[-1]) if self.varies else time

    def duration(self, leave: Floats, nominal: Floats) -> Floats:
        """How long drives take that start at these moments."""
        if not self.varies:
            return nominal
        real = self._moment(self.progress(leave) + nominal) - leave
        return np.where(np.isfinite(leave) & (nominal > 0), real, nominal)

    def latest_start(self, deadline: Floats, nominal: Floats) -> Floats:
        """When drives must start, to end at these moments."""
        return self._moment(self.progress(deadline) - nominal) if self.varies else deadline - nominal

    def least_duration(self, earliest: Floats, latest: Floats, nominal: Floats, *, steady: bool) -> Floats:
        """The least that drives can take if they start within these bounds.

        With `steady`, only drives that span no change of factor count; inf if there is none.
        """
        if not self.varies:
            return nominal
        least = np.full(len(nominal), np.inf)
        rows = np.flatnonzero(np.isfinite(nominal))
        change = np.maximum(np.searchsorted(self._start, earliest[rows], "right") - 1, 0)
        last_end = latest + self.duration(latest, nominal)
        # A duration is linear in its start, except where the drive starts or ends at a change.
        while len(rows):
            at, drive = self._start[change], nominal[rows]
            for leave in (earliest[rows], at, self.latest_start(at, drive)):
                leave = np.clip(leave, earliest[rows], latest[rows])
                duration = self.duration(leave, drive)
                counts = np.isfinite(leave) & ~(steady & self._spans_a_change(leave, duration))
                least[rows] = np.fmin(least[rows], np.where(counts, duration, np.inf))
            more = (change + 1 < len(self._start)) & (at < last_end[rows])
            rows, change = rows[more], change[more] + 1
        return least

    def _moment(self, progress: Floats) -> Floats:
        return _along(progress, self._progress, self._start, 1 / self._factor[-1])

    def _spans_a_change(self, leave: Floats, duration: Floats) -> Bools:
        changes = self._start[np.diff(self._factor, prepend=1.0) != 0]
        end = leave + duration
        return np.searchsorted(changes, leave, "right") < np.searchsorted(changes, end - time_tolerance(end))


def _along(x: Floats, xs: Floats, ys: Floats, last_slope: float) -> Floats:
    """The line through some points, which goes on at slope 1 before them and `last_slope` after."""
    return np.interp(x, xs, ys) + np.minimum(x - xs[0], 0) + np.maximum(x - xs[-1], 0) * last_slope
