"""Turns the segments' visits to hubs into transfer points, and lists those by hub and time, as boardings."""

import numpy as np

from gpu_aco.colony.graph import BACKWARD, BLOCK, BUCKETS, FORWARD, Boardings, TransferPoints
from gpu_aco.jit.decorators import inline, kernel, unsigned
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.state import NONE

# A hub that a segment can visit, with the vehicle's times to it and on from it.
VISIT = np.dtype([("hub", "i4"), ("inbound", "f4"), ("outbound", "f4")])

BITS = np.uint32(1) << np.arange(BLOCK, dtype=np.uint32)  # Numba would shift in 64 bits, at half the speed


@kernel
def fill_points(
    segments: Records,
    first_segment: int,
    visits: Records,
    first_point: int,
    points: TransferPoints,
    next_at_hub: Ints,
    by_hub: Records,
) -> None:
    """Turn the visits of some consecutive segments into points, and note each under its hub."""
    point = first_point
    for number in range(len(segments)):
        segment = segments[number]
        segment.first_point, segment.end_point = point, point + segment.end_point
        for _ in range(segment.first_point, segment.end_point):
            visit, row = visits[unsigned(point - first_point)], unsigned(point)
            points.hub[row] = visit.hub
            points.detour[row] = max(visit.inbound + visit.outbound - segment.drive, np.float32(0))
            points.earliest[FORWARD, row] = segment.earliest[FORWARD] + visit.inbound
            points.earliest[BACKWARD, row] = segment.earliest[BACKWARD] + visit.outbound
            points.clock[FORWARD, row] = visit.inbound - segment.clock[BACKWARD]
            points.clock[BACKWARD, row] = visit.outbound - segment.clock[FORWARD]
            if len(by_hub):
                entry = by_hub[next_at_hub[visit.hub]]
                entry.segment, entry.detour = first_segment + number, points.detour[row]
                entry.early, entry.late = points.earliest[FORWARD, row], -points.earliest[BACKWARD, row]
                entry.vehicle, entry.free = segment.vehicle, segment.free
                for direction in range(2):
                    heading = segment.heading[direction]
                    entry.heading[direction] = visit.hub if heading == NONE else heading
                next_at_hub[visit.hub] += 1
            point += 1


# A point on its way to becoming a boarding.
HUB_ENTRY = np.dtype(
    [
        ("segment", "i4"),
        ("vehicle", "i4"),
        ("heading", "i2", 2),
        ("early", "f4"),
        ("late", "f4"),
        ("detour", "f4"),
        ("free", "f4"),
    ]
)


@inline
def bucket(time: np.float32, per_bucket: np.float32) -> int:
    return unsigned(min(max(time * per_bucket, np.float32(0)), np.float32(BUCKETS - 1)))


@kernel
def fill_boardings(
    by_hub: Records,
    hub_starts: Ints,
    first_hub: int,
    end_hub: int,
    per_bucket: np.float32,
    boardings: Boardings,
) -> None:
    """A counting sort of each hub's entries, by the bucket in which the vehicle can first be there."""
    for hub in range(first_hub, end_hub):
        first, end, start, stop = (
            boardings.first[hub],
            boardings.end[hub],
            hub_starts[hub],
            hub_starts[hub + 1],
        )
        for number in range(start, stop):
            end[bucket(by_hub[number].early, per_bucket)] += 1
        total = start
        for each in range(BUCKETS):
            first[each], end[each], total = stop, total, total + end[each]
        for number in range(start, stop):
            entry = by_hub[number]
            arrives, leaves = bucket(entry.early, per_bucket), bucket(entry.late, per_bucket)
            row = unsigned(end[arrives])
            end[arrives], first[leaves] = row + 1, min(first[leaves], np.int32(row))
            boardings.segment[row], boardings.vehicle[row] = entry.segment, entry.vehicle
            boardings.earliest[FORWARD, row], boardings.earliest[BACKWARD, row] = entry.early, -entry.late
            boardings.detour[row], boardings.free[row] = entry.detour, entry.free
            for direction in range(2):
                boardings.heading[direction, row] = entry.heading[direction]
        for each in range(BUCKETS - 2, -1, -1):
            first[each] = min(first[each], first[each + 1])
