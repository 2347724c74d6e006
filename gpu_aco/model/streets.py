"""Streets, and the names that they give to nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_aco.model.arrays import Floats, Ints

UNNAMED = -1  # in `Streets.of_edge`
MERGED = " / "  # between the names of an edge that runs along several streets
_STREETS_IN_A_NAME = 2
_NEARBY = 1_000  # metres by road


@dataclass(frozen=True, eq=False)
class Streets:
    """The street that each edge is part of."""

    names: list[str]
    of_edge: Ints  # an index into `names`, or UNNAMED

    @classmethod
    def named(cls, names: Sequence[str]) -> "Streets":
        """From each edge's name, which is blank if it has none."""
        distinct = sorted(set(names) - {""})
        index = {name: i for i, name in enumerate(distinct)}
        return cls(distinct, np.array([index.get(name, UNNAMED) for name in names], np.int32))


def street_names(streets: Streets, tail: Ints, head: Ints, length: Floats, nodes: Ints) -> dict[int, str]:
    """'High Street', 'High Street & Mill Lane' at a junction, or 'near High Street' on an unnamed road."""
    names = _on_streets(streets, tail, head, nodes)
    count = int(max(tail.max(initial=0), head.max(initial=0), nodes.max(initial=0))) + 1
    rest = np.array([node for node in nodes.tolist() if node not in names], np.int64)
    if not len(rest) or not streets.names:
        return names
    from scipy.sparse import csr_array  # slow to load, and only maps need it
    from scipy.sparse.csgraph import dijkstra

    unnamed = streets.of_edge == UNNAMED
    graph = csr_array((length[unnamed], (tail[unnamed], head[unnamed])), shape=(count, count))
    named = np.union1d(tail[~unnamed], head[~unnamed])
    *_, nearest = dijkstra(graph, False, named, return_predecessors=True, limit=_NEARBY, min_only=True)
    nearby = _on_streets(streets, tail, head, nearest[rest])
    pairs = zip(rest.tolist(), nearest[rest].tolist(), strict=True)
    return names | {node: f"near {nearby[other]}" for node, other in pairs if other in nearby}


def _on_streets(streets: Streets, tail: Ints, head: Ints, nodes: Ints) -> dict[int, str]:
    at, street = np.append(tail, head), np.tile(streets.of_edge, 2)
    wanted = np.isin(at, nodes) & (street != UNNAMED)
    found: dict[int, list[str]] = {}
    for pair in np.unique(at[wanted].astype(np.int64) * len(streets.names) + street[wanted]).tolist():
        node, name = divmod(pair, len(streets.names))
        found.setdefault(node, []).append(streets.names[name])
    return {node: names[0] if len(names) == 1 else _junction(names) for node, names in found.items()}


def _junction(names: list[str]) -> str:
    """A merged edge's streets come last, since only one of them reaches the junction."""
    parts = (part for name in sorted(names, key=lambda name: MERGED in name) for part in name.split(MERGED))
    return " & ".join(list(dict.fromkeys(parts))[:_STREETS_IN_A_NAME])
