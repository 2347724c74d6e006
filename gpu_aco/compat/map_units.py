"""The first release's guess at the units of a TNTP network."""

import re
from itertools import product

from gpu_aco.model.problem import KMH

# A unit's name, its size and how headers spell it; the likeliest first.
_Units = dict[str, tuple[float, str]]
_LENGTHS: _Units = {
    "kilometres": (1000.0, "km|kilomet"),
    "miles": (1609.344, "mi"),
    "metres": (1.0, r"m\b|met"),
    "feet": (0.3048, "ft|feet"),
}
_TIMES: _Units = {"minutes": (60.0, "min"), "hours": (3600.0, "h"), "seconds": (1.0, "s")}
_LIKELY_SPEEDS = (10, 130)  # km/h, over a whole network


def guessed_units(comments: list[str], length_per_time: float) -> tuple[str, str]:
    """The names of the units of length and time: the header's, or else the first that give a likely speed."""
    header = " ".join(comments).lower()
    choices = list(product(_named(_TIMES, "time|fftt", header), _named(_LENGTHS, "length", header)))

    def is_likely(choice: tuple[str, str]) -> bool:
        speed = length_per_time * _LENGTHS[choice[1]][0] / _TIMES[choice[0]][0] * KMH
        return _LIKELY_SPEEDS[0] <= speed <= _LIKELY_SPEEDS[1]

    time, length = next(filter(is_likely, choices), choices[0])
    return length, time


def _named(units: _Units, column: str, header: str) -> list[str]:
    """The unit that the header gives a column, as in "Length (ft)"; all of them if it gives none."""
    named = [name for name, (_, spelt) in units.items() if re.search(rf"(?:{column}) *\((?:{spelt})", header)]
    return named or list(units)
