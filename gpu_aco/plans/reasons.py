"""Why a rider is unserved, or a vehicle skipped."""

import math

import numpy as np

from gpu_aco.candidates.obstacles import Reason, mark_out_of_reach, most_seats
from gpu_aco.candidates.state import SearchState
from gpu_aco.model.plan import Omission, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.routes.build import Frame

_DETAILS = {
    Reason.same_place: "the origin is the destination",
    Reason.unreachable: "no road leads from the origin to the destination",
    Reason.no_pickup: "no driver can get to the origin in time",
    Reason.no_dropoff: "no driver can get to the destination in time",
    Reason.out_of_time: "the search stopped before it came to this rider",
    Reason.crowded_out: "a journey is known, but others hold the seats or the slack",
    Reason.no_connection: "no journey was found within the rider's limits",
}


def unserved(search: SearchState) -> list[Omission]:
    rows = np.flatnonzero(~search.routes.served)
    known = search.candidates.known
    mark_out_of_reach(search, rows[(search.obstacle[rows] == 0) & ~search.listed[rows] & ~known[rows]])
    unsearched = ~search.listed | (search.may_transfer & ~search.transfers_searched & ~known)
    reasons = np.select(
        [search.obstacle > 0, unsearched, known],
        [search.obstacle, Reason.out_of_time, Reason.crowded_out],
        Reason.no_connection,
    )
    problem, seats = search.problem, most_seats(search.problem)

    def detail(row: int, reason: Reason) -> str:
        if reason == Reason.party_too_large:
            return f"needs {problem.riders.demand[row]:g} seats; the largest vehicle has {seats:g}"
        if reason == Reason.window_too_tight:
            drive = problem.clock.show_duration(float(search.routes.riders["direct_time"][row]))
            return f"even a private car, taking {drive}, would miss the rider's times"
        return _DETAILS[reason]

    found = zip(rows.tolist(), map(Reason, reasons[rows].tolist()), strict=True)
    return [Omission(problem.riders.id[row], reason.name, detail(row, reason)) for row, reason in found]


def carried_over(search: SearchState, plan: Plan | None) -> list[Omission]:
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

    return [omission(row) for row in np.flatnonzero(frame.vehicle_of_row < 0).tolist()]
