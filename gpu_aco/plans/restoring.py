"""Books an instance's bookings and an earlier plan's journeys on empty routes, with the past as it was."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from gpu_aco.candidates.obstacles import Reason, own_obstacles
from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Plan, Route
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.plans.bookings import keep_bookings
from gpu_aco.plans.earlier import InitialPlan, clock_of
from gpu_aco.plans.initial import InitialJourneys, initial_journeys, vehicles_by_id
from gpu_aco.plans.onward import book_first_legs
from gpu_aco.plans.past import Course, Past, measure
from gpu_aco.plans.schedule import TOLERANCE, Schedule, last_made
from gpu_aco.roads.oracle import PLANE, POINT, Oracle
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_each, book_in_order
from gpu_aco.routes.build import Frame, Outset, build_routes, promise
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.state import NONE, Routes, open_fleet
from gpu_aco.routes.timetable import earliest_from, first_times


@dataclass(eq=False)
class Restored:
    """Routes from which a search or a live plan starts."""

    frame: Frame
    empty: Routes  # with nobody aboard but those whose journeys have begun
    routes: Routes
    obstacle: Ints  # as in SearchState
    past: Past
    schedule: Schedule
    given: InitialJourneys | None = None
    halfway: dict[int, int] = field(default_factory=dict)  # riders who need new legs, and how many they keep


def restore(
    problem: Problem, roads: Roads, earlier: InitialPlan | None, outset: Outset | None = None
) -> Restored:
    """Raises InputError if the instance's bookings, or the past, cannot be kept."""
    empty, frame = build_routes(problem, roads, _outset(problem, earlier, outset or Outset()))
    retime(empty)
    past = Past(problem.network, roads, frame.clock, len(empty.vehicles))
    schedule = Schedule(frame.clock, problem.settings.max_shift, len(empty.stops) if earlier else 0)
    state = Restored(frame, empty, empty.copy(), own_obstacles(problem, empty), past, schedule)
    if earlier is None:
        keep_bookings(problem, frame, roads, state.routes, None)
        return state

    begun = _begun(problem, earlier)
    given = state.given = initial_journeys(problem, frame, empty, earlier.plan)
    roads.prepare(np.unique(given.itineraries[:, 1::2][given.itineraries[:, 1::2] != NONE]))
    _recall_times(problem, state, earlier, begun)
    all_booked = np.isin(np.flatnonzero(problem.riders.vehicle != NO_VEHICLE), given.riders).all()
    if not (past.has_short_cuts and all_booked and _book_at_once(problem, state, earlier, begun)):
        _book_the_past(problem, state, earlier, begun)
    _book_the_rest(problem, state, earlier)
    return state


def _outset(problem: Problem, earlier: InitialPlan | None, outset: Outset) -> Outset:
    if earlier is None:
        return outset
    departures = {route.id: route.stops[0].time for route in earlier.plan.vehicles if route.stops}
    departed = np.array(
        [departures.get(name, math.inf) <= last_made(earlier.now) for name in problem.vehicles.id], bool
    )
    not_before = np.where(departed, -math.inf, earlier.now)
    return outset._replace(not_before=not_before, first_departure=min(departures.values(), default=math.inf))


def _begun(problem: Problem, earlier: InitialPlan) -> Ints:
    """The riders who have boarded."""
    names = {
        each.id for each in earlier.plan.riders if each.legs and each.legs[0].board <= last_made(earlier.now)
    }
    return np.flatnonzero([name in names for name in problem.riders.id])


def _recall_times(problem: Problem, state: Restored, earlier: InitialPlan, begun: Ints) -> None:
    """Fill in the schedule, and keep riders who have yet to board near their times and out of the past."""
    plan, schedule, riders, given = earlier.plan, state.schedule, state.empty.riders, state.given
    assert given is not None
    schedule.times[:], first_rider_stop = given.times, 2 * len(state.empty.vehicles)
    schedule.promised[first_rider_stop::2] = given.times[first_rider_stop::2]
    at_transfers = earlier.transfers_promised or {}
    for row in given.riders.tolist() if at_transfers else []:
        times, second = at_transfers.get(problem.riders.id[row], []), riders["first_stop"][row] + 2
        schedule.promised[second : second + 2 * len(times) : 2] = times
    first_given = {
        each.id: plan.promised.get(each.id, each.legs[0].board) for each in plan.riders if each.legs
    }
    schedule.promised[riders["first_stop"]] = [first_given.get(name, math.nan) for name in problem.riders.id]
    waiting = np.setdiff1d(np.arange(len(riders)), begun)
    schedule.hold_pickups(riders, waiting)
    state.past.set_clock(earlier.now)
    riders["pickup_opens"][waiting] = np.maximum(riders["pickup_opens"][waiting], state.past.reading)


def _book_at_once(problem: Problem, state: Restored, earlier: InitialPlan, begun: Ints) -> bool:
    """Where one rider's stop is another's short cut, journeys may fit only together. So all are booked as if
    drives took no time, and the routes are then measured. False if they do not hold."""
    routes, given = state.empty.copy(), state.given
    assert given is not None
    book_in_order(
        open_fleet(routes, Oracle(PLANE, points=np.zeros(len(problem.network), POINT))), *given.in_order
    )
    stops = routes.stops
    drives = np.flatnonzero((stops["vehicle"] != NONE) & (stops["next"] != NONE))
    measure(routes, state.past.roads, drives)
    stops["slack"] = math.inf
    if not (routes.served[begun].all() and np.isfinite(stops["drive"][drives]).all() and retime(routes)):
        return False
    if _fix_the_past(problem, state, routes, earlier) is None:
        state.routes = routes
        return True
    state.past.progress["last"] = NONE
    return False


def _book_the_past(problem: Problem, state: Restored, earlier: InitialPlan, begun: Ints) -> None:
    routes, given, now = state.empty, state.given, earlier.now
    assert given is not None
    fleet = open_fleet(routes, state.past.roads.oracle())
    book_in_order(fleet, *given.only(np.flatnonzero(np.isin(given.riders, begun))).in_order)
    if len(unfit := begun[~routes.served[begun]]):
        _book_legs_begun(problem, state, earlier, unfit)
    for row in begun[~routes.served[begun]][:1].tolist():
        raise InputError(
            f"rider {problem.riders.id[row]!r} had boarded by {problem.clock.show(now)}, but the instance no "
            "longer allows that journey. Put back their row and their vehicle's, or take the rider out"
        )
    if (vehicle := _fix_the_past(problem, state, routes, earlier)) is not None:
        raise _past_is_impossible(problem, state, vehicle)
    state.routes = routes.copy()


def _book_legs_begun(problem: Problem, state: Restored, earlier: InitialPlan, rows: Ints) -> None:
    """For riders whose later legs no longer fit."""
    routes, plan, given = state.empty, earlier.plan, state.given
    assert given is not None
    row_of, node_of = {problem.riders.id[row]: row for row in rows.tolist()}, _nodes_by_id(problem)
    journeys, riders, destination = list(plan.riders), problem.riders, problem.riders.destination.copy()
    for place, journey in enumerate(journeys):
        legs = [leg for leg in journey.legs if leg.board <= last_made(earlier.now)]
        if journey.id in row_of and len(legs) < len(journey.legs) and legs[-1].destination in node_of:
            journeys[place], row = journey._replace(legs=legs), row_of[journey.id]
            state.halfway[row], destination[row] = len(legs), node_of[legs[-1].destination]
    shorter = replace(problem, riders=replace(riders, destination=destination))
    given = state.given = initial_journeys(shorter, state.frame, routes, replace(plan, riders=journeys))
    state.schedule.times[:] = given.times
    state.past.roads.prepare(destination[rows])
    fleet = open_fleet(routes, state.past.roads.oracle())
    for place in np.flatnonzero(np.isin(given.riders, list(state.halfway))).tolist():
        row = int(given.riders[place])
        book_first_legs(fleet, row, given.itineraries[place], given.follows, int(destination[row]))


def _fix_the_past(problem: Problem, state: Restored, routes: Routes, earlier: InitialPlan) -> int | None:
    """Returns a vehicle that could not have made its stops as they were, if there is one."""
    if earlier.now == -math.inf:
        return None
    past, schedule, stops, everyone = (
        state.past,
        state.schedule,
        routes.stops,
        np.arange(len(routes.vehicles)),
    )
    made = (schedule.times <= last_made(earlier.now)) & (stops["vehicle"] != NONE)
    valid = earliest_from(routes, np.where(made, schedule.reading_of(schedule.times), -math.inf))
    schedule.readings = stops["early"].copy() if valid is None else valid
    wrong = made & (np.abs(schedule.clock.to_instance(schedule.readings) - schedule.times) > TOLERANCE)
    wrong[: 2 * len(everyone) : 2] |= made[: 2 * len(everyone) : 2] & routes.vehicles["at_home"].astype(bool)
    if wrong.any():
        return int(stops["vehicle"][wrong.argmax()])
    fleet = open_fleet(routes, past.roads.oracle())
    moved = past.make_stops(fleet, schedule, everyone)
    past.drive_on(fleet, _courses(problem, state, earlier.plan))
    held = past.hold_departures(fleet, everyone)
    return None if past.steer(fleet, np.append(moved, held), may_turn=True) else NONE


def _courses(problem: Problem, state: Restored, plan: Plan) -> Course:
    """Put each vehicle under way where the plan last had it. Riders who are gone still count for that."""
    past, vehicle_of, node_of = state.past, vehicles_by_id(problem, state.frame), _nodes_by_id(problem)
    service = dict(zip(problem.riders.id, problem.riders.service_time.tolist(), strict=True))
    driving, found = set(past.under_way(np.arange(len(past.progress))).tolist()), []

    def course(route: Route, vehicle: int) -> tuple[int, int, float, float, int]:
        stops = [stop for stop in route.stops if stop.node in node_of]
        made, ahead = (
            [s for s in stops if s.time <= last_made(past.now)],
            [s for s in stops if s.time > last_made(past.now)],
        )
        heading = node_of[ahead[0].node] if ahead else OPEN_END
        if ahead and ahead[0].action == "arrive":
            heading = int(state.empty.vehicles["destination"][vehicle])
        origin = problem.network.id[state.empty.vehicles["origin"][vehicle]]
        if route.stops[0].node != origin:
            raise _past_is_impossible(problem, state, vehicle)
        last, position = made[-1], plan.positions.get(route.id)
        if position and position.node in node_of and last.time <= last_made(clock_of(plan)):
            return vehicle, node_of[position.node], position.time, max(position.time, clock_of(plan)), heading
        ends = last.time + service.get(last.rider or "", 0.0)
        return vehicle, node_of[last.node], ends, ends, heading

    for route in plan.vehicles:
        if vehicle_of.get(route.id) in driving:
            found.append(course(route, vehicle_of[route.id]))
    columns = np.array(found).reshape(-1, 5).T
    vehicles, nodes, heading = columns[[0, 1, 4]].astype(np.int64)
    reached, leaves = state.schedule.reading_of(columns[2]), state.schedule.reading_of(columns[3])
    progress, pace = past.progress, state.empty.vehicles["pace"][vehicles]
    soonest = progress["reached"][vehicles]
    if not past.has_short_cuts:
        soonest = soonest + past.roads.pairs(progress["node"][vehicles], nodes)[0] * pace
    progress["node"][vehicles], progress["reached"][vehicles] = nodes, np.maximum(reached, soonest)
    return Course(vehicles, np.maximum(leaves, soonest), heading)


def _book_the_rest(problem: Problem, state: Restored, earlier: InitialPlan) -> None:
    """Each journey goes in its old place if it still fits there, after the instance's own bookings."""
    routes, past, given = state.routes, state.past, state.given
    assert given is not None
    departed = np.flatnonzero(past.progress["last"] != NONE)
    drivers = routes.vehicles["owner"][departed][routes.vehicles["owner"][departed] != NONE]
    state.obstacle[drivers], routes.riders["pickup_closes"][drivers] = Reason.drives, -math.inf
    keep_bookings(problem, state.frame, past.roads, routes, given)
    fleet = open_fleet(routes, past.roads.oracle())
    waiting = given.only(np.flatnonzero(~routes.served[given.riders]))
    book_in_order(fleet, *waiting.in_order)
    if not past.steer(fleet, past.under_way(departed)):
        raise _past_is_impossible(problem, state, NONE)
    book_each(fleet, waiting.riders, waiting.itineraries)
    if not earlier.allow_changes:
        kept = given.riders[routes.served[given.riders]]
        promise(routes.riders, kept)
        routes.riders["frozen"][kept] = True
        if state.schedule.max_shift < math.inf:
            valid = first_times(routes, state.schedule.reading_of(state.schedule.times))
            state.schedule.hold_boardings(fleet, np.arange(len(valid)), valid)
    promise(routes.riders, np.flatnonzero(routes.riders["frozen"]))


def _nodes_by_id(problem: Problem) -> dict[str, int]:
    return {name: node for node, name in enumerate(problem.network.id)}


def _past_is_impossible(problem: Problem, state: Restored, vehicle: int) -> InputError:
    name = (
        "a vehicle"
        if vehicle == NONE
        else f"vehicle {problem.vehicles.id[state.frame.vehicle_rows[vehicle]]!r}"
    )
    return InputError(
        f"{name} cannot keep the stops that it had made by {problem.clock.show(state.past.now)} and go on "
        "from there: its row, its riders' rows or the roads have changed"
    )
