"""Why a rider is unserved, or a vehicle skipped."""

import math
from enum import IntEnum

import numpy as np

from gpu_aco.fleet.build import Frame
from gpu_aco.fleet.state import EPSILON, PROMISED, Routes
from gpu_aco.index.direct import can_visit
from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Omission, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.search.state import Search


class Reason(IntEnum):
    """In order: a rider gets the first that applies. The names are those of the plan."""

    same_place = 1
    unreachable = 2
    window_too_tight = 3
    party_too_large = 4
    no_pickup = 5
    no_dropoff = 6
    out_of_time = 7
    crowded_out = 8
    no_connection = 9


_DETAILS = {
    Reason.same_place: "the origin is the destination",
    Reason.unreachable: "no road leads from the origin to the destination",
    Reason.no_pickup: "no driver can get to the origin in time",
    Reason.no_dropoff: "no driver can get to the destination in time",
    Reason.out_of_time: "the search stopped before it came to this rider",
    Reason.crowded_out: "a journey is known, but others hold the seats or the slack",
    Reason.no_connection: "no journey was found within the rider's limits",
}


def own_obstacles(problem: Problem, routes: Routes) -> Ints:
    """The reasons that lie in a rider's own request; 0 for a rider with none."""
    riders = routes.riders
    too_tight = riders["pickup_opens"] > riders["pickup_closes"] + EPSILON
    too_tight |= riders["direct_time"] + riders["service"] > riders["max_ride"] + EPSILON
    found = {
        Reason.same_place: riders["origin"] == riders["destination"],
        Reason.unreachable: np.isinf(riders["direct_time"]),
        Reason.window_too_tight: too_tight,
        Reason.party_too_large: riders["demand"] > _most_seats(problem) + EPSILON,
    }
    return np.select(list(found.values()), list(found), 0) * (riders["tier"] != PROMISED)


def mark_out_of_reach(search: Search, rows: Ints) -> None:
    """Record which of these riders have an end that no driver can get to."""
    given, origin, ground = search.problem.riders, search.frame.time_origin, search.ground
    for reason, nodes, opens, closes in (
        (Reason.no_pickup, given.origin, given.pickup_earliest, given.pickup_latest),
        (Reason.no_dropoff, given.destination, given.dropoff_earliest, given.dropoff_latest),
    ):
        windows = np.stack([opens[rows] - origin, closes[rows] - origin, given.service_time[rows]], axis=1)
        reached = np.empty(len(rows), np.bool_)
        can_visit(ground.index, ground.roads.oracle(), search.routes.cars, nodes[rows], windows, reached)
        search.hopeless[rows[~reached]] = reason
        rows = rows[reached]


def unserved(search: Search) -> list[Omission]:
    rows = np.flatnonzero(~search.routes.served)
    known = search.options.known
    mark_out_of_reach(search, rows[(search.hopeless[rows] == 0) & ~search.listed[rows] & ~known[rows]])
    unsearched = ~search.listed | (search.may_change & ~search.scouted & ~known)
    reasons = np.select(
        [search.hopeless > 0, unsearched, known],
        [search.hopeless, Reason.out_of_time, Reason.crowded_out],
        Reason.no_connection,
    )
    problem, seats = search.problem, _most_seats(search.problem)

    def detail(row: int, reason: Reason) -> str:
        if reason == Reason.party_too_large:
            return f"needs {problem.riders.demand[row]:g} seats; the largest vehicle has {seats:g}"
        if reason == Reason.window_too_tight:
            drive = problem.clock.show_duration(float(search.routes.riders["direct_time"][row]))
            return f"even a private car, taking {drive}, would miss the rider's times"
        return _DETAILS[reason]

    found = zip(rows.tolist(), map(Reason, reasons[rows].tolist()), strict=True)
    return [Omission(problem.riders.id[row], reason.name, detail(row, reason)) for row, reason in found]


def carried_over(search: Search, plan: Plan | None) -> list[Omission]:
    """The unserved before any search. One whom an earlier plan searched for keeps the reason given there."""
    searched = Reason.crowded_out.name, Reason.no_connection.name
    earlier = {rider.id: rider for rider in plan.unserved if rider.reason in searched} if plan else {}
    return [
        earlier.get(now.id, now) if now.reason == Reason.out_of_time.name else now for now in unserved(search)
    ]


def skipped(problem: Problem, frame: Frame) -> list[Omission]:
    vehicles, show = problem.vehicles, problem.clock.show_duration

    def omission(row: int) -> Omission:
        if math.isinf(frame.trip_times[row]):
            return Omission(vehicles.id[row], Reason.unreachable.name, _DETAILS[Reason.unreachable])
        allowed = vehicles.arrive_latest[row] - vehicles.depart_earliest[row]
        detail = (
            f"the driver's own trip takes {show(frame.trip_times[row])}; the windows allow {show(allowed)}"
        )
        return Omission(vehicles.id[row], Reason.window_too_tight.name, detail)

    return [omission(row) for row in np.flatnonzero(frame.car_of_vehicle < 0).tolist()]


def _most_seats(problem: Problem) -> float:
    spare = problem.vehicles.capacity - problem.vehicles.load
    return float(spare.max()) if len(spare) else math.inf
