"""The user's own travel times, each used as it is."""

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.roads.base import Roads
from gpu_aco.roads.oracle import MATRIX, Oracle

_BAND = 256  # rows that are compared with their columns at a time


class MatrixRoads(Roads):
    """Roads that read the network's matrix in place. A way round may be faster than an entry."""

    metric = has_junctions = False

    def __init__(self, time: Floats, length: Floats | None, threads: int) -> None:
        super().__init__(len(time), _is_symmetric(time), threads)
        times = _flat(time)
        lengths = times if length is None else _flat(length)
        self._oracle = Oracle(MATRIX, width=len(time), times=times, lengths=lengths)

    def oracle(self) -> Oracle:
        return self._oracle

    def paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        return self._direct_paths(a, b)


def _flat(square: Floats) -> Floats:
    """As the one array type that the kernels are compiled for; a view if it is that already."""
    return np.require(square, np.float64, ["C_CONTIGUOUS", "WRITEABLE"]).ravel()


def _is_symmetric(time: Floats) -> bool:
    return all(
        np.array_equal(time[top : top + _BAND, top:], time[top:, top : top + _BAND].T)
        for top in range(0, len(time), _BAND)
    )
