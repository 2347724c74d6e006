"""Adds and cancels vehicles."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_aco.candidates.obstacles import Reason
from gpu_aco.live.day import HEAD_START, Day
from gpu_aco.live.quotes import best_trials
from gpu_aco.live.reasons import why_no_quote
from gpu_aco.live.riders import group_of
from gpu_aco.live.rows import edited, only, without_vehicle
from gpu_aco.model.arrays import Floats
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Change
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem, time_price
from gpu_aco.plans.changes import DROPPED, in_order
from gpu_aco.plans.onward import continue_journey, cut_journey
from gpu_aco.plans.schedule import retime_for_good
from gpu_aco.routes.booking import book_one
from gpu_aco.routes.build import can_set_out, describe_vehicles, number_vehicles
from gpu_aco.routes.further import OFFERED, encode_rows
from gpu_aco.routes.state import NONE, PICKUP, TRANSFER_IN

_LINK_LOST = "linked_unserved: a rider who is linked to them has lost their journey"
_COMPARED = 8  # journeys for a rider who is booked again


def with_limits_kept(day: Day, problem: Problem) -> Problem:
    """A faster vehicle shortens the rides that max_ride_factor allows, but not for riders who are booked."""
    factor, riders, top_speed = problem.settings.max_ride_factor, problem.riders, day.frame.top_speed
    if factor is None or problem.vehicles.speed[-1] <= top_speed:
        return problem
    rows = np.flatnonzero(day.routes.served & np.isinf(riders.max_ride_time))
    direct = day.roads.pairs(riders.origin[rows], riders.destination[rows])[0] / top_speed
    return replace(problem, riders=edited(riders, rows, max_ride_time=factor * direct))


def has_room_for(day: Day, problem: Problem) -> bool:
    """Whether the problem's last vehicle can join the routes as they are."""
    old, new = day.problem.traffic, problem.traffic
    same_traffic = old is None or new is None or np.array_equal(old.start, new.start)
    return bool(day.spare_vehicles) and same_traffic and problem.clock == day.problem.clock


def add_last_vehicle(day: Day, problem: Problem) -> list[Change]:
    new, row = only(problem.vehicles, [-1]), len(problem.vehicles) - 1
    day.set_problem(problem)
    record, stops, times = describe_vehicles(replace(problem, vehicles=new), day.roads, day.frame.clock)
    _fleet_changed(day, np.append(day.frame.trip_times, times))
    vehicles = [day.spare_vehicles.pop()] if can_set_out(stops, day.past.reading)[0] else []
    for vehicle in vehicles:
        ends = np.append(new.origin, new.destination)
        day.finder.add_places(day.roads, ends[ends != OPEN_END])
        number_vehicles(record, stops, vehicle)
        if record["leaves"][0] == -math.inf:
            record["leaves"] = stops["opens"][0] = min(-HEAD_START, stops["closes"][0] - HEAD_START)
        stops["opens"][0] = max(stops["opens"][0], min(day.past.reading, stops["closes"][0]))
        stops["early"], stops["late"], record["further"] = stops["opens"], stops["closes"], vehicle
        day.routes.vehicles[vehicle], day.routes.stops[stops["id"]] = record[0], stops
        day.frame.vehicle_rows[vehicle], day.vehicles[new.id[0]] = row, vehicle
        day.schedule.forget(slice(2 * vehicle, 2 * vehicle + 2))
        retime_for_good(day.fleet, np.array(vehicles))
    if problem.capacity_names != day.growing.kinds or not new.offers[0].issubset(day.growing.tags):
        day.growing.encode(problem, day.frame, day.roads.oracle())
        day.schedule.make_room(len(day.fleet.stops))
    elif vehicles:
        codes = encode_rows(day.growing.tags, new.offers, new.further_capacity, OFFERED)
        day.routes.vehicles["offers"][vehicles], day.routes.further[vehicles] = codes
    return day.publish(vehicles, {})


def cancel_vehicle(day: Day, name: str) -> list[Change]:
    if name not in day.problem.vehicles.id:
        raise InputError(f"there is no vehicle {name!r} to cancel")
    row, vehicle = day.problem.vehicles.id.index(name), day.vehicles.get(name)
    if vehicle is None:
        _remove_row(day, row)
        return []
    waiting, halfway = _riders_to_come(day, vehicle)
    before = {rider: day.legs(rider) for rider in (*halfway, *waiting)}
    touched = [vehicle, *_vehicles_of(day, list(before))]
    undo = day.undoing(bool(halfway) or day.past.has_short_cuts)
    if obstacle := _empty(day, vehicle, waiting, halfway):
        undo()
        raise InputError(f"vehicle {name!r} cannot be cancelled: {obstacle}")
    for rider, legs in halfway.items():
        day.forget_times(rider, kept_stops=2 * legs)
    _take_out(day, vehicle, row, waiting)

    touched = day.schedule.work_out(day.routes, np.array(touched + _vehicles_of(day, list(halfway))))
    lost = [rider for rider in waiting if not _book_again(day, rider, touched)]
    causes = {rider: _why_lost(day, rider) for rider in lost}
    for rider in _settle_groups(day, lost, touched):
        causes[rider], day.searched[day.problem.riders.id[rider]] = _LINK_LOST, Reason.linked_unserved
    dropped = []
    for rider, cause in causes.items():
        day.forget_times(rider)
        before.pop(rider, None)
        dropped.append(
            Change(day.problem.riders.id[rider], DROPPED, f"vehicle {name} was cancelled; {cause}")
        )
    return in_order(dropped + day.publish(touched + _vehicles_of(day, list(before)), before))


def _riders_to_come(day: Day, vehicle: int) -> tuple[list[int], dict[int, int]]:
    """Those yet to board it: riders who have not set out, and others with how many legs they have begun."""
    stops, riders, last = day.routes.stops, day.routes.riders, day.past.progress["last"][vehicle]
    stop, begun = stops[2 * vehicle if last == NONE else last], {}
    while stop["next"] != NONE:
        stop = stops[stop["next"]]
        if stop["role"] in (PICKUP, TRANSFER_IN):
            row = int(stop["rider"])
            begun[row] = int(day.past.has_made(day.routes, day.stops_of(row)[::2]).sum())
    waiting = [row for row, legs in begun.items() if not legs]
    # An owner goes first, before others take the vehicle that they leave at home.
    waiting.sort(key=lambda row: (riders["own_vehicle"][row] == NONE, day.problem.riders.rider_class[row]))
    return waiting, {row: legs for row, legs in begun.items() if legs}


def _vehicles_of(day: Day, rows: list[int]) -> list[int]:
    """Those that these riders ride or own."""
    found = [day.routes.stops["vehicle"][day.stops_of(row)] for row in rows]
    vehicles = np.concatenate([*found, day.routes.riders["own_vehicle"][rows]])
    return vehicles[vehicles != NONE].tolist()


def _empty(day: Day, vehicle: int, waiting: list[int], halfway: dict[int, int]) -> str | None:
    """Unbook the riders to come, and find other legs for those on their way. Returns any obstacle."""
    fleet, past, names = day.fleet, day.past, day.problem.riders.id
    cut = all(cut_journey(fleet, past, row, legs) for row, legs in halfway.items())
    if not (cut and past.unbook(fleet, np.array(waiting, np.int64))):
        return "other routes only hold by way of its riders' stops"
    record = fleet.vehicles[vehicle]
    record["max_riders"], record["boardings_left"] = _boardings(day, vehicle), 0
    stranded = [
        row for row, legs in halfway.items() if not continue_journey(day.fleet, past, day.finder, row, legs)
    ]
    riders = ", ".join(repr(names[row]) for row in stranded)
    return (
        f"no other vehicle can take on those who are on their way to it ({riders}). Add one first"
        if riders
        else None
    )


def _boardings(day: Day, vehicle: int) -> int:
    stops = day.routes.stops
    return int(np.count_nonzero(stops["vehicle"] == vehicle)) // 2 - 1


def _take_out(day: Day, vehicle: int, row: int, waiting: list[int]) -> None:
    """One that has set out stays in the plan, and takes no more riders."""
    problem = day.problem
    if day.past.progress["last"][vehicle] == NONE:
        day.retire(vehicle)
        _remove_row(day, row)
        return
    vehicles = edited(problem.vehicles, row, max_riders=day.routes.vehicles["max_riders"][vehicle])
    riders = edited(problem.riders, np.array(waiting, np.int64), vehicle=NO_VEHICLE)
    day.set_problem(replace(problem, vehicles=vehicles, riders=riders))


def _remove_row(day: Day, row: int) -> None:
    day.set_problem(without_vehicle(day.problem, row))
    day.frame.vehicle_rows[day.frame.vehicle_rows > row] -= 1
    _fleet_changed(day, np.delete(day.frame.trip_times, row))


def _fleet_changed(day: Day, trip_times: Floats) -> None:
    top_speed = float(day.problem.vehicles.speed.max(initial=0.0)) or 1.0
    day.frame, day.in_use = replace(day.frame, trip_times=trip_times, top_speed=top_speed), None
    day.growing.set_time_price(time_price(day.problem))


def _book_again(day: Day, row: int, touched: list[int]) -> bool:
    """On the journey with the fewest legs that keeps closest to the promised time."""
    rows, first, schedule = np.array([row]), day.routes.riders["first_stop"][row], day.schedule
    promised = schedule.promised[first]
    day.forget_times(row)
    day.describe_again(rows)
    schedule.promised[first] = promised
    schedule.hold_pickups(day.routes.riders, rows)
    trials = best_trials(day, day.fleet, day.problem.network, row, _COMPARED)
    best = min(trials, key=lambda each: (len(each.legs), abs(each.legs[0].board - promised)), default=None)
    if best is None or not day.sparingly(
        day.fleet, best.itinerary, partial(book_one, day.fleet, row, best.itinerary)
    ):
        return False
    touched += schedule.work_out(day.routes, best.itinerary[::2])
    return True


def _why_lost(day: Day, row: int) -> str:
    alone = replace(day.problem, riders=only(day.problem.riders, [row]))
    omission = why_no_quote(day, alone, day.roads)
    day.note_search([omission])
    return f"{omission.reason}: {omission.detail}"


def _settle_groups(day: Day, lost: list[int], touched: list[int]) -> list[int]:
    """Unbook and return those who are linked to a lost rider. If one has boarded, the link goes instead."""
    unbooked = []
    for row in lost:
        others = [
            each for each in group_of(day, day.problem.riders.linked[row]).tolist() if len(day.stops_of(each))
        ]
        if not others:
            continue
        rows, vehicles = np.array(others), _vehicles_of(day, others)
        if day.try_unbook(rows):
            unbooked += others
            touched += vehicles
            riders = edited(day.problem.riders, rows, vehicle=NO_VEHICLE)
        else:
            riders = edited(day.problem.riders, row, linked="")
        day.problem = replace(day.problem, riders=riders)
    return unbooked
