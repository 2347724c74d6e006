"""Works out vehicles' speeds and the units of limits, and says what was assumed about units."""

import re
from typing import NamedTuple

import numpy as np

from gpu_aco.io.findings import Findings, counted
from gpu_aco.io.tables.cells import numbers, split_length
from gpu_aco.io.tables.schema import names_of
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import has_unit
from gpu_aco.model.arrays import Floats
from gpu_aco.model.network import Network
from gpu_aco.model.problem import KMH as KMH
from gpu_aco.model.problem import has_likely_speed, has_road_times

GEOGRAPHIC_SPEED = 10.0  # metres a second
_LARGEST_LIKELY_FACTOR = 3


class Durations(NamedTuple):
    """How a table wrote its lengths of time."""

    table: str
    names_a_unit: bool  # by speed_kmh or a duration such as 10 min, which makes the units seconds and metres
    plain: tuple[str, ...]  # the columns that have a number with no unit

    def joined(self, other: "Durations | None") -> "Durations":
        """Those of two parts of one table."""
        if other is None:
            return self
        plain = tuple(dict.fromkeys(self.plain + other.plain))
        return Durations(self.table, self.names_a_unit or other.names_a_unit, plain)


def durations_of(table: Table) -> Durations:
    """Look through a table's columns of durations."""
    columns = {name: table.columns.get(name, []) for name in names_of(table.schema, "duration")}
    named = table.has("speed_kmh") or any(has_unit("".join(cells)) for cells in columns.values())
    plain = tuple(
        name for name, cells in columns.items() if name not in table.units and any(map(_is_plain, cells))
    )
    return Durations(table.name, named, plain)


def notice_plain_durations(tables: list[Durations], findings: Findings) -> None:
    """In an instance that names units elsewhere, say that max_wait = 10 is not ten minutes."""
    for table, _, plain in tables:
        for name in plain:
            findings.notice(f"{table}: where {name} has no unit, it was read as seconds")


def settle_header_units(table: Table, network: Network, in_seconds: bool) -> None:
    """Give plain numbers the unit that their header names, if the instance's own is known."""
    for name, unit in table.units.items():
        if in_seconds and (name != "max_distance" or _is_in_metres(network)):
            table.columns[name] = [
                f"{cell} {unit}" if _is_a_number(cell) else cell for cell in table.cells(name)
            ]
        elif name == "max_distance" and _has_no_lengths(network):
            table.fault(f"max_distance is in {unit}, but the roads have no lengths")
        else:
            table.findings.notice(
                f"{table.name}: {name} was not converted from {unit}, as the instance's own unit is not known"
            )


def check_distances(table: Table, network: Network, in_seconds: bool) -> None:
    """A max_distance may name a unit only where the instance's is the metre."""
    if not table.has("max_distance"):
        return
    cells = table.cells("max_distance")
    if not (in_seconds and _is_in_metres(network)):
        table.reject(
            [i for i, cell in enumerate(cells) if split_length(cell)[1]],
            lambda i: (
                f"{table.cell('max_distance', i)} has a unit, but the instance's lengths are not known to be"
                " metres. Give a plain number in their unit"
            ),
        )
    if _has_no_lengths(network):
        table.findings.notice(f"{table.name}: the roads have no lengths, so max_distance limits driving time")
    elif in_seconds and _is_in_metres(network) and any(map(_is_a_number, cells)):
        table.findings.notice(f"{table.name}: where max_distance has no unit, it was read as metres")


def _has_no_lengths(network: Network) -> bool:
    return has_road_times(network) and network.length_per_time == 1


def _is_in_metres(network: Network) -> bool:
    """Given that times are in seconds."""
    return not has_road_times(network) or has_likely_speed(network)


def _is_a_number(cell: str) -> bool:
    return cell[-1:].isdigit() and not has_unit(cell)


def check_detour_is_a_time(table: Table) -> None:
    """Where the unit is the second, a max_detour of 0.25 is a share that lacks its percent sign."""
    if table.has("max_detour"):
        cells = table.cells("max_detour")
        table.reject(
            [i for i, cell in enumerate(cells) if _is_plain(cell) and re.fullmatch(r"0?[.,]\d+", cell)],
            lambda i: (
                f"{table.cell('max_detour', i)} is under a second. Write a share as 25%, or a time as 10 min"
            ),
        )


def _is_plain(cell: str) -> bool:
    return bool(cell.strip("0.,")) and not (has_unit(cell) or cell.isalpha() or cell.endswith("%"))


def read_speeds(table: Table, network: Network, in_seconds: bool) -> Floats:
    """Each vehicle's speed: a length per time, or a factor where roads have times."""
    speed, kmh = numbers(table, "speed"), numbers(table, "speed_kmh")
    table.reject(~np.isnan(speed) & ~np.isnan(kmh), lambda _: "it has both speed and speed_kmh. Keep one")
    if has_road_times(network):
        _explain_factors(table, speed, network, in_seconds)
    elif in_seconds and table.has("speed"):
        table.findings.notice(f"{table.name}: speed was read as metres a second. For km/h, use speed_kmh")
    speed = np.where(np.isnan(kmh), speed, kmh / KMH / (network.length_per_time or 1))
    missing = np.isnan(speed)
    default = GEOGRAPHIC_SPEED if network.geographic and not has_road_times(network) else 1.0
    if missing.any() and not has_road_times(network):
        subject = f"{table.name}: the default speed of {default:g}"
        vehicles = counted(int(missing.sum()), "vehicle")
        if in_seconds or network.geographic:
            table.findings.notice(f"{subject} m/s ({default * KMH:g} km/h) is used for {vehicles}")
        elif not missing.all():
            table.findings.notice(f"{subject} is used for {vehicles}")
    return np.where(missing, default, speed)


def _explain_factors(table: Table, speed: Floats, network: Network, in_seconds: bool) -> None:
    mean = network.length_per_time * KMH
    if in_seconds and network.length_per_time == 1:  # the times stand for the lengths
        if table.has("speed_kmh"):
            table.fault("speed_kmh cannot be used, as the roads have no lengths. Give speed as a factor")
    elif in_seconds and not has_likely_speed(network):
        doubt = f"in metres and seconds, the roads' lengths and times come to {mean:,.1f} km/h"
        if table.has("speed_kmh"):
            table.fault(f"speed_kmh cannot be used: {doubt}. Convert them, or give speed as a factor")
        table.findings.notice(f"check the roads' units: {doubt}")
    if table.has("speed_kmh"):
        table.findings.notice(
            f"{table.name}: the roads have their own times, at a mean of {mean:.1f} km/h. They were scaled"
            " so that each vehicle's mean is its speed_kmh. Leave speed_kmh out to keep the roads' times"
        )
    if (speed > _LARGEST_LIKELY_FACTOR).any():
        top = np.nanmax(speed)
        table.findings.notice(
            f"{table.name}: the roads have their own times, so speed is a factor: {top:g} drives {top:g}"
            " times as fast as the roads say. For km/h, use speed_kmh"
        )
