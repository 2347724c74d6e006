"""Reads longitudes and latitudes, and catches those that are swapped.

Points are arrays of shape (n, 2): lon and lat, in degrees.
"""

import numpy as np

from gpu_aco.io.tables.cells import numbers
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats
from gpu_aco.model.sphere import metres_between as metres_between

_OUTLYING = 500_000  # metres from the other places
_MUCH_NEARER = 5  # times


def read_pair(table: Table, first: str, second: str) -> Floats:
    """Two columns of coordinates, of which a row gives both or neither. NaN where it has no point."""
    for name, other in ((first, second), (second, first)):
        if name in table.columns and other not in table.columns:
            table.fault(f"it has the column {name}, but the column {other} is missing")
    if first in table.columns and second in table.columns:
        has_first = table.filled(first)
        table.reject(
            has_first != table.filled(second),
            lambda i: (
                f"{second if has_first[i] else first} is blank, but needs to go with the other coordinate"
            ),
        )
    points = np.column_stack([numbers(table, first), numbers(table, second)])
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def read_degrees(table: Table, prefix: str = "") -> Floats:
    """The points in the columns lon and lat, after a prefix. NaN where a row has none."""
    lon, lat = f"{prefix}lon", f"{prefix}lat"
    points = read_pair(table, lon, lat)
    outside = (np.abs(points[:, 0]) > 180) | (np.abs(points[:, 1]) > 90)

    def cause(i: int) -> str:
        fits_swapped = (np.abs(points[i]) <= (90, 180)).all()
        advice = "Are latitude and longitude swapped?" if fits_swapped else "They must be in degrees"
        return f"{table.cell(lat, i)} and {table.cell(lon, i)} are not within ±90 and ±180. {advice}"

    table.reject(outside, cause)
    points[outside] = np.nan
    return points


def middle(points: Floats) -> Floats:
    """One of the points that lies among the majority, as (1, 2). NaN if there are none."""
    known = points[~np.isnan(points[:, 0])]
    if not len(known):
        return np.full((1, 2), np.nan)
    return known[np.argpartition(known[:, 1], len(known) // 2)[len(known) // 2]][None]


def check_not_swapped(table: Table, prefix: str, points: Floats, centre: Floats) -> None:
    """Fault the points that are far from the centre, and would be near it the other way round."""
    away, swapped = metres_between(points, centre), metres_between(points[:, ::-1], centre)
    table.reject(
        (away > _OUTLYING) & (swapped * _MUCH_NEARER < away),
        lambda i: (
            f"{describe(table, prefix, i)} is {show_metres(away[i])} from the other places, and would be"
            f" {show_metres(swapped[i])} the other way round. "
            "Latitude and longitude are swapped, here or there"
        ),
    )


def describe(table: Table, prefix: str, row: int) -> str:
    """A row's point, for a message."""
    return f"{table.cell(f'{prefix}lat', row)}, {table.cell(f'{prefix}lon', row)}"


def show_metres(metres: float) -> str:
    """A distance, for a message."""
    return f"{metres:.0f} m" if metres < 1_000 else f"{metres / 1_000:,.1f} km"
