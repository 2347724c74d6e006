"""The vehicles' records, each with its departure and arrival. A record is in use, or spare."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.model.problem import OPEN_END, Settings, Vehicles
from gpu_aco.roads.base import Roads
from gpu_aco.routes.break_edits import owing_breaks, place_breaks
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.records import as_bytes, repeated, take
from gpu_aco.routes.retiming import AFRESH, retime_vehicles
from gpu_aco.routes.state import (
    AFTER_ARRIVAL,
    ARRIVE,
    BREAK,
    DEPART,
    EPSILON,
    LATER,
    LIFTED,
    NO_LIMIT,
    NONE,
    PICKUP,
    TRANSFER_IN,
    VEHICLE,
    Routes,
)
from gpu_aco.routes.stops import arrivals, blank_stops, departures, stops_ahead
from gpu_aco.routes.undo import commit_edits


class OwnTrips(NamedTuple):
    """Drivers' own trips, ready to be installed."""

    vehicles: Records
    departures: Records
    arrivals: Records
    breaks: Records
    times: Floats  # at each one's own speed, and with no traffic

    @property
    def possible(self) -> Bools:
        depart = self.departures
        in_time = (depart["opens"] <= depart["closes"] + EPSILON / 2) & np.isfinite(depart["drive"])
        return in_time & (self.vehicles["distance_left"] >= -EPSILON)


@np.errstate(invalid="ignore")  # a trip with no road meets open bounds, and is not possible
def describe_vehicles(
    given: Vehicles, settings: Settings, roads: Roads, clock: RouteClock, not_before: Floats | float
) -> OwnTrips:
    """`not_before` bounds the departures further, on the route clock."""
    times, lengths = roads.pairs(given.origin, given.destination)
    times, origin = times / given.speed, clock.origin
    drive = times / clock.slowest_factor
    shared = np.where(np.isfinite(given.max_detour_share), given.max_detour_share * times, math.inf)
    longest = np.minimum(times + np.minimum(given.max_detour, shared), given.max_duration)
    due = clock.reading(np.minimum(given.arrive_latest - origin, given.depart_latest - origin + longest))
    leaves = clock.reading(np.fmax(given.depart_earliest - origin, given.arrive_earliest - origin - longest))
    closes = np.fmin(clock.from_instance(given.depart_latest), due - drive)
    no_service, limit = np.zeros(len(given)), longest + EPSILON / 2
    leaves, closes = clock.starts_within(leaves, closes, no_service, drive, limit)
    opens = np.maximum(leaves, not_before)
    if len(clock.periods):  # traffic may rule out some starts between the first and the last
        first_fit = np.minimum(clock.starts_within(opens, closes, no_service, drive, limit)[0], closes)
        opens = np.where((leaves < opens) & (opens <= closes), first_fit, opens)

    trips = _blank(len(given), roads.threads)._replace(times=times)
    vehicles, depart, arrive, rest, _ = trips
    vehicles["origin"], vehicles["destination"] = given.origin, given.destination
    vehicles["pace"], vehicles["unit_cost"] = 1 / (given.speed * clock.slowest_factor), given.unit_cost
    vehicles["seats"], vehicles["stop_time"] = given.capacity - given.load, given.stop_time
    vehicles["direct_length"], vehicles["direct_time"] = lengths, drive
    vehicles["leaves"], vehicles["due"], vehicles["max_duration"] = leaves, due, longest * clock.fastest_rate
    vehicles["max_riders"] = vehicles["boardings_left"] = np.minimum(given.max_riders, NO_LIMIT)
    vehicles["max_distance"] = given.max_distance
    vehicles["distance_left"] = np.fmin(given.max_distance - lengths, math.inf)
    vehicles["detour_cost"] = np.where(np.isnan(given.detour_cost), settings.detour_cost, given.detour_cost)
    vehicles["has_trip"] = (given.destination != OPEN_END) & (given.destination != given.origin)
    vehicles["fixed_cost"] = given.fixed_cost
    vehicles["opening_cost"] = given.fixed_cost * ~vehicles["has_trip"]
    vehicles["break_duration"] = given.break_duration
    vehicles["break_place"] = LIFTED * (given.break_duration > 0)
    rest["opens"] = clock.from_instance(given.break_earliest)
    rest["closes"] = clock.from_instance(given.break_latest)

    depart["node"], depart["opens"], depart["closes"] = given.origin, opens, closes
    arrive["node"], arrive["closes"] = given.destination, due
    arrive["opens"] = clock.from_instance(given.arrive_earliest)
    depart["drive"], depart["length"], depart["free"] = drive, lengths, vehicles["seats"]
    depart["slack"] = vehicles["max_duration"] + EPSILON - drive
    depart["max_lag"], arrive["max_lag"] = math.inf, longest
    has_no_earliest = np.isinf(given.depart_earliest) & np.isinf(given.arrive_earliest)
    depart["leaning"] = LATER * (has_no_earliest & np.isfinite(closes))
    return trips


def install(routes: Routes, numbers: Ints, trips: OwnTrips, rows: Ints, earliest: float) -> None:
    """Put these rows of the trips in these records, untimed. `earliest` is for those with no bound.

    `time_own_trips` comes next.
    """
    vehicles, depart, arrive, rest = (take(each, rows) for each in trips[:4])
    resting = np.flatnonzero(vehicles["break_place"] == LIFTED)
    rest["id"] = 2 * len(routes.vehicles) + len(routes.progress) + numbers
    vehicles["break_stop"][resting] = rest["id"][resting]
    vehicles["id"] = depart["vehicle"] = arrive["vehicle"] = numbers
    vehicles["start"] = vehicles["open_from"] = depart["id"] = arrive["previous"] = departures(numbers)
    arrive["id"] = depart["next"] = arrivals(numbers)
    limited = np.isfinite(vehicles["max_duration"])
    depart["paired"], arrive["paired"] = (np.where(limited, end["id"], NONE) for end in (arrive, depart))
    vehicles["leaves"][np.isinf(vehicles["leaves"])] = earliest
    depart["opens"] = np.maximum(depart["opens"], vehicles["leaves"])
    as_bytes(routes.vehicles)[numbers] = as_bytes(vehicles)
    for stops in (depart, arrive, take(rest, resting)):
        as_bytes(routes.stops)[stops["id"]] = as_bytes(stops)


def time_own_trips(fleet: Fleet, numbers: Ints) -> Ints:
    """Give vehicles that were just installed their times and breaks. Returns those that have no schedule."""
    retime_vehicles(fleet, numbers.astype(np.int64), AFRESH)
    commit_edits(fleet)
    resting = owing_breaks(fleet, numbers)
    return resting[~place_breaks(fleet, resting)]


def make_spare(routes: Routes, numbers: Ints) -> None:
    """Spare vehicles stay at home, and are due before they leave, so that nobody is matched with them."""
    spare = _blank(1, threads=1)
    vehicle = spare.vehicles
    vehicle["pace"], vehicle["due"], vehicle["max_duration"], vehicle["at_home"] = 1.0, -1.0, math.inf, True
    install(routes, numbers, spare, np.zeros(len(numbers), np.int64), 0.0)
    routes.loads[numbers] = 0.0


def stop_boarding(routes: Routes, vehicle: int) -> None:
    """Let a vehicle take nobody beyond those booked on it."""
    roles = routes.stops["role"][stops_ahead(routes, departures(vehicle))]
    boardings, record = int(np.isin(roles, (PICKUP, TRANSFER_IN)).sum()), routes.vehicles[vehicle]
    record["max_riders"], record["boardings_left"] = boardings, 0


def _blank(count: int, threads: int) -> OwnTrips:
    vehicle, stops = np.zeros(1, VEHICLE), blank_stops(0, 3)
    vehicle["owner"], vehicle["break_stop"], vehicle["former_break_place"] = NONE, NONE, AFTER_ARRIVAL
    stops["role"] = DEPART, ARRIVE, BREAK
    vehicles, depart, arrive, rest = (repeated(each, count, threads) for each in (vehicle, *stops[:, None]))
    return OwnTrips(vehicles, depart, arrive, rest, np.zeros(count))
