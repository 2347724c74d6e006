"""Chooses each segment's transfer points, and lists them again by hub and time, as boardings."""

from typing import NamedTuple

import numpy as np

from gpu_aco.colony.graph import BACKWARD, BLOCK, BUCKETS, FORWARD, Boardings, TransferPoints
from gpu_aco.jit.decorators import inline, kernel, signed, unsigned
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.state import NONE
from gpu_aco.spatial.index import ROUNDING

# A hub that a segment can visit, with the vehicle's times to it and on from it.
VISIT = np.dtype([("hub", "i4"), ("inbound", "f4"), ("outbound", "f4")])

_OUT_OF_REACH = np.int32(2**31 - 1)  # above the bits of any float32
_CLOSE_KEYS = 1 << 14  # apart by a five-hundredth
BITS = np.uint32(1) << np.arange(BLOCK, dtype=np.uint32)  # Numba would shift in 64 bits, at half the speed


class HubChoice(NamedTuple):
    """A segment with too many hubs in reach keeps those of least `(detour + a tenth of its slack) x noise`.

    All segments share the noise, so they tend to keep the same hubs, and ants can change between them.
    """

    noise: Floats  # (landmarks,) inf where no transfer is allowed
    most: int
    detours: bool  # if not, only hubs on the vehicle's own road are in reach
    metric: bool  # if not, a stop on the way may bring a hub in reach, so one quick drive is enough
    far: np.float32
    most_slack: float  # more than this does not count
    margin: float


@inline
def lowest_bit(mask: int) -> int:
    """The position of the lowest bit that is set, read from the exponent of a float."""
    return signed(np.float32(mask & -mask).view(np.int32) >> 23) - 127


@inline
def _threshold(keys: Ints, count: int, most: int) -> np.int32:
    """A key that `most` keys, or a few fewer, do not pass. Many equal keys may leave more."""
    low, high = _OUT_OF_REACH, np.int32(0)
    if count <= most:
        return np.int32(_OUT_OF_REACH - 1)
    for hub in range(len(keys)):
        low, high = min(low, keys[hub]), max(high, keys[hub] if keys[hub] != _OUT_OF_REACH else np.int32(0))
    while high - low > _CLOSE_KEYS:
        middle, within = np.int32((signed(low) + high) >> 1), np.int32(0)
        for hub in range(len(keys)):
            within = np.int32(within + (keys[hub] <= middle))
        if within <= most and 4 * within >= 3 * most:
            return middle
        low, high = (low, middle) if within > most else (middle, high)
    return high


@kernel
def choose_hubs(
    segments: Records,
    usable: Ints,
    times: Floats,
    choice: HubChoice,
    keys: Ints,
    visits: Records,
    at_hub: Ints,
) -> int:
    """List the visits of the usable segments, and count them at each hub. `end_point` gets their number."""
    listed, noise = 0, choice.noise
    other_drive = np.float32(np.inf if choice.metric else 0.0)  # a branch would keep the loop from vectors
    for number in usable:
        segment = segments[number]
        there, back = times[FORWARD, segment.location[FORWARD]], times[BACKWARD, segment.location[BACKWARD]]
        pace, drive, budget = segment.pace, segment.drive, -(segment.earliest[0] + segment.earliest[1])
        if not choice.detours:
            budget = drive * np.float32(1 + 4 * ROUNDING)
        lean = np.float32(0.1 * min(max(budget - drive, 0.0), choice.most_slack) + choice.margin)
        count = np.int32(0)
        for hub in range(len(keys)):
            by_hub = min((there[hub] + back[hub]) * pace, choice.far)
            least = min(by_hub, min(there[hub], back[hub]) * pace + other_drive)
            key = np.float32((max(by_hub - drive, np.float32(0)) + lean) * noise[hub])
            in_reach = (least <= budget) & (key < np.float32(np.inf))
            keys[hub] = key.view(np.int32) if in_reach else _OUT_OF_REACH
            count = np.int32(count + in_reach)
        threshold, first = _threshold(keys, signed(count), choice.most), listed
        for start in range(0, len(keys) if count else 0, BLOCK):
            mask, block = unsigned(0), keys[start:]
            for bit in range(unsigned(min(BLOCK, len(keys) - start))):
                mask = unsigned(mask | BITS[bit] & -np.int32(block[bit] <= threshold))
            left = signed(mask)
            while left and listed - first < choice.most:
                chosen, visit = unsigned(start + lowest_bit(left)), visits[listed]
                visit.hub, visit.inbound = chosen, min(there[chosen] * pace, choice.far)
                visit.outbound = min(back[chosen] * pace, choice.far)
                at_hub[chosen] += 1
                left &= left - 1
                listed += 1
        segment.end_point = listed - first
    return listed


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
                next_at_hub[visit.hub] += 1
            point += 1


# A point on its way to becoming a boarding.
HUB_ENTRY = np.dtype([("segment", "i4"), ("early", "f4"), ("late", "f4"), ("detour", "f4")])


@inline
def bucket(time: np.float32, per_bucket: np.float32) -> int:
    return unsigned(min(max(time * per_bucket, np.float32(0)), np.float32(BUCKETS - 1)))


@kernel
def fill_boardings(
    segments: Records,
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
            row, segment = unsigned(end[arrives]), segments[entry.segment]
            end[arrives], first[leaves] = row + 1, min(first[leaves], np.int32(row))
            boardings.segment[row], boardings.vehicle[row] = entry.segment, segment.vehicle
            boardings.earliest[FORWARD, row], boardings.earliest[BACKWARD, row] = entry.early, -entry.late
            boardings.detour[row], boardings.free[row] = entry.detour, segment.free
            for direction in range(2):
                heading = segment.heading[direction]
                boardings.heading[direction, row] = hub if heading == NONE else heading
        for each in range(BUCKETS - 2, -1, -1):
            first[each] = min(first[each], first[each + 1])
