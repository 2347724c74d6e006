"""How fast cars go on OpenStreetMap's roads."""

import re
from collections import Counter
from functools import lru_cache

from gpu_aco.io.findings import counted
from gpu_aco.io.tables.units import KMH
from gpu_aco.model.tags import values_of

# km/h where no limit is given. These are also the values of `highway` that count as drivable.
CLASS_SPEEDS = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_LIMIT = re.compile(r"(?:[a-z]{2}:(?:zone:?)?)?([0-9]{1,3}(?:\.[0-9]+)?) *(km/h|kmh|kph|mph|knots|)")
_WALK = 7.0  # km/h


class Speeds:
    """Gives each road its speed, and keeps count of the defaults that it used."""

    def __init__(self) -> None:
        self._defaults: Counter[str] = Counter()

    def of(self, highway: str, maxspeed: str) -> float:
        """Metres a second, from the two tags."""
        limit = _limit(maxspeed)
        if limit is not None:
            return limit / KMH
        kind = next((kind for kind in values_of(highway) if kind in CLASS_SPEEDS), "road")
        self._defaults[kind] += 1
        return CLASS_SPEEDS[kind] / KMH

    def notices(self, name: str) -> list[str]:
        """Which defaults were used, if any."""
        used = ", ".join(f"{kind} {speed}" for kind, speed in CLASS_SPEEDS.items() if kind in self._defaults)
        roads = counted(self._defaults.total(), "road")
        return [f"{name}: default speeds are used for {roads} with no speed limit (km/h): {used}"] * bool(
            used
        )


@lru_cache(maxsize=1024)
def _limit(maxspeed: str) -> float | None:
    """The mean of a tag's limits, in km/h. None if it has no figure, as with none, signals or DE:urban."""
    limits = []
    for value in values_of(maxspeed):
        if value == "walk":
            limits.append(_WALK)
        elif (match := _LIMIT.fullmatch(value)) and float(match[1]) >= 1:
            limits.append(float(match[1]) * _UNITS[match[2]])
    return sum(limits) / len(limits) if limits else None
