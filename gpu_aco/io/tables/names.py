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


@lru_cache(maxsize=1024)
def name_key(name: str) -> str:
    """A name with no case, padding or punctuation, and with latitude and longitude cut short."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).casefold())
    return re.sub("(longitude|long|lng)$", "lon", re.sub("latitude$", "lat", letters))


def match(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` spells, if any."""
    if name in known:
        return name
    key = name_key(name)
    return next((candidate for candidate in known if name_key(candidate) == key), None)


def further_kind(title: str, room: str | None) -> str | None:
    """The kind of room in a name such as capacity_wheelchair, given `capacity` or `demand` as the room."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:_LONGEST_NAME]))
    first, *kind = re.split(r"[\s_-]+", spaced.strip().casefold())
    is_kind = first == room and kind not in ([], ["id"]) and all(map(str.isalnum, kind))
    return "_".join(kind) if is_kind else None


def near_miss(name: str, known: Iterable[str], present: Collection[str]) -> str | None:
    """The known name that an unknown one was probably meant to be.

    A name that is `present` already cannot be lost, so it is suggested only for the smallest slips.
    """
    key = name_key(name)
    likeness = {other: difflib.SequenceMatcher(None, key, name_key(other)).ratio() for other in known}
    for other in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if likeness[other] >= _ALMOST_EQUAL:
            return other
        if other not in present and (likeness[other] >= _SIMILAR or _is_variant(key, other)):
            return other
    return None


def _is_variant(key: str, name: str) -> bool:
    """Whether `key` is `name` reordered, with one wrong letter, or with a unit."""
    known = name_key(name)
    if len(key) == len(known) > 3:
        wrong_letters = sum(a != b for a, b in zip(key, known, strict=True))
        if wrong_letters == 1 or sorted(key) == sorted(known):
            return True
    return len(known) > 2 and key.startswith(known) and bool(_SUFFIX.fullmatch(key, len(known)))


def find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> tuple[int, int]:
    """The first of the top rows that has the most known names: its index, and how many it has."""
    keys = set(map(name_key, known))
    scores = [len(keys.intersection(map(name_key, row))) for row in rows[:HEADER_SEARCH_ROWS]] or [0]
    return scores.index(max(scores)), max(scores)
