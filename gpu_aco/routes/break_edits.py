"""Breaks from Python: lifting and placing those of many vehicles, and the times of those off the routes."""

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.breaks import lift_break, place_break, put_break, slots_of
from gpu_aco.routes.clock import later_by
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.retiming import retime_for_good
from gpu_aco.routes.state import AFTER_ARRIVAL, BEFORE_DEPARTURE, BEFORE_STOP, NONE, NOT_OWED, Routes
from gpu_aco.routes.stops import arrivals, departures
from gpu_aco.routes.undo import commit

_LIFT, _PUT, _PLACE, _PLACE_FOR_GOOD = range(4)


def owing_breaks(routes: Routes | Fleet, vehicles: Ints) -> Ints:
    """Those among these vehicles that have a break to come."""
    vehicles = vehicles[vehicles != NONE]
    return np.unique(vehicles[routes.vehicles["break_place"][vehicles] != NOT_OWED]).astype(np.int64)


def lift_breaks(fleet: Fleet, vehicles: Ints) -> None:
    """The vehicles must then be retimed."""
    _apply(fleet, _LIFT, vehicles, NONE)


def put_breaks(fleet: Fleet, vehicles: Ints, slots: Ints) -> Bools:
    """With no look at the times. Says which break no rule that needs no schedule."""
    return _apply(fleet, _PUT, vehicles, slots)


def place_breaks(fleet: Fleet, vehicles: Ints, slots: Ints | int = NONE, *, for_good: bool = True) -> Bools:
    """On timed routes: in these slots or their former ones, or else wherever they fit. Says which did."""
    return _apply(fleet, _PLACE_FOR_GOOD if for_good else _PLACE, vehicles, slots)


def present_slots(routes: Routes | Fleet, vehicles: Ints) -> Ints:
    places = routes.vehicles["break_place"][vehicles]
    before = routes.stops["previous"][routes.vehicles["break_stop"][vehicles]]
    return slots_of(np.where(places <= BEFORE_STOP, before, departures(vehicles)).astype(np.int64), places)


def with_breaks_as_in(earlier: Routes, routes: Routes, oracle: Oracle) -> Routes:
    """The routes with each break back where it was in the earlier ones, if it still fits there."""
    vehicles = owing_breaks(routes, np.arange(len(routes.vehicles)))
    slots = present_slots(earlier, vehicles)
    if not (moved := slots != present_slots(routes, vehicles)).any():
        return routes
    changed = routes.copy()
    fleet = open_fleet(changed, oracle)
    lift_breaks(fleet, vehicles[moved])
    holds = (
        retime_for_good(fleet, vehicles[moved]) and place_breaks(fleet, vehicles[moved], slots[moved]).all()
    )
    return changed if holds else routes


def without_breaks(routes: Routes, oracle: Oracle) -> Routes:
    """For a search for journeys, since a booking moves a break to wherever it then fits."""
    if not routes.uses.breaks:
        return routes
    routes = routes.copy()
    fleet, vehicles = open_fleet(routes, oracle), owing_breaks(routes, np.arange(len(routes.vehicles)))
    lift_breaks(fleet, vehicles)
    retime_for_good(fleet, vehicles)
    routes.vehicles["break_place"] = NOT_OWED
    return routes


def take_breaks(fleet: Fleet, vehicles: Ints, nodes: Ints, ends: Floats) -> None:
    """These breaks, which are on no route, have begun. No departure comes before its `ends`."""
    stops, ids = fleet.stops, departures(vehicles)
    fleet.vehicles["break_place"][vehicles] = NOT_OWED
    stops["node"][fleet.vehicles["break_stop"][vehicles]] = nodes
    stops["opens"][ids] = np.maximum(stops["opens"][ids], np.minimum(ends, stops["closes"][ids]))


def resting_at_origins(fleet: Fleet, vehicles: Ints, due: Bools) -> Ints:
    """Those among these vehicles whose break is `due`, and comes before their departure."""
    vehicles = vehicles[
        (fleet.vehicles["break_place"][vehicles] == BEFORE_DEPARTURE) & ~fleet.vehicles["at_home"][vehicles]
    ]
    return vehicles[due[fleet.vehicles["break_stop"][vehicles]]]


def take_breaks_at_origins(fleet: Fleet, vehicles: Ints, due: Bools, times: Floats) -> None:
    records = fleet.vehicles[resting_at_origins(fleet, vehicles, due)]
    ends = later_by(fleet.periods, times[records["break_stop"]], records["break_duration"])
    take_breaks(fleet, records["id"], records["origin"], ends)


def delay_departures(fleet: Fleet, vehicles: Ints, soonest: Floats) -> None:
    """The bounds hold wherever the breaks go later."""
    resting = fleet.vehicles["break_place"][vehicles] == BEFORE_DEPARTURE
    np.maximum.at(fleet.stops["opens"], departures(vehicles), soonest)
    np.maximum.at(fleet.vehicles["bound_without_break"], vehicles[resting], soonest[resting])


def time_outer_breaks(routes: Routes, vehicles: Ints, shown: Floats) -> Ints:
    """Set `shown` for the breaks before a departure or after an arrival, as near as can be to what it was.

    Returns their stops.
    """
    vehicles = vehicles[routes.vehicles["break_place"][vehicles] >= BEFORE_DEPARTURE]
    records, clock = routes.vehicles[vehicles], routes.clock
    ids, is_after = records["break_stop"], records["break_place"] == AFTER_ARRIVAL
    first, last = (clock.to_instance(routes.stops[bound][ids]) for bound in ("opens", "closes"))
    first = np.where(is_after, np.maximum(first, shown[arrivals(vehicles)]), first)
    last = np.where(is_after, last, np.minimum(last, shown[departures(vehicles)] - records["break_duration"]))
    usual = np.where(is_after, first, last)
    shown[ids] = np.where((first <= shown[ids]) & (shown[ids] <= last), shown[ids], usual)
    return ids


def _apply(fleet: Fleet, action: int, vehicles: Ints, slots: Ints | int) -> Bools:
    done = np.zeros(len(vehicles), np.bool_)
    if len(vehicles):
        _apply_each(fleet, action, vehicles.astype(np.int64), np.zeros(len(vehicles), np.int64) + slots, done)
    return done


@kernel
def _apply_each(fleet: Fleet, action: int, vehicles: Ints, slots: Ints, done: Bools) -> None:
    fleet = reference(fleet)
    for row in range(len(vehicles)):
        vehicle = fleet.vehicles[vehicles[row]]
        if action == _LIFT:
            lift_break(fleet, vehicle)
        elif action == _PUT:
            done[row] = put_break(fleet, vehicle, slots[row])
        else:
            done[row] = place_break(fleet, vehicle, slots[row], True)
        fleet.state[0].queued = 0
        if action == _PLACE_FOR_GOOD:
            commit(fleet)
