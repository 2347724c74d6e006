"""What every kind of roads offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.edge_rows import starts_of
from gpu_aco.model.network import Network
from gpu_aco.model.problem import OPEN_END
from gpu_aco.model.threads import spread
from gpu_aco.roads.oracle import Oracle, travel

_WORTH_A_THREAD = 50_000  # queries


class Roads(ABC):
    """Travel times, lengths and paths between a network's nodes, at speed 1. Can be pickled.

    In `pairs` and `paths`, a destination of OPEN_END stands for the pair's own origin.
    """

    metric = True  # no drive by way of a third node is faster than the direct one
    has_junctions = True  # a vehicle can turn between two stops

    def __init__(self, size: int, symmetric: bool, threads: int) -> None:
        self.size = size  # the number of nodes
        self.symmetric = symmetric  # if true, a to b always takes as long as b to a
        self.threads = threads

    @abstractmethod
    def oracle(self) -> Oracle:
        """The calling thread's argument for `travel`. It knows the nodes that were prepared before now."""

    @abstractmethod
    def paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        """The nodes on each best road, ends included: pair i has nodes[starts[i] : starts[i + 1]].

        A pair with no road has no nodes, and a pair with equal ends has one.
        """

    def prepare(self, nodes: ArrayLike) -> None:  # noqa: B027 (most kinds have nothing to do)
        """Make these nodes known to `travel`. OPEN_END is passed over."""

    def extended(self, network: Network) -> "Roads":
        """The roads of this network after it gained nodes at its end, as only straight lines can."""
        return self

    def pairs(self, a: ArrayLike, b: ArrayLike) -> tuple[Floats, Floats]:
        """The time and the length from each a to its b; inf where there is no road."""
        tails, heads = self._prepared_pairs(a, b)
        time, length = np.empty(len(tails)), np.empty(len(tails))
        self._spread(
            lambda part: _fill_pairs(self.oracle(), tails[part], heads[part], time[part], length[part]),
            len(tails),
        )
        return time, length

    def matrix(self, sources: ArrayLike, targets: ArrayLike) -> Floats:
        """The float32 time from each source (row) to each target (column)."""
        rows, columns = self._prepared(sources), self._prepared(targets)
        times = np.empty((len(rows), len(columns)), np.float32)
        self._fill_matrix(rows, columns, times)
        return times

    def _fill_matrix(self, sources: Ints, targets: Ints, times: Floats) -> None:
        self._spread(
            lambda part: _fill_times(self.oracle(), sources[part], targets, times[part]), *times.shape
        )

    def _direct_paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        """The `paths` of roads that pass no node between their ends."""
        tails, heads = self._prepared_pairs(a, b)
        reached = np.isfinite(self.pairs(tails, heads)[0])
        listed = np.column_stack((reached, reached & (tails != heads)))
        return starts_of(listed.sum(axis=1)), np.column_stack((tails, heads))[listed]

    def _prepared_pairs(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        tails, heads = self._prepared(a), np.ravel(b)
        if len(tails) != len(heads):
            raise ValueError(f"{len(tails)} origins do not pair up with {len(heads)} destinations")
        return tails, self._prepared(np.where(heads == OPEN_END, tails, heads))

    def _prepared(self, nodes: ArrayLike) -> Ints:
        """Nodes as the one array type that the kernels are compiled for, ready to be queried."""
        array = np.array(nodes, np.int32).ravel()
        if len(array) and not 0 <= array.min() <= array.max() < self.size:
            raise IndexError(f"nodes {array.min()} to {array.max()} asked of a network of {self.size}")
        self.prepare(array)
        return array

    def _spread(self, work: Callable[[slice], None], count: int, queries_each: int = 1) -> None:
        """Do the work on slices that cover range(count), on several threads if there is enough of it."""
        parts = max(min(self.threads, count * queries_each // _WORTH_A_THREAD), 1)
        spread(work, count, count // parts + 1, self.threads)


@kernel
def _fill_pairs(oracle: Oracle, a: Ints, b: Ints, time: Floats, length: Floats) -> None:
    oracle = reference(oracle)
    for i in range(len(a)):
        time[i], length[i] = travel(oracle, a[i], b[i])


@kernel
def _fill_times(oracle: Oracle, sources: Ints, targets: Ints, times: Floats) -> None:
    oracle = reference(oracle)
    for i in range(len(sources)):
        for j in range(len(targets)):
            times[i, j] = travel(oracle, sources[i], targets[j])[0]
