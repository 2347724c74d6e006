"""Flat arrays in which each ant or leg owns a run of edges, however many it has."""

from typing import Any, NamedTuple, TypeVar

from gpu_aco.model.arrays import Ints, Records

Array = Any  # of NumPy or of CuPy
Columns = dict[str, Array]  # records, a field each. A pair is flat, and has direction d of row r at 2r + d


class Runs(NamedTuple):
    """In order of owner."""

    owner: Ints
    place: Ints  # among the owner's


def runs_of(xp: Any, counts: Ints) -> Runs:
    owner = xp.repeat(xp.arange(len(counts)), counts)
    return Runs(owner, xp.arange(len(owner)) - (xp.cumsum(counts) - counts)[owner])


def columns_of(records: Records) -> Columns:
    """CuPy cannot gather whole records."""
    return {name: records[name].flatten() for name in records.dtype.names}


def pick(table: Array, rows: Ints, columns: Ints) -> Array:
    """table[rows, columns], more quickly."""
    return table.ravel()[rows * table.shape[1] + columns]


Rows = TypeVar("Rows", bound=tuple[Array, ...])


def rows_of(arrays: Rows, rows: Ints) -> Rows:
    return type(arrays)(*(each[rows] for each in arrays))


def rows_of_each(rows: Ints, *arrays: Array) -> list[Array]:
    return [each[rows] for each in arrays]
