"""Indexes the segments with spare capacity by time, for the scan that finds nests."""

import numpy as np

from gpu_aco.colony.graph import BACKWARD, BLOCK, FORWARD, SegmentIndex
from gpu_aco.jit.decorators import inline, inner, unsigned
from gpu_aco.model.arrays import Floats, Ints, Record, Records

_START_SLICES, _END_SLICES = 8, 256  # of the day, by which the index sorts segments
SORT_KEYS = _START_SLICES * _END_SLICES


def empty_index(rows: int) -> SegmentIndex:
    return SegmentIndex(
        np.empty(rows, np.int32),
        np.empty((2, rows), np.int32),
        np.empty((2, rows), np.float32),
        np.empty(rows, np.float32),
        np.empty((2, rows // BLOCK), np.float32),
    )


@inline
def _slice_of(time: np.float32, slices: int, day: float) -> int:
    return unsigned(min(max(time * np.float32(slices / day), np.float32(0)), np.float32(slices - 1)))


@inline
def _sort_key(segment: Record, day: float) -> int:
    start = _slice_of(segment.earliest[FORWARD], _START_SLICES, day)
    return start * _END_SLICES + _slice_of(-segment.earliest[BACKWARD], _END_SLICES, day)


@inner
def sort_segments(
    segments: Records, first: int, unusable: float, day: float, places: Ints, rows: Ints
) -> int:
    """List the usable ones of some consecutive segments in `rows`, by a counting sort. Returns their count.

    The first has the number `first`. `places` is (SORT_KEYS,) scratch.
    """
    count = 0
    for key in range(len(places)):
        places[key] = 0
    for number in range(len(segments)):
        places[_sort_key(segments[number], day)] += segments[number].free > unusable
    for key in range(len(places)):
        places[key], count = count, count + places[key]
    for number in range(len(segments)):
        if segments[number].free > unusable:
            key = _sort_key(segments[number], day)
            rows[places[key]] = first + number
            places[key] += 1
    return count


@inner
def fill_index(
    segments: Records,
    times: Floats,
    landmark_at: Ints,
    far: np.float32,
    start: int,
    end: int,
    index: SegmentIndex,
) -> None:
    """Complete these rows, which have their segments. Unused copies of the last fill up its block."""
    for row in range(start, (end + BLOCK - 1) & -BLOCK):
        index.segment[row] = index.segment[min(row, end - 1)]
        segment, block = segments[index.segment[row]], row // BLOCK
        index.pace[row] = segment.pace
        for side in range(2):
            location, earliest = segment.location[side], segment.earliest[side]
            landmark = landmark_at[location]
            apart = min(times[1 - side, location, landmark], far)
            if side == BACKWARD and segment.open_end:
                apart = far + far  # so every place is on the way
            index.landmark[side, row] = landmark
            index.earliest[side, row] = earliest - apart * segment.pace if row < end else np.float32(np.inf)
            least = index.block_earliest[side, block] if row % BLOCK else earliest
            index.block_earliest[side, block] = min(least, earliest)
