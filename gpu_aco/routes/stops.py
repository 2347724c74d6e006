"""Finds the stops of a vehicle or a rider, and tells what kind a stop is.

An itinerary is a row of int32: a vehicle, then a hub and a vehicle for each further leg, then NONE.
"""

import math
from typing import TypeVar

import numpy as np

from gpu_aco.jit.decorators import inline
from gpu_aco.model.arrays import Bools, Ints, Record, Records
from gpu_aco.model.edge_rows import runs
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.records import repeated
from gpu_aco.routes.state import (
    BREAK,
    DEPART,
    DROPOFF,
    MAX_LEGS,
    NONE,
    PICKUP,
    STOP,
    TRANSFER_IN,
    TRANSFER_OUT,
    Routes,
)

Numbers = TypeVar("Numbers", int, Ints)


def departures(vehicles: Numbers) -> Numbers:
    return 2 * vehicles


def arrivals(vehicles: Numbers) -> Numbers:
    return 2 * vehicles + 1


departure_of, arrival_of = inline(departures), inline(arrivals)


def route_ends(stops: Records, vehicles: int) -> tuple[Records, Records]:
    """Views of the departures and the arrivals of a fleet of this many."""
    return stops[0 : 2 * vehicles : 2], stops[1 : 2 * vehicles : 2]


@inline
def position_of(fleet: Fleet, vehicle: int) -> Record:
    return fleet.stops[2 * len(fleet.vehicles) + vehicle]


@inline
def start_of(fleet: Fleet, vehicle: int) -> Record:
    return fleet.stops[fleet.vehicles[vehicle].start]


@inline
def whereabouts(fleet: Fleet, vehicle: Record) -> tuple[int, float]:
    """The node from which a vehicle goes on, and how soon it can; inf if it takes no further stop."""
    if len(fleet.progress) == 0:
        return vehicle.origin, vehicle.leaves
    start = fleet.stops[vehicle.start]
    return start.node, math.inf if vehicle.open_from == arrival_of(vehicle.id) else start.opens


@inline
def is_boarding(stop: Record) -> bool:
    return (stop.role == PICKUP) | (stop.role == TRANSFER_IN)


@inline
def is_alighting(stop: Record) -> bool:
    return (stop.role == DROPOFF) | (stop.role == TRANSFER_OUT)


@inline
def is_for_rider(stop: Record) -> bool:
    return (stop.role >= PICKUP) & (stop.role <= DROPOFF)


@inline
def is_listed(stop: Record) -> bool:
    return stop.role != BREAK


@inline
def is_made(fleet: Fleet, stop: Record) -> bool:
    """Whether a departure or a rider's stop is in the past."""
    if is_for_rider(stop):
        return stop.id - fleet.riders[stop.rider].first_stop < fleet.riders[stop.rider].made
    return stop.role == DEPART and fleet.vehicles[stop.vehicle].start != stop.id


@inline
def carries_nobody(fleet: Fleet, vehicle: int) -> bool:
    """On its whole route, past and to come."""
    first = fleet.stops[fleet.stops[departure_of(vehicle)].next]
    return (first.id if is_listed(first) else first.next) == arrival_of(vehicle)


@inline
def is_empty(fleet: Fleet, vehicle: int) -> bool:
    """Whether it has not set out, and is to carry nobody."""
    return start_of(fleet, vehicle).role == DEPART and carries_nobody(fleet, vehicle)


@inline
def is_booked(fleet: Fleet, rider: int) -> bool:
    return fleet.stops[fleet.riders[rider].first_stop].vehicle != NONE


@inline
def first_open_stop(rider: Record) -> int:
    """The boarding of the first leg that the rider has not begun."""
    return rider.first_stop + rider.made + (rider.made & 1)


@inline
def lacks_legs(fleet: Fleet, rider: Record) -> bool:
    """Whether no leg is booked after those begun, and those do not reach the destination."""
    first = first_open_stop(rider)
    if rider.made and fleet.stops[first - 1].role == DROPOFF:
        return False
    return fleet.stops[first].vehicle == NONE


@inline
def booked_legs(fleet: Fleet, rider: Record) -> int:
    legs = 0
    while legs < rider.max_legs and fleet.stops[rider.first_stop + 2 * legs].vehicle != NONE:
        legs += 1
    return legs


@inline
def dropoff_of(fleet: Fleet, rider: Record) -> int:
    """NONE unless the rider is booked to the destination."""
    last = rider.first_stop + 2 * booked_legs(fleet, rider) - 1
    return last if last > rider.first_stop and fleet.stops[last].role == DROPOFF else NONE


@inline
def count_legs(itinerary: Ints) -> int:
    legs = 0
    while 2 * legs < len(itinerary) and itinerary[2 * legs] != NONE:
        legs += 1
    return legs


@inline
def copy_booking(fleet: Fleet, rider: Record, itinerary: Ints) -> None:
    """Write out a booked rider's itinerary, in a row that is long enough for any."""
    legs = booked_legs(fleet, rider)
    for leg in range(legs):
        alighting = fleet.stops[rider.first_stop + 2 * leg + 1]
        itinerary[2 * leg], itinerary[2 * leg + 1] = alighting.vehicle, alighting.node
    if legs < MAX_LEGS:
        itinerary[2 * legs] = NONE


def blocks_of(riders: Records, rows: Ints) -> Ints:
    """All stops of these riders' blocks, booked or not."""
    return runs(riders["first_stop"][rows], 2 * riders["max_legs"][rows])


def stops_of(routes: Routes | Fleet, rider: int) -> Ints:
    """The stops of a rider's journey, in order."""
    ids = routes.riders["first_stop"][rider] + np.arange(2 * routes.riders["max_legs"][rider])
    return ids[routes.stops["vehicle"][ids] != NONE]


def dropoffs_of(routes: Routes | Fleet, rows: Ints) -> Ints:
    """As `dropoff_of`."""
    found = np.full(len(rows), NONE)
    if len(rows):
        ids = blocks_of(routes.riders, rows)
        owner = np.repeat(np.arange(len(rows)), 2 * routes.riders["max_legs"][rows])
        last = (routes.stops["vehicle"][ids] != NONE) & (routes.stops["role"][ids] == DROPOFF)
        found[owner[last]] = ids[last]
    return found


def are_made(routes: Routes | Fleet, ids: Ints) -> Bools:
    """As `is_made`, for riders' stops."""
    riders = routes.riders[routes.stops["rider"][ids]]
    return ids - riders["first_stop"] < riders["made"]


def own_stops(routes: Routes | Fleet, vehicles: Ints) -> Ints:
    """The stops of these vehicles that are for no rider, on a route or not. Positions are left out."""
    ids = np.concatenate([departures(vehicles), arrivals(vehicles), routes.vehicles["break_stop"][vehicles]])
    return ids[ids != NONE]


def are_listed(roles: Ints) -> Bools:
    """Whether a plan has such stops among a route's `stops`."""
    return np.not_equal(roles, BREAK)


def listed_before(routes: Routes | Fleet, ids: Ints) -> Ints:
    """For each of these stops, the last before it that a plan lists."""
    before = routes.stops["previous"][ids]
    return np.where(are_listed(routes.stops["role"][before]), before, routes.stops["previous"][before])


def stops_ahead(routes: Routes | Fleet, first: int) -> list[int]:
    """A stop, and all that follow it in a plan."""
    ids, following = [first], routes.stops["next"]
    while following[ids[-1]] != NONE:
        ids.append(int(following[ids[-1]]))
    return [index for index in ids if are_listed(routes.stops["role"][index])]


def legs_begun(riders: Records) -> Ints:
    return (riders["made"] + 1) // 2


def blank_stops(first: int, count: int, threads: int = 1) -> Records:
    blank = np.zeros(1, STOP)
    for link in ("vehicle", "next", "previous", "paired", "rider"):
        blank[link] = NONE
    blank["slack"] = math.inf
    stops = repeated(blank, count, threads)
    stops["id"] = np.arange(first, first + count)
    return stops
