"""The paper's first step: the start and end sets. Those of one direction are the other's food."""

import numpy as np

from gpu_aco.colony.graph import BLOCK, TransferGraph
from gpu_aco.colony.requests import BOUNDING_LANDMARKS
from gpu_aco.colony.sampling import draw
from gpu_aco.colony.state import MOST_BLOCKS, SCAN_STREAM, Nests
from gpu_aco.model.arrays import Bools, Floats, Ints, Records


def suits(segments: Records, requests: Records) -> Bools:
    """Whether a vehicle has room for a rider, offers what they need, and is not their own."""
    allowed: Bools = (segments["free"] >= requests["demand"]) & (requests["needs"] & ~segments["offers"] == 0)
    return allowed & (segments["vehicle"] != requests["own_vehicle"])


def find_nests(graph: TransferGraph, requests: Records, width: int) -> Nests:
    """For each end of each trip, the first `width` segments with time and room, from a random block on."""
    nests, blocks = Nests.empty(len(requests), width), graph.segment_index.block_earliest.shape[1]
    for direction in range(2):
        start = draw(draw(requests["key"], SCAN_STREAM), direction).astype(np.int64) * blocks >> 32
        rows = (start[:, None] * BLOCK + np.arange(min(blocks, MOST_BLOCKS) * BLOCK)) % (blocks * BLOCK or 1)
        fits, *values = _screen(graph, requests[:, None], direction, rows)
        column = fits.cumsum(axis=1) - 1
        fits &= column < width
        nests.size[:, direction] = fits.sum(axis=1)
        for kept, found in zip(nests[1:], (graph.segment_index.segment[rows], *values), strict=True):
            kept[np.nonzero(fits)[0], direction, column[fits]] = found[fits]
    return nests


def _screen(
    graph: TransferGraph, requests: Records, direction: int, rows: Ints
) -> tuple[Bools, Floats, Floats, Floats]:
    """Which rows of the index make nests, and their time, onward drive and detour."""
    index, other, home = graph.segment_index, 1 - direction, requests["home"][..., direction]
    segments, service = graph.segments[index.segment[rows]], requests["service"]
    opens, closes = requests["opens"][..., direction], requests["closes"][..., direction]
    block = index.block_earliest[:, rows // BLOCK]
    fits = (block[direction] <= closes) & (opens + block[other] <= 0)

    # A quick test, by the drives between home and the landmarks of the segment's stops.
    def by_landmark(side: int) -> Floats:
        share = np.float32(1) if side == direction else graph.bound_share
        return (
            share
            * np.minimum(graph.times[1 - side, home, index.landmark[side, rows]], graph.far)
            * index.pace[rows]
        )

    board = np.maximum(opens, index.earliest[direction, rows] + by_landmark(direction))
    fits &= (board <= closes) & ((board + service) + (index.earliest[other, rows] + by_landmark(other)) <= 0)

    def least_drive(side: int) -> Floats:
        first, end = (requests[name][..., direction, None] for name in ("first_landmark", "end_landmark"))
        landmarks = np.minimum(first + np.arange(BOUNDING_LANDMARKS), end - 1)
        from_stop = np.minimum(graph.times[side, segments["location"][..., side, None], landmarks], graph.far)
        from_home = np.minimum(graph.times[side, home[..., None], landmarks], graph.far)
        by_others = (from_stop - from_home).max(axis=-1, initial=0) * segments["pace"]
        return np.maximum(
            by_others, (index.earliest[side, rows] - segments["earliest"][..., side]) + by_landmark(side)
        )

    inbound, onward = least_drive(direction), least_drive(other)
    board = np.maximum(opens, segments["earliest"][..., direction] + inbound)
    time = board + service
    with np.errstate(invalid="ignore"):  # 0 x inf in an unused row, which has failed already
        fits &= (board <= closes) & (
            time + graph.bound_share * onward + segments["earliest"][..., other] <= 0
        )
    return fits & suits(segments, requests), time, onward, np.maximum(inbound + onward - segments["drive"], 0)
