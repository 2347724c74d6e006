"""Matches names as people type them to the known names of columns, settings and tables."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

HEADER_SEARCH_ROWS = 50
_LONGEST_NAME = 100
_SIMILAR, _ALMOST_EQUAL = 0.85, 0.95  # as difflib measures it

# What may follow a known name and still mean it, as in length_km, vehicle_id or settings.toml.txt.
_SUFFIX = re.compile(
    r"(in)?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|m|km|mi|miles|met(er|re)s|ft|kph|mph|m?ps|ms|kg)"
    r"|id|time|utc|local|csv|toml"
)
_START, _END = "(pickup|depart|departure|start)", "(dropoff|arrive|arrival|end)"
_FROM, _TO = "(pickup|start|from|source|orig|o)", "(dropoff|end|to|target|dest|d)"
_EARLIEST_START = f"earliest(time)?|{_START}(time|earliest)|earliest{_START}(time)?"
_LATEST_START = f"{_START}latest|latest{_START}(time)?"
_EARLIEST_END = f"{_END}earliest|earliest{_END}(time)?"
_LATEST_END = f"latest(time)?|deadline|arriveby|{_END}(time|latest)|latest{_END}(time)?"
_OTHER_WORDS = {  # what other programs call a column, as patterns of keys
    "capacity": "seats",
    "class": "riderclass",
    "demand": "seats|passengers|partysize",
    "time": "traveltime",
    "max_wait": "maxwaiting(time)?",
    "max_ride_time": "maxride",
    **dict.fromkeys(("depart_earliest", "pickup_earliest"), _EARLIEST_START),
    **dict.fromkeys(("depart_latest", "pickup_latest"), _LATEST_START),
    **dict.fromkeys(("arrive_earliest", "dropoff_earliest"), _EARLIEST_END),
    **dict.fromkeys(("arrive_latest", "dropoff_latest"), _LATEST_END),
    **{f"origin_{axis}": _FROM + axis for axis in ("lat", "lon")},
    **{f"destination_{axis}": _TO + axis for axis in ("lat", "lon")},
}


@lru_cache(maxsize=1024)
def _key(name: str) -> str:
    """A name with no case, padding or punctuation, and with latitude and longitude cut short."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).casefold())
    return re.sub("(longitude|long|lng)$", "lon", re.sub("latitude$", "lat", letters))


def match(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` spells, if any."""
    if name in known:
        return name
    key = _key(name)
    return next((candidate for candidate in known if _key(candidate) == key), None)


def near_miss(name: str, known: Iterable[str], present: Collection[str]) -> str | None:
    """The known name that an unknown one was probably meant to be.

    A name that is `present` already cannot be lost, so it is suggested only for the smallest slips.
    """
    key = _key(name)
    if meant := [other for other, words in _OTHER_WORDS.items() if re.fullmatch(words, key)]:
        return next((other for other in known if other in meant and other not in present), None)
    likeness = {other: difflib.SequenceMatcher(None, key, _key(other)).ratio() for other in known}
    for other in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if likeness[other] >= _ALMOST_EQUAL:
            return other
        if other not in present and (likeness[other] >= _SIMILAR or _is_variant(key, other)):
            return other
    return None


def _is_variant(key: str, name: str) -> bool:
    """Whether `key` is `name` reordered, with one wrong letter, or with a unit."""
    known = _key(name)
    if len(key) == len(known) > 3:
        wrong_letters = sum(a != b for a, b in zip(key, known, strict=True))
        if wrong_letters == 1 or sorted(key) == sorted(known):
            return True
    return len(known) > 2 and key.startswith(known) and bool(_SUFFIX.fullmatch(key, len(known)))


def find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> tuple[int, int]:
    """The first of the top rows that has the most known names: its index, and how many it has."""
    keys = set(map(_key, known))
    scores = [len(keys.intersection(map(_key, row))) for row in rows[:HEADER_SEARCH_ROWS]] or [0]
    return scores.index(max(scores)), max(scores)
