"""Turns a problem into empty routes."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Records
from gpu_aco.model.problem import Problem, in_seconds, time_price
from gpu_aco.model.threads import spread
from gpu_aco.roads.base import Roads
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.frame import Frame, top_speed
from gpu_aco.routes.groups import form_groups
from gpu_aco.routes.records import new_records
from gpu_aco.routes.riders import describe_riders, note_owners, promise
from gpu_aco.routes.state import NONE, PROGRESS, PROMISED, VEHICLE, Prices, Routes, Uses
from gpu_aco.routes.stays import tie_riders
from gpu_aco.routes.stops import blank_stops
from gpu_aco.routes.suitability import Encoding, encoded
from gpu_aco.routes.vehicles import describe_vehicles, install, make_spare, time_own_trips

# A driver with no earliest departure may set out this many of the longest drives before the first given time.
_HEAD_START_DRIVES = 64
_SAMPLED_DRIVERS = 16
_VEHICLES = 8_192  # for one thread at a time
_TRANSFER_SECONDS, _TRANSFER_SHARE = 300.0, 0.2  # the default transfer penalty; the share is of a mean trip


class BuildOptions(NamedTuple):
    """What routes allow for, beyond the problem as it stands."""

    has_positions: bool = False  # the clock may move on
    not_before: Floats | float = -math.inf  # by row; a driver who cannot set out this late gets no record
    first_departure: float = math.inf  # drivers with no earliest departure may set out this early
    head_start: float = 0.0  # and this long before the first given time
    spare_vehicles: int = 0  # records for vehicles yet to come


def build_routes(problem: Problem, roads: Roads, options: BuildOptions | None = None) -> tuple[Routes, Frame]:
    """Every possible driver on their own trip, with no rider aboard. The routes are timed."""
    options, possible = options or BuildOptions(), np.ones(len(problem.vehicles), np.bool_)
    while True:
        routes, frame = _build(problem, roads, options, possible)
        failed = time_own_trips(open_fleet(routes, roads.oracle()), np.arange(len(routes.vehicles)))
        if not len(failed):
            return routes, frame
        possible[frame.vehicle_rows[failed]] = False


def _build(problem: Problem, roads: Roads, options: BuildOptions, possible: Bools) -> tuple[Routes, Frame]:
    first, last = _span(problem)
    clock = RouteClock(first, problem.traffic)
    trips = describe_vehicles(
        problem.vehicles, problem.settings, roads, clock, clock.from_instance(np.asarray(options.not_before))
    )
    rows = np.flatnonzero(trips.possible & possible)
    horizon, departure = clock.from_instance(np.array([last, options.first_departure])).tolist()
    vehicle_rows = np.append(rows, np.full(options.spare_vehicles, NONE))
    frame = Frame(vehicle_rows, trips.times, clock, horizon, top_speed(problem))

    riders = describe_riders(problem, roads, frame, slice(None))
    form_groups(riders, problem.riders.linked)
    tie_riders(riders, problem.riders.id, problem.riders.after)
    promise(riders, np.flatnonzero(riders["priority"] == PROMISED))
    prices = prices_of(problem, riders["direct_time"] * clock.slowest_factor)
    has_breaks = options.has_positions or bool((problem.vehicles.break_duration > 0).any())
    routes = _allocated(riders, len(vehicle_rows), options.has_positions, has_breaks, prices, clock, roads)

    head_start = options.head_start
    if len(unbound := rows[np.isinf(trips.vehicles["leaves"][rows])]):
        head_start = max(
            head_start, _head_start(trips.vehicles[unbound], riders, roads, frame), 1 - departure
        )

    def install_some(part: slice) -> None:
        install(routes, np.arange(part.start, part.stop), trips, rows[part], -head_start)

    spread(install_some, len(rows), _VEHICLES, roads.threads)
    make_spare(routes, np.arange(len(rows), len(vehicle_rows)))
    note_owners(routes, np.arange(len(riders)))
    routes = replace(routes, uses=Uses.of(routes.vehicles, riders))
    return encoded(routes, problem, vehicle_rows, Encoding.of(problem)), frame


def prices_of(problem: Problem, direct_times: Floats) -> Prices:
    """Given each rider's direct time with no traffic, on which the default transfer penalty may rest."""
    penalty = problem.settings.transfer_penalty
    if penalty is None and in_seconds(problem):
        penalty = _TRANSFER_SECONDS
    elif penalty is None:
        possible = direct_times[np.isfinite(direct_times)]
        penalty = _TRANSFER_SHARE * float(possible.mean()) if len(possible) else 0.0
    return Prices(time_price(problem), penalty)


def _allocated(
    riders: Records,
    vehicles: int,
    has_positions: bool,
    has_breaks: bool,
    prices: Prices,
    clock: RouteClock,
    roads: Roads,
) -> Routes:
    """With a block of stops for each rider. The vehicles' records hold anything."""
    first, sizes = (2 + has_positions + has_breaks) * vehicles, 2 * riders["max_legs"]
    riders["first_stop"] = first + np.cumsum(sizes) - sizes
    stops = blank_stops(0, first + int(sizes.sum()), roads.threads)
    records, progress = new_records(vehicles, VEHICLE), np.zeros(vehicles * has_positions, PROGRESS)
    stops["rider"][first:], progress["last_made"] = np.repeat(np.arange(len(riders)), sizes), NONE
    no_loads = np.empty((vehicles, 0))
    return Routes(
        stops, records, riders, progress, no_loads, prices, clock, roads.metric, threads=roads.threads
    )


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


def _head_start(vehicles: Records, riders: Records, roads: Roads, frame: Frame) -> float:
    """Enough for these vehicles to come from afar and carry many riders, before any time that is given."""
    slowest, factor = vehicles["pace"].max(), frame.clock.slowest_factor
    origins = np.unique(vehicles["origin"])
    places = np.unique(np.concatenate([riders["origin"], riders["destination"]]))
    approaches = roads.matrix(origins[:: 1 + len(origins) // _SAMPLED_DRIVERS], places).ravel() * slowest
    handling = (
        riders["service"] + riders["alight_service"] + 2 * vehicles["stop_time"].max()
    ) * frame.clock.fastest_rate
    rides = riders["direct_time"] * frame.top_speed * factor * slowest + handling
    trips = np.concatenate([frame.trip_times / factor, rides, approaches])
    return math.ceil(_HEAD_START_DRIVES * trips[np.isfinite(trips)].max(initial=1.0))
