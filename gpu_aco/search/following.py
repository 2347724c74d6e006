"""The last steps of a search that went on from a plan: as few moved times as it can find, and the changes."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.model.plan import Plan
from gpu_aco.plans.changes import changes_between
from gpu_aco.plans.earlier import InitialPlan
from gpu_aco.plans.going_on import scheduled_plan, set_times, with_times_passed
from gpu_aco.plans.reasons import unserved
from gpu_aco.plans.restoring import Restored
from gpu_aco.plans.schedule import TOLERANCE, Schedule
from gpu_aco.routes.booking import book_each, price_each, unbook
from gpu_aco.routes.connected import connected_stops
from gpu_aco.routes.state import NONE, PROMISED, Routes, open_fleet

_ATTEMPTS = 6


def following_plan(search: SearchState, start: Restored, earlier: InitialPlan) -> Plan:
    problem = search.problem
    search.routes = search.routes.copy()
    if not earlier.allow_changes:
        search.routes = _sparing_promises(search, start.schedule)
    set_times(problem, start, search.routes, earlier)
    if earlier.now > -math.inf:
        _forget_journeys_gone_by(search)
    left_out = with_times_passed(problem, earlier.now, unserved(search))
    plan = scheduled_plan(problem, search.frame, search.routes, start.past, start.schedule, left_out)
    return replace(plan, changes=changes_between(problem.clock, earlier.plan, plan))


def _sparing_promises(search: SearchState, schedule: Schedule) -> Routes:
    """The search looks only at cost. Move new riders who shift a promised boarding to where they do not."""
    routes, oracle = search.routes, search.shared.roads.oracle()
    new = routes.served & (routes.riders["priority"] != PROMISED) & ~routes.riders["frozen"]
    ids = np.flatnonzero((routes.stops["vehicle"] != NONE) & np.append(new, False)[routes.stops["rider"]])
    vehicles = np.unique(routes.stops["vehicle"][ids])
    retimed = schedule.propose(routes, vehicles)
    moved = retimed.stops[np.abs(retimed.times - schedule.promised[retimed.stops]) > TOLERANCE]
    shifting = np.isin(
        routes.stops["vehicle"][ids], connected_stops(routes, routes.stops["vehicle"][moved])[0]
    )
    movers = np.unique(routes.stops["rider"][ids[shifting]])
    movers = movers[routes.riders["own_vehicle"][movers] == NONE]
    everyone = np.arange(len(routes.vehicles))
    for _ in range(_ATTEMPTS):
        if not len(movers):
            break
        trial = routes.copy()
        fleet = open_fleet(trial, oracle)
        unbook(fleet, movers)
        schedule.work_out(trial, everyone)
        with schedule.sparing(fleet, everyone, for_good=True):
            riders, itineraries = search.candidates.of(movers)
            order = np.argsort(price_each(fleet, riders, itineraries), kind="stable")
            book_each(fleet, riders[order], itineraries[order])
        if trial.served[movers].all():
            return trial
        movers = movers[trial.served[movers]]
    return routes


def _forget_journeys_gone_by(search: SearchState) -> None:
    """A direct candidate was listed by the driver's own trip, which may have passed the rider by now."""
    rows = np.flatnonzero(~search.routes.served & search.candidates.known)
    riders, itineraries = search.candidates.of(rows)
    costs = price_each(open_fleet(search.empty, search.shared.roads.oracle()), riders, itineraries)
    search.candidates.lengths[np.setdiff1d(rows, riders[costs < math.inf])] = 0
