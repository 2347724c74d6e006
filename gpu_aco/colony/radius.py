"""The paper's screening by distance. It needs road lengths, so it runs on the host."""

import numpy as np

from gpu_aco.colony.graph import BACKWARD, FORWARD, TransferGraph
from gpu_aco.colony.params import ColonyParams
from gpu_aco.colony.state import Nests
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.roads.roads import Roads

SCREENED_PER_NEST = 8  # segments found for each nest that is kept


def within_radius(
    graph: TransferGraph,
    roads: Roads,
    node_of: Ints,
    requests: Records,
    found: Nests,
    params: ColonyParams,
    margin: float,
) -> Nests:
    """The nearest segment of each route that comes within the radius, for the nearest routes.

    `node_of` gives each location's node. A detour of no more than `margin` counts as none.
    """
    listed = np.nonzero(np.arange(found.segment.shape[2]) < found.size[..., None])
    rider, direction, _ = listed
    segments, home = graph.segments[found.segment[listed]], requests["home"][rider, direction]
    distance = _distances(graph, roads, node_of, segments, home, direction, margin)
    distance[found.detour[listed] <= margin] = 0

    end, width = 2 * rider + direction, params.nests
    order = np.lexsort([distance, end])
    order = order[distance[order] <= params.radius]
    _, firsts = np.unique(end[order] * graph.vehicles + segments["vehicle"][order], return_index=True)
    order = order[np.sort(firsts)]
    column = np.arange(len(order)) - np.searchsorted(end[order], end[order])
    order, column = order[column < width], column[column < width]

    nests = Nests.empty(len(requests), width)
    np.add.at(nests.size, (rider[order], direction[order]), 1)
    for kept, values in zip(nests[1:], found[1:], strict=True):
        kept[rider[order], direction[order], column] = values[listed][order]
    return nests


def _distances(
    graph: TransferGraph,
    roads: Roads,
    node_of: Ints,
    segments: Records,
    home: Ints,
    direction: Ints,
    margin: float,
) -> Floats:
    """Between each home and the nearest stop of its segment, or hub on the segment's own road."""
    counts, each = segments["end_point"] - segments["first_point"], np.arange(len(segments))
    owner = each.repeat(counts)
    point = np.arange(len(owner)) + (segments["first_point"] - (counts.cumsum() - counts))[owner]
    on_road, ends = graph.points.detour[point] <= margin, segments["open_end"] == 0
    owner = np.concatenate([owner[on_road], each, each[ends]])
    stops = segments["location"]
    near = node_of[
        np.concatenate([graph.points.hub[point[on_road]], stops[:, FORWARD], stops[ends, BACKWARD]])
    ]
    place, forward = node_of[home[owner]], direction[owner] == FORWARD
    distance = np.full(len(segments), np.inf)
    np.minimum.at(
        distance, owner, roads.pairs(np.where(forward, near, place), np.where(forward, place, near))[1]
    )
    return distance
