"""Why a rider is unserved, or a vehicle skipped."""

import math

import numpy as np

from gpu_aco.candidates.direct import all_vehicles
from gpu_aco.candidates.obstacles import Reason, mark_out_of_reach, most_seats
from gpu_aco.candidates.state import SearchState
from gpu_aco.model.arrays import Bools, Ints, Record
from gpu_aco.model.bulk import records
from gpu_aco.model.plan import Omission
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.model.threads import spread
from gpu_aco.roads.short_cuts import has_short_cuts
from gpu_aco.routes.booking import try_each
from gpu_aco.routes.fleet import open_fleet, view_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.groups import with_linked
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.spatial.index import zones_of

_RIDERS = 4_096  # for one thread at a time
_DETAILS = {
    Reason.drives: "drives their own vehicle",
    Reason.same_place: "the origin is the destination",
    Reason.unreachable: "no road leads from the origin to the destination",
    Reason.no_pickup: "no driver can get to the origin in time",
    Reason.no_dropoff: "no driver can get to the destination in time",
    Reason.out_of_time: "the search stopped before it came to this rider",
    Reason.crowded_out: "a journey is known, but others hold the seats or the slack",
    Reason.no_connection: "no journey was found within the rider's limits",
}
# On a large network, a way by other riders' stops is not ruled out.
_DIRECTLY = {each: f"{_DETAILS[each]} by the direct way" for each in (Reason.no_pickup, Reason.no_dropoff)}


def unserved(search: SearchState) -> list[Omission]:
    routes, problem = search.routes, search.problem
    rows = np.flatnonzero(~routes.served)
    known = _has_a_journey(search, rows)
    marked = search.listed & ~search.candidates.known
    asked = rows[(search.obstacle[rows] == 0) & ~marked[rows] & ~known[rows]]
    asked = asked[np.argsort(zones_of(search.shared.index, routes.riders["origin"][asked]), kind="stable")]
    spread(lambda part: mark_out_of_reach(search, asked[part]), len(asked), _RIDERS, routes.threads)
    linked = rows[(routes.riders["next_linked"][rows] != NONE) & known[rows]]
    unsearched = ~search.listed | (search.may_transfer & ~search.transfers_searched & ~known)
    found = {
        Reason.drives: routes.riders["own_vehicle"] != NONE,
        Reason.linked_unserved: _fits(search, routes, *search.candidates.of(linked))
        | (
            known
            & (routes.riders["next_linked"] != NONE)
            & with_linked(routes.riders, search.listed & ~known | (search.obstacle > 0))
        ),
        Reason.out_of_time: unsearched,
        Reason.crowded_out: known,
    }
    reasons = np.select(list(found.values()), list(found), Reason.no_connection)
    reasons = np.where((search.obstacle > 0) & (reasons != Reason.drives), search.obstacle, reasons)[rows]
    return omissions(problem, search.frame, routes, rows, reasons)


def omissions(problem: Problem, frame: Frame, routes: Routes, rows: Ints, reasons: Ints) -> list[Omission]:
    """These riders' reasons, in words."""
    named = [Reason(reason) for reason in reasons.tolist()]
    usual = _DETAILS | (_DIRECTLY if has_short_cuts(problem.network) else {})
    details = [
        usual.get(reason) or _detail(problem, frame, routes.riders[row], row, reason)
        for row, reason in zip(rows.tolist(), named, strict=True)
    ]
    return records(
        Omission, [problem.riders.id[row] for row in rows.tolist()], [each.name for each in named], details
    )


def _has_a_journey(search: SearchState, rows: Ints) -> Bools:
    """Who has a candidate, or any direct ride, that fits the empty routes. Quick tests err toward yes."""
    empty, candidates = search.empty, search.candidates
    if not (len(empty.clock.periods) or len(empty.progress) or empty.uses.breaks):
        return candidates.known if empty.metric else _fits(search, empty, *candidates.of(rows))
    fits = _fits(search, empty, *candidates.of(rows))
    cut_short = rows[(search.listed & ~search.complete & ~fits)[rows]]
    fleet = view_fleet(empty, search.shared.roads.oracle())
    riders, vehicles = all_vehicles(search.shared.index, fleet, cut_short)
    return fits | _fits(search, empty, riders, vehicles[:, None])


def _fits(search: SearchState, routes: Routes, riders: Ints, itineraries: Ints) -> Bools:
    """Which riders could be booked on these routes, on one of these itineraries."""
    fits = np.zeros(len(routes.riders), np.bool_)
    if len(riders):
        added = try_each(open_fleet(routes.copy(), search.shared.roads.oracle()), riders, itineraries)
        fits[riders[np.isfinite(added)]] = True
    return fits


def _detail(problem: Problem, frame: Frame, rider: Record, row: int, reason: Reason) -> str:
    if reason == Reason.party_too_large:
        return f"needs {rider['demand']:g} seats; the largest vehicle has {most_seats(problem):g}"
    if reason == Reason.no_suitable_vehicle:
        amounts = zip(problem.capacity_names, problem.riders.further_demand[row].tolist(), strict=True)
        wanted = sorted(problem.riders.needs[row]) + [f"room for {n:g} {kind}" for kind, n in amounts if n]
        return f"no vehicle offers {' and '.join(wanted)}"
    if reason == Reason.linked_unserved:
        return f"could ride alone, but not everyone linked as {problem.riders.linked[row]!r} can be served"
    drive = problem.clock.show_duration(float(rider["direct_time"]) * frame.clock.slowest_factor)
    traffic = " with no traffic" if len(frame.clock.periods) else ""
    return f"even a private car, taking {drive}{traffic}, would miss the rider's times"


def skipped(problem: Problem, frame: Frame, routes: Routes) -> list[Omission]:
    """The vehicles whose drivers ride, and those that cannot make their own trip."""
    vehicles, show, own = problem.vehicles, problem.clock.show_duration, problem.riders.own_vehicle
    riding = np.flatnonzero((own != NO_VEHICLE) & routes.served[: len(own)])
    owners = dict(zip(own[riding].tolist(), riding.tolist(), strict=True))

    def omission(row: int) -> Omission:
        if row in owners:
            return Omission(
                vehicles.id[row], "driver_rides", f"its driver rides, as {problem.riders.id[owners[row]]}"
            )
        if math.isinf(frame.trip_times[row]):
            return Omission(vehicles.id[row], Reason.unreachable.name, _DETAILS[Reason.unreachable])
        takes, allowed = frame.trip_times[row], vehicles.arrive_latest[row] - vehicles.depart_earliest[row]
        detail = f"the driver's own trip takes {show(takes)}; the windows allow {show(allowed)}"
        if takes <= allowed:
            cause = "in traffic it misses" if len(frame.clock.periods) else "no departure keeps both"
            detail = f"the driver's own trip takes {show(takes)}, but {cause} the windows or max_detour"
            limits = {
                "max_duration": vehicles.max_duration[row] < math.inf,
                "max_distance": vehicles.max_distance[row] < math.inf,
                "break": vehicles.break_duration[row] > 0,
            }
            if names := [name for name, is_set in limits.items() if is_set]:
                rules = " and ".join(names)
                detail = f"the driver's own trip takes {show(takes)}, and cannot keep its times and {rules}"
        return Omission(vehicles.id[row], Reason.window_too_tight.name, detail)

    return [
        omission(row)
        for row in sorted({*np.flatnonzero(frame.vehicle_of_row[:-1] == NONE).tolist(), *owners})
    ]
