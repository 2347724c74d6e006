"""Times for a few events, under windows and gaps: whether there are any, and the best."""

import math

import numpy as np
from scipy.optimize import linprog

HORIZON = 1000  # no time of a tiny instance is further from 0


class Schedule:
    ZERO = 0  # the event that is at time 0

    def __init__(self, traffic):
        self.traffic, self.windows, self.gaps = traffic, [(0.0, 0.0)], []
        self.weights, self.constant = [0.0], 0.0

    def event(self):
        self.windows.append((-math.inf, math.inf))
        self.weights.append(0.0)
        return len(self.windows) - 1

    def bound(self, event, opens, closes):
        self.windows[event] = opens, closes

    def at_least(self, earlier, later, before, drive=0.0, after=0.0):
        """Between two events lie a fixed time, a drive in traffic, and another fixed time."""
        self.gaps.append((earlier, later, before, drive, after))

    def at_most(self, earlier, later, gap):
        if gap < math.inf:
            self.at_least(later, earlier, -gap)

    def count(self, later, earlier, free=0.0, weight=1):
        """The time between two events counts, beyond that which is free."""
        self.weights[later] += weight
        self.weights[earlier] -= weight
        self.constant -= weight * free if weight else 0

    def is_possible(self):
        """Raise each event's time until every gap holds, or one window is missed."""
        opens, closes = np.clip(self.windows, -HORIZON, HORIZON).T
        times, rise = opens, np.zeros(len(opens))
        for _ in range(1000 if self.traffic else len(times) + 1):
            raised, last_rise = times.tolist(), rise
            for earlier, later, before, drive, after in self.gaps:
                raised[later] = max(raised[later], self._driven(raised[earlier] + before, drive) + after)
            times, rise = np.array(raised), raised - times
            if (times > closes + 1e-7).any():
                return False
            if not (rising := rise > 1e-9).any():
                return True
            if self.traffic and np.abs(rise - last_rise).max() < 1e-9:
                # Times that rise steadily go on doing so until one of them meets a change of traffic.
                change = min([*self.traffic.start[self.traffic.start > times[rising].min()], HORIZON])
                times = times + rise * rising * max((change - times[rising].max()) // rise.max(), 0)
        return False

    def least_time_counted(self):
        """With no traffic, this is a linear program."""
        assert self.traffic is None
        rows, limits = np.zeros((len(self.gaps) + 1, len(self.windows))), np.zeros(len(self.gaps) + 1)
        for row, (earlier, later, *parts) in enumerate(self.gaps):
            rows[row, [earlier, later]], limits[row] = (1, -1), -sum(parts)
        result = linprog(self.weights, rows, limits, bounds=self.windows)
        assert result.success, result.message
        return result.fun + self.constant

    def _driven(self, time, drive):
        traffic, factor = self.traffic, 1.0
        for start, next_factor in (
            zip(traffic.start, traffic.factor, strict=True) if traffic and drive else ()
        ):
            if start > time:
                if (start - time) * factor >= drive:
                    break
                time, drive = start, drive - (start - time) * factor
            factor = next_factor
        return time + drive / factor
