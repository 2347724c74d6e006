"""Lays the current routes out as the web that the ants walk."""

from dataclasses import dataclass

import numpy as np

from cpu_fallback.jit import kernel
from gpu_aco.colony.params import ONE
from gpu_aco.colony.web import BUCKETS, Boardings, Gaps, Points, Web
from gpu_aco.fleet.state import EPSILON, NONE, Routes
from gpu_aco.index.anchors import Anchors
from gpu_aco.index.catchment import SLOP
from gpu_aco.model.arrays import Bools, Floats, Ints, Records

_POINTS, _FEWEST_POINTS = 800_000, 6  # in all, and for each gap of a fleet too large for that
_PARTY_SIZES = 6
_OPEN_END_DRIVES = 64  # with no deadline, the day ends this many of the longest drives after the last time

# A gap of a route as it is, not mirrored.
GAP = np.dtype(
    [(name, "i4") for name in ("car", "from_node", "to_node", "from_site", "to_site", "points_end")]
    + [(name, "f4") for name in ("ready", "due", "drive", "start_clock", "pace", "free")]
)
POINT = np.dtype([("gap", "i4"), ("hub", "i4"), ("inbound", "f4"), ("outbound", "f4")])


@dataclass(frozen=True, eq=False)
class Weave:
    """A web on the host, with what is needed to lead riders onto it."""

    web: Web
    gaps: Records  # GAP
    car_gaps: Ints  # (cars + 1,) where each car's gaps start
    party_sizes: Floats  # rising; a rider counts as the largest that is not above their demand
    end_of_day: float  # stands for an open bound, since the ants subtract times
    slop: float  # covers the rounding of any time to float32


def weave(
    routes: Routes, anchors: Anchors, horizon: float, most_points: int, detours: bool, seed: int
) -> Weave:
    """Keep up to `most_points` hubs for each gap, drawn with a lean toward small detours."""
    stops, cars = routes.stops, routes.cars
    gaps = np.empty(np.count_nonzero(stops["car"] != NONE) - len(cars), GAP)
    car_gaps = np.zeros(len(cars) + 1, np.int32)
    _list_gaps(stops, cars, anchors.site_of, gaps, car_gaps)
    end_of_day, slop = _bound_times(gaps, routes, anchors, horizon)

    sizes = np.unique(routes.riders["demand"][routes.riders["max_legs"] > 1])
    everyone_needs_room = sizes.all()
    sizes = sizes[np.linspace(0, len(sizes) - 1, min(len(sizes), _PARTY_SIZES)).astype(int)]
    sizes = np.concatenate([[0.0], sizes * (1 - SLOP) - EPSILON]).clip(0)
    most_points = min(most_points, len(anchors.nodes), max(_FEWEST_POINTS, _POINTS // len(gaps)))
    points = np.empty(len(gaps) * most_points, POINT)
    budgets = gaps["due"] - gaps["ready"] if detours else gaps["drive"] * np.float32(1 + 4 * SLOP)
    budgets[(gaps["free"] <= 0) & everyone_needs_room] = -1
    keys = np.empty(most_points, np.float32)
    points = points[: _list_points(gaps, anchors.times, anchors.is_hub, budgets, seed, points, keys)]

    horizon32, per_bucket = np.float32(horizon), np.float32(BUCKETS / (horizon or 1.0))
    both_gaps = _mirrored_gaps(gaps, car_gaps, anchors.nearest, sizes)
    both_points, lead = _mirrored_points(gaps, points, both_gaps)
    boardings = _boardings(both_gaps, both_points, lead, len(anchors.nodes), horizon32, per_bucket)
    pace, far = np.float32(cars["pace"].min() * (1 - SLOP)), np.float32(4 * end_of_day)
    web = Web(both_gaps, both_points, boardings, anchors.times, pace, horizon32, per_bucket, far)
    return Weave(web, gaps, car_gaps, sizes, end_of_day, slop)


@kernel
def _list_gaps(stops: Records, cars: Records, site_of: Ints, gaps: Records, car_gaps: Ints) -> None:
    count = 0
    for car in range(len(cars)):
        stop, clock = stops[2 * car], 0.0
        while stop.next != NONE:
            gap, following = gaps[count], stops[stop.next]
            gap.car, gap.pace, gap.free = car, cars[car].pace, max(stop.free, 0.0)
            gap.from_node, gap.from_site = stop.node, site_of[stop.node]
            gap.to_node, gap.to_site = following.node, site_of[following.node]
            gap.ready, gap.due, gap.drive = stop.early + stop.service, following.late, stop.drive
            gap.start_clock = clock
            clock += stop.drive + following.service
            stop = following
            count += 1
        car_gaps[car + 1] = count


def _bound_times(gaps: Records, routes: Routes, anchors: Anchors, horizon: float) -> tuple[float, float]:
    """Close open deadlines, and widen every gap by the slop."""
    end_of_day = max(horizon, float(np.abs(gaps["ready"]).max()), 1.0)
    if np.isinf(gaps["due"]).any():
        trips = np.concatenate([gaps["drive"], routes.riders["direct_time"] + routes.riders["min_wait"]])
        detour = anchors.longest_drive * float(routes.cars["pace"].max())
        end_of_day += _OPEN_END_DRIVES * float(trips[np.isfinite(trips)].max(initial=detour))
    slop = SLOP * end_of_day
    gaps["ready"] -= slop
    gaps["due"] = np.minimum(gaps["due"], end_of_day) + slop
    return end_of_day, slop


@kernel
def _list_points(
    gaps: Records, times: Floats, is_hub: Bools, budgets: Floats, seed: int, points: Records, keys: Floats
) -> int:
    listed = 0
    for index in range(len(gaps)):
        gap, count, worst = gaps[index], 0, 0
        there, back, budget = times[0, gap.from_site], times[1, gap.to_site], budgets[index] / gap.pace
        for block in range(0, len(is_hub) if budget >= 0 else 0, 32):
            hubs, any_near = range(block, min(block + 32, len(is_hub))), False
            for hub in hubs:  # this loop vectorises, and most blocks end with it
                any_near |= there[np.uint32(hub)] + back[np.uint32(hub)] <= budget
            for hub in hubs if any_near else range(0):
                if not (there[hub] + back[hub] <= budget and is_hub[hub]):
                    continue
                luck = ((index * 40_503 + hub + seed) * 2_654_435_761 >> 12 & 1023) + 256
                key = (
                    (there[hub] + back[hub]) * gap.pace - gap.drive + 0.1 * (budgets[index] - gap.drive)
                ) * luck
                slot = count if count < len(keys) else worst
                if count == len(keys) and key >= keys[worst]:
                    continue
                point, keys[slot], count = points[listed + slot], key, min(count + 1, len(keys))
                point.gap, point.hub = index, hub
                point.inbound, point.outbound = there[hub] * gap.pace, back[hub] * gap.pace
                for other in range(count if count == len(keys) else 0):
                    worst = other if keys[other] > keys[worst] else worst
        listed += count
        gap.points_end = listed
    return listed


def _both(forward: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
    return np.concatenate([forward, mirrored[::-1]])


def _mirrored_gaps(gaps: Records, car_gaps: Ints, nearest: Ints, sizes: Floats) -> Gaps:
    car, free = _both(gaps["car"], gaps["car"]), _both(gaps["free"], gaps["free"])
    first, last = car_gaps[gaps["car"]], car_gaps[gaps["car"] + 1] - 1
    slack = np.maximum(gaps["due"] - gaps["ready"] - gaps["drive"], 0)
    room = gaps["free"] / np.maximum(gaps["free"][first], 1e-9)
    merit = np.rint(ONE * (0.8 + 0.2 * room.clip(0, 1) + 0.2 * slack / (slack + gaps["drive"] + 1e-9)))

    index = np.arange(len(car), dtype=np.int32)
    route_ends = _both(last, len(car) - 1 - first) == index
    ends = np.where(route_ends | (np.roll(free, -1) < sizes[:, None]), index, len(car)).astype(np.int32)
    ends_of = gaps["points_end"]
    return Gaps(
        car=car,
        ready=_both(gaps["ready"], -gaps["due"]),
        due=_both(gaps["due"], -gaps["ready"]),
        clock=_both(gaps["start_clock"] + gaps["drive"], -gaps["start_clock"]),
        pace=_both(gaps["pace"], gaps["pace"]),
        free=free,
        heading=nearest[_both(gaps["to_site"][last], gaps["from_site"][first])],
        merit=_both(merit, merit).astype(np.int32),
        points=np.concatenate([[0], ends_of, 2 * ends_of[-1] - ends_of[-2::-1], [2 * ends_of[-1]]]).astype(
            np.int32
        ),
        reach=np.ascontiguousarray(np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]),
    )


def _mirrored_points(gaps: Records, points: Records, both: Gaps) -> tuple[Points, Floats]:
    """The points, and the lead of each as a boarding."""
    if not len(points):
        points = np.zeros(1, POINT)  # the ants index these arrays, though no gap's range holds this row
    gap = _both(points["gap"], len(both.car) - 1 - points["gap"])
    inbound, outbound = (
        _both(points["inbound"], points["outbound"]),
        _both(points["outbound"], points["inbound"]),
    )
    detour = np.maximum(points["inbound"] + points["outbound"] - gaps["drive"][points["gap"]], 0)
    clock = inbound - both.clock[::-1][gap]
    early, late = both.ready[gap] + inbound, both.due[gap] - outbound
    hub, lead = _both(points["hub"], points["hub"]), clock[::-1]
    return Points(gap, hub, early, late, clock, _both(detour, detour)), lead


def _boardings(
    gaps: Gaps, points: Points, lead: Floats, hubs: int, horizon: np.float32, per_bucket: np.float32
) -> Boardings:
    count, cells = len(points.gap), 2 * hubs * BUCKETS
    direction = (np.arange(count) >= count // 2).astype(np.int32)

    def cell(times: Floats) -> Ints:
        bucket = ((times + direction.astype(np.float32) * horizon) * per_bucket).clip(0, BUCKETS - 1)
        return (direction * hubs + points.hub) * BUCKETS + bucket.astype(np.int32)

    order, first, last = np.empty(count, np.int32), np.full(cells, count, np.int32), np.zeros(cells, np.int32)
    _sort_into_cells(cell(points.early), cell(points.late), order, first, last)
    shape, gap, rows = (2, hubs, BUCKETS), points.gap[order], np.empty(count, np.int32)
    rows[order] = np.arange(count, dtype=np.int32)
    return Boardings(
        gap,
        gaps.car[gap],
        points.early[order],
        points.late[order],
        lead[order],
        points.detour[order],
        gaps.free[gap],
        gaps.heading[gap],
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
