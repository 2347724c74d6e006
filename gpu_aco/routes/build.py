"""Turns a problem into empty routes."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.problem import Problem, transfer_limits, wait_limits, wait_price
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.state import (
    ARRIVE,
    DEPART,
    EPSILON,
    MAX_LEGS,
    NONE,
    PROMISED,
    RIDER,
    STOP,
    VEHICLE,
    Routes,
    joined,
)

# A driver with no earliest departure may set out this many of the longest drives before the first given time.
_HEAD_START_DRIVES = 64
_SAMPLED_DRIVERS = 16


@dataclass(frozen=True, eq=False)
class Frame:
    """How routes relate to their problem. Riders keep their rows."""

    vehicle_rows: Ints  # of each vehicle; drivers who cannot make their own trip have no vehicle
    trip_times: Floats  # each vehicle's own trip, at its own speed
    time_origin: float  # the instance's time at our time 0
    horizon: float  # the last given time, in ours
    top_speed: float

    @property
    def vehicle_of_row(self) -> Ints:
        vehicles = np.full(len(self.trip_times), NONE, np.int32)
        vehicles[self.vehicle_rows] = np.arange(len(self.vehicle_rows))
        return vehicles


def build_routes(problem: Problem, roads: Roads, head_start: float = 0.0) -> tuple[Routes, Frame]:
    """Every possible driver on their own trip, with no rider aboard. The routes are not yet timed.

    Drivers with no earliest departure may set out at least `head_start` before the first given time.
    """
    given = problem.vehicles
    times, lengths = roads.pairs(given.origin, given.destination)
    times = times / given.speed
    origin, horizon = _span(problem)
    allowed = (given.arrive_latest - origin) - (given.depart_earliest - origin)
    rows = np.flatnonzero(np.isfinite(times) & (times <= allowed + EPSILON / 2))
    frame = Frame(rows, times, origin, horizon, float(given.speed.max(initial=0.0)) or 1.0)

    vehicles = np.zeros(len(rows), VEHICLE)
    vehicles["origin"], vehicles["destination"] = given.origin[rows], given.destination[rows]
    vehicles["pace"], vehicles["unit_cost"] = 1 / given.speed[rows], given.unit_cost[rows]
    vehicles["seats"], vehicles["direct_length"] = (given.capacity - given.load)[rows], lengths[rows]
    riders = describe_riders(problem, roads, frame, slice(None))
    vehicles["leaves"] = given.depart_earliest[rows] - origin
    if (unbound := np.isinf(vehicles["leaves"])).any():
        vehicles["leaves"][unbound] = -max(head_start, _head_start(vehicles[unbound], riders, roads, frame))
    vehicles["due"] = given.arrive_latest[rows] - origin

    stops = joined(_end_stops(problem, vehicles, frame), _blocks(riders, 2 * len(vehicles)))
    return Routes(stops, vehicles, riders, problem.settings.detour_cost, wait_price(problem)), frame


def _span(problem: Problem) -> tuple[float, float]:
    """The first time that the instance names, and how long after it the last one comes."""
    given, riders = problem.vehicles, problem.riders
    driving = (
        given.depart_earliest,
        given.depart_latest,
        given.arrive_earliest,
        given.arrive_latest,
    )
    riding = riders.pickup_earliest, riders.pickup_latest, riders.dropoff_earliest, riders.dropoff_latest
    times = np.concatenate(driving + riding)
    times = times[np.isfinite(times)]
    return (float(times.min()), float(np.ptp(times))) if len(times) else (0.0, 0.0)


def _head_start(vehicles: Records, riders: Records, roads: Roads, frame: Frame) -> float:
    """Enough for these vehicles to come from afar and carry many riders, before any time that is given."""
    slowest = vehicles["pace"].max()
    origins = np.unique(vehicles["origin"])
    places = np.unique(np.concatenate([riders["origin"], riders["destination"]]))
    approaches = roads.matrix(origins[:: 1 + len(origins) // _SAMPLED_DRIVERS], places).ravel() * slowest
    rides = riders["direct_time"] * frame.top_speed * slowest + 2 * riders["service"]
    trips = np.concatenate([frame.trip_times, rides, approaches])
    return math.ceil(_HEAD_START_DRIVES * trips[np.isfinite(trips)].max(initial=1.0))


def describe_riders(problem: Problem, roads: Roads, frame: Frame, rows: slice) -> Records:
    given, origin = problem.riders, frame.time_origin
    riders = np.zeros(len(given.origin[rows]), RIDER)
    riders["origin"], riders["destination"] = given.origin[rows], given.destination[rows]
    riders["demand"], riders["service"] = given.demand[rows], given.service_time[rows]
    riders["max_ride"], riders["max_wait"] = given.max_ride_time[rows], wait_limits(problem)[rows]
    riders["min_wait"] = riders["service"] + problem.settings.min_transfer_time
    riders["priority"] = np.where(given.vehicle[rows] == NONE, given.rider_class[rows], PROMISED)
    riders["direct_time"] = roads.pairs(given.origin[rows], given.destination[rows])[0] / frame.top_speed

    # Each end of the journey also bounds the other.
    ride = np.where(np.isfinite(riders["direct_time"]), riders["direct_time"], 0.0) + riders["service"]
    pickup_opens, pickup_closes = given.pickup_earliest[rows] - origin, given.pickup_latest[rows] - origin
    dropoff_opens, dropoff_closes = given.dropoff_earliest[rows] - origin, given.dropoff_latest[rows] - origin
    riders["pickup_opens"] = np.maximum(pickup_opens, dropoff_opens - riders["max_ride"])
    riders["pickup_closes"] = np.minimum(pickup_closes, dropoff_closes - ride)
    riders["dropoff_opens"] = np.maximum(dropoff_opens, pickup_opens + ride)
    riders["dropoff_closes"] = np.minimum(dropoff_closes, pickup_closes + riders["max_ride"])

    can_change = problem.network.transfer.any() & (riders["min_wait"] <= riders["max_wait"] + EPSILON)
    transfers = np.minimum(transfer_limits(problem)[rows], MAX_LEGS - 1)
    riders["max_legs"] = np.where(can_change & (given.vehicle[rows] == NONE), transfers + 1, 1)
    return riders


def blank_stops(first: int, count: int) -> Records:
    stops = np.zeros(count, STOP)
    for link in ("vehicle", "next", "previous", "paired", "rider"):
        stops[link] = NONE
    stops["id"] = np.arange(first, first + count)
    return stops


def _end_stops(problem: Problem, vehicles: Records, frame: Frame) -> Records:
    given, rows = problem.vehicles, frame.vehicle_rows
    stops = blank_stops(0, 2 * len(vehicles))
    stops["vehicle"] = stops["id"] // 2
    depart, arrive = stops[0::2], stops[1::2]
    depart["role"], depart["node"], depart["next"] = DEPART, vehicles["origin"], arrive["id"]
    arrive["role"], arrive["node"], arrive["previous"] = ARRIVE, vehicles["destination"], depart["id"]
    depart["opens"], depart["closes"] = vehicles["leaves"], given.depart_latest[rows] - frame.time_origin
    arrive["opens"], arrive["closes"] = given.arrive_earliest[rows] - frame.time_origin, vehicles["due"]
    depart["drive"], depart["length"] = frame.trip_times[rows], vehicles["direct_length"]
    depart["free"], depart["cost"] = (
        vehicles["seats"],
        problem.settings.detour_cost * vehicles["direct_length"],
    )
    return stops


def _blocks(riders: Records, first: int) -> Records:
    """Give each rider a block of stops."""
    sizes = 2 * riders["max_legs"]
    riders["first_stop"] = first + np.cumsum(sizes) - sizes
    blocks = blank_stops(first, int(sizes.sum()))
    blocks["rider"] = np.repeat(np.arange(len(riders)), sizes)
    return blocks
