"""Chooses the hubs that each segment can visit.

A segment reaches about one hub in a hundred. Landmarks with near numbers mostly lie near each other, so the
least time to a group of them rules out most groups.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.colony.graph import BACKWARD, BLOCK, FORWARD
from gpu_aco.colony.points import BITS
from gpu_aco.jit.bits import lowest_bit
from gpu_aco.jit.decorators import inline, inner, kernel, signed, unsigned
from gpu_aco.jit.prefetch import prefetch
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.model.threads import spread
from gpu_aco.spatial.index import ROUNDING

_GROUP = 16  # consecutive landmarks: a cache line of times
RUN = 16  # segments whose times are fetched from memory together
_ROWS_AT_ONCE = 2048  # of the table of times, in one task
_CLOSE_KEYS = 1 << 14  # apart by a five-hundredth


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


def least_by_group(times: Floats, threads: int = 1) -> Floats:
    """(2, locations, groups): the least of a location's times to, or from, each group of landmarks."""
    rows = times.reshape(-1, times.shape[2])
    least = np.empty((len(rows), -(-times.shape[2] // _GROUP)), np.float32)
    spread(lambda part: _least_by_group(rows[part], least[part]), len(rows), _ROWS_AT_ONCE, threads)
    return least.reshape(2, -1, least.shape[1])


@kernel
def _least_by_group(times: Floats, least: Floats) -> None:
    for row in range(len(times)):
        for group in range(least.shape[1]):
            time = np.float32(np.inf)
            for landmark in range(group * _GROUP, min((group + 1) * _GROUP, times.shape[1])):
                time = min(time, times[row, unsigned(landmark)])
            least[row, group] = time


@inline
def _in_reach(
    there: np.float32, back: np.float32, pace: np.float32, budget: np.float32, choice: HubChoice
) -> np.bool_:
    other_drive = np.float32(np.inf if choice.metric else 0.0)  # a branch would keep a loop from vectors
    return min(min((there + back) * pace, choice.far), min(there, back) * pace + other_drive) <= budget


@inline
def _budget(segment: Record, choice: HubChoice) -> np.float32:
    """The longest that a segment's drive can take."""
    if choice.detours:
        return -(segment.earliest[FORWARD] + segment.earliest[BACKWARD])
    return segment.drive * np.float32(1 + 4 * ROUNDING)


@inline
def _list_groups(segment: Record, times: Floats, by_group: Floats, choice: HubChoice, groups: Ints) -> int:
    """List the first landmark of each group that may be in reach, and fetch the times of those groups."""
    origin, end, budget = segment.location[FORWARD], segment.location[BACKWARD], _budget(segment, choice)
    there, back, pace, count = times[FORWARD, origin], times[BACKWARD, end], segment.pace, 0
    for start in range(0, by_group.shape[2], BLOCK):
        mask, to_group, from_group = (
            unsigned(0),
            by_group[FORWARD, origin, start:],
            by_group[BACKWARD, end, start:],
        )
        for bit in range(unsigned(min(BLOCK, len(to_group)))):
            near = _in_reach(to_group[bit], from_group[bit], pace, budget, choice)
            mask = unsigned(mask | BITS[bit] & -np.int32(near))
        left = signed(mask)
        while left:
            first = groups[unsigned(count)] = (start + lowest_bit(left)) * _GROUP
            for landmark in (first, first + _GROUP - 1):
                prefetch(there, landmark)
                prefetch(back, landmark)
            count, left = count + 1, left & (left - 1)
    return count


@inline
def _threshold(keys: Ints, most: int) -> np.int32:
    """A key that `most` keys, or a few fewer, do not pass. Many equal keys may leave more."""
    low, high = np.int32(2**31 - 1), np.int32(0)
    if len(keys) <= most:
        return low
    for each in range(len(keys)):
        low, high = min(low, keys[each]), max(high, keys[each])
    while high - low > _CLOSE_KEYS:
        middle, within = np.int32((signed(low) + high) >> 1), np.int32(0)
        for each in range(len(keys)):
            within = np.int32(within + (keys[each] <= middle))
        if within <= most and 4 * within >= 3 * most:
            return middle
        low, high = (low, middle) if within > most else (middle, high)
    return high


@inline
def _list_visits(
    segment: Record, times: Floats, choice: HubChoice, groups: Ints, hubs: Ints, keys: Ints, visits: Records
) -> int:
    there, back = times[FORWARD, segment.location[FORWARD]], times[BACKWARD, segment.location[BACKWARD]]
    pace, drive, budget, reached = segment.pace, segment.drive, _budget(segment, choice), 0
    for first in groups:
        mask, to_hub, from_hub = unsigned(0), there[unsigned(first) :], back[unsigned(first) :]
        for bit in range(unsigned(min(_GROUP, len(to_hub)))):
            mask = unsigned(
                mask | BITS[bit] & -np.int32(_in_reach(to_hub[bit], from_hub[bit], pace, budget, choice))
            )
        left = signed(mask)
        while left:
            hubs[unsigned(reached)] = first + lowest_bit(left)
            reached, left = reached + 1, left & (left - 1)
    lean, count = np.float32(0.1 * min(max(budget - drive, 0.0), choice.most_slack) + choice.margin), 0
    for each in range(reached):
        hub = unsigned(hubs[each])
        by_hub = min((there[hub] + back[hub]) * pace, choice.far)
        key = np.float32((max(by_hub - drive, np.float32(0)) + lean) * choice.noise[hub])
        hubs[unsigned(count)], keys[unsigned(count)] = hub, key.view(np.int32)
        count += signed(key < np.float32(np.inf))
    threshold, listed = _threshold(keys[:count], choice.most), 0
    for each in range(count):
        if keys[each] <= threshold and listed < choice.most:
            hub, visit = unsigned(hubs[each]), visits[unsigned(listed)]
            visit.hub, visit.inbound = hub, min(there[hub] * pace, choice.far)
            visit.outbound = min(back[hub] * pace, choice.far)
            listed += 1
    return listed


@inner
def choose_hubs(
    segments: Records,
    unusable: float,
    times: Floats,
    by_group: Floats,
    choice: HubChoice,
    scratch: Ints,
    visits: Records,
) -> int:
    """List the visits of the usable segments. Each segment's `end_point` gets their number.

    `scratch` is (3, landmarks + RUN).
    """
    listed, groups = 0, scratch[0]
    for start in range(0, len(segments), RUN):
        run, count = segments[start : start + RUN], 0
        for segment in run:
            segment.first_point = count  # until the points have places, these two bound its groups
            if segment.free > unusable:
                count += _list_groups(segment, times, by_group, choice, groups[count:])
            segment.end_point = count
        for segment in run:
            own = groups[segment.first_point : segment.end_point]
            segment.end_point = _list_visits(
                segment, times, choice, own, scratch[1], scratch[2], visits[listed:]
            )
            listed += segment.end_point
    return listed
