"""Turns the routes into a plan."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Objects, Records
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.harsh import Durations, count_harsh
from gpu_aco.model.plan import Break, Journey, Leg, Omission, Plan, Route, Stop, Summary
from gpu_aco.model.plan_places import places_of
from gpu_aco.model.problem import Problem
from gpu_aco.model.threads import spread
from gpu_aco.plans.columns import Columns, Lookup, Runs
from gpu_aco.plans.reasons import skipped
from gpu_aco.routes.break_edits import time_outer_breaks
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.objective import driving_cost, rider_costs
from gpu_aco.routes.records import take
from gpu_aco.routes.score import Timed
from gpu_aco.routes.state import (
    AFTER_ARRIVAL,
    ARRIVE,
    BEFORE_DEPARTURE,
    DEPART,
    DROPOFF,
    NONE,
    PICKUP,
    TRANSFER_IN,
    Routes,
)
from gpu_aco.routes.visits import list_visits

_ACTIONS = np.array(["depart", "board", "alight", "board", "alight", "", "arrive"], object)  # by role
_STOPS = 32_768  # for one thread at a time


def make_plan(
    problem: Problem, frame: Frame, best: Timed, unserved: list[Omission], shown: Floats | None = None
) -> Plan:
    """The draft, with its objects made."""
    return listed(draft_plan(problem, frame, best, unserved, shown))


@collector_paused()
def listed(plan: Plan) -> Plan:
    """A draft as an ordinary plan."""
    return replace(plan, vehicles=list(plan.vehicles), riders=list(plan.riders))


def draft_plan(
    problem: Problem, frame: Frame, best: Timed, unserved: list[Omission], shown: Floats | None = None
) -> Plan:
    """A plan whose vehicles and riders are `Columns`, so that it can be read and saved, but not edited.

    The summary's account of the run (time taken and the like) is left for the caller to fill in.
    `shown` is each stop's time in the instance's terms, where a conversion must not change its last digit.
    """
    routes, rider_class = best.routes, problem.riders.rider_class
    visits, names = list_visits(routes), _Names(problem, frame)
    if shown is None:
        shown = _shown(frame, best)
    first, last = np.flatnonzero(visits["role"] == DEPART), np.flatnonzero(visits["role"] == ARRIVE)
    starts, ends, carries = take(visits, first), take(visits, last), last > first + 1
    vehicles, beyond = _routes(routes, names, visits, first, ends, shown)
    rides = _rides(routes, shown)
    durations = _durations(frame, routes, rides, starts["stop"][carries], ends["stop"][carries], shown)
    summary = Summary(
        riders={str(number): int((rider_class == number).sum()) for number in (1, 2)},
        served={"1": best.score.served_1, "2": best.score.served_2},
        transfers=len(durations.wait),
        cost=sum(rides.costs.tolist()) + driving_cost(routes.vehicles, beyond),
        detour_distance=float(beyond.sum()),
        fixed_cost=best.score.fixed_cost,
        vehicles_used=int((routes.vehicles["has_trip"][ends["vehicle"]] | carries).sum()),
        penalty=best.score.penalty,
        harsh=count_harsh(problem, durations),
    )
    places = places_of(problem.network, visits["node"])
    left_out = skipped(problem, frame, routes)
    breaks = _breaks(routes, names, starts, ends, shown)
    return Plan(
        summary,
        cast(list[Route], vehicles),
        cast(list[Journey], _journeys(names, rides)),
        unserved,
        left_out,
        notices=list(problem.notices),
        places=places,
        breaks=breaks,
    )


class _Names:
    """Ids, as arrays that the routes' numbers index."""

    def __init__(self, problem: Problem, frame: Frame) -> None:
        self.nodes: Objects = np.array(problem.network.id, object)
        self.vehicles: Objects = np.array(problem.vehicles.id, object)[frame.vehicle_rows]
        self.riders: Objects = np.array([*problem.riders.id, None], object)  # NONE gives None


class _Rides(NamedTuple):
    """The riders' legs, journey by journey."""

    rider: Ints
    vehicle: Ints
    origin: Ints
    destination: Ints
    board: Floats
    alight: Floats
    is_first: Bools
    is_last: Bools
    costs: Floats  # of each journey


def _shown(frame: Frame, best: Timed) -> Floats:
    routes, shown = best.routes, np.empty(len(best.times))

    def convert(part: slice) -> None:
        unused = routes.stops["vehicle"][part] == NONE
        shown[part] = np.where(unused, np.nan, frame.clock.to_instance(best.times[part]))

    spread(convert, len(shown), _STOPS, routes.threads)
    time_outer_breaks(routes, np.arange(len(routes.vehicles)), shown)
    return shown


def _routes(
    routes: Routes, names: _Names, visits: Records, first: Ints, ends: Records, shown: Floats
) -> tuple[Columns[Route], Floats]:
    """And each vehicle's distance beyond its direct trip."""
    stops = Columns(
        Stop,
        Lookup(names.nodes, visits["node"]),
        shown[visits["stop"]],
        Lookup(_ACTIONS, visits["role"]),
        Lookup(names.riders, visits["rider"]),
    )
    vehicles, distances, beyond = ends["vehicle"], ends["odometer"], np.zeros(len(routes.vehicles))
    own = take(routes.vehicles, vehicles)
    running = own["fixed_cost"] - own["opening_cost"] + own["unit_cost"] * distances
    beyond[vehicles] = distances - own["direct_length"]
    runs = Runs(stops, np.append(first, len(stops)))
    return Columns(Route, Lookup(names.vehicles, vehicles), runs, distances, running), beyond


def _breaks(routes: Routes, names: _Names, starts: Records, ends: Records, shown: Floats) -> dict[str, Break]:
    has = routes.vehicles["break_stop"][ends["vehicle"]] != NONE
    vehicles = ends["vehicle"][has]
    ids, places = routes.vehicles["break_stop"][vehicles], routes.vehicles["break_place"][vehicles]
    outer = [places == BEFORE_DEPARTURE, places == AFTER_ARRIVAL]
    nodes = np.select(outer, [starts["node"][has], ends["node"][has]], routes.stops["node"][ids])
    breaks = map(Break, names.nodes[nodes], shown[ids].tolist())
    return dict(zip(names.vehicles[vehicles], breaks, strict=True))


def _rides(routes: Routes, shown: Floats) -> _Rides:
    vehicle, rider, node, role = (routes.stops[name] for name in ("vehicle", "rider", "node", "role"))

    def begun_in(part: slice) -> _Rides:
        boards = (role[part] == PICKUP) | (role[part] == TRANSFER_IN)
        on = part.start + np.flatnonzero(boards & (vehicle[part] != NONE))
        off, riders, is_first = on + 1, rider[on], role[on] == PICKUP
        costs = rider_costs(view_fleet(routes), riders[is_first].astype(np.int64), shown)
        ends = node[on], node[off], shown[on], shown[off], is_first, role[off] == DROPOFF
        return _Rides(riders, vehicle[on], *ends, costs)

    return _Rides(
        *map(np.concatenate, zip(*spread(begun_in, len(shown), _STOPS, routes.threads), strict=True))
    )


def _journeys(names: _Names, rides: _Rides) -> Columns[Journey]:
    ends = Lookup(names.nodes, rides.origin), Lookup(names.nodes, rides.destination)
    legs = Columns(Leg, Lookup(names.vehicles, rides.vehicle), *ends, rides.board, rides.alight)
    first = np.flatnonzero(rides.is_first)
    runs = Runs(legs, np.append(first, len(legs)))
    return Columns(Journey, Lookup(names.riders, rides.rider[first]), rides.costs, runs)


def _durations(
    frame: Frame, routes: Routes, rides: _Rides, departures: Ints, arrivals: Ints, shown: Floats
) -> Durations:
    """Given the end stops of the vehicles that carry a rider."""
    served, transfers = rides.rider[rides.is_first], np.flatnonzero(~rides.is_first)
    rows = frame.vehicle_rows[routes.stops["vehicle"][departures]]
    return Durations(
        riders=served,
        ride=rides.alight[rides.is_last] - rides.board[rides.is_first],
        direct_ride=routes.riders["direct_time"][served] * frame.clock.slowest_factor,
        transferring=rides.rider[transfers],
        wait=rides.board[transfers] - rides.alight[transfers - 1],
        vehicles=rows,
        trip=shown[arrivals] - shown[departures],
        direct_trip=frame.trip_times[rows],
    )
