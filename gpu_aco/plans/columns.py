"""A list of named tuples that is held as arrays, since a large plan's objects are slow to make."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeVar, overload

from gpu_aco.model.arrays import Floats, Ints, Objects
from gpu_aco.model.bulk import records
from gpu_aco.model.threads import slices

Row = TypeVar("Row", bound=tuple[Any, ...])

_ROWS_AT_ONCE = 1_024


class Lookup(NamedTuple):
    """A column in which row i holds values[numbers[i]]."""

    values: Objects
    numbers: Ints


class Runs(NamedTuple):
    """A column in which row i holds the list rows[bounds[i] : bounds[i + 1]], which is never empty."""

    rows: "Columns[Any]"
    bounds: Ints

    def of(self, part: slice) -> tuple[slice, Ints]:
        """The inner rows of these outer ones, and the bounds among those."""
        bounds = self.bounds[part.start : part.stop + 1]
        return slice(bounds[0], bounds[-1]), bounds - bounds[0]


Column = Floats | Lookup | Runs


class Columns(Sequence[Row]):
    """Rows are made when they are asked for, and are not kept."""

    def __init__(self, kind: type[Row], ids: Lookup, *others: Column) -> None:
        self.kind, self.ids, self.columns = kind, ids, (ids, *others)

    def __len__(self) -> int:
        return len(self.ids.numbers)

    @overload
    def __getitem__(self, key: int) -> Row: ...

    @overload
    def __getitem__(self, key: slice) -> list[Row]: ...

    def __getitem__(self, key: int | slice) -> Row | list[Row]:
        rows = range(len(self))[key]
        if isinstance(rows, int):
            return self[rows : rows + 1][0]
        if rows.step != 1 or not rows:
            return [self[row] for row in rows]
        return records(self.kind, *(_values(each, slice(rows.start, rows.stop)) for each in self.columns))

    def __iter__(self) -> Iterator[Row]:
        for part in slices(len(self), _ROWS_AT_ONCE):
            yield from self[part]


def _values(column: Column, part: slice) -> list[Any]:
    if isinstance(column, Runs):
        inner, bounds = column.of(part)
        rows, ends = column.rows[inner], bounds.tolist()
        return list(map(rows.__getitem__, map(slice, ends, ends[1:])))
    values: list[Any] = (
        column.values[column.numbers[part]] if isinstance(column, Lookup) else column[part]
    ).tolist()
    return values
