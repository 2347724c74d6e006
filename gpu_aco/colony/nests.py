"""The paper's first step: the start and end sets. Those of one direction are the other's food."""

from typing import Any

import numpy as np

from gpu_aco.colony.colony import drive_time
from gpu_aco.colony.flat import Array, Columns, pick, rows_of_each
from gpu_aco.colony.graph import BLOCK, TransferGraph
from gpu_aco.colony.sampling import draw
from gpu_aco.colony.state import MOST_BLOCKS, SCAN_STREAM, Nests
from gpu_aco.model.arrays import Bools, Floats, Ints

_FIRST_BLOCKS = 8  # of the segment index, for each end. Those that then lack nests look at twice as many more
ROWS_AT_ONCE = 8192  # at most, for each end of a batch


def suits(segments: Columns, segment: Ints, requests: Columns, rider: Ints) -> Bools:
    """Whether a vehicle has room for a rider, offers what they need, and is not their own."""
    allowed = segments["free"][segment] >= requests["demand"][rider]
    allowed &= requests["needs"][rider] & ~segments["offers"][segment] == 0
    return allowed & (segments["vehicle"][segment] != requests["own_vehicle"][rider])


def find_nests(xp: Any, graph: TransferGraph, requests: Columns, width: int) -> Nests:
    """For each end of each trip, the first `width` segments with time and room, from a random block on."""
    nests, blocks = Nests.empty(len(requests["key"]), width, xp), graph.segment_index.block_earliest.shape[1]
    ends, size = xp.arange(nests.size.size), nests.size.ravel()
    start = draw(draw(requests["key"][ends >> 1], SCAN_STREAM), ends & 1).astype(np.int64) * blocks >> 32
    drives, done, step = _drives_to_homes(xp, graph, requests), 0, _FIRST_BLOCKS
    while len(ends) and done < min(blocks, MOST_BLOCKS):
        step = min(step, min(blocks, MOST_BLOCKS) - done, ROWS_AT_ONCE // BLOCK * len(size) // len(ends))
        end, row = _near(
            xp, graph, requests, drives, ends, (start[ends][:, None] + done + xp.arange(step)) % blocks
        )
        end, *found = _screened(xp, graph, requests, drives, end, row)
        column = size[end] + xp.arange(len(end)) - xp.searchsorted(end, end)
        kept = xp.flatnonzero(column < width)
        for array, values in zip(nests[1:], found, strict=True):
            array.ravel()[(end * width + column)[kept]] = values[kept]
        xp.add.at(size, end[kept], xp.ones(len(kept), np.int32))
        ends, done, step = ends[xp.flatnonzero(size[ends] < width)], done + step, 2 * step
    return nests


def _drives_to_homes(xp: Any, graph: TransferGraph, requests: Columns) -> tuple[Floats, Floats]:
    """(ends, landmarks) each: at least how long the drives take before an end's home, and after it."""
    direction, table = xp.arange(len(requests["home"])) & 1, graph.times.reshape(-1, graph.times.shape[2])
    before, after = (
        xp.minimum(table[side * graph.times.shape[1] + requests["home"]], graph.far)
        for side in (1 - direction, direction)
    )
    return before, graph.bound_share * after


def _near(
    xp: Any, graph: TransferGraph, requests: Columns, drives: tuple[Floats, Floats], ends: Ints, blocks: Ints
) -> tuple[Ints, Ints]:
    """The ends and rows of the index that pass a quick test, by the landmarks of the segment's stops.

    `blocks` has a row for each of the ends.
    """
    index = graph.segment_index
    direction = (ends & 1)[:, None]
    count = graph.segment_index.block_earliest.shape[1]
    in_time = pick(index.block_earliest, direction, blocks) <= requests["closes"][ends][:, None]
    in_time &= requests["opens"][ends][:, None] + pick(index.block_earliest, 1 - direction, blocks) <= 0
    pairs = xp.flatnonzero(in_time)
    end, block = ends[pairs // blocks.shape[1]], blocks.ravel()[pairs]
    pace = index.pace.reshape(count, BLOCK)[block]

    def by_landmark(side: Ints, table: Floats) -> Floats:
        earliest, landmark = (
            each.reshape(-1, BLOCK)[side * count + block] for each in (index.earliest, index.landmark)
        )
        return earliest + pick(table, end[:, None], landmark) * pace

    board = xp.maximum(requests["opens"][end][:, None], by_landmark(end & 1, drives[0]))
    fits = (board + requests["service"][end >> 1][:, None]) + by_landmark(1 - (end & 1), drives[1]) <= 0
    found = xp.flatnonzero(fits & (board <= requests["closes"][end][:, None]))
    return end[found // BLOCK], block[found // BLOCK] * BLOCK + found % BLOCK


def _screened(
    xp: Any, graph: TransferGraph, requests: Columns, drives: tuple[Floats, Floats], end: Ints, row: Ints
) -> list[Array]:
    """Of those that make nests: the end, and the segment, time, onward drive and detour."""
    index, segments = graph.segment_index, graph.segments
    segment = index.segment[row].astype(np.int64)
    end, row, segment = rows_of_each(
        xp.flatnonzero(suits(segments, segment, requests, end >> 1)), end, row, segment
    )
    direction, home, pace = end & 1, requests["home"][end][:, None], segments["pace"][segment]
    widest = int((requests["end_landmark"] - requests["first_landmark"]).max())
    landmarks = xp.minimum(
        requests["first_landmark"][end][:, None] + xp.arange(widest),
        requests["end_landmark"][end][:, None] - 1,
    )

    def least_drive(side: Ints, table: Floats) -> Floats:
        """Between home and a stop of the segment, by the landmarks near either."""
        stop = 2 * segment + side
        from_stop, from_home = (
            xp.minimum(drive_time(graph, side[:, None], place, landmarks), graph.far)
            for place in (segments["location"][stop][:, None], home)
        )
        by_home = xp.maximum((from_stop - from_home).max(axis=1), np.float32(0)) * pace
        apart = pick(index.earliest, side, row) - segments["earliest"][stop]
        return xp.maximum(by_home, apart + pick(table, end, pick(index.landmark, side, row)) * pace)

    inbound, onward = least_drive(direction, drives[0]), least_drive(1 - direction, drives[1])
    board = xp.maximum(requests["opens"][end], segments["earliest"][2 * segment + direction] + inbound)
    time = board + requests["service"][end >> 1]
    fits = time + graph.bound_share * onward + segments["earliest"][2 * segment + 1 - direction] <= 0
    detour = xp.maximum(inbound + onward - segments["drive"][segment], np.float32(0))
    kept = xp.flatnonzero(fits & (board <= requests["closes"][end]))
    return rows_of_each(kept, end, index.segment[row], time, onward, detour)
