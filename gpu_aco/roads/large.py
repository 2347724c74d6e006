"""Large road graphs: a contraction hierarchy, and 2-hop labels for the nodes in use."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.base import Roads
from gpu_aco.roads.graph import Graph, is_symmetric
from gpu_aco.roads.hierarchy import build_hierarchy
from gpu_aco.roads.labels import Labels
from gpu_aco.roads.many import fill_matrix
from gpu_aco.roads.oracle import LABELS, MEMO, MEMO_BITS, Oracle
from gpu_aco.roads.unpacking import unpack_paths


class LabelledRoads(Roads):
    """Roads with no node x node table. To `travel`, a node that was never prepared has no roads."""

    def __init__(self, graph: Graph, threads: int) -> None:
        super().__init__(len(graph.arrival), is_symmetric(graph), threads)
        self._hierarchy = build_hierarchy(graph)
        self._labels = Labels(self._hierarchy)
        self._ready = np.zeros(len(graph.arrival), np.bool_)
        self._lock, self._local = threading.Lock(), threading.local()

    def prepare(self, nodes: ArrayLike) -> None:
        wanted = np.asarray(nodes, np.int32).ravel()
        new = wanted[(wanted != OPEN_END) & ~self._ready[wanted]]
        if len(new):
            with self._lock:
                self._labels.add(np.unique(new))
                self._ready[new] = True

    def oracle(self) -> Oracle:
        if not hasattr(self._local, "memo"):
            self._local.memo = np.zeros(1 << MEMO_BITS, MEMO)
        entries = self._labels.entries
        return Oracle(LABELS, legs=entries.legs, pivots=entries.pivots, memo=self._local.memo)

    def paths(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        return unpack_paths(self._hierarchy, self._labels, *self._prepared_pairs(a, b))

    def _fill_matrix(self, sources: Ints, targets: Ints, times: Floats) -> None:
        fill_matrix(self._labels.entries, len(self._hierarchy.node), sources, targets, times, self.threads)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_lock", "_local")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock(), _local=threading.local())
