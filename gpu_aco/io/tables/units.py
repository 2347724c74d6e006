"""Works out vehicles' speeds, and says what was assumed about units."""

import numpy as np

from gpu_aco.io.findings import counted
from gpu_aco.io.tables.cells import numbers
from gpu_aco.io.tables.schema import names_of
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import has_unit
from gpu_aco.model.arrays import Floats
from gpu_aco.model.network import Network
from gpu_aco.model.problem import KMH as KMH
from gpu_aco.model.problem import has_likely_speed, has_road_times

GEOGRAPHIC_SPEED = 10.0  # metres a second
_LARGEST_LIKELY_FACTOR = 3


def names_a_unit(table: Table) -> bool:
    """Whether a table makes the units seconds and metres, by speed_kmh or a duration such as 10 min."""
    durations = names_of(table.schema, "duration")
    return table.has("speed_kmh") or any(has_unit("".join(table.columns.get(name, ()))) for name in durations)


def notice_plain_durations(table: Table) -> None:
    """In an instance that names units elsewhere, say that max_wait = 10 is not ten minutes."""
    for name in names_of(table.schema, "duration"):
        plain = (cell for cell in dict.fromkeys(table.columns.get(name, ())) if not has_unit(cell))
        if any(cell.strip("0.,") and not cell.isalpha() for cell in plain):
            table.findings.notice(f"{table.name}: where {name} has no unit, it was read as seconds")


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
    if in_seconds and not has_likely_speed(network):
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
