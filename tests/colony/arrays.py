"""The colony's array form, as a backend."""

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.nests import find_nests
from gpu_aco.colony.run import run_colonies

_BATCH = 32  # riders


class ArrayBackend(NumpyBackend):
    find_nests, run_colonies = staticmethod(find_nests), staticmethod(run_colonies)

    def split(self, riders, graph, rules):
        return [slice(start, start + _BATCH) for start in range(0, riders, _BATCH)]
