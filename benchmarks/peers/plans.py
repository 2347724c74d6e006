"""Turns a peer's order of stops into a plan, in the instance's own times and distances."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.peers.task import Task, Tours, Visit
from gpu_aco.checker.own_trips import impossible_trips
from gpu_aco.checker.reasons import rider_verdicts
from gpu_aco.checker.replay import Replay
from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Journey, Leg, Omission, Plan, Route, Stop, Summary
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import Roads


def make_plan(problem: Problem, roads: Roads, task: Task, tours: Tours, *, name: str, seconds: float) -> Plan:
    """Every stop is made as early as it can be. Nothing is repaired: that is for `check` to judge."""
    vehicles, riders = problem.vehicles, problem.riders
    visits = {car.row: tour for car, tour in tours.items()}
    time, direct = roads.pairs(vehicles.origin, vehicles.destination)
    possible = np.isfinite(time) & (
        vehicles.depart_earliest + time / vehicles.speed <= vehicles.arrive_latest
    )
    driven = [
        _drive(problem, roads, row, visits.get(row, []), task.time_origin)
        for row in np.flatnonzero(possible).tolist()
    ]
    routes = [route for route, _ in driven]
    journeys = [journey for _, carried in driven for journey in carried]
    served = np.isin(riders.id, [journey.id for journey in journeys])
    detour = sum(route.distance for route in routes) - float(direct[possible].sum())
    summary = Summary(
        riders={str(c): int((riders.rider_class == c).sum()) for c in (1, 2)},
        served={str(c): int((riders.rider_class[served] == c).sum()) for c in (1, 2)},
        transfers=0,
        cost=sum(journey.cost for journey in journeys) + problem.settings.detour_cost * detour,
        detour_distance=detour,
        backend=name,
        seconds=seconds,
    )
    left_out = np.flatnonzero(~served)
    skipped = [
        Omission(vehicles.id[row], "window_too_tight" if math.isfinite(time[row]) else "unreachable")
        for row in np.flatnonzero(~possible)
    ]
    plan = Plan(summary, routes, journeys, [], skipped)
    reasons = _reasons(problem, plan, left_out)
    return replace(plan, unserved=list(map(Omission, [riders.id[row] for row in left_out], reasons)))


def _drive(
    problem: Problem, roads: Roads, row: int, tour: list[Visit], time_origin: float
) -> tuple[Route, list[Journey]]:
    vehicles, riders, names = problem.vehicles, problem.riders, problem.network.id
    via = [(riders.origin if boards else riders.destination)[request.row] for request, boards in tour]
    nodes = [vehicles.origin[row], *via, vehicles.destination[row]]
    times, lengths = roads.pairs(nodes[:-1], nodes[1:])
    drives, odometer = times / vehicles.speed[row], lengths.cumsum()
    now = max(vehicles.depart_earliest[row], time_origin)
    stops, journeys, boarded = [Stop(names[nodes[0]], now, "depart")], [], {}
    for (request, boards), node, drive, distance in zip(tour, via, drives, odometer, strict=False):
        rider = request.row
        now = max(now + drive, (riders.pickup_earliest if boards else riders.dropoff_earliest)[rider])
        stops.append(Stop(names[node], now, "board" if boards else "alight", riders.id[rider]))
        if boards:
            boarded[rider] = stops[-1], distance
        else:
            start, reading = boarded.pop(rider)
            leg = Leg(vehicles.id[row], start.node, names[node], start.time, now)
            journeys.append(Journey(riders.id[rider], vehicles.unit_cost[row] * (distance - reading), [leg]))
        now += riders.service_time[rider]
    stops.append(Stop(names[nodes[-1]], max(now + drives[-1], vehicles.arrive_earliest[row]), "arrive"))
    return Route(vehicles.id[row], stops, float(odometer[-1])), journeys


def _reasons(problem: Problem, plan: Plan, rows: Ints) -> list[str]:
    """The peers give no reasons of their own, so these are the ones that the instance dictates."""
    with np.errstate(invalid="ignore"):  # open bounds and missing roads are infinite
        replay = Replay(problem, plan)
        verdicts = rider_verdicts(replay, rows, impossible_trips(replay))
    return np.select(
        [verdict.must for verdict in verdicts.values()], list(verdicts), "no_connection"
    ).tolist()
