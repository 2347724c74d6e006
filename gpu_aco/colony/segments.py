"""Reads the route records into segments, and indexes those by time. Nothing else here reads the routes."""

from typing import NamedTuple, Protocol

import numpy as np

from gpu_aco.colony.graph import BACKWARD, BLOCK, CLOSED, FORWARD, SegmentIndex
from gpu_aco.colony.params import ONE
from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import route_ends
from gpu_aco.spatial.index import ROUNDING
from gpu_aco.spatial.landmarks import Landmarks

_OPEN_END_DRIVES = 64  # with no deadline, the day ends this many of the longest drives after the last time
_START_SLICES, _END_SLICES = 8, 256  # of the day, by which the index sorts segments


class Locations(Protocol):
    """What the transfer graph needs of gpu_aco.spatial.landmarks.Landmarks."""

    nodes: Ints
    is_hub: Bools
    location_of: Ints
    nearest: Ints
    times: Floats


class TimeSpan(NamedTuple):
    """The span of all times in a transfer graph."""

    end: float  # stands for an open bound
    margin: float  # covers the rounding of any time to float32
    far: np.float32  # as in TransferGraph


def measure_span(routes: Routes, landmarks: Landmarks, horizon: float) -> TimeSpan:
    ends = route_ends(routes.stops, len(routes.vehicles))
    end = max(horizon, *(float(np.abs(each["early"]).max()) for each in ends), 1.0)
    if any(np.isinf(each["late"]).any() for each in ends):
        trips = routes.riders["direct_time"] + routes.riders["min_wait"]
        drive = landmarks.longest_drive * float(routes.vehicles["pace"].max())
        end += _OPEN_END_DRIVES * float(trips[np.isfinite(trips)].max(initial=drive))
    return TimeSpan(end, ROUNDING * end, np.float32(4 * end))


@kernel
def count_segments(stops: Records, vehicles: Records, first_vehicle: int, end_vehicle: int) -> int:
    count = 0
    for vehicle in range(first_vehicle, end_vehicle):
        stop = stops[vehicles[vehicle].start]
        while stop.next != NONE:
            stop = stops[stop.next]
            count += 1
    return count


@kernel
def list_segments(
    stops: Records,
    vehicles: Records,
    first_vehicle: int,
    end_vehicle: int,
    location_of: Ints,
    nearest: Ints,
    span: TimeSpan,
    segments: Records,
) -> None:
    """Fill in the segments of a range of vehicles, but for their points."""
    count = 0
    for number in range(first_vehicle, end_vehicle):
        vehicle, stop, clock, first = vehicles[number], stops[vehicles[number].start], 0.0, count
        seats = max(vehicle.seats, 1e-9)
        while stop.next != NONE:
            segment, following = segments[count], stops[stop.next]
            segment.vehicle, segment.offers, segment.pace = number, vehicle.offers, vehicle.pace
            segment.free = max(stop.free, 0.0) if vehicle.boardings_left > 0 else CLOSED
            segment.drive, segment.open_end = stop.drive, following.node == OPEN_END
            segment.location[FORWARD] = location_of[stop.node]
            segment.location[BACKWARD] = location_of[following.node]
            leaves, due = stop.early + stop.service, min(following.late, span.end)
            segment.earliest[FORWARD], segment.earliest[BACKWARD] = leaves - span.margin, -due - span.margin
            segment.clock[FORWARD], segment.clock[BACKWARD] = clock + stop.drive, -clock
            slack, room = max(due - leaves - stop.drive, 0.0), min(max(stop.free, 0.0) / seats, 1.0)
            segment.deposit_factor = (
                ONE * (0.8 + 0.2 * room + 0.2 * slack / (slack + stop.drive + 1e-9)) + 0.5
            )
            clock += stop.drive + following.service
            stop = following
            count += 1
        _set_headings(segments, first, count, nearest)


@inline
def _set_headings(segments: Records, first: int, end: int, nearest: Ints) -> None:
    behind, ahead = NONE, NONE
    for step in range(end - first):
        earlier, later = first + step, end - 1 - step
        if step == 0 or segments[earlier - 1].free <= 0:
            behind = nearest[segments[earlier].location[FORWARD]]
        if step == 0 or segments[later + 1].free <= 0:
            ahead = NONE if segments[later].open_end else nearest[segments[later].location[BACKWARD]]
        segments[earlier].heading[BACKWARD], segments[later].heading[FORWARD] = behind, ahead


def landmark_of(landmarks: Locations, locations: Ints) -> Ints:
    """A landmark stands for itself, even where another is no time away."""
    return np.where(locations < len(landmarks.nodes), locations, landmarks.nearest[locations])


def index_segments(
    segments: Records, first: int, usable: Ints, landmarks: Locations, horizon: float, far: np.float32
) -> SegmentIndex:
    """Index the `usable` ones of some consecutive segments, of which the first has the number `first`."""

    def slices(times: Floats, count: int) -> Ints:
        return (times * (count / (horizon or 1.0))).clip(0, count - 1).astype(np.uint16)

    earliest = segments["earliest"][usable].T
    keys = slices(earliest[FORWARD], _START_SLICES) * _END_SLICES + slices(-earliest[BACKWARD], _END_SLICES)
    rows = usable[np.argsort(keys, kind="stable")]
    rows = np.concatenate([rows, rows[-1:].repeat(-len(rows) % BLOCK)])
    earliest = segments["earliest"][rows].T
    location = segments["location"][rows].T
    pace = segments["pace"][rows]
    landmark = landmark_of(landmarks, location)
    apart = np.minimum(landmarks.times[[[BACKWARD], [FORWARD]], location, landmark], far)
    apart[BACKWARD, segments["open_end"][rows] == 1] = 2 * far  # so every place is on the way
    shifted = earliest - apart * pace
    shifted[:, len(usable) :] = np.inf
    blocks = earliest.reshape(2, -1, BLOCK).min(axis=2)
    return SegmentIndex((rows + first).astype(np.int32), landmark, shifted, pace, blocks)
