"""Reads the route records into segments. Nothing else here reads the routes."""

from typing import NamedTuple, Protocol

import numpy as np

from gpu_aco.colony.graph import BACKWARD, CLOSED, FORWARD
from gpu_aco.colony.params import ONE
from gpu_aco.jit.decorators import inline, inner, kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import arrival_of, departure_of
from gpu_aco.spatial.index import ROUNDING
from gpu_aco.spatial.landmarks import Landmarks

_OPEN_END_DRIVES = 64  # with no deadline, the day ends this many of the longest drives after the last time
ABREAST = 64  # routes that are walked together, so that their stops are fetched from memory at once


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
    last_time, has_no_deadline = _scan_ends(routes.stops, len(routes.vehicles))
    end = max(horizon, last_time, 1.0)
    if has_no_deadline:
        trips = routes.riders["direct_time"] + routes.riders["min_wait"]
        drive = landmarks.longest_drive * float(routes.vehicles["pace"].max())
        end += _OPEN_END_DRIVES * float(trips[np.isfinite(trips)].max(initial=drive))
    return TimeSpan(end, ROUNDING * end, np.float32(4 * end))


@kernel
def _scan_ends(stops: Records, vehicles: int) -> tuple[float, bool]:
    """The largest earliest time of a departure or an arrival, and whether one has no latest time."""
    last_time, has_no_deadline = 0.0, False
    for vehicle in range(vehicles):
        for index in (departure_of(vehicle), arrival_of(vehicle)):
            last_time = max(last_time, abs(stops[index].early))
            has_no_deadline |= abs(stops[index].late) == np.inf
    return last_time, has_no_deadline


@inline
def _spare_capacity(vehicle: Record, stop: Record) -> np.float32:
    return np.float32(max(stop.free, 0.0) if vehicle.boardings_left > 0 else CLOSED)


@inner
def _walk_abreast(
    stops: Records, vehicles: Records, first: int, end: int, unusable: float, at: Ints
) -> tuple[int, int]:
    """Count the segments of up to ABREAST vehicles, and the usable ones. That caches their stops."""
    count, usable, walking = 0, 0, end - first
    for lane in range(walking):
        at[0, lane], at[1, lane] = vehicles[first + lane].start, first + lane
    while walking:
        lanes, walking = walking, 0
        for lane in range(lanes):
            stop, vehicle = stops[at[0, lane]], vehicles[at[1, lane]]
            at[0, walking], at[1, walking] = stop.next, at[1, lane]
            walking += stop.next != NONE
            usable += (stop.next != NONE) & (_spare_capacity(vehicle, stop) > unusable)
        count += walking
    return count, usable


@kernel
def count_segments(
    stops: Records, vehicles: Records, bounds: Ints, unusable: float, at: Ints, counts: Ints
) -> None:
    """Between each two bounds on vehicles: the segments, and those with more spare capacity than `unusable`.

    `at` is (2, ABREAST) scratch.
    """
    for part in range(len(counts)):
        for first in range(bounds[part], bounds[part + 1], ABREAST):
            end = min(first + ABREAST, bounds[part + 1])
            count, usable = _walk_abreast(stops, vehicles, first, end, unusable, at)
            counts[part, 0] += count
            counts[part, 1] += usable


@inner
def list_segments(
    stops: Records,
    vehicles: Records,
    first_vehicle: int,
    end_vehicle: int,
    location_of: Ints,
    nearest: Ints,
    span: TimeSpan,
    at: Ints,
    segments: Records,
) -> None:
    """Fill in the segments of a range of vehicles, but for their points."""
    count = 0
    for number in range(first_vehicle, end_vehicle):
        if (number - first_vehicle) % ABREAST == 0:
            _walk_abreast(stops, vehicles, number, min(number + ABREAST, end_vehicle), 0.0, at)
        vehicle, stop, clock, first = vehicles[number], stops[vehicles[number].start], 0.0, count
        seats = max(vehicle.seats, 1e-9)
        while stop.next != NONE:
            segment, following = segments[count], stops[stop.next]
            segment.vehicle, segment.offers, segment.pace = number, vehicle.offers, vehicle.pace
            segment.free = _spare_capacity(vehicle, stop)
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
