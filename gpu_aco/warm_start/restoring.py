"""Puts an instance's bookings and an earlier plan's journeys on the routes.

The plan's routes are laid out as they stand, and the clock is moved on over them. A route whose times still
keep the rules is never put to a test that could refuse it. Only riders of the other routes are booked again.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gpu_aco.candidates.obstacles import Reason, own_obstacles
from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.plans.bookings import keep_bookings
from gpu_aco.roads.base import Roads
from gpu_aco.routes.booking import book_each, book_in_order, unbook
from gpu_aco.routes.break_edits import lift_breaks, owing_breaks, place_breaks
from gpu_aco.routes.build import BuildOptions, build_routes
from gpu_aco.routes.connected import connected_stops
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.past import courses, drive_on, has_departed, hold_departures, make_stops
from gpu_aco.routes.retiming import AFRESH, retime_for_good
from gpu_aco.routes.riders import narrow_pickups, promise
from gpu_aco.routes.state import NONE, PICKUP, PROMISED, Routes
from gpu_aco.routes.stops import are_listed, blocks_of, departures
from gpu_aco.routes.together import lay_out
from gpu_aco.routes.windows import admit, mistimed
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from gpu_aco.warm_start.last_seen import as_last_seen
from gpu_aco.warm_start.matching import Matched, match, outside_windows
from gpu_aco.warm_start.planned_breaks import left_out_for_a_break, put_planned_breaks
from gpu_aco.warm_start.promised_times import PromisedTimes, last_made, tolerance


@dataclass(eq=False)
class Start:
    """Routes from which a search or a live plan starts."""

    frame: Frame
    roads: Roads
    empty: Routes  # as in SearchState
    routes: Routes
    obstacle: Ints
    times: PromisedTimes
    matched: Matched | None = None


def restore(
    problem: Problem,
    roads: Roads,
    earlier: EarlierPlan | None,
    deadline: Deadline,
    options: BuildOptions | None = None,
) -> Start:
    """Raises InputError if the instance's bookings, or the past, cannot be kept."""
    options = _with_room_for(problem, earlier, options or BuildOptions())
    built = build_routes(problem, roads, options)
    if earlier and (needed := left_out_for_a_break(problem, built[1], earlier.plan)).any():
        sooner = options._replace(not_before=np.where(needed, -math.inf, options.not_before))
        with suppress(InputError):  # the instance has changed, so that they stay out
            return _restore(problem, roads, earlier, deadline, *build_routes(problem, roads, sooner))
    return _restore(problem, roads, earlier, deadline, *built)


def _restore(
    problem: Problem,
    roads: Roads,
    earlier: EarlierPlan | None,
    deadline: Deadline,
    empty: Routes,
    frame: Frame,
) -> Start:
    times = PromisedTimes(frame.clock, problem.settings.max_shift, len(empty.stops) if earlier else 0)
    obstacle = own_obstacles(problem, empty) * (empty.riders["priority"] != PROMISED)
    start = Start(frame, roads, empty, empty.copy(), obstacle, times)
    if earlier is None:
        keep_bookings(problem, frame, roads, start.routes, deadline)
        return start

    found = start.matched = match(problem, frame, empty, earlier.plan, earlier.now)
    rows, hubs = found.order.riders, found.order.itineraries[:, 1::2]
    roads.prepare(np.unique(hubs[hubs != NONE]))
    edited = _recall_promises(problem, start, found, earlier)
    legs = np.where(edited | _in_the_way_of_bookings(problem, frame, found, edited), found.begun, found.legs)
    while (fewer := _lay_out(problem, start, found, legs, earlier)) is not None:
        legs = fewer

    routes, fleet = start.routes, open_fleet(start.routes, roads.oracle())
    left, booked = legs < found.legs, problem.riders.vehicle[rows] != NO_VEHICLE
    left &= found.legs == found.planned
    book_in_order(fleet, found.between(np.flatnonzero(left & booked), legs, found.legs))
    keep_bookings(problem, frame, roads, routes, deadline)
    fleet = open_fleet(routes, roads.oracle())
    book_in_order(fleet, found.between(np.flatnonzero(left & ~edited), legs, found.legs))
    book_each(fleet, *found.between(np.flatnonzero(left), legs, found.legs)[:2])
    if earlier.now > -math.inf:
        everyone = np.arange(len(routes.vehicles))
        drive_on(fleet, roads, courses(fleet, everyone), times.now_reading)  # to settle next stops again
        owners = routes.vehicles["owner"][has_departed(routes, everyone)]
        obstacle[owners[owners != NONE]] = Reason.drives
        start.empty = routes.copy()
        unbook(
            open_fleet(start.empty, roads.oracle()), np.flatnonzero(routes.served & ~routes.riders["frozen"])
        )
    times.work_out(routes, times.unsettled(routes))
    kept = routes.riders["frozen"].copy()
    if not earlier.allow_changes:
        kept[rows] = routes.served[rows]
        times.hold_boardings(fleet, np.arange(len(routes.vehicles)))
    promise(routes.riders, np.flatnonzero(kept), freeze=True)
    return start


def _with_room_for(problem: Problem, earlier: EarlierPlan | None, options: BuildOptions) -> BuildOptions:
    if earlier is None:
        return options
    leaves = {route.id: route.stops[0].time for route in earlier.plan.vehicles if route.stops}
    departed = np.array(
        [leaves.get(name, math.inf) <= last_made(earlier.now) for name in problem.vehicles.id]
    )
    return options._replace(
        has_positions=options.has_positions or earlier.now > -math.inf,
        not_before=np.where(departed, -math.inf, earlier.now),
        first_departure=min(leaves.values(), default=math.inf),
    )


def _recall_promises(problem: Problem, start: Start, found: Matched, earlier: EarlierPlan) -> Bools:
    """Take up the plan's times, and keep riders who have yet to board near them and out of the past.

    Returns the journeys whose riders have edited their windows since. Those lose their promises.
    """
    plan, times, riders, given = earlier.plan, start.times, start.empty.riders, problem.riders
    times.now, times.shown[:], first = earlier.now, found.times, riders["first_stop"]
    boardings = blocks_of(riders, found.order.riders)[::2]
    times.promised[boardings], waiting = found.times[boardings], np.ones(len(riders), np.bool_)
    waiting[found.order.riders] = found.begun == 0
    edited, journeys = np.zeros(len(riders), np.bool_), {each.id: each.legs for each in plan.riders}
    margin = tolerance(found.times)
    for row, name in enumerate(given.id):
        if legs := journeys.get(name):
            promised = [
                plan.promised.get(name, legs[0].board),
                *(earlier.transfers_promised or {}).get(name, []),
            ]
            ids = first[row] + 2 * np.arange(riders["max_legs"][row])[: len(promised)]
            times.promised[ids], (board, last) = promised[: len(ids)], sorted((legs[0].board, promised[0]))
            edited[row] = waiting[row] and not (
                given.pickup_earliest[row] - margin <= board <= last <= given.pickup_latest[row] + margin
                and given.dropoff_earliest[row] - margin
                <= legs[-1].alight
                <= given.dropoff_latest[row] + margin
            )
    times.forget(blocks_of(riders, np.flatnonzero(edited)))
    times.hold_pickups(riders, np.flatnonzero(waiting))
    narrow_pickups(riders, np.flatnonzero(waiting), times.now_reading)
    return edited[found.order.riders]


def _in_the_way_of_bookings(problem: Problem, frame: Frame, found: Matched, edited: Bools) -> Bools:
    """The journeys on vehicles that have a new booking, since the instance's bookings come first."""
    booked = problem.riders.vehicle.copy()
    booked[found.order.riders[~edited]] = NO_VEHICLE
    vehicles = frame.vehicle_of_row[booked]
    return np.asarray(np.isin(found.order.itineraries[:, ::2], vehicles[vehicles != NONE]).any(axis=1))


def _lay_out(problem: Problem, start: Start, found: Matched, legs: Ints, earlier: EarlierPlan) -> Ints | None:
    """Make `start.routes` of so many legs of each journey. If they do not hold, returns fewer to try."""
    routes, roads, times, rows = start.empty.copy(), start.roads, start.times, np.flatnonzero(legs)
    fleet, stops, everyone = open_fleet(routes, roads.oracle()), routes.stops, np.arange(len(routes.vehicles))
    broken = lay_out(fleet, found.between(rows, np.zeros_like(legs), legs), (legs == found.planned)[rows])
    lifted = put_planned_breaks(problem, start.frame, fleet, earlier.plan, times)
    given, margin = times.clock.from_instance(times.shown), times.tolerance
    made, on_route = times.shown <= last_made(times.now), stops["vehicle"] != NONE
    wrong = outside_windows(problem, start.frame, routes, found, times.shown) | mistimed(fleet, given, margin)
    elsewhere = (stops["node"] != found.nodes) & (stops["node"] != OPEN_END) & are_listed(stops["role"])
    if len(denied := stops["vehicle"][made & on_route & (wrong | elsewhere)]):
        raise _past_is_impossible(problem, start, int(denied[0]))

    times.readings = times.reading_of(times.shown)
    if times.now > -math.inf:
        riding = routes.vehicles["owner"][routes.vehicles["at_home"] & made[departures(everyone)]]
        broken[stops["vehicle"][routes.riders["first_stop"][riding]]] = True  # they have set out as drivers
        make_stops(fleet, everyone, made, times.readings)
        drive_on(
            fleet,
            roads,
            as_last_seen(problem, start.frame, times, courses(fleet, everyone), earlier.plan),
            times.now_reading,
        )
        hold_departures(fleet, everyone, times.now_reading)
        wrong |= mistimed(fleet, given, margin)
    wrong |= (stops["role"] == PICKUP) & (np.abs(times.shown - times.promised) > times.max_shift + margin)
    disturbed = np.union1d(
        np.append(lifted, np.flatnonzero(broken)), stops["vehicle"][wrong & on_route & ~made]
    )
    lift_breaks(fleet, resting := owing_breaks(fleet, disturbed))
    tied = connected_stops(routes, disturbed)[0]
    admit(fleet, np.setdiff1d(everyone, tied), times.readings, margin)
    if not broken.any() and retime_for_good(fleet, tied, AFRESH) and place_breaks(fleet, resting).all():
        start.routes = routes
        return None
    affected = stops["rider"][np.isin(stops["vehicle"], disturbed) & ~made]
    affected = np.append(
        affected, np.flatnonzero(np.isin(routes.riders["after"], affected[affected != NONE]))
    )
    fewer = np.where(np.isin(found.order.riders, affected), found.begun, legs)
    if (fewer == legs).all():
        failing = (
            each
            for each in disturbed
            if broken[each] or each in resting or not retime_for_good(fleet, np.array([each]), AFRESH)
        )
        raise _past_is_impossible(problem, start, int(next(failing, disturbed[0])))
    return fewer


def _past_is_impossible(problem: Problem, start: Start, vehicle: int) -> InputError:
    return InputError(
        f"vehicle {problem.vehicles.id[start.frame.vehicle_rows[vehicle]]!r} cannot keep the stops that it "
        f"had made by {problem.clock.show(start.times.now)} and go on from there: its row, its riders' rows "
        "or the roads have changed"
    )
