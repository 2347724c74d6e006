"""Puts a TNTP network into metres and seconds. The format fixes no units, so they are never guessed."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gpu_aco.compat.map_units import guessed_units
from gpu_aco.compat.maps import in_both
from gpu_aco.io.findings import Findings
from gpu_aco.io.maps.files import quoted
from gpu_aco.io.maps.tntp_file import TntpFile
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import EarlierRoads, Edges, Network
from gpu_aco.model.problem import KMH, has_likely_speed


class _Measure(NamedTuple):
    """Length or time, and the ways to state its unit."""

    setting: str
    metadata: str
    column: str  # a pattern for its name in a header
    example: str
    units: dict[str, tuple[float, str]]  # by name: the size, and a pattern for its spellings


class _Unit(NamedTuple):
    name: str
    size: float


_LENGTH = _Measure(
    "map_length_unit",
    "LENGTH UNIT",
    "length",
    "km",
    {
        "kilometres": (1000.0, "kms?|kilomet(?:re|er)s?"),
        "miles": (1609.344, "mi|miles?"),
        "metres": (1.0, "m|met(?:re|er)s?"),
        "feet": (0.3048, "ft|feet|foot"),
    },
)
_TIME = _Measure(
    "map_time_unit",
    "TIME UNIT",
    "time|fftt|fft",
    "min",
    {
        "minutes": (60.0, "mins?|minutes?"),
        "hours": (3600.0, "h|hrs?|hours?"),
        "seconds": (1.0, "s|secs?|seconds?"),
    },
)
SETTINGS = (_LENGTH.setting, _TIME.setting)


def to_metres_and_seconds(
    network: Network, path: Path, settings: dict[str, str], findings: Findings
) -> tuple[Network, list[str]]:
    """The network in metres and seconds, and notices. A setting goes before what the file says."""
    file = TntpFile(path)
    length, time = (_unit(measure, file, settings) for measure in (_LENGTH, _TIME))
    guess = tuple(map(_parse, (_LENGTH, _TIME), guessed_units(file.comments, network.length_per_time)))
    if guess != (length, time) and findings.follows(lambda release: release.guesses_map_units):
        length, time = guess
    if length is None or time is None:
        missing = [measure for measure, unit in ((_LENGTH, length), (_TIME, time)) if unit is None]
        raise InputError(_ask_for(missing, file, network))

    def converted(roads: Network | EarlierRoads) -> dict[str, Edges]:
        edges = roads.edges
        assert edges is not None and edges.time is not None
        return {"edges": replace(edges, length=edges.length * length.size, time=edges.time * time.size)}

    network = in_both(network, converted)
    notice = (
        f"{file.name}: lengths were taken as {length.name} and times as {time.name}, and are now metres and"
        f" seconds. The mean speed is {network.length_per_time * KMH:,.1f} km/h"
    )
    return network, [notice + ", which is unlikely" * (not has_likely_speed(network))]


def _unit(measure: _Measure, file: TntpFile, settings: dict[str, str]) -> _Unit | None:
    stated = (
        (f"the setting {measure.setting}", settings.get(measure.setting)),
        (f"{file.name}: <{measure.metadata}>", file.metadata.get(measure.metadata)),
    )
    for source, text in stated:
        if text and (unit := _parse(measure, text)):
            return unit
        if text:
            raise InputError(
                f"{source} is {quoted(text)}. It must be one of {', '.join(measure.units)},"
                f" or a multiple such as '0.01 {measure.example}'"
            )
    header = " ".join([*file.comments, file.metadata.get("ORIGINAL HEADER", "")]).lower()
    in_brackets = re.findall(rf"(?:{measure.column}) *[(\[]([^)\]]{{1,30}})[)\]]", header)
    return next(filter(None, (_parse(measure, text) for text in in_brackets)), None)


def _parse(measure: _Measure, text: str) -> _Unit | None:
    """A unit as in 'miles', or a multiple of one as in '0.01 h'."""
    for name, (size, spelt) in measure.units.items():
        if match := re.fullmatch(rf"([0-9]{{0,6}}\.?[0-9]{{1,9}})? *(?:{spelt})\.?", text.strip().lower()):
            factor = float(match[1] or 1)
            return _Unit(name if factor == 1 else f"{factor:g} {name}", factor * size) if factor else None
    return None


def _ask_for(missing: list[_Measure], file: TntpFile, network: Network) -> str:
    edges = network.edges
    assert edges is not None and edges.time is not None
    return (
        f"{file.name} does not state its units, which differ between TNTP networks, and the trips need metres"
        f" and seconds. Its mean link has the length {edges.length.mean():.4g} and the time"
        f" {edges.time.mean():.4g}. See the network's own notes, and give settings such as "
        + " and ".join(f'{measure.setting} = "{measure.example}"' for measure in missing)
        + ", or start the file with "
        + " and ".join(f"a line <{measure.metadata}> {measure.example}" for measure in missing)
    )
