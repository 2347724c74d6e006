"""Lays the current routes out as the transfer graph that the ants walk."""

from dataclasses import dataclass

import numpy as np

from gpu_aco.colony.graph import BUCKETS, Boardings, Segments, TransferGraph, TransferPoints
from gpu_aco.colony.params import ONE
from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.routes.state import EPSILON, NONE, Routes
from gpu_aco.spatial.index import ROUNDING
from gpu_aco.spatial.landmarks import Landmarks

_POINTS, _FEWEST_POINTS = 800_000, 6  # in all, and for each segment of a fleet too large for that
_DEMAND_CLASSES = 6
_OPEN_END_DRIVES = 64  # with no deadline, the day ends this many of the longest drives after the last time

# A segment of a route as it is, not mirrored.
SEGMENT = np.dtype(
    [
        (name, "i4")
        for name in ("vehicle", "from_node", "to_node", "from_location", "to_location", "points_end")
    ]
    + [(name, "f4") for name in ("ready", "due", "drive", "start_clock", "pace", "free")]
)
POINT = np.dtype([("segment", "i4"), ("hub", "i4"), ("inbound", "f4"), ("outbound", "f4")])


@dataclass(frozen=True, eq=False)
class HostGraph:
    """A transfer graph on the host, with what is needed to lead riders onto it."""

    graph: TransferGraph
    segments: Records  # SEGMENT
    vehicle_segments: Ints  # (vehicles + 1,) where each vehicle's segments start
    demand_classes: Floats  # rising; a rider counts as the largest that is not above their demand
    end_of_day: float  # stands for an open bound, since the ants subtract times
    margin: float  # covers the rounding of any time to float32


def build_transfer_graph(
    routes: Routes, landmarks: Landmarks, horizon: float, most_points: int, detours: bool, seed: int
) -> HostGraph:
    """Keep up to `most_points` hubs for each segment, drawn with a lean toward small detours."""
    stops, vehicles = routes.stops, routes.vehicles
    segments = np.empty(np.count_nonzero(stops["vehicle"] != NONE) - len(vehicles), SEGMENT)
    vehicle_segments = np.zeros(len(vehicles) + 1, np.int32)
    _list_segments(stops, vehicles, landmarks.location_of, segments, vehicle_segments)
    end_of_day, margin = _bound_times(segments, routes, landmarks, horizon)

    sizes = np.unique(routes.riders["demand"][routes.riders["max_legs"] > 1])
    everyone_needs_room = sizes.all()
    sizes = sizes[np.linspace(0, len(sizes) - 1, min(len(sizes), _DEMAND_CLASSES)).astype(int)]
    sizes = np.concatenate([[0.0], sizes * (1 - ROUNDING) - EPSILON]).clip(0)
    most_points = min(most_points, len(landmarks.nodes), max(_FEWEST_POINTS, _POINTS // len(segments)))
    points = np.empty(len(segments) * most_points, POINT)
    budgets = (
        segments["due"] - segments["ready"] if detours else segments["drive"] * np.float32(1 + 4 * ROUNDING)
    )
    budgets[(segments["free"] <= 0) & everyone_needs_room] = -1
    keys = np.empty(most_points, np.float32)
    points = points[: _list_points(segments, landmarks.times, landmarks.is_hub, budgets, seed, points, keys)]

    horizon32, per_bucket = np.float32(horizon), np.float32(BUCKETS / (horizon or 1.0))
    both_segments = _mirrored_segments(segments, vehicle_segments, landmarks.nearest, sizes)
    both_points, lead = _mirrored_points(segments, points, both_segments)
    boardings = _boardings(both_segments, both_points, lead, len(landmarks.nodes), horizon32, per_bucket)
    pace, far = np.float32(vehicles["pace"].min() * (1 - ROUNDING)), np.float32(4 * end_of_day)
    graph = TransferGraph(
        both_segments, both_points, boardings, landmarks.times, pace, horizon32, per_bucket, far
    )
    return HostGraph(graph, segments, vehicle_segments, sizes, end_of_day, margin)


@kernel
def _list_segments(
    stops: Records, vehicles: Records, location_of: Ints, segments: Records, vehicle_segments: Ints
) -> None:
    count = 0
    for vehicle in range(len(vehicles)):
        stop, clock = stops[2 * vehicle], 0.0
        while stop.next != NONE:
            segment, following = segments[count], stops[stop.next]
            segment.vehicle, segment.pace, segment.free = vehicle, vehicles[vehicle].pace, max(stop.free, 0.0)
            segment.from_node, segment.from_location = stop.node, location_of[stop.node]
            segment.to_node, segment.to_location = following.node, location_of[following.node]
            segment.ready, segment.due, segment.drive = stop.early + stop.service, following.late, stop.drive
            segment.start_clock = clock
            clock += stop.drive + following.service
            stop = following
            count += 1
        vehicle_segments[vehicle + 1] = count


def _bound_times(
    segments: Records, routes: Routes, landmarks: Landmarks, horizon: float
) -> tuple[float, float]:
    """Close open deadlines, and widen every segment by the margin."""
    end_of_day = max(horizon, float(np.abs(segments["ready"]).max()), 1.0)
    if np.isinf(segments["due"]).any():
        trips = np.concatenate([segments["drive"], routes.riders["direct_time"] + routes.riders["min_wait"]])
        detour = landmarks.longest_drive * float(routes.vehicles["pace"].max())
        end_of_day += _OPEN_END_DRIVES * float(trips[np.isfinite(trips)].max(initial=detour))
    margin = ROUNDING * end_of_day
    segments["ready"] -= margin
    segments["due"] = np.minimum(segments["due"], end_of_day) + margin
    return end_of_day, margin


@kernel
def _list_points(
    segments: Records, times: Floats, is_hub: Bools, budgets: Floats, seed: int, points: Records, keys: Floats
) -> int:
    listed = 0
    for index in range(len(segments)):
        segment, count, worst = segments[index], 0, 0
        there, back, budget = (
            times[0, segment.from_location],
            times[1, segment.to_location],
            budgets[index] / segment.pace,
        )
        for block in range(0, len(is_hub) if budget >= 0 else 0, 32):
            hubs, any_near = range(block, min(block + 32, len(is_hub))), False
            for hub in hubs:  # this loop vectorises, and most blocks end with it
                any_near |= there[np.uint32(hub)] + back[np.uint32(hub)] <= budget
            for hub in hubs if any_near else range(0):
                if not (there[hub] + back[hub] <= budget and is_hub[hub]):
                    continue
                noise = ((index * 40_503 + hub + seed) * 2_654_435_761 >> 12 & 1023) + 256
                key = (
                    (there[hub] + back[hub]) * segment.pace
                    - segment.drive
                    + 0.1 * (budgets[index] - segment.drive)
                ) * noise
                slot = count if count < len(keys) else worst
                if count == len(keys) and key >= keys[worst]:
                    continue
                point, keys[slot], count = points[listed + slot], key, min(count + 1, len(keys))
                point.segment, point.hub = index, hub
                point.inbound, point.outbound = there[hub] * segment.pace, back[hub] * segment.pace
                for other in range(count if count == len(keys) else 0):
                    worst = other if keys[other] > keys[worst] else worst
        listed += count
        segment.points_end = listed
    return listed


def _both(forward: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
    return np.concatenate([forward, mirrored[::-1]])


def _mirrored_segments(segments: Records, vehicle_segments: Ints, nearest: Ints, sizes: Floats) -> Segments:
    vehicle, free = _both(segments["vehicle"], segments["vehicle"]), _both(segments["free"], segments["free"])
    first, last = vehicle_segments[segments["vehicle"]], vehicle_segments[segments["vehicle"] + 1] - 1
    slack = np.maximum(segments["due"] - segments["ready"] - segments["drive"], 0)
    room = segments["free"] / np.maximum(segments["free"][first], 1e-9)
    deposit_factor = np.rint(
        ONE * (0.8 + 0.2 * room.clip(0, 1) + 0.2 * slack / (slack + segments["drive"] + 1e-9))
    )

    index = np.arange(len(vehicle), dtype=np.int32)
    route_ends = _both(last, len(vehicle) - 1 - first) == index
    ends = np.where(route_ends | (np.roll(free, -1) < sizes[:, None]), index, len(vehicle)).astype(np.int32)
    ends_of = segments["points_end"]
    return Segments(
        vehicle=vehicle,
        ready=_both(segments["ready"], -segments["due"]),
        due=_both(segments["due"], -segments["ready"]),
        clock=_both(segments["start_clock"] + segments["drive"], -segments["start_clock"]),
        pace=_both(segments["pace"], segments["pace"]),
        free=free,
        heading=nearest[_both(segments["to_location"][last], segments["from_location"][first])],
        deposit_factor=_both(deposit_factor, deposit_factor).astype(np.int32),
        points=np.concatenate([[0], ends_of, 2 * ends_of[-1] - ends_of[-2::-1], [2 * ends_of[-1]]]).astype(
            np.int32
        ),
        reach=np.ascontiguousarray(np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]),
    )


def _mirrored_points(segments: Records, points: Records, both: Segments) -> tuple[TransferPoints, Floats]:
    """The points, and the lead of each as a boarding."""
    if not len(points):
        points = np.zeros(1, POINT)  # the ants index these arrays, though no segment's range holds this row
    segment = _both(points["segment"], len(both.vehicle) - 1 - points["segment"])
    inbound, outbound = (
        _both(points["inbound"], points["outbound"]),
        _both(points["outbound"], points["inbound"]),
    )
    detour = np.maximum(points["inbound"] + points["outbound"] - segments["drive"][points["segment"]], 0)
    clock = inbound - both.clock[::-1][segment]
    early, late = both.ready[segment] + inbound, both.due[segment] - outbound
    hub, lead = _both(points["hub"], points["hub"]), clock[::-1]
    return TransferPoints(segment, hub, early, late, clock, _both(detour, detour)), lead


def _boardings(
    segments: Segments,
    points: TransferPoints,
    lead: Floats,
    hubs: int,
    horizon: np.float32,
    per_bucket: np.float32,
) -> Boardings:
    count, cells = len(points.segment), 2 * hubs * BUCKETS
    direction = (np.arange(count) >= count // 2).astype(np.int32)

    def cell(times: Floats) -> Ints:
        bucket = ((times + direction.astype(np.float32) * horizon) * per_bucket).clip(0, BUCKETS - 1)
        return (direction * hubs + points.hub) * BUCKETS + bucket.astype(np.int32)

    order, first, last = np.empty(count, np.int32), np.full(cells, count, np.int32), np.zeros(cells, np.int32)
    _sort_into_cells(cell(points.early), cell(points.late), order, first, last)
    shape, segment, rows = (2, hubs, BUCKETS), points.segment[order], np.empty(count, np.int32)
    rows[order] = np.arange(count, dtype=np.int32)
    return Boardings(
        segment,
        segments.vehicle[segment],
        points.early[order],
        points.late[order],
        lead[order],
        points.detour[order],
        segments.free[segment],
        segments.heading[segment],
        rows[::-1].copy(),
        first.reshape(shape),
        last.reshape(shape),
    )


@kernel
def _sort_into_cells(arrives: Ints, leaves: Ints, order: Ints, first: Ints, last: Ints) -> None:
    """A counting sort by `arrives`, which also fills in the two tables of Boardings."""
    for cell in arrives:
        last[cell] += 1
    total = 0
    for cell in range(len(last)):
        last[cell], total = total, total + last[cell]
    for point in range(len(arrives)):
        row = last[arrives[point]]
        last[arrives[point]] += 1
        order[row], first[leaves[point]] = point, min(first[leaves[point]], row)
    for cell in range(len(first) - 2, -1, -1):
        if (cell + 1) % BUCKETS:
            first[cell] = min(first[cell], first[cell + 1])
