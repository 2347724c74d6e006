"""The riders' records."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.jit.decorators import inline
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.model.problem import (
    AT_DROPOFF,
    AT_PICKUP,
    BY_WINDOWS,
    NO_VEHICLE,
    Problem,
    Riders,
    alighting_times,
    transfer_limits,
    wait_limits,
)
from gpu_aco.model.threads import spread
from gpu_aco.roads.base import Roads
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.groups import with_linked
from gpu_aco.routes.state import (
    CLASS_1,
    CLASS_2,
    DROPOFF,
    EARLIER,
    EPSILON,
    HAS_CAR,
    LATER,
    LINKED_TO_PROMISED,
    MAX_LEGS,
    NONE,
    PICKUP,
    PROMISED,
    RIDER,
    Routes,
)
from gpu_aco.routes.stops import legs_begun

_RIDERS = 16_384  # for one thread at a time


def describe_riders(problem: Problem, roads: Roads, frame: Frame, rows: slice | Ints) -> Records:
    """These riders' own terms. Their stops, skills, load dimensions, links and stays are left blank."""
    given = _only(problem.riders, rows)
    direct = roads.pairs(given.origin, given.destination)[0] / frame.top_speed
    riders = np.zeros(len(given), RIDER)

    def describe(part: slice) -> None:
        _describe(replace(problem, riders=_only(given, part)), frame.clock, direct[part], riders[part])

    spread(describe, len(riders), _RIDERS, roads.threads)
    if (given.own_vehicle != NO_VEHICLE).any():
        riders["own_vehicle"] = frame.vehicle_of_row[given.own_vehicle]
    return riders


def _only(given: Riders, rows: slice | Ints) -> Riders:
    """With blank ids."""
    columns = {name: column[rows] for name, column in vars(given).items() if name != "id"}
    return Riders(id=[""] * len(columns["origin"]), **columns)


def _describe(problem: Problem, clock: RouteClock, direct: Floats, riders: Records) -> None:
    given, settings = problem.riders, problem.settings
    riders["load_row"] = riders["own_vehicle"] = riders["next_linked"] = NONE
    riders["after"] = riders["first_follower"] = NONE
    riders["origin"], riders["destination"] = given.origin, given.destination
    riders["demand"], riders["service"] = given.demand, given.service_time
    booked, max_wait = given.vehicle != NO_VEHICLE, wait_limits(problem)
    riders["rider_class"], riders["has_car"] = given.rider_class, given.own_vehicle != NO_VEHICLE
    by_class = np.where(riders["rider_class"] == 1, CLASS_1, CLASS_2)
    riders["priority"] = np.where(booked, PROMISED, np.where(riders["has_car"], HAS_CAR, by_class))
    riders["alone"], riders["min_stay"] = given.alone, given.min_stay
    riders["alight_service"] = alighting_times(problem)
    max_ride = given.max_ride_time
    if settings.max_ride_factor is not None:
        max_ride = np.where(np.isinf(max_ride), settings.max_ride_factor * direct, max_ride)
    riders["direct_time"] = direct / clock.slowest_factor
    riders["max_ride"], riders["max_wait"] = max_ride * clock.fastest_rate, max_wait * clock.fastest_rate
    riders["min_wait"] = riders["alight_service"] + settings.min_transfer_time
    _set_windows(problem, clock, max_ride, riders)

    can_transfer = problem.network.transfer.any() & (riders["min_wait"] <= max_wait + EPSILON)
    transfers = np.minimum(transfer_limits(problem), MAX_LEGS - 1)
    riders["max_legs"] = np.where(can_transfer & ~booked, transfers + 1, 1)


def _set_windows(problem: Problem, clock: RouteClock, max_ride: Floats, riders: Records) -> None:
    """Each end of the journey also bounds the other. An impossible trip gets an empty window."""
    given, service = problem.riders, riders["service"]
    bounds = given.pickup_earliest, given.pickup_latest, given.dropoff_earliest, given.dropoff_latest
    pickup_opens, pickup_closes, dropoff_opens, dropoff_closes = map(clock.from_instance, bounds)
    anchor, has_earliest = given.anchor, np.isfinite(pickup_opens) | np.isfinite(dropoff_opens)
    has_latest, by_windows = np.isfinite(pickup_closes) | np.isfinite(dropoff_closes), anchor == BY_WINDOWS
    minds_late = has_earliest & ((anchor == AT_PICKUP) | (by_windows & ~has_latest))
    minds_early = has_latest & ((anchor == AT_DROPOFF) | (by_windows & ~has_earliest))
    at_pickup = np.where(minds_late, np.isfinite(pickup_opens), np.isinf(dropoff_closes))
    riders["leaning"] = LATER * minds_early + EARLIER * minds_late
    riders["wanted_role"] = np.where(riders["leaning"], np.where(at_pickup, PICKUP, DROPOFF), NONE)
    opens, closes = np.where(at_pickup, [pickup_opens, pickup_closes], [dropoff_opens, dropoff_closes])
    riders["wanted_at"] = np.where(minds_late, opens, np.where(minds_early, closes, 0.0))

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


def renew_terms(routes: Routes, rows: Ints, terms: Records) -> None:
    """Give riders who are not booked the terms from `describe_riders` again."""
    old = routes.riders[rows]
    for name in (
        "first_stop",
        "needs",
        "load_row",
        "next_linked",
        "after",
        "first_follower",
        "next_follower",
    ):
        terms[name] = old[name]
    terms["max_legs"] = np.minimum(terms["max_legs"], old["max_legs"])
    routes.riders[rows] = terms


def narrow_pickups(
    riders: Records, rows: Ints, opens: Floats | float, closes: Floats | float = math.inf
) -> None:
    """For journeys that are booked from now on. NaN is no bound."""
    riders["pickup_opens"][rows] = np.fmax(riders["pickup_opens"][rows], opens)
    riders["pickup_closes"][rows] = np.fmin(riders["pickup_closes"][rows], closes)


def note_owners(routes: Routes, rows: Ints) -> None:
    """Tell the own vehicles of these riders whose they are."""
    rows = rows[routes.riders["own_vehicle"][rows] != NONE]
    routes.vehicles["owner"][routes.riders["own_vehicle"][rows]] = rows


def disown(routes: Routes, vehicle: int) -> None:
    """From now on, a vehicle is no rider's own."""
    if (owner := routes.vehicles["owner"][vehicle]) != NONE:
        routes.riders["own_vehicle"][owner] = routes.vehicles["owner"][vehicle] = NONE


def promise(riders: Records, rows: Ints, *, freeze: bool = False) -> None:
    """Hold these riders to their itineraries, or `freeze` their stops too. Those linked must be served."""
    chosen, priority = np.zeros(len(riders), np.bool_), riders["priority"]
    chosen[rows] = True
    priority[with_linked(riders, chosen) & (priority != PROMISED)] = LINKED_TO_PROMISED
    priority[rows] = PROMISED
    riders["frozen"][rows] |= freeze


@inline
def note_absence(rider: Record) -> None:
    rider.absences += 1


def rest_of_trip(fleet: Fleet, row: int) -> Records:
    """A rider's terms for the legs that they have not begun, as one record. They may admit too much."""
    trip = fleet.riders[row : row + 1].copy()
    if trip["made"][0]:
        legs, first = legs_begun(trip), trip["first_stop"]
        pickup, alighting = fleet.stops[first], fleet.stops[first + 2 * legs - 1]
        trip["origin"], trip["max_legs"] = alighting["node"], trip["max_legs"] - legs
        trip["pickup_opens"] = alighting["early"] + trip["min_wait"]
        trip["pickup_closes"] = alighting["late"] + trip["max_wait"]
        trip["dropoff_closes"] = np.minimum(trip["dropoff_closes"], pickup["late"] + trip["max_ride"])
        trip["wanted_role"] = np.where(trip["wanted_role"] == PICKUP, NONE, trip["wanted_role"])
    return trip
