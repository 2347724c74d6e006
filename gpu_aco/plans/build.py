"""Turns the routes into a plan."""

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Objects, Records
from gpu_aco.model.bulk import collector_paused, records
from gpu_aco.model.harsh import Durations, count_harsh
from gpu_aco.model.plan import Break, Journey, Leg, Omission, Plan, Route, Stop, Summary
from gpu_aco.model.plan_places import places_of
from gpu_aco.model.problem import Problem
from gpu_aco.plans.reasons import skipped
from gpu_aco.routes.break_edits import time_outer_breaks
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.objective import driving_cost, rider_costs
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


@collector_paused()
def make_plan(
    problem: Problem, frame: Frame, best: Timed, unserved: list[Omission], shown: Floats | None = None
) -> Plan:
    """The summary's account of the run (time taken and the like) is left for the caller to fill in.

    `shown` is each stop's time in the instance's terms, where a conversion must not change its last digit.
    """
    routes, rider_class = best.routes, problem.riders.rider_class
    visits, names = list_visits(routes), _Names(problem, frame)
    if shown is None:
        shown = np.where(routes.stops["vehicle"] == NONE, np.nan, frame.clock.to_instance(best.times))
        time_outer_breaks(routes, np.arange(len(routes.vehicles)), shown)
    vehicles, beyond, drive = _routes(routes, names, visits, shown[visits["stop"]])
    journeys, durations = _journeys(frame, routes, names, visits, shown)
    summary = Summary(
        riders={str(number): int((rider_class == number).sum()) for number in (1, 2)},
        served={"1": best.score.served_1, "2": best.score.served_2},
        transfers=len(durations.wait),
        cost=sum(journey.cost for journey in journeys) + driving_cost(routes.vehicles, beyond),
        detour_distance=float(beyond.sum()),
        fixed_cost=best.score.fixed_cost,
        vehicles_used=int(drive.sum()),
        penalty=best.score.penalty,
        harsh=count_harsh(problem, durations),
    )
    places = places_of(problem.network, visits["node"])
    left_out = skipped(problem, frame, routes)
    breaks = _breaks(routes, names, visits, shown)
    return Plan(
        summary,
        vehicles,
        journeys,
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


def _runs(items: list, starts: Ints) -> list[list]:
    bounds = [*starts.tolist(), len(items)]
    return list(map(items.__getitem__, map(slice, bounds, bounds[1:])))


def _route_ends(visits: Records) -> tuple[Ints, Ints]:
    """Each route's first and last visit."""
    return np.flatnonzero(visits["role"] == DEPART), np.flatnonzero(visits["role"] == ARRIVE)


def _routes(
    routes: Routes, names: _Names, visits: Records, times: Floats
) -> tuple[list[Route], Floats, Bools]:
    """And each vehicle's distance beyond its direct trip, and which of the routes are driven."""
    nodes = names.nodes[visits["node"]]
    actions = _ACTIONS[visits["role"]]
    riders = names.riders[visits["rider"]]
    stops = records(Stop, nodes.tolist(), times.tolist(), actions.tolist(), riders.tolist())
    first, last = _route_ends(visits)
    vehicles, distances = visits["vehicle"][first], visits["odometer"][last]
    own, beyond = routes.vehicles[vehicles], np.zeros(len(routes.vehicles))
    running = own["fixed_cost"] - own["opening_cost"] + own["unit_cost"] * distances
    beyond[vehicles] = distances - own["direct_length"]
    listed = records(
        Route, names.vehicles[vehicles].tolist(), _runs(stops, first), distances.tolist(), running.tolist()
    )
    return listed, beyond, own["has_trip"] | (last > first + 1)


def _breaks(routes: Routes, names: _Names, visits: Records, shown: Floats) -> dict[str, Break]:
    first, last = _route_ends(visits)
    vehicles = visits["vehicle"][first]
    ids, places = routes.vehicles["break_stop"][vehicles], routes.vehicles["break_place"][vehicles]
    outer = [places == BEFORE_DEPARTURE, places == AFTER_ARRIVAL]
    nodes = np.select(outer, [visits["node"][first], visits["node"][last]], routes.stops["node"][ids])
    has = ids != NONE
    return dict(
        zip(
            names.vehicles[vehicles[has]],
            map(Break, names.nodes[nodes[has]], shown[ids[has]].tolist()),
            strict=True,
        )
    )


def _journeys(
    frame: Frame, routes: Routes, names: _Names, visits: Records, shown: Floats
) -> tuple[list[Journey], Durations]:
    visit_of, times = np.full(len(routes.stops), NONE), shown[visits["stop"]]
    visit_of[visits["stop"]] = np.arange(len(visits))
    by_rider = visit_of[(visit_of != NONE) & (routes.stops["rider"] != NONE)]
    boards, alights = by_rider[0::2], by_rider[1::2]
    vehicles, riders, roles = (visits[name][boards] for name in ("vehicle", "rider", "role"))
    transfers = np.flatnonzero(roles == TRANSFER_IN)
    waits = times[boards[transfers]] - times[alights[transfers - 1]]
    columns = (
        names.vehicles[vehicles],
        names.nodes[visits["node"][boards]],
        names.nodes[visits["node"][alights]],
    )
    legs = records(Leg, *(each.tolist() for each in (*columns, times[boards], times[alights])))
    starts = np.flatnonzero(roles == PICKUP)
    served = riders[starts]
    own_costs = rider_costs(view_fleet(routes), served.astype(np.int64), shown).tolist()
    journeys = records(Journey, names.riders[served].tolist(), own_costs, _runs(legs, starts))

    first, last = _route_ends(visits)
    first, last = first[last > first + 1], last[last > first + 1]
    rows = frame.vehicle_rows[visits["vehicle"][first]]
    return journeys, Durations(
        riders=served,
        ride=times[alights[visits["role"][alights] == DROPOFF]] - times[boards[starts]],
        direct_ride=routes.riders["direct_time"][served] * frame.clock.slowest_factor,
        transferring=riders[transfers],
        wait=waits,
        vehicles=rows,
        trip=times[last] - times[first],
        direct_trip=frame.trip_times[rows],
    )
