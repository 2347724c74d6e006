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
from gpu_aco.live.publishing import publish
from gpu_aco.live.quotes import Trial, best_trials, try_itinerary
from gpu_aco.live.reasons import why_no_quote
from gpu_aco.live.rows import edited, only
from gpu_aco.live.state import LiveState
from gpu_aco.live.vehicles import remove_unused
from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Change, Leg, Omission
from gpu_aco.model.problem import AT_PICKUP, BY_WINDOWS, NO_VEHICLE, Problem
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.groups import group_of
from gpu_aco.routes.riders import describe_riders, disown, narrow_pickups
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import stops_of
from gpu_aco.warm_start.changes import DROPPED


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


def quote(state: LiveState, rider: Mapping[str, Any], count: int) -> list[Quote]:
    with _request(state, state.abridged, rider) as request:
        trials = [] if request.group_waits else _trials(state, request, count)
    return [Quote(dict(rider), each.legs, each.cost, each.added_cost) for each in trials]


def why_not(state: LiveState, rider: Mapping[str, Any]) -> Omission | None:
    with _request(state, state.abridged, rider) as request:
        fits = bool(_trials(state, request, 1))
        if fits and not request.group_waits:
            return None
        alone = replace(request.problem, riders=only(request.problem.riders, [-1]))
        return why_no_quote(state, alone, request.roads, group_waits=fits)


def book(state: LiveState, offer: Quote) -> list[Change]:
    with _request(state, state.problem, offer.rider) as request:
        problem, row, times = request.problem, request.row, state.times
        name, trial = problem.riders.id[-1], _trial_near(state, request, offer.legs)
        if trial is None or not trial.book(state.growing.fleet(request.roads.oracle())):
            raise InputError(f"the journey quoted for rider {name!r} no longer fits; ask for a new quote")
        state.growing.keep_rider(problem, state.frame)
        state.set_problem(problem)
    ids, state.rows[name] = stops_of(state.routes, row), row
    times.make_room(len(state.fleet.stops))
    times.shown[ids] = [time for leg in offer.legs for time in (leg.board, leg.alight)]
    times.promised[ids[::2]] = times.shown[ids[::2]]
    as_quoted = trial.retimed if trial.legs == offer.legs else None
    return publish(state, state.vehicles_of([row]), {row: list(offer.legs)}, as_quoted)


def _trial_near(state: LiveState, request: _Request, legs: list[Leg]) -> Trial | None:
    """As it was quoted, if nothing has changed; or else wherever the pickup is within max_shift of that."""
    if (itinerary := _itinerary(state, request, legs)) is None:
        return None
    fleet, network = state.growing.fleet(request.roads.oracle()), request.problem.network
    trial = try_itinerary(state, fleet, network, request.row, itinerary)
    if trial is None or abs(trial.legs[0].board - legs[0].board) <= state.times.max_shift:
        return trial
    narrow_pickups(fleet.riders, np.array([request.row]), *state.times.window(np.array([legs[0].board])))
    return try_itinerary(state, fleet, network, request.row, itinerary)


def cancel(state: LiveState, name: str) -> list[Change]:
    row = state.rows.get(name)
    if row is None:
        raise InputError(f"there is no rider {name!r} to cancel")
    rider, legs, vehicles = state.routes.riders[row], state.legs(row), state.vehicles_of([row])
    if rider["made"]:
        raise InputError(
            f"rider {name!r} cannot be cancelled: they boarded at {state.problem.clock.show(legs[0].board)}"
        )
    if legs and not state.try_unbook(np.array([row])):
        raise InputError(f"rider {name!r} cannot be cancelled: the route only holds by way of their stops")
    state.forget_times(row)
    remove_unused(state, state.cars_left_at_home([row]))
    if rider["own_vehicle"] != NONE:
        disown(state.routes, int(rider["own_vehicle"]))
    for member in (state.problem.riders.id[each] for each in group_of(state.routes.riders, row)):
        if member == name or state.searched.get(member) == Reason.linked_unserved:
            state.searched.pop(member, None)
    del state.rows[name]
    state.edit_riders(row, id="", linked="", own_vehicle=NO_VEHICLE)
    if state.routes.uses.stays:
        state.edit_riders(
            np.append(row, np.flatnonzero(state.problem.riders.after == name)), after="", min_stay=0.0
        )
    return [Change(name, DROPPED, "cancelled")] * bool(legs) + publish(state, vehicles, {})


@contextmanager
def _request(state: LiveState, base: Problem, rider: Mapping[str, Any]) -> Iterator[_Request]:
    """The fleet with one more rider, who is forgotten unless the request's problem becomes the state's."""
    problem = _from_now(with_rider(base, rider, state.rows), state.times.now)
    locations = state.finder.landmarks.locations
    riders, roads = problem.riders, state.roads_for(problem.network)
    if riders.id[-1] in state.rows:
        raise InputError(f"duplicate id: the problem has rider {riders.id[-1]!r} already")
    own, after = riders.own_vehicle[-1], riders.after[-1]
    if own != NO_VEHICLE and len(owners := np.flatnonzero(state.problem.riders.own_vehicle == own)):
        raise InputError(
            f"the new rider: own_vehicle {problem.vehicles.id[own]!r} is also that of rider "
            f"{state.problem.riders.id[owners[0]]!r}"
        )
    try:
        state.finder.add_places(roads, np.array([riders.origin[-1], riders.destination[-1]]))
        terms = describe_riders(problem, roads, state.frame, slice(-1, None))
        narrow_pickups(terms, np.array([0]), state.times.now_reading)
        row = state.growing.offer_rider(terms, riders)
        if after:
            given = state.problem.riders
            state.growing.tie([*given.id, riders.id[-1]], np.append(given.after, riders.after[-1:]))
        fleet, asked = state.growing.fleet(roads.oracle()), riders.vehicle[-1]
        state.times.make_room(len(fleet.stops))
        vehicle = None if asked == NO_VEHICLE else state.vehicles.get(problem.vehicles.id[asked], NONE)
        may_ride = riders.origin[-1] != riders.destination[-1] and state.growing.encoding.covers(problem, -1)
        waits = (
            bool(riders.linked[-1])
            and not state.routes.served[state.problem.riders.linked == riders.linked[-1]].all()
        )
        yield _Request(problem, roads, fleet, row, vehicle, may_ride, waits)
    finally:
        if state.problem is not problem:
            state.finder.landmarks.forget(locations)
            if after:
                state.growing.tie(state.problem.riders.id, state.problem.riders.after)


def _from_now(problem: Problem, now: float) -> Problem:
    """A last rider who gave no time is ready now, and minds waiting."""
    riders = problem.riders
    bounds = riders.pickup_earliest, riders.pickup_latest, riders.dropoff_earliest, riders.dropoff_latest
    has_time = any(math.isfinite(each[-1]) for each in bounds)
    if has_time or now == -math.inf or riders.anchor[-1] not in (BY_WINDOWS, AT_PICKUP):
        return problem
    return replace(problem, riders=edited(riders, -1, pickup_earliest=now))


def _trials(state: LiveState, request: _Request, count: int) -> list[Trial]:
    if not request.may_ride:
        return []
    return best_trials(state, request.fleet, request.problem.network, request.row, count, request.vehicle)


def _itinerary(state: LiveState, request: _Request, legs: list[Leg]) -> Ints | None:
    """None unless the rider may take these legs at all."""
    network, rider = request.problem.network, request.fleet.riders[request.row]
    hubs = [node_index(network).get(leg.origin, NONE) for leg in legs[1:]]
    vehicles = [state.vehicles.get(leg.vehicle, NONE) for leg in legs]
    if (
        not (request.may_ride and 0 < len(legs) <= rider["max_legs"])
        or request.group_waits
        or NONE in hubs + vehicles
        or not network.transfer[hubs].all()
        or rider["origin"] in hubs
        or rider["destination"] in hubs
        or request.vehicle not in (None, vehicles[0])
        or not state.times.now <= legs[0].board < math.inf
    ):
        return None
    request.roads.prepare(hubs)
    itinerary = np.empty(2 * len(legs) - 1, np.int32)
    itinerary[::2], itinerary[1::2] = vehicles, hubs
    return itinerary
