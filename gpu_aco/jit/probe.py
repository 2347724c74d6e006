"""A program that tries each of Numba's internals that the tuned mode uses. Exit status 0 means they work."""

import sys
from typing import NamedTuple

import numpy as np

from gpu_aco.jit import tuned
from gpu_aco.model.arrays import Ints, Records


class _Table(NamedTuple):
    rows: Records
    most: float


_Table._by_reference = True  # type: ignore[attr-defined]


def _clamp(value: float, most: float) -> float:
    return max(0.0, min(value, most))


_inlined = tuned.Inner(_clamp, inline=True)


def _value(table: _Table, row: int) -> float:
    return _inlined(table.rows[row].value, table.most)


_called = tuned.Inner(_value, inline=False)


@tuned.TunedKernel
def _total(table: _Table, rows: Ints) -> float:
    total = _called(table, 0)
    for i in range(len(rows)):
        total += _called(table, rows[i])
    return total


@tuned.TunedKernel
def _twice(table: _Table, rows: Ints) -> float:
    return 2 * _total(table, rows)


def works(step: str) -> bool:
    rows = np.array([(1.0,), (-2.0,), (9.0,)], [("value", "f8")])
    order = np.arange(3, dtype=np.int32)
    totals = _total(_Table(rows, 5.0), order), _total(_Table(rows, 5), order[::-1])
    if totals != (7.0, 7.0) or len(_total.signatures) != 1:
        return False
    if step == "compile":
        return True
    loaded = not _total.can_be_cached() or bool(_total.stats.cache_hits)
    return loaded and _twice(_Table(rows, 5.0), order) == 14.0


if __name__ == "__main__":
    sys.exit(0 if works(sys.argv[1]) else 1)
