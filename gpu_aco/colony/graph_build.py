"""Builds the transfer graph from the current routes, a part of the fleet at a time."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Map
from gpu_aco.colony.graph import (
    BLOCK,
    BUCKETS,
    CLOSED,
    PADDING,
    SEGMENT,
    Boardings,
    SegmentIndex,
    TransferGraph,
    TransferPoints,
)
from gpu_aco.colony.hubs import RUN, HubChoice, choose_hubs, least_by_group
from gpu_aco.colony.params import ColonyParams
from gpu_aco.colony.points import HUB_ENTRY, VISIT, fill_boardings, fill_points
from gpu_aco.colony.segment_index import SORT_KEYS, empty_index, fill_index, sort_segments
from gpu_aco.colony.segments import ABREAST, Locations, TimeSpan, count_segments, landmark_of, list_segments
from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.state import NONE
from gpu_aco.spatial.index import ROUNDING

_FEWEST_POINTS = 6  # for each segment, in a fleet too large for ColonyParams.all_points
# The parts do not depend on the threads, so neither does the graph. Their number is a power of two.
_FEWEST_IN_A_PART, _MOST_PARTS = 300, 128
_COUNTED_AT_ONCE = 4096  # vehicles in one task, at least


class GraphInputs(NamedTuple):
    stops: Records  # of the routes
    vehicles: Records
    landmarks: Locations
    horizon: float  # the last time that the instance names
    span: TimeSpan
    metric: bool  # no way round is faster than the direct drive
    riders: Records  # RIDER: those who will be searched for


class _Survey(NamedTuple):
    """What the first pass over each part reads, and the arrays that it fills."""

    stops: Records
    vehicles: Records
    location_of: Ints
    nearest: Ints
    landmark_at: Ints  # `landmark_of` each location
    times: Floats
    by_group: Floats
    unusable: float  # a segment with no more spare capacity than this has no points, and is no nest
    day: float
    starts: Ints  # (3, parts + 1): each part's first vehicle, segment and row of the index
    segments: Records
    at_hub: Ints  # (parts, landmarks) how many visits


def build_transfer_graph(
    inputs: GraphInputs, params: ColonyParams, seed: int, spread: Map = map, by_group: Floats | None = None
) -> TransferGraph:
    """`by_group` is `least_by_group` of the landmarks' times, for a caller who builds many graphs."""
    stops, vehicles, landmarks, horizon, span, metric, riders = inputs
    hubs, day = len(landmarks.nodes), float(horizon or 1.0)
    unusable = 0.0 if riders["demand"].all() else CLOSED  # a rider who takes no seat can use a full vehicle
    starts = _divide(stops, vehicles, unusable, spread)
    parts, index = starts.shape[1] - 1, empty_index(starts[2, -1])
    segments, at_hub = np.empty(starts[1, -1] + 1, SEGMENT), np.zeros((parts, hubs), np.int32)
    segments[0] = segments[-1] = 0
    segments["vehicle"][[0, -1]] = NONE
    by_group = least_by_group(landmarks.times) if by_group is None else by_group
    landmark_at = landmark_of(landmarks, np.arange(len(landmarks.nearest), dtype=np.int32))
    places = landmarks.location_of, landmarks.nearest, landmark_at, landmarks.times, by_group
    survey = _Survey(stops, vehicles, *places, unusable, day, starts, segments, at_hub)
    choice, rows = _hub_choice(inputs, params, len(segments), seed), np.diff(starts[2]).tolist()

    def visits_of(part: int) -> Records:
        visits = np.empty(rows[part] * choice.most, VISIT)
        scratch = np.empty((3, max(hubs + RUN, ABREAST, SORT_KEYS)), np.int32)
        return visits[: _survey_part(survey, span, choice, part, scratch, visits, index)]

    visits, per_bucket = list(spread(visits_of, range(parts))), np.float32(BUCKETS / day)
    # A journey's last change is into a vehicle of the far set, so with one transfer no ant reads boardings.
    needs_boardings = bool((riders["max_legs"] > 2).any())
    points, boardings = _lay_out(survey, visits, per_bucket, needs_boardings, spread)
    pace = np.float32(vehicles["pace"].min() * (1 - ROUNDING))
    return TransferGraph(
        segments,
        points,
        boardings,
        index,
        landmarks.times,
        pace,
        np.float32(metric),
        per_bucket,
        span.far,
        len(vehicles),
    )


def _divide(stops: Records, vehicles: Records, unusable: float, spread: Map) -> Ints:
    """As `_Survey.starts`."""
    parts = min(1 << max(len(vehicles) // _FEWEST_IN_A_PART, 1).bit_length() - 1, _MOST_PARTS)
    bounds, counts = len(vehicles) * np.arange(parts + 1) // parts, np.zeros((parts + 1, 2), np.int64)

    def count(some: tuple[int, int]) -> None:
        first, end = some
        scratch = np.empty((2, ABREAST), np.int32)
        count_segments(stops, vehicles, bounds[first:], unusable, scratch, counts[1:][first:end])

    list(spread(count, _ranges(parts, min(max(len(vehicles) // _COUNTED_AT_ONCE, 1), parts))))
    return np.array([bounds, 1 + counts[:, 0].cumsum(), (-(-counts[:, 1] // BLOCK) * BLOCK).cumsum()])


@kernel
def _survey_part(
    survey: _Survey,
    span: TimeSpan,
    choice: HubChoice,
    part: int,
    scratch: Ints,
    visits: Records,
    index: SegmentIndex,
) -> int:
    """Fill in a part's segments and its rows of the index, and list its visits. Returns their number."""
    (first_vehicle, end_vehicle), (first, end) = (
        survey.starts[0, part : part + 2],
        survey.starts[1, part : part + 2],
    )
    own, row, nearest, times = (
        survey.segments[first:end],
        survey.starts[2, part],
        survey.nearest,
        survey.times,
    )
    list_segments(
        survey.stops,
        survey.vehicles,
        first_vehicle,
        end_vehicle,
        survey.location_of,
        nearest,
        span,
        scratch,
        own,
    )
    usable = sort_segments(
        own, first, survey.unusable, survey.day, scratch[0, :SORT_KEYS], index.segment[row:]
    )
    fill_index(survey.segments, times, survey.landmark_at, span.far, row, row + usable, index)
    count = choose_hubs(own, survey.unusable, times, survey.by_group, choice, scratch, visits)
    for visit in visits[:count]:
        survey.at_hub[part, visit.hub] += 1
    return count


def _hub_choice(inputs: GraphInputs, params: ColonyParams, segments: int, seed: int) -> HubChoice:
    span, is_hub, trips = inputs.span, inputs.landmarks.is_hub, inputs.riders["direct_time"]
    noise = np.where(is_hub, np.random.default_rng(seed).uniform(0.25, 1.25, len(is_hub)), np.inf)
    most = min(params.points, len(is_hub), max(_FEWEST_POINTS, params.all_points // segments))
    longest_trip = float(trips[np.isfinite(trips)].max(initial=0))
    return HubChoice(
        noise.astype(np.float32), most, params.detours, inputs.metric, span.far, longest_trip, span.margin
    )


def _lay_out(
    survey: _Survey, visits: list[Records], per_bucket: np.float32, needs_boardings: bool, spread: Map
) -> tuple[TransferPoints, Boardings]:
    segments, at_hub, starts = survey.segments, survey.at_hub, survey.starts[1].tolist()
    first_points = np.cumsum([0, *map(len, visits)]).tolist()
    hubs, rows = at_hub.shape[1], first_points[-1] if needs_boardings else 0
    hub_starts = np.concatenate([[0], at_hub.sum(axis=0).cumsum()])
    next_at_hub, by_hub = hub_starts[:-1] + at_hub.cumsum(axis=0) - at_hub, np.empty(rows, HUB_ENTRY)
    points = TransferPoints(*_padded(first_points[-1], "i4", "2f4", "2f4", "f4"))

    def place(part: int) -> None:
        own = segments[starts[part] : starts[part + 1]]
        fill_points(own, starts[part], visits[part], first_points[part], points, next_at_hub[part], by_hub)

    list(spread(place, range(len(visits))))
    first, end = np.zeros((2, hubs, BUCKETS), np.int32)
    boardings = Boardings._make([*_padded(rows, "i4", "i4", "2f4", "2i4", "f4", "f4"), first, end])

    def sort(some: tuple[int, int]) -> None:
        fill_boardings(by_hub, hub_starts, *some, per_bucket, boardings)

    equal_shares = hub_starts.searchsorted(rows * np.arange(len(visits)) // len(visits)).tolist()
    list(spread(sort, pairwise([*equal_shares, hubs]) if needs_boardings else []))
    return points, boardings


def _ranges(count: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(count * part // parts for part in range(parts + 1)))


def _padded(rows: int, *kinds: str) -> list[np.ndarray]:
    """An array of each dtype, with zeros after these rows. "2f4" gives one row of float32 a direction."""
    arrays = [np.empty((*kind.shape, rows + PADDING), kind.base) for kind in map(np.dtype, kinds)]
    for array in arrays:
        array[..., rows:] = 0
    return arrays
