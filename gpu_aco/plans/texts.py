"""Columns of text, which are joined row by row without the GIL."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Ints


class Texts(NamedTuple):
    """Row i is the sizes[i] bytes from data[starts[i]] on."""

    data: Ints
    starts: Ints
    sizes: Ints

    @staticmethod
    def of_lines(lines: bytes) -> "Texts":
        """Each line ends in a newline, which is left out."""
        data = np.frombuffer(lines, np.uint8).copy()
        ends = np.flatnonzero(data == ord("\n"))
        sizes = np.diff(ends, prepend=-1) - 1
        return Texts(data, ends - sizes, sizes)

    @staticmethod
    def repeated(text: bytes, count: int) -> "Texts":
        data = np.frombuffer(text, np.uint8).copy()
        return Texts(data, np.zeros(count, np.int64), np.full(count, len(text), np.int64))

    def take(self, rows: Ints) -> "Texts":
        return Texts(self.data, self.starts.take(rows), self.sizes.take(rows))

    def only(self, kept: Bools) -> "Texts":
        """The other rows become empty."""
        return self._replace(sizes=self.sizes * kept)


def joined(columns: list[Texts]) -> Texts:
    """The rows of the result lie end to end."""
    sizes = columns[0].sizes.copy()
    for column in columns[1:]:
        sizes += column.sizes
    starts, data = np.cumsum(sizes) - sizes, np.empty(sizes.sum(), np.uint8)
    cursors = starts.copy()
    for column in columns:
        _append(*column, cursors, data)
    return Texts(data, starts, sizes)


@kernel
def _append(data: Ints, starts: Ints, sizes: Ints, cursors: Ints, out: Ints) -> None:
    for row in range(len(cursors)):
        source, target = np.uint64(starts[row]), np.uint64(cursors[row])
        for offset in range(np.uint64(sizes[row])):
            out[target + offset] = data[source + offset]
        cursors[row] += sizes[row]
