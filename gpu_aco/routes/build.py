"""Turns a problem into empty routes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.model.problem import NO_VEHICLE, Problem, in_seconds, time_price, transfer_limits, wait_limits
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.further import encode_suitability
from gpu_aco.routes.state import (
    ARRIVE,
    CLASS_1,
    CLASS_2,
    DEPART,
    DROPOFF,
    EPSILON,
    LINKED_TO_PROMISED,
    MAX_LEGS,
    NO_LIMIT,
    NONE,
    PICKUP,
    PROMISED,
    RIDER,
    STOP,
    VEHICLE,
    Prices,
    Routes,
    joined,
    new_records,
    take,
)

# A driver with no earliest departure may set out this many of the longest drives before the first given time.
_HEAD_START_DRIVES = 64
_SAMPLED_DRIVERS = 16
_TRANSFER_SECONDS, _TRANSFER_SHARE = 300.0, 0.2  # the default transfer penalty; the share is of a mean trip


@dataclass(frozen=True, eq=False)
class Frame:
    """How routes relate to their problem. Riders keep their rows."""

    vehicle_rows: Ints  # of each vehicle record, or NONE for a spare one. Impossible trips have no record
    trip_times: Floats  # of each row's own trip, at its own speed and with no traffic
    clock: RouteClock
    horizon: float  # the last given time, on the route clock
    top_speed: float

    @property
    def vehicle_of_row(self) -> Ints:
        """The last entry is NONE, so that NO_VEHICLE maps to that."""
        vehicles = np.full(len(self.trip_times) + 1, NONE, np.int32)
        vehicles[self.vehicle_rows] = np.arange(len(self.vehicle_rows))
        vehicles[NO_VEHICLE] = NONE
        return vehicles


class Outset(NamedTuple):
    """What routes allow for, where they go on from a plan."""

    not_before: Floats | float = -math.inf  # by row; a driver who cannot set out this late gets no record
    first_departure: float = math.inf  # drivers with no earliest departure may set out this early
    head_start: float = 0.0  # and this long before the first given time
    spare_vehicles: int = 0  # records for vehicles yet to come


def build_routes(problem: Problem, roads: Roads, outset: Outset | None = None) -> tuple[Routes, Frame]:
    """Every possible driver on their own trip, with no rider aboard. The routes are not yet timed."""
    given, outset = problem.vehicles, outset or Outset()
    first, last = _span(problem)
    clock = RouteClock(first, problem.traffic)
    vehicles, stops, times = describe_vehicles(problem, roads, clock)
    rows = np.flatnonzero(can_set_out(stops, clock.from_instance(np.asarray(outset.not_before))))
    horizon, departure = clock.from_instance(np.array([last, outset.first_departure])).tolist()
    top_speed, spare = float(given.speed.max(initial=0.0)) or 1.0, outset.spare_vehicles
    frame = Frame(np.append(rows, np.full(spare, NONE)), times, clock, horizon, top_speed)

    riders, suitability = describe_riders(problem, roads, frame, slice(None)), encode_suitability(problem)
    vehicles["offers"], vehicles["further"] = suitability.offers, np.arange(len(given))
    spare_vehicles, spare_stops = _spare_vehicles(spare)
    vehicles = joined(take(vehicles, rows), spare_vehicles)
    stops = joined(take(stops, (2 * rows[:, None] + (0, 1)).ravel()), spare_stops)
    number_vehicles(vehicles, stops, 0)
    if (unbound := np.isinf(vehicles["leaves"])).any():
        needed = _head_start(vehicles[unbound], riders, roads, frame)
        vehicles["leaves"][unbound] = -max(outset.head_start, needed, 1 - departure)
        stops["opens"][::2] = vehicles["leaves"]

    further_rows = len(given) + np.arange(len(riders))
    riders["further"] = np.where(suitability.further[further_rows].any(axis=1), further_rows, NONE)
    riders["needs"], riders["own_vehicle"] = (
        suitability.needs,
        frame.vehicle_of_row[problem.riders.own_vehicle],
    )
    owners = np.flatnonzero(riders["own_vehicle"] != NONE)
    vehicles["owner"][riders["own_vehicle"][owners]] = owners
    _link(problem, riders)

    direct_times = riders["direct_time"] * clock.slowest_factor
    prices = Prices(
        problem.settings.detour_cost, time_price(problem), transfer_penalty(problem, direct_times)
    )
    stops = joined(stops, _blocks(riders, len(stops)))
    return Routes(stops, vehicles, riders, suitability.further, prices, clock, roads.metric), frame


def transfer_penalty(problem: Problem, direct_times: Floats) -> float:
    """The setting, or else its default, given each rider's direct time with no traffic."""
    if problem.settings.transfer_penalty is not None:
        return problem.settings.transfer_penalty
    if in_seconds(problem):
        return _TRANSFER_SECONDS
    possible = direct_times[np.isfinite(direct_times)]
    return _TRANSFER_SHARE * float(possible.mean()) if len(possible) else 0.0


def _span(problem: Problem) -> tuple[float, float]:
    """The first and the last time that the instance names."""
    given, riders = problem.vehicles, problem.riders
    driving = given.depart_earliest, given.depart_latest, given.arrive_earliest, given.arrive_latest
    riding = riders.pickup_earliest, riders.pickup_latest, riders.dropoff_earliest, riders.dropoff_latest
    times = np.concatenate(driving + riding)
    times = times[np.isfinite(times)]
    if not len(times):
        times = np.zeros(1) if problem.traffic is None else problem.traffic.start[:1]
    return float(times.min()), float(times.max())


@np.errstate(invalid="ignore")  # a trip with no road meets open bounds, and is left out
def describe_vehicles(problem: Problem, roads: Roads, clock: RouteClock) -> tuple[Records, Records, Floats]:
    """A record, two stops and the time of the driver's own trip, for each row."""
    given, origin = problem.vehicles, clock.origin
    times, lengths = roads.pairs(given.origin, given.destination)
    times = times / given.speed
    drive = times / clock.slowest_factor
    shared = np.where(np.isfinite(given.max_detour_share), given.max_detour_share * times, math.inf)
    longest = times + np.minimum(given.max_detour, shared)
    due = clock.reading(np.minimum(given.arrive_latest - origin, given.depart_latest - origin + longest))
    opens = clock.reading(np.fmax(given.depart_earliest - origin, given.arrive_earliest - origin - longest))
    closes = np.fmin(clock.from_instance(given.depart_latest), due - drive)
    opens, closes = clock.starts_within(opens, closes, np.zeros(len(given)), drive, longest + EPSILON / 2)

    vehicles = np.zeros(len(given), VEHICLE)
    vehicles["origin"], vehicles["destination"] = given.origin, given.destination
    vehicles["pace"], vehicles["unit_cost"] = 1 / (given.speed * clock.slowest_factor), given.unit_cost
    vehicles["seats"], vehicles["stop_time"] = given.capacity - given.load, given.stop_time
    vehicles["direct_length"] = lengths
    vehicles["leaves"], vehicles["due"], vehicles["max_duration"] = opens, due, longest * clock.fastest_rate
    vehicles["max_riders"] = vehicles["boardings_left"] = np.minimum(given.max_riders, NO_LIMIT)
    vehicles["direct_time"], vehicles["owner"] = drive, NONE

    stops = blank_stops(0, 2 * len(given))
    depart, arrive = stops[0::2], stops[1::2]
    depart["role"], depart["node"], depart["opens"], depart["closes"] = DEPART, given.origin, opens, closes
    arrive["role"], arrive["node"], arrive["closes"] = ARRIVE, given.destination, due
    arrive["opens"] = clock.from_instance(given.arrive_earliest)
    depart["drive"], depart["length"], depart["free"] = drive, lengths, vehicles["seats"]
    depart["slack"] = vehicles["max_duration"] + EPSILON - drive
    depart["max_lag"], arrive["max_lag"] = math.inf, longest
    has_no_earliest = np.isinf(given.depart_earliest) & np.isinf(given.arrive_earliest)
    depart["prefers_late"] = has_no_earliest & np.isfinite(closes)
    return vehicles, stops, times


def can_set_out(stops: Records, not_before: Floats | float) -> Bools:
    """Which of the vehicles whose two stops these are can make their own trip."""
    depart = stops[::2]
    in_time = np.maximum(depart["opens"], not_before) <= depart["closes"] + EPSILON / 2
    return in_time & np.isfinite(depart["drive"])


def _spare_vehicles(count: int) -> tuple[Records, Records]:
    """They stay at home, and are due before they leave, so that nobody is matched with them."""
    vehicles, stops = np.zeros(count, VEHICLE), blank_stops(0, 2 * count)
    vehicles["pace"], vehicles["due"], vehicles["max_duration"] = 1.0, -1.0, math.inf
    vehicles["at_home"], vehicles["owner"] = True, NONE
    stops["role"][1::2] = ARRIVE
    return vehicles, stops


def number_vehicles(vehicles: Records, stops: Records, first: int) -> None:
    """Number the vehicles from `first`, and link each one's two stops."""
    vehicles["id"], stops["id"] = first + np.arange(len(vehicles)), 2 * first + np.arange(len(stops))
    stops["vehicle"], vehicles["open_from"] = stops["id"] // 2, 2 * vehicles["id"]
    depart, arrive, limited = stops[0::2], stops[1::2], np.isfinite(vehicles["max_duration"])
    depart["next"], depart["paired"] = arrive["id"], np.where(limited, arrive["id"], NONE)
    arrive["previous"], arrive["paired"] = depart["id"], np.where(limited, depart["id"], NONE)


def _head_start(vehicles: Records, riders: Records, roads: Roads, frame: Frame) -> float:
    """Enough for these vehicles to come from afar and carry many riders, before any time that is given."""
    slowest, factor = vehicles["pace"].max(), frame.clock.slowest_factor
    origins = np.unique(vehicles["origin"])
    places = np.unique(np.concatenate([riders["origin"], riders["destination"]]))
    approaches = roads.matrix(origins[:: 1 + len(origins) // _SAMPLED_DRIVERS], places).ravel() * slowest
    handling = 2 * (riders["service"] + vehicles["stop_time"].max()) * frame.clock.fastest_rate
    rides = riders["direct_time"] * frame.top_speed * factor * slowest + handling
    trips = np.concatenate([frame.trip_times / factor, rides, approaches])
    return math.ceil(_HEAD_START_DRIVES * trips[np.isfinite(trips)].max(initial=1.0))


def describe_riders(problem: Problem, roads: Roads, frame: Frame, rows: slice | Ints) -> Records:
    """These riders' own terms. What relates them to other rows (tags, own vehicles, links) is left blank."""
    given, clock, settings = problem.riders, frame.clock, problem.settings
    riders = np.zeros(len(given.origin[rows]), RIDER)
    riders["further"] = riders["own_vehicle"] = riders["next_linked"] = NONE
    riders["origin"], riders["destination"] = given.origin[rows], given.destination[rows]
    riders["demand"], riders["service"] = given.demand[rows], given.service_time[rows]
    booked, max_wait = given.vehicle[rows] != NO_VEHICLE, wait_limits(problem)[rows]
    riders["priority"] = np.select([booked, given.rider_class[rows] == 1], [PROMISED, CLASS_1], CLASS_2)
    direct = roads.pairs(given.origin[rows], given.destination[rows])[0] / frame.top_speed
    max_ride = given.max_ride_time[rows]
    if settings.max_ride_factor is not None:
        max_ride = np.where(np.isinf(max_ride), settings.max_ride_factor * direct, max_ride)
    riders["direct_time"] = direct / clock.slowest_factor
    riders["max_ride"], riders["max_wait"] = max_ride * clock.fastest_rate, max_wait * clock.fastest_rate
    riders["min_wait"] = riders["service"] + settings.min_transfer_time
    _set_windows(problem, clock, rows, max_ride, riders)

    can_transfer = problem.network.transfer.any() & (riders["min_wait"] <= max_wait + EPSILON)
    transfers = np.minimum(transfer_limits(problem)[rows], MAX_LEGS - 1)
    riders["max_legs"] = np.where(can_transfer & ~booked, transfers + 1, 1)
    return riders


def _set_windows(
    problem: Problem, clock: RouteClock, rows: slice | Ints, max_ride: Floats, riders: Records
) -> None:
    """Each end of the journey also bounds the other. An impossible trip gets an empty window."""
    given, service = problem.riders, riders["service"]
    bounds = given.pickup_earliest, given.pickup_latest, given.dropoff_earliest, given.dropoff_latest
    pickup_opens, pickup_closes, dropoff_opens, dropoff_closes = (
        clock.from_instance(each[rows]) for each in bounds
    )
    open_start = np.isinf(pickup_opens) & np.isinf(dropoff_opens)
    wants = [open_start & np.isfinite(dropoff_closes), open_start & np.isfinite(pickup_closes)]
    riders["wanted_role"] = np.select(wants, [DROPOFF, PICKUP], NONE)
    riders["wanted_at"] = np.select(wants, [dropoff_closes, pickup_closes], 0.0)

    drive = np.where(np.isfinite(riders["direct_time"]), riders["direct_time"], 0.0)
    riders["pickup_opens"], riders["pickup_closes"] = clock.starts_within(
        np.maximum(pickup_opens, clock.shifted(dropoff_opens, -max_ride)),
        np.minimum(pickup_closes, clock.shifted(dropoff_closes - drive, -service)),
        service,
        drive,
        max_ride + EPSILON,
    )
    riders["dropoff_opens"] = np.maximum(dropoff_opens, clock.shifted(pickup_opens, service) + drive)
    riders["dropoff_closes"] = np.minimum(dropoff_closes, clock.shifted(pickup_closes, max_ride))


def _link(problem: Problem, riders: Records) -> None:
    """Join each group of linked riders in a ring."""
    groups: dict[str, list[int]] = {}
    for row in np.flatnonzero(problem.riders.linked != "").tolist():
        groups.setdefault(problem.riders.linked[row], []).append(row)
    for members in groups.values():
        if len(members) > 1:
            riders["next_linked"][members] = members[-1:] + members[:-1]
    promise(riders, np.flatnonzero(riders["priority"] == PROMISED))


def promise(riders: Records, rows: Ints) -> None:
    """Hold these riders to their itineraries. Riders who are linked to them must then be served too."""
    priority, ring = riders["priority"], riders["next_linked"]
    priority[rows] = PROMISED
    while len(rows):
        rows = ring[rows][ring[rows] != NONE]
        rows = rows[priority[rows] > LINKED_TO_PROMISED]
        priority[rows] = LINKED_TO_PROMISED


def blank_stops(first: int, count: int) -> Records:
    blank = np.zeros(1, STOP)
    for link in ("vehicle", "next", "previous", "paired", "rider"):
        blank[link] = NONE
    blank["slack"] = math.inf
    stops = new_records(count, STOP)
    stops.view(np.uint8).reshape(count, STOP.itemsize)[:] = blank.view(np.uint8)
    stops["id"] = np.arange(first, first + count)
    return stops


def _blocks(riders: Records, first: int) -> Records:
    """Give each rider a block of stops."""
    sizes = 2 * riders["max_legs"]
    riders["first_stop"] = first + np.cumsum(sizes) - sizes
    blocks = blank_stops(first, int(sizes.sum()))
    blocks["rider"] = np.repeat(np.arange(len(riders)), sizes)
    return blocks
