"""Puts a TNTP network into metres and seconds."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

from gpu_aco.io.maps.tntp_file import TntpFile
from gpu_aco.io.tables.units import KMH
from gpu_aco.model.network import Network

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


def to_metres_and_seconds(network: Network, path: Path) -> tuple[Network, list[str]]:
    """The network in metres and seconds, and a notice of the units that the file was taken to have.

    They are those that its header names, or else the first that give a likely speed.
    """
    file = TntpFile(path)
    header = " ".join(file.comments).lower()
    choices = list(itertools.product(_named(_TIMES, "time|fftt", header), _named(_LENGTHS, "length", header)))

    def is_likely(choice: tuple[str, str]) -> bool:
        speed = network.length_per_time * _LENGTHS[choice[1]][0] / _TIMES[choice[0]][0] * KMH
        return _LIKELY_SPEEDS[0] <= speed <= _LIKELY_SPEEDS[1]

    time, length = next(filter(is_likely, choices), choices[0])
    edges = network.edges
    assert edges is not None and edges.time is not None
    edges = replace(edges, length=edges.length * _LENGTHS[length][0], time=edges.time * _TIMES[time][0])
    notice = (
        f"{file.name}: lengths were taken as {length} and times as {time}, and are now metres and seconds"
    )
    return replace(network, edges=edges), [notice]


def _named(units: _Units, column: str, header: str) -> list[str]:
    """The unit that the header gives a column, as in "Length (ft)"; all of them if it gives none."""
    named = [name for name, (_, spelt) in units.items() if re.search(rf"(?:{column}) *\((?:{spelt})", header)]
    return named or list(units)
