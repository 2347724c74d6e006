"""Quotes, books and cancels riders."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.candidates.obstacles import Reason
from gpu_aco.io.additions import with_rider
from gpu_aco.io.nodes import node_index
from gpu_aco.live.day import Day
from gpu_aco.live.quotes import Trial, best_trials
from gpu_aco.live.reasons import why_no_quote
from gpu_aco.live.rows import edited, only
from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Change, Leg, Omission
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.plans.changes import DROPPED
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_one, take_back
from gpu_aco.routes.state import EPSILON, NONE, Fleet


@dataclass(frozen=True)
class Quote:
    """A journey that was open when it was quoted. Booking it makes its boarding times the promised ones."""

    rider: dict[str, Any]  # the request, as it was given
    legs: list[Leg]
    cost: float  # the rider's own
    added_cost: float  # to the plan: also the drivers' detours, and what those cost the other riders


class _Request(NamedTuple):
    problem: Problem  # whose last rider is the new one
    roads: Roads
    fleet: Fleet
    row: int  # in the fleet
    vehicle: int | None  # the one that the rider asks for, if any; NONE if its driver was skipped
    may_ride: bool  # as far as can be told with no search
    group_waits: bool  # they are linked to an unserved rider


def quote(day: Day, rider: Mapping[str, Any], count: int) -> list[Quote]:
    with _request(day, day.abridged, rider) as request:
        trials = [] if request.group_waits else _trials(day, request, count)
    return [Quote(dict(rider), each.legs, each.cost, each.added_cost) for each in trials]


def why_not(day: Day, rider: Mapping[str, Any]) -> Omission | None:
    with _request(day, day.abridged, rider) as request:
        fits = bool(_trials(day, request, 1))
        if fits and not request.group_waits:
            return None
        alone = replace(request.problem, riders=only(request.problem.riders, [-1]))
        return why_no_quote(day, alone, request.roads, group_waits=fits)


def book(day: Day, offer: Quote) -> list[Change]:
    with _request(day, day.problem, offer.rider) as request:
        problem, fleet, row, schedule = request.problem, request.fleet, request.row, day.schedule
        name, itinerary = problem.riders.id[-1], _itinerary(day, request, offer.legs)
        if itinerary is None or not _book_near(day, request, itinerary, offer.legs):
            raise InputError(f"the journey quoted for rider {name!r} no longer fits; ask for a new quote")
        ids = day.stops_of(row)
        schedule.times[ids] = [time for leg in offer.legs for time in (leg.board, leg.alight)]
        schedule.promised[ids[::2]] = schedule.times[ids[::2]]
        day.growing.keep_new_rider()
        day.set_problem(problem)
    day.rows[name] = row
    if (own := fleet.riders["own_vehicle"][row]) != NONE:
        fleet.vehicles["owner"][own] = row
    if problem.capacity_names != day.growing.kinds:
        day.growing.encode(problem, day.frame, day.roads.oracle())
        schedule.make_room(len(day.fleet.stops))
    return day.publish(itinerary[::2].tolist(), {row: list(offer.legs)})


def _book_near(day: Day, request: _Request, itinerary: Ints, legs: list[Leg]) -> bool:
    """As it was quoted, if nothing has changed; or else wherever the pickup is within max_shift of that."""
    fleet, row = day.growing.fleet(request.roads.oracle()), request.row
    rider, (opens, closes) = fleet.riders[row], day.schedule.window(np.array([legs[0].board]))

    def attempt() -> bool:
        pickup = fleet.stops[rider["first_stop"]]
        booked = book_one(fleet, row, itinerary, for_good=False)
        near = booked and pickup["early"] <= closes[0] + EPSILON and pickup["late"] >= opens[0] - EPSILON
        take_back(fleet)
        return near and book_one(fleet, row, itinerary)

    if day.sparingly(fleet, itinerary, attempt):
        return True
    rider["pickup_opens"] = max(rider["pickup_opens"], opens[0])
    rider["pickup_closes"] = min(rider["pickup_closes"], closes[0])
    return day.sparingly(fleet, itinerary, attempt)


def cancel(day: Day, name: str) -> list[Change]:
    row = day.rows.get(name)
    if row is None:
        raise InputError(f"there is no rider {name!r} to cancel")
    ids, routes, riders = day.stops_of(row), day.routes, day.problem.riders
    if day.past.has_made(routes, ids[:1]).any():
        boarded = day.problem.clock.show(day.schedule.times[ids[0]])
        raise InputError(f"rider {name!r} cannot be cancelled: they boarded at {boarded}")
    vehicles = routes.stops["vehicle"][ids[::2]].tolist()
    if vehicles and not day.try_unbook(np.array([row])):
        raise InputError(f"rider {name!r} cannot be cancelled: the route only holds by way of their stops")
    day.forget_times(row)
    changes = [Change(name, DROPPED, "cancelled")] if vehicles else []
    if (own := int(routes.riders["own_vehicle"][row])) != NONE:
        routes.vehicles["owner"][own], routes.riders["own_vehicle"][row] = NONE, NONE
        vehicles.append(own)
    for member in [row, *group_of(day, riders.linked[row]).tolist()]:
        if member == row or day.searched.get(riders.id[member]) == Reason.linked_unserved:
            day.searched.pop(riders.id[member], None)
    del day.rows[name]
    day.problem = replace(day.problem, riders=edited(riders, row, id="", linked="", own_vehicle=NO_VEHICLE))
    return changes + day.publish(vehicles, {})


def group_of(day: Day, link: str) -> Ints:
    """The rows of the riders who have this value of `linked`."""
    return np.flatnonzero(day.problem.riders.linked == link) if link else np.empty(0, np.int64)


@contextmanager
def _request(day: Day, base: Problem, rider: Mapping[str, Any]) -> Iterator[_Request]:
    """The fleet with one more rider, who is forgotten unless the request's problem becomes the day's."""
    problem, locations = with_rider(base, rider), day.finder.landmarks.locations
    riders, roads = problem.riders, day.roads_for(problem.network)
    if riders.id[-1] in day.rows:
        raise InputError(f"duplicate id: the problem has rider {riders.id[-1]!r} already")
    own = riders.own_vehicle[-1]
    for owner in np.flatnonzero(day.problem.riders.own_vehicle == own).tolist() if own != NO_VEHICLE else []:
        raise InputError(
            f"the new rider: own_vehicle {problem.vehicles.id[own]!r} is also that of rider "
            f"{day.problem.riders.id[owner]!r}"
        )
    try:
        day.finder.add_places(roads, np.array([riders.origin[-1], riders.destination[-1]]))
        record = day.describe(problem, roads, slice(-1, None))
        record["pickup_opens"] = np.maximum(record["pickup_opens"], day.past.reading)
        fleet, row = day.growing.with_new_rider(record, problem, roads.oracle())
        day.schedule.make_room(len(fleet.stops))
        vehicle = (
            None
            if riders.vehicle[-1] == NO_VEHICLE
            else day.vehicles.get(problem.vehicles.id[riders.vehicle[-1]], NONE)
        )
        goes = riders.origin[-1] != riders.destination[-1] and not day.drives(int(record["own_vehicle"][0]))
        waits = any(not len(day.stops_of(member)) for member in group_of(day, riders.linked[-1]).tolist())
        yield _Request(problem, roads, fleet, row, vehicle, goes and day.growing.is_known(problem, -1), waits)
    finally:
        if day.problem is not problem:
            day.finder.landmarks.forget(locations)


def _trials(day: Day, request: _Request, count: int) -> list[Trial]:
    if not request.may_ride:
        return []
    return best_trials(day, request.fleet, request.problem.network, request.row, count, request.vehicle)


def _itinerary(day: Day, request: _Request, legs: list[Leg]) -> Ints | None:
    """None unless the rider may take these legs at all."""
    network, rider = request.problem.network, request.fleet.riders[request.row]
    hubs = [node_index(network).get(leg.origin, NONE) for leg in legs[1:]]
    vehicles = [day.vehicles.get(leg.vehicle, NONE) for leg in legs]
    if (
        not (request.may_ride and 0 < len(legs) <= rider["max_legs"])
        or request.group_waits
        or NONE in hubs + vehicles
        or not network.transfer[hubs].all()
        or rider["origin"] in hubs
        or rider["destination"] in hubs
        or request.vehicle not in (None, vehicles[0])
        or not day.past.now <= legs[0].board < math.inf
    ):
        return None
    request.roads.prepare(hubs)
    itinerary = np.empty(2 * len(legs) - 1, np.int32)
    itinerary[::2], itinerary[1::2] = vehicles, hubs
    return itinerary
