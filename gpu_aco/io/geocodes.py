"""Catches the places that a geocoder failed to find: 0, 0, and a point absurdly far from all others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_aco.io.coordinates import describe, middle, show_metres
from gpu_aco.io.findings import SCREENFUL
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Bools, Floats
from gpu_aco.model.sphere import along_surface, in_space, metres_between

FAILED_GEOCODE = "That is what a geocoder gives for an address that it cannot find: correct it"
ABSURD_TRIP, ABSURD_NODE = 500_000, 2_000_000  # metres from every other place
_DOUBTFUL = 100_000  # metres from the middle of the places
_TIMES_THE_SPREAD = 20  # the spread is the distance from the middle within which three quarters lie
_FEWEST = 4  # places; among fewer, none stands out


class Column(NamedTuple):
    """The points in a table's lon and lat after a prefix; NaN where a row has none."""

    table: Table
    prefix: str
    points: Floats


def is_zero(points: Floats) -> Bools:
    """Which points are 0, 0."""
    return (points == 0).all(axis=1)


def are_plausible(points: Floats, centre: Floats) -> bool:
    """A quick test that spares `check_geocodes` its pass over all other places."""
    return not len(points) or bool(
        ((metres_between(points, centre) < _DOUBTFUL / 2) & ~is_zero(points)).all()
    )


def check_geocodes(columns: Sequence[Column], trusted: Floats, absurd: float) -> None:
    """Fault the columns' failed points, and give notice of doubtful ones. `trusted` are other places."""
    if not all(column.table.findings.release.refuses_suspects for column in columns):
        return
    everything = np.vstack([trusted, *(column.points for column in columns)])
    others = everything[~np.isnan(everything[:, 0]) & ~is_zero(everything)]
    centre, limit = middle(others), np.inf
    if len(others) >= _FEWEST:
        spread = float(np.quantile(metres_between(others, centre), 0.75, method="lower"))
        limit = max(_DOUBTFUL, _TIMES_THE_SPREAD * spread)
    is_at_sea = (
        len(others) and metres_between(centre, np.zeros((1, 2)))[0] < ABSURD_TRIP
    )  # as in made-up data
    for column in columns:
        points = column.points
        if not is_at_sea:
            _reject_zeros(column)
        away = metres_between(points, centre)
        far = np.flatnonzero((away > limit) & ~is_zero(points))
        _judge(column, far[np.argsort(-away[far], kind="stable")][:SCREENFUL].tolist(), others, away, absurd)


def _reject_zeros(column: Column) -> None:
    table, prefix, points = column
    table.reject(is_zero(points), lambda i: f"{describe(table, prefix, i)} is in the ocean. {FAILED_GEOCODE}")


def _judge(column: Column, rows: list[int], others: Floats, away: Floats, absurd: float) -> None:
    table, prefix, points = column
    if not rows:
        return
    positions, alone = in_space(others), {}
    for row in rows:
        metres = along_surface(np.linalg.norm(positions - in_space(points[row : row + 1]), axis=1))
        alone[row] = metres.min(where=metres > 0, initial=np.inf)
    advice = (
        "Has its geocoding failed?"
        + " If it is right, list it in a nodes table, and give its id" * bool(prefix)
    )
    table.reject(
        sorted(row for row in rows if alone[row] > absurd),
        lambda i: f"{describe(table, prefix, i)} is {show_metres(alone[i])} from every other place. {advice}",
    )
    table.findings.notice(
        f"{table.where(rows[0])}: check {describe(table, prefix, rows[0])}, which is"
        f" {show_metres(away[rows[0]])} from most other places"
    )
