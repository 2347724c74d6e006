"""The route clock, on which every drive takes a fixed time whatever the traffic.

It reads 0 at the first time that the instance names, so a plan does not depend on where the instance's
clock starts. With a traffic table it runs at real speed in the slowest period, and faster in the others, in
proportion to their factors. A real duration is then at least as long on the route clock, and at most
`fastest_rate` times as long. The searches use those bounds, and propagation.py converts exactly.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Floats, Records
from gpu_aco.model.problem import Traffic

# A period's start in real time since the origin and on the route clock. The first also reaches back for ever.
PERIOD = np.dtype([("start", "f8"), ("reading", "f8"), ("rate", "f8")])


class RouteClock:
    def __init__(self, origin: float, traffic: Traffic | None) -> None:
        self.origin = origin  # the instance's time at reading 0
        self.periods: Records = np.empty(0, PERIOD)  # none if there is no traffic
        self.slowest_factor = self.fastest_rate = 1.0
        if traffic is None or (traffic.factor == 1).all():
            return
        factors = np.append(1.0, traffic.factor)
        self.slowest_factor = float(factors.min())
        self.fastest_rate = float(factors.max()) / self.slowest_factor
        periods = self.periods = np.zeros(len(factors), PERIOD)
        periods["start"] = np.append(traffic.start[0], traffic.start) - origin
        periods["rate"] = factors / self.slowest_factor
        periods["reading"][1:] = np.cumsum(np.diff(periods["start"]) * periods["rate"][:-1])
        periods["reading"] -= self.reading(np.zeros(1))

    def reading(self, real: Floats) -> Floats:
        """What the route clock shows at these real times since the origin."""
        return _readings(self.periods, real)

    def real(self, reading: Floats) -> Floats:
        """The reverse of `reading`."""
        return real_times(self.periods, reading)

    def shifted(self, reading: Floats, duration: Floats) -> Floats:
        """The readings a real duration later."""
        return later_by(self.periods, reading, duration)

    def from_instance(self, times: Floats) -> Floats:
        return self.reading(times - self.origin)

    def to_instance(self, reading: Floats) -> Floats:
        return self.real(reading) + self.origin

    def starts_within(
        self, opens: Floats, closes: Floats, service: Floats, drive: Floats, limit: Floats
    ) -> tuple[Floats, Floats]:
        """Narrow windows to the first and last start from which a service and then a drive last at most
        `limit` in real time. Where there is no such start, the window becomes inf to -inf."""
        opens, closes = opens.copy(), closes.copy()
        rows = np.flatnonzero(np.isfinite(drive) & (service + drive > limit) & (opens <= closes))
        if len(self.periods) and len(rows):
            given = (each[rows, None] for each in (opens, closes, service, drive, limit))
            opens[rows], closes[rows] = self._starts_within(*given)
        else:
            opens[rows], closes[rows] = math.inf, -math.inf
        return opens, closes

    def _starts_within(
        self, opens: Floats, closes: Floats, service: Floats, drive: Floats, limit: Floats
    ) -> tuple[Floats, Floats]:
        """The duration is linear in the real start between those at which the drive begins or ends on a
        change of traffic, and constant outside them."""
        changes = self.periods["reading"][None, 1:]
        starts = np.sort(np.hstack([self.real(changes) - service, self.real(changes - drive) - service]))
        starts = starts.clip(self.real(opens), self.real(closes))
        excess = self.real(self.reading(starts + service) + drive) - starts - limit
        rows = np.arange(len(starts))

        def first_fit(starts: Floats, excess: Floats, bound: Floats) -> Floats:
            at = (excess <= 0).argmax(axis=1)
            over, under = excess[rows, at - 1], excess[rows, at]
            share = np.divide(under, under - over, out=np.zeros(len(rows)), where=at > 0)
            between = starts[rows, at] + share * (starts[rows, at - 1] - starts[rows, at])
            return np.where(at > 0, self.reading(between), bound[:, 0])

        fits = (excess <= 0).any(axis=1)
        first, last = first_fit(starts, excess, opens), first_fit(starts[:, ::-1], excess[:, ::-1], closes)
        return np.where(fits, first, math.inf), np.where(fits, last, -math.inf)


def later_by(periods: Records, readings: Floats, durations: Floats) -> Floats:
    """The readings some real durations later."""
    return _readings(periods, real_times(periods, readings) + durations)


def _readings(periods: Records, real: Floats) -> Floats:
    if not len(periods):
        return real
    period = periods[np.searchsorted(periods["start"][1:], real, "right")]
    return period["reading"] + (real - period["start"]) * period["rate"]


def real_times(periods: Records, readings: Floats) -> Floats:
    """Since the origin."""
    if not len(periods):
        return readings
    period = periods[np.searchsorted(periods["reading"][1:], readings, "right")]
    return period["start"] + (readings - period["reading"]) / period["rate"]


@inner
def _converted(periods: Records, time: float, to_real: bool) -> float:
    low, high = 0, len(periods) - 1
    while low < high:
        middle = (low + high + 1) // 2
        start = periods[middle].reading if to_real else periods[middle].start
        low, high = (middle, high) if start <= time else (low, middle - 1)
    period = periods[low]
    if to_real:
        return period.start + (time - period.reading) / period.rate
    return period.reading + (time - period.start) * period.rate


@inline
def shifted(periods: Records, reading: float, duration: float) -> float:
    """The reading a real duration later."""
    if len(periods) == 0:
        return reading + duration
    return _converted(periods, _converted(periods, reading, True) + duration, False)


@inner
def until_change(periods: Records, reading: float) -> float:
    """The real time from a reading to the next change of traffic; inf if there is none."""
    for period in range(1, len(periods)):
        if periods[period].reading > reading:
            return periods[period].start - _converted(periods, reading, True)
    return math.inf


@inline
def elapsed(periods: Records, start: float, end: float) -> float:
    """The real time between two readings."""
    if len(periods) == 0:
        return end - start
    return _converted(periods, end, True) - _converted(periods, start, True)
