"""Builds the transfer graph from the current routes, a part of the fleet at a time."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Map
from gpu_aco.colony.graph import (
    BUCKETS,
    CLOSED,
    PADDING,
    SEGMENT,
    Boardings,
    SegmentIndex,
    TransferGraph,
    TransferPoints,
)
from gpu_aco.colony.params import ColonyParams
from gpu_aco.colony.points import HUB_ENTRY, VISIT, HubChoice, choose_hubs, fill_boardings, fill_points
from gpu_aco.colony.segments import Locations, TimeSpan, count_segments, index_segments, list_segments
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.state import NONE
from gpu_aco.spatial.index import ROUNDING

_FEWEST_POINTS = 6  # for each segment, in a fleet too large for ColonyParams.all_points
_PART_VEHICLES, _MOST_PARTS = 500, 32  # the parts do not depend on the threads, so neither does the graph


class GraphInputs(NamedTuple):
    stops: Records  # of the routes
    vehicles: Records
    landmarks: Locations
    horizon: float  # the last time that the instance names
    span: TimeSpan
    metric: bool  # no way round is faster than the direct drive
    riders: Records  # RIDER: those who will be searched for


class _Part(NamedTuple):
    """What is known of some consecutive vehicles before their points have places."""

    visits: Records  # VISIT
    at_hub: Ints
    segment_index: SegmentIndex


def build_transfer_graph(
    inputs: GraphInputs, params: ColonyParams, seed: int, spread: Map = map
) -> TransferGraph:
    stops, vehicles, landmarks, horizon, span, metric, riders = inputs
    hubs = len(landmarks.nodes)
    parts = min(math.ceil(len(vehicles) / _PART_VEHICLES), _MOST_PARTS)
    fleets = _ranges(len(vehicles), parts)
    starts = np.cumsum([1, *spread(lambda fleet: count_segments(stops, vehicles, *fleet), fleets)]).tolist()
    segments = np.zeros(starts[-1] + 1, SEGMENT)
    segments["vehicle"][[0, -1]] = NONE
    choice, far = _hub_choice(inputs, params, len(segments), seed), span.far
    unusable = 0.0 if riders["demand"].all() else CLOSED  # a rider who takes no seat can use a full vehicle

    def survey(part: int) -> _Part:
        own = segments[starts[part] : starts[part + 1]]
        list_segments(stops, vehicles, *fleets[part], landmarks.location_of, landmarks.nearest, span, own)
        usable = np.flatnonzero(own["free"] > unusable)
        visits, at_hub = np.empty(len(usable) * choice.most, VISIT), np.zeros(hubs, np.int32)
        count = choose_hubs(own, usable, landmarks.times, choice, np.empty(hubs, np.int32), visits, at_hub)
        return _Part(
            visits[:count], at_hub, index_segments(own, starts[part], usable, landmarks, horizon, far)
        )

    surveyed = list(spread(survey, range(parts)))
    per_bucket = np.float32(BUCKETS / (horizon or 1.0))
    # A journey's last change is into a vehicle of the far set, so with one transfer no ant reads boardings.
    needs_boardings = bool((riders["max_legs"] > 2).any())
    points, boardings = _lay_out(segments, starts, surveyed, per_bucket, needs_boardings, spread)
    index = SegmentIndex(*map(_joined, zip(*(part.segment_index for part in surveyed), strict=True)))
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
        far,
        len(vehicles),
    )


def _hub_choice(inputs: GraphInputs, params: ColonyParams, segments: int, seed: int) -> HubChoice:
    span, is_hub, trips = inputs.span, inputs.landmarks.is_hub, inputs.riders["direct_time"]
    noise = np.where(is_hub, np.random.default_rng(seed).uniform(0.25, 1.25, len(is_hub)), np.inf)
    most = min(params.points, len(is_hub), max(_FEWEST_POINTS, params.all_points // segments))
    longest_trip = float(trips[np.isfinite(trips)].max(initial=0))
    return HubChoice(
        noise.astype(np.float32), most, params.detours, inputs.metric, span.far, longest_trip, span.margin
    )


def _lay_out(
    segments: Records,
    starts: list[int],
    parts: list[_Part],
    per_bucket: np.float32,
    needs_boardings: bool,
    spread: Map,
) -> tuple[TransferPoints, Boardings]:
    first_points = np.cumsum([0, *(len(part.visits) for part in parts)]).tolist()
    at_hub = np.array([part.at_hub for part in parts])
    hubs, rows = at_hub.shape[1], first_points[-1] if needs_boardings else 0
    hub_starts = np.concatenate([[0], at_hub.sum(axis=0).cumsum()])
    next_at_hub, by_hub = hub_starts[:-1] + at_hub.cumsum(axis=0) - at_hub, np.empty(rows, HUB_ENTRY)
    points = TransferPoints(*_padded(first_points[-1], "i4", "2f4", "2f4", "f4"))

    def place(part: int) -> None:
        own = segments[starts[part] : starts[part + 1]]
        fill_points(
            own, starts[part], parts[part].visits, first_points[part], points, next_at_hub[part], by_hub
        )

    list(spread(place, range(len(parts))))
    first, end = np.zeros((2, hubs, BUCKETS), np.int32)
    boardings = Boardings._make([*_padded(rows, "i4", "i4", "2f4", "2i4", "f4", "f4"), first, end])

    def sort(some: tuple[int, int]) -> None:
        fill_boardings(segments, by_hub, hub_starts, *some, per_bucket, boardings)

    list(spread(sort, _ranges(hubs, len(parts)) if needs_boardings else []))
    return points, boardings


def _ranges(count: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(count * part // parts for part in range(parts + 1)))


def _padded(rows: int, *kinds: str) -> list[np.ndarray]:
    """An array of each dtype, with zeros after these rows. "2f4" gives one row of float32 a direction."""
    arrays = [np.empty((*kind.shape, rows + PADDING), kind.base) for kind in map(np.dtype, kinds)]
    for array in arrays:
        array[..., rows:] = 0
    return arrays


def _joined(arrays: tuple[np.ndarray, ...]) -> np.ndarray:
    return np.ascontiguousarray(np.concatenate(arrays, axis=-1))
