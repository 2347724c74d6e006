"""One iteration of the colony, compiled.

The array form in gpu_aco.colony is the definition, and says what each array holds. This gives the same
bits, but skips dead ants and refused edges, and builds no (ants, edges) arrays.
"""

from typing import Any

import numpy as np

from cpu_fallback.meeting import call, gather, meet
from cpu_fallback.moves import Edges, advance, leave_nests
from cpu_fallback.pheromone import reinforce
from gpu_aco.jit.decorators import kernel


def iterate(colony: Any, best_paths: Any, iteration: int, most_changes: int, two_way: bool) -> None:
    width = max(colony.tables.edges, colony.tables.calls, colony.nest_weight.shape[1])
    edges = Edges(np.empty(width, np.int64), np.empty(width, np.uint32), np.empty(width, np.float32))
    _iterate(colony, best_paths, edges, iteration, most_changes, two_way)


@kernel
def _iterate(
    colony: Any, best_paths: Any, edges: Edges, iteration: int, most_changes: int, two_way: bool
) -> None:
    leave_nests(colony, edges.running, 16 * iteration)
    for changes in range(1, most_changes + 1):
        first_seat = colony.nest_weight.size + (changes - 1) * len(colony.ants.swarm)
        advance(colony, edges, changes, first_seat, 16 * iteration + 2 * changes - 1)
        if changes == 1 and colony.tables.calls:
            call(colony)
        meet(colony, changes, first_seat, two_way)
    reinforce(colony)
    gather(colony, best_paths)
