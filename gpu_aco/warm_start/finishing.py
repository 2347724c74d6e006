"""The last steps of a search that went on from a plan: as few moved times as it can find, and the changes."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.plans.reasons import unserved
from gpu_aco.routes.booking import book_each, price_each, unbook
from gpu_aco.routes.break_edits import with_breaks_as_in
from gpu_aco.routes.connected import connected_stops
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.orders import order_of
from gpu_aco.routes.state import NONE, PICKUP, PROMISED, Routes
from gpu_aco.routes.stops import are_listed
from gpu_aco.routes.together import rearrange
from gpu_aco.routes.visits import list_visits
from gpu_aco.routes.windows import narrow
from gpu_aco.warm_start.changes import changes_between
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from gpu_aco.warm_start.next_plan import next_plan, with_times_passed
from gpu_aco.warm_start.promised_times import TOLERANCE, PromisedTimes
from gpu_aco.warm_start.restoring import Start

_ATTEMPTS = 6


def finish_going_on(search: SearchState, start: Start, earlier: EarlierPlan) -> Plan:
    problem, times = search.problem, start.times
    if earlier.allow_changes:
        routes = search.routes = search.routes.copy()
    else:
        search.routes = with_breaks_as_in(start.routes, search.routes, start.roads.oracle())
        routes = search.routes = _with_promises_spared(search, times)
    set_times(problem, start, routes, earlier)
    left_out = with_times_passed(problem, earlier.now, unserved(search))
    plan = next_plan(problem, search.frame, start.roads, routes, times, left_out)
    return replace(plan, changes=changes_between(problem.clock, earlier.plan, plan))


def set_times(problem: Problem, start: Start, routes: Routes, earlier: EarlierPlan | None) -> None:
    """Time the routes. Unless changes are allowed, those that are as they were keep their times."""
    times, stops, everyone = start.times, routes.stops, np.arange(len(routes.vehicles))
    times.make_room(len(stops))
    changed, firm = everyone, not (earlier and earlier.allow_changes)
    if earlier and start.matched:
        elsewhere = (stops["vehicle"] != start.matched.vehicles) & are_listed(stops["role"])
        unbooked = stops["vehicle"] == NONE
        times.shown[elsewhere] = math.nan
        times.promised[(elsewhere & (stops["role"] != PICKUP)) | unbooked] = math.nan
        if firm:
            sizes = {route.id: len(route.stops) for route in earlier.plan.vehicles}
            before = [
                row != NONE and sizes.get(problem.vehicles.id[row], 0) for row in start.frame.vehicle_rows
            ]
            after = np.bincount(list_visits(routes)["vehicle"], minlength=len(everyone))
            changed = np.union1d(times.unsettled(routes), np.flatnonzero(after != before))
    times.adopt(routes, times.propose(routes, changed, firm=firm))
    times.advance(open_fleet(routes, start.roads.oracle()), start.roads, times.now, everyone)


def _with_promises_spared(search: SearchState, times: PromisedTimes) -> Routes:
    """The search looks only at cost. Move new riders who shift a promised boarding to where they do not."""
    routes, oracle, stops = search.routes.copy(), search.shared.roads.oracle(), search.routes.stops
    new = routes.served & (routes.riders["priority"] != PROMISED) & (routes.riders["own_vehicle"] == NONE)
    ids = np.flatnonzero((stops["vehicle"] != NONE) & np.append(new, False)[stops["rider"]])
    retimed = times.propose(routes, np.unique(stops["vehicle"][ids]))
    moved = retimed.stops[np.abs(retimed.times - times.promised[retimed.stops]) > TOLERANCE]
    shifting = np.isin(stops["vehicle"][ids], connected_stops(routes, stops["vehicle"][moved])[0])
    movers, everyone = np.unique(stops["rider"][ids[shifting]]), np.arange(len(routes.vehicles))
    for _ in range(_ATTEMPTS):
        if not len(movers):
            break
        cleared = routes.copy()
        unbook(open_fleet(cleared, oracle), movers)
        movers, trial, readings = movers[~cleared.served[movers]], cleared.copy(), times.readings.copy()
        retimed = times.propose(cleared, everyone)
        readings[retimed.stops] = retimed.readings
        fleet = open_fleet(trial, oracle)
        held = times.movable_promises(fleet, everyone)
        narrow(fleet, held, readings[held], readings[held], readings)
        riders, itineraries = search.candidates.of(movers)
        order = np.argsort(price_each(fleet, riders, itineraries), kind="stable")
        book_each(fleet, riders[order], itineraries[order])
        if trial.served[movers].all():
            spared = rearrange(open_fleet(cleared, oracle), movers[:0], order_of(trial, movers))
            return cleared if spared else routes
        movers = movers[trial.served[movers]]
    return routes
