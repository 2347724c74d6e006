"""Shows times to people in the form in which they gave them."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

HOUR = 3_600
DAY = 24 * HOUR
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# 495, 08:15, 8:15 AM, 24:20 (a timetable counts on past midnight) and 2025-03-01T08:15
Form = Literal["number", "24-hour", "12-hour", "timetable", "timestamp"]


@dataclass(frozen=True)
class Clock:
    """How an instance wrote its times.

    A time of day is held as seconds from the first midnight, and a timestamp as Unix seconds.
    """

    form: Form = "number"
    in_seconds: bool = False  # the instance named a unit of time, so durations are shown with theirs
    offset: float | None = None  # of timestamps, in seconds ahead of UTC; None if they gave none
    separator: str = "T"  # between a timestamp's date and its time
    day_start: float = 0.0  # a trip that starts before this time of day is on the second day

    def show(self, time: float) -> str:
        """A moment, as text."""
        if self.form == "number" or not math.isfinite(time):
            return _number(time)
        if self.form == "timestamp":
            return self._timestamp(round(time))
        days, rest = divmod(round(time), DAY)
        if self.form == "timetable" and days > 0:
            days, rest = 0, round(time)
        text = hours_minutes_seconds(rest).removesuffix(":00")
        if self.form == "12-hour":
            text = f"{rest // HOUR % 12 or 12}{text[2:]} {'AM' if rest < DAY / 2 else 'PM'}"
        return f"{text} ({days:+} day{'s' if abs(days) > 1 else ''})" if days else text

    def show_duration(self, duration: float) -> str:
        """A length of time, as text."""
        if not self.in_seconds or not math.isfinite(duration):
            return _number(duration)
        if duration < 60:
            return f"{_number(duration)} s"
        minutes, seconds = divmod(round(duration), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        return " ".join(f"{amount} {unit}" for amount, unit in parts if amount)

    def spell(self, time: float) -> str:
        """A finite moment, to the microsecond and in a form that reads back."""
        if self.form == "number":
            return repr(time).removesuffix(".0")
        return self._timestamp(time) if self.form == "timestamp" else hours_minutes_seconds(time)

    def _timestamp(self, time: float) -> str:
        zone = timezone(timedelta(seconds=self.offset or 0))
        try:
            moment = (_EPOCH + timedelta(seconds=time)).astimezone(zone)
        except OverflowError:
            return _number(time)
        return (moment.replace(tzinfo=None) if self.offset is None else moment).isoformat(self.separator)


def hours_minutes_seconds(seconds: float) -> str:
    """08:15:00, with a fraction of a second if there is one. The hours go past 24."""
    minutes, microseconds = divmod(round(abs(seconds) * 1e6), 60_000_000)
    fraction = f"{microseconds / 1e6:09.6f}".rstrip("0").rstrip(".")
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{fraction}"


def _number(value: float) -> str:
    return f"{value:z.2f}".rstrip("0").rstrip(".")
