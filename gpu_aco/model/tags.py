"""OpenStreetMap's tags."""

import re
from collections.abc import Mapping
from functools import lru_cache

Tags = Mapping[str, str]


@lru_cache(maxsize=1024)
def values_of(tag: str) -> tuple[str, ...]:
    """A tag's values: one, several as in 30;50, or OSMnx's list for merged ways, as in ['30', '50']."""
    return tuple(sorted(value.strip(" '\"[]()") for value in re.split("[;,|]", tag.lower())))
