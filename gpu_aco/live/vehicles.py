"""Adds and cancels vehicles."""

from dataclasses import replace

import numpy as np

from gpu_aco.candidates.obstacles import Reason
from gpu_aco.live.publishing import publish
from gpu_aco.live.quotes import best_trials
from gpu_aco.live.reasons import why_no_quote
from gpu_aco.live.rows import edited, only, without_vehicle
from gpu_aco.live.state import HEAD_START, LiveState
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Change
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.routes.groups import group_of
from gpu_aco.routes.past import has_departed
from gpu_aco.routes.state import NONE, PICKUP, TRANSFER_IN
from gpu_aco.routes.stops import own_stops, stops_ahead, stops_of
from gpu_aco.routes.together import rearrange
from gpu_aco.routes.vehicles import describe_vehicles, install, stop_boarding, time_own_trips
from gpu_aco.warm_start.changes import DROPPED, in_order
from gpu_aco.warm_start.halfway import continue_journey

_LINK_LOST = "linked_unserved: a rider who is linked to them has lost their journey"
_COMPARED = 8  # journeys for a rider who is booked again


def with_limits_kept(state: LiveState, problem: Problem) -> Problem:
    """A faster vehicle shortens the rides that max_ride_factor allows, but not for riders who are booked."""
    factor, riders, top_speed = problem.settings.max_ride_factor, problem.riders, state.frame.top_speed
    if factor is None or problem.vehicles.speed[-1] <= top_speed:
        return problem
    rows = np.flatnonzero(state.routes.served & np.isinf(riders.max_ride_time))
    direct = state.roads.pairs(riders.origin[rows], riders.destination[rows])[0] / top_speed
    return replace(problem, riders=edited(riders, rows, max_ride_time=factor * direct))


def can_add_last_vehicle(state: LiveState, problem: Problem) -> bool:
    """Whether the problem's last vehicle can join the routes as they are."""
    old, new = state.problem.traffic, problem.traffic
    same_traffic = old is None or new is None or np.array_equal(old.start, new.start)
    return NONE in state.frame.vehicle_rows[-1:] and same_traffic and problem.clock == state.problem.clock


def add_last_vehicle(state: LiveState, problem: Problem) -> list[Change]:
    new, roads, frame = only(problem.vehicles, [-1]), state.roads_for(problem.network), state.frame
    trip = describe_vehicles(new, problem.settings, roads, frame.clock, state.times.now_reading)
    added = np.array([state.records_in_use.max(initial=NONE) + 1])[
        trip.possible
    ]  # plans list vehicles in order
    if len(added):
        ends = np.append(new.origin, new.destination)
        state.finder.add_places(roads, ends[ends != OPEN_END])
        install(
            state.routes,
            added,
            trip,
            np.zeros(1, np.int64),
            min(0.0, trip.departures["closes"][0]) - HEAD_START,
        )
        frame.vehicle_rows[added], state.vehicles[new.id[0]] = len(problem.vehicles) - 1, int(added[0])
        state.times.forget(own_stops(state.routes, added))
    state.set_fleet(problem, np.append(frame.trip_times, trip.times), added)
    if len(time_own_trips(state.fleet, added)):
        state.retire(int(added[0]))
        return []
    return publish(state, added.tolist(), {})


def cancel_vehicle(state: LiveState, name: str) -> list[Change]:
    if name not in state.problem.vehicles.id:
        raise InputError(f"there is no vehicle {name!r} to cancel")
    row, vehicle = state.problem.vehicles.id.index(name), state.vehicles.get(name)
    if vehicle is None:
        _remove_row(state, row)
        return []
    waiting, halfway = _riders_to_come(state, vehicle)
    before = {rider: state.legs(rider) for rider in (*halfway, *waiting)}
    touched = [vehicle, *state.vehicles_of(list(before))]
    left_at_home = state.cars_left_at_home(waiting)
    if obstacle := _empty(state, [vehicle, *left_at_home], waiting, halfway):
        raise InputError(f"vehicle {name!r} cannot be cancelled: {obstacle}")
    for rider in halfway:
        state.forget_times(rider)
    _take_out(state, vehicle, row, waiting)
    remove_unused(state, left_at_home)

    touched = state.times.work_out(state.routes, np.array(touched + state.vehicles_of(halfway)))
    lost = [rider for rider in waiting if not _book_again(state, rider, touched)]
    causes = {rider: _why_lost(state, rider) for rider in lost}
    for rider in _settle_groups(state, lost, touched):
        causes[rider], state.searched[state.problem.riders.id[rider]] = _LINK_LOST, Reason.linked_unserved
    dropped = []
    for rider, cause in causes.items():
        state.forget_times(rider)
        before.pop(rider, None)
        dropped.append(
            Change(state.problem.riders.id[rider], DROPPED, f"vehicle {name} was cancelled; {cause}")
        )
    return in_order(dropped + publish(state, touched + state.vehicles_of(list(before)), before))


def _riders_to_come(state: LiveState, vehicle: int) -> tuple[list[int], list[int]]:
    """Those yet to board it: riders who have not set out, and those who have."""
    routes, riders = state.routes, state.routes.riders
    stops = routes.stops[stops_ahead(routes, int(routes.vehicles["start"][vehicle]))]
    rows = stops["rider"][np.isin(stops["role"], (PICKUP, TRANSFER_IN))].tolist()
    waiting = [row for row in rows if not riders["made"][row]]
    # An owner goes first, before others take the vehicle that they leave at home.
    waiting.sort(key=lambda row: (riders["own_vehicle"][row] == NONE, state.problem.riders.rider_class[row]))
    return waiting, [row for row in rows if riders["made"][row]]


def _empty(state: LiveState, closed: list[int], waiting: list[int], halfway: list[int]) -> str | None:
    """Unbook the riders to come, and find other legs for those on their way. Or else return the obstacle."""
    before = state.routes.copy() if halfway else state.routes
    if not rearrange(state.fleet, np.array(waiting + halfway, np.int64)):
        return "other routes only hold by way of its riders' stops"
    for vehicle in closed:
        stop_boarding(state.routes, vehicle)
    if stranded := [row for row in halfway if not continue_journey(state.fleet, state.finder, row)]:
        state.routes.restore(before)
        riders = ", ".join(repr(state.problem.riders.id[row]) for row in stranded)
        return f"no other vehicle can take on those who are on their way to it ({riders}). Add one first"
    return None


def _take_out(state: LiveState, vehicle: int, row: int, waiting: list[int]) -> None:
    """One that has set out stays in the plan, and takes no more riders."""
    problem = state.problem
    if not has_departed(state.routes, np.array([vehicle]))[0]:
        remove_unused(state, [vehicle])
        return
    vehicles = edited(problem.vehicles, row, max_riders=state.routes.vehicles["max_riders"][vehicle])
    riders = edited(problem.riders, np.array(waiting, np.int64), vehicle=NO_VEHICLE)
    state.set_problem(replace(problem, vehicles=vehicles, riders=riders))


def remove_unused(state: LiveState, vehicles: list[int]) -> None:
    """Take out of the problem vehicles that have not set out, and carry nobody."""
    for vehicle in vehicles:
        row = int(state.frame.vehicle_rows[vehicle])
        state.retire(vehicle)
        _remove_row(state, row)


def _remove_row(state: LiveState, row: int) -> None:
    rows = state.frame.vehicle_rows
    rows[rows > row] -= 1
    state.set_fleet(without_vehicle(state.problem, row), np.delete(state.frame.trip_times, row), rows[:0])


def _book_again(state: LiveState, row: int, touched: list[int]) -> bool:
    """On the journey with the fewest legs that keeps closest to the promised time."""
    rows, first, times = np.array([row]), state.routes.riders["first_stop"][row], state.times
    promised = times.promised[first]
    state.forget_times(row)
    state.renew_terms(rows)
    times.promised[first] = promised
    times.hold_pickups(state.routes.riders, rows)
    trials = best_trials(state, state.fleet, state.problem.network, row, _COMPARED)
    best = min(trials, key=lambda each: (len(each.legs), abs(each.legs[0].board - promised)), default=None)
    if best is None or not best.book(state.fleet):
        return False
    touched += times.work_out(state.routes, best.retimed.vehicles)
    return True


def _why_lost(state: LiveState, row: int) -> str:
    alone = replace(state.problem, riders=only(state.problem.riders, [row]))
    omission = why_no_quote(state, alone, state.roads)
    state.note_search([omission])
    return f"{omission.reason}: {omission.detail}"


def _settle_groups(state: LiveState, lost: list[int], touched: list[int]) -> list[int]:
    """Unbook and return those who are linked to a lost rider. If one has boarded, the link goes instead."""
    unbooked = []
    for row in lost:
        others = [each for each in group_of(state.routes.riders, row) if len(stops_of(state.routes, each))]
        if not others:
            continue
        rows, vehicles = np.array(others), state.vehicles_of(others)
        if state.try_unbook(rows):
            unbooked += others
            touched += vehicles
            state.edit_riders(rows, vehicle=NO_VEHICLE)
        else:
            state.edit_riders(row, linked="")
    return unbooked
