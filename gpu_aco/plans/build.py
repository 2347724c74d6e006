"""Turns the routes into a plan."""

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.plan import Journey, Leg, Omission, Plan, Route, Stop, Summary
from gpu_aco.model.problem import Problem
from gpu_aco.plans.reasons import skipped
from gpu_aco.routes.build import Frame
from gpu_aco.routes.state import NONE, PICKUP, TRANSFER_IN, Routes
from gpu_aco.routes.timetable import timetable

_ACTIONS = np.array(["depart", "board", "alight", "board", "alight", "arrive"], object)  # by role


@collector_paused()
def make_plan(problem: Problem, frame: Frame, routes: Routes, unserved: list[Omission]) -> Plan:
    """The summary's account of the run (time taken and the like) is left for the caller to fill in."""
    stops, rider_class = routes.stops, problem.riders.rider_class
    order, odometer = np.empty(np.count_nonzero(stops["vehicle"] != NONE), np.int64), np.zeros(len(stops))
    _walk(stops, len(routes.vehicles), order, odometer)
    times = timetable(routes)
    distances = odometer[1 : 2 * len(routes.vehicles) : 2]
    detour = float((distances - routes.vehicles["direct_length"]).sum())
    journeys = _journeys(problem, frame, routes, times, odometer)
    served = np.bincount(rider_class[routes.served], minlength=3)
    summary = Summary(
        riders={str(number): int((rider_class == number).sum()) for number in (1, 2)},
        served={str(number): int(served[number]) for number in (1, 2)},
        transfers=int((stops["role"][order] == TRANSFER_IN).sum()),
        cost=sum(journey.cost for journey in journeys) + routes.detour_cost * detour,
        detour_distance=detour,
    )
    vehicles = _routes(problem, frame, stops, order, times + frame.time_origin, distances)
    return Plan(summary, vehicles, journeys, unserved, skipped(problem, frame))


@kernel
def _walk(stops: Records, vehicles: int, order: Ints, odometer: Floats) -> None:
    """List the stops route by route, and how far its vehicle has driven at each."""
    place = 0
    for vehicle in range(vehicles):
        index, driven = 2 * vehicle, 0.0
        while index != NONE:
            order[place], odometer[index] = index, driven
            place, index, driven = place + 1, stops[index].next, driven + stops[index].length


def _names(ids: list[str], rows: Ints) -> list[str]:
    return [ids[row] for row in rows.tolist()]


def _routes(
    problem: Problem, frame: Frame, stops: Records, order: Ints, times: Floats, distances: Floats
) -> list[Route]:
    rows = frame.vehicle_rows
    nodes, actions = _names(problem.network.id, stops["node"][order]), _ACTIONS[stops["role"][order]].tolist()
    riders = np.array([*problem.riders.id, None], object)[stops["rider"][order]].tolist()
    listed = list(map(Stop, nodes, times[order].tolist(), actions, riders))
    ends = np.cumsum(np.bincount(stops["vehicle"][order], minlength=len(rows))).tolist()
    running = problem.vehicles.fixed_cost[rows] + problem.vehicles.unit_cost[rows] * distances
    runs = [listed[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return list(map(Route, _names(problem.vehicles.id, rows), runs, distances.tolist(), running.tolist()))


def _journeys(
    problem: Problem, frame: Frame, routes: Routes, times: Floats, odometer: Floats
) -> list[Journey]:
    stops = routes.stops
    boards = np.flatnonzero((stops["vehicle"] != NONE) & np.isin(stops["role"], (PICKUP, TRANSFER_IN)))
    vehicles, riders = stops["vehicle"][boards], stops["rider"][boards]
    waits = np.where(stops["role"][boards] == TRANSFER_IN, times[boards] - times[boards - 1], 0.0)
    costs = (
        routes.vehicles["unit_cost"][vehicles] * (odometer[boards + 1] - odometer[boards])
        + routes.wait_price * waits
    )
    legs = list(
        map(
            Leg,
            _names(problem.vehicles.id, frame.vehicle_rows[vehicles]),
            _names(problem.network.id, stops["node"][boards]),
            _names(problem.network.id, stops["node"][boards + 1]),
            (times[boards] + frame.time_origin).tolist(),
            (times[boards + 1] + frame.time_origin).tolist(),
        )
    )
    served, starts = np.unique(riders, return_index=True)
    runs = [
        legs[start:end] for start, end in zip(starts.tolist(), [*starts[1:].tolist(), None], strict=False)
    ]
    return list(
        map(Journey, _names(problem.riders.id, served), np.bincount(riders, costs)[served].tolist(), runs)
    )
