"""Reads clock times, timestamps and durations as seconds."""

import re
import unicodedata
from datetime import UTC, datetime
from typing import NamedTuple

from gpu_aco.io.tables.numerals import CellError, Marks, parse_number
from gpu_aco.model.clock import DAY, HOUR, Form

_TIME_OF_DAY = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:([AP])\.? ?M\.?)?")
_DATED = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:(T|,? +)(.+?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)?")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[A-Z]*\.?"
_NAMED_DATES = (
    re.compile(rf"^(?P<day>\d\d?)[ -]{_MONTH}[ -](?P<year>\d{{4}})"),
    re.compile(rf"^{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})"),
)
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*[.,]* (?=.*\d{4})")
_UNITS = {
    **dict.fromkeys(("S", "SEC", "SECS", "SECOND", "SECONDS"), 1),
    **dict.fromkeys(("M", "MIN", "MINS", "MINUTE", "MINUTES"), 60),
    **dict.fromkeys(("H", "HR", "HRS", "HOUR", "HOURS"), HOUR),
    **dict.fromkeys(("D", "DAY", "DAYS"), DAY),
}
_TERM = re.compile(r"(\d+:[0-5]\d:[0-5]\d(?:\.\d+)?) ?|(-?[\d.,]+(?:E[+-]?\d+)?) ?([A-Z]+)[.,]? ?")
# As pandas and Python print it.
_DAYS_AND_TIME = re.compile(r"(\d{1,5}) DAYS?(?:,? (\d\d?:\d\d:\d\d(?:[.,]\d+)?))?")
_LONGEST = 60  # characters; no time is longer
_NOT_A_TIME = "is not a time. Write a number, 08:15, 8:15 AM or 2025-03-01T08:15"


class Moment(NamedTuple):
    """A time, and how it was written."""

    seconds: float  # from midnight; for a timestamp, from 1970-01-01 00:00 UTC
    form: Form
    offset: float | None = None  # seconds ahead of UTC, if a timestamp says
    separator: str = "T"


def parse_moment(text: str, marks: Marks) -> Moment:
    """The value of a cell that holds a moment."""
    tidy = _with_numeric_date(text)
    if dated := _DATED.fullmatch(tidy):
        if dated[6]:
            return _timestamp(dated)
        if 4 in (len(dated[1]), len(dated[4])):
            raise CellError("is a date with no time of day")
    if elapsed := _DAYS_AND_TIME.fullmatch(tidy):
        return Moment(int(elapsed[1]) * DAY + _time_of_day(elapsed[2] or "0:00").seconds, "24-hour")
    if ":" in tidy or tidy.endswith(("M", "M.")):
        return _time_of_day(tidy)
    if not re.fullmatch(r"[^A-DF-Z]*|[+-]?INF(INITY)?|NAN", tidy):
        raise CellError(_NOT_A_TIME)
    return Moment(parse_number(text, marks), "number")


def parse_date(text: str) -> float:
    """The midnight at which a date starts, in seconds from 1970-01-01 00:00."""
    dated = _DATED.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _with_numeric_date(text)))
    if not dated:
        raise CellError("is not a date. Write it as 2025-03-01")
    if dated[6] and _time_of_day(dated[6]).seconds:
        raise CellError("has a time of day. Give only the day, as 2025-03-01")
    try:
        return datetime(*_year_month_day(*dated.groups()[:4]), tzinfo=UTC).timestamp()
    except CellError:
        raise
    except ValueError as error:
        raise CellError(f"is not a valid date: {error}") from error


def parse_duration(text: str, marks: Marks) -> float:
    """The value of a cell that holds a length of time: 600, 10 min, 1h30m, 0 days 00:10:00 or PT10M."""
    if not has_unit(text):
        return parse_number(text, marks)
    tidy = re.sub(r"^P(\d+D)?T", r"\1", _tidy(text))
    if re.fullmatch(r"\d+:\d\d", tidy):
        raise CellError("is ambiguous: hours and minutes, or minutes and seconds? Write 10 min or 0:10:00")
    terms = _TERM.findall(tidy)
    if not terms or _TERM.sub("", tidy) or any(unit and unit not in _UNITS for _, _, unit in terms):
        raise CellError("is not a duration. Write a number, 90 s, 10 min, 1 h 30 min or 0:10:00")
    return sum(
        _time_of_day(clock).seconds if clock else parse_number(amount, marks) * _UNITS[unit]
        for clock, amount, unit in terms
    )


def has_unit(text: str) -> bool:
    """Whether a duration is more than a plain number."""
    return re.search("[:dhms]", text, re.IGNORECASE) is not None


def _tidy(text: str) -> str:
    if len(text) > _LONGEST:
        raise CellError("is too long to be a time")
    return " ".join(unicodedata.normalize("NFKC", text).upper().split())


def _with_numeric_date(text: str) -> str:
    """Tidy text, in which a compact date or one with a month's name is written as 2025-3-1."""
    tidy = _COMPACT.sub(lambda m: f"{m[1]}-{m[2]}-{m[3]}T{m[4]}:{m[5]}:{m[6] or '00'}", _tidy(text))
    tidy = _WEEKDAY.sub("", tidy)
    for pattern in _NAMED_DATES:
        tidy = pattern.sub(lambda m: f"{m['year']}-{_MONTHS.index(m['month']) + 1}-{m['day']}", tidy)
    return tidy


def _time_of_day(text: str) -> Moment:
    parts = _TIME_OF_DAY.fullmatch(text)
    if not parts or not (parts[2] or parts[4]) or (parts[4] and int(parts[1]) > 12):
        raise CellError(_NOT_A_TIME)
    hours = int(parts[1]) % 12 + 12 * (parts[4] == "P") if parts[4] else int(parts[1])
    seconds = hours * HOUR + int(parts[2] or 0) * 60 + float((parts[3] or "0").replace(",", "."))
    return Moment(seconds, "12-hour" if parts[4] else "24-hour")


def _timestamp(parts: re.Match[str]) -> Moment:
    """A timestamp with no offset is counted as if in UTC, so that the machine's zone changes nothing."""
    first, mark, middle, last, separator, time_of_day, zone = parts.groups()
    year, month, day = _year_month_day(first, mark, middle, last)
    try:
        midnight = datetime(year, month, day, tzinfo=UTC).timestamp()
        offset = datetime.fromisoformat(f"2000-01-01T00:00{(zone or '').replace('UTC', 'Z')}").utcoffset()
    except ValueError as error:
        raise CellError(f"is not a valid timestamp: {error}") from error
    ahead = None if offset is None else offset.total_seconds()
    seconds = midnight + _time_of_day(time_of_day).seconds - (ahead or 0)
    return Moment(seconds, "timestamp", ahead, "T" if separator == "T" else " ")


def _year_month_day(first: str, mark: str, middle: str, last: str) -> tuple[int, int, int]:
    a, b, c = int(first), int(middle), int(last)
    if len(first) == 4:
        return a, b, c
    if len(last) == 4 and (mark == "." or a > 12 or a == b):
        return c, b, a
    if len(last) == 4 and b > 12:
        return c, a, b
    raise CellError("is an ambiguous date: the day or the month may come first. Write it as 2025-03-01")
