"""The plan's times, against a linear program over the same order of stops."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

from gpu_aco.routes.state import DROPOFF, NONE, PICKUP, TRANSFER_IN, TRANSFER_OUT
from gpu_aco.routes.timetable import Aims, timetable
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from tests.random_instances import random_problem, relay_problem, ruled_problem
from tests.search.cases import on_a_line, rider, solved, vehicle

AIMS = [(PICKUP, DROPOFF), (TRANSFER_OUT, TRANSFER_IN)]  # riders' lost time first, then waits at transfers


def constraints(stops):
    unit, rows, limits = np.eye(len(stops)), [], []
    for stop in stops[stops["vehicle"] != NONE]:
        if stop["next"] != NONE:
            rows.append(unit[stop["id"]] - unit[stop["next"]])
            limits.append(-stop["service"] - stop["drive"])
        if stop["paired"] != NONE and np.isfinite(stop["max_lag"]):
            rows.append(unit[stop["id"]] - unit[stop["paired"]])
            limits.append(stop["max_lag"])
    bounds = [(stop["opens"], stop["closes"]) if stop["vehicle"] != NONE else (0, 0) for stop in stops]
    return rows, limits, bounds


def least_durations(stops):
    rows, limits, bounds = constraints(stops)
    for aim in AIMS:
        least = linprog(weights(stops, *aim), rows, limits, bounds=bounds).fun
        rows.append(weights(stops, *aim))
        limits.append(least + 1e-7)
        yield least


def weights(stops, start, end):
    too_early = stops["leaning"] * (stops["rider"] != NONE) * (start == PICKUP)
    return (stops["vehicle"] != NONE) * (
        (stops["role"] == end).astype(float) - (stops["role"] == start) - too_early
    )


@pytest.mark.parametrize("seed", range(24))
def test_lost_time_and_then_waits_are_as_short_as_the_routes_allow(seed):
    instance = relay_problem(seed) if seed % 3 else random_problem(seed, booked=False, vehicles=(3, 6))
    routes = prepare_search(instance, 0, 1, EarlierPlan(solved(instance, waves=1), False)).routes
    found = [weights(routes.stops, *aim) @ timetable(routes) for aim in AIMS]
    assert found == pytest.approx(list(least_durations(routes.stops)), abs=1e-4)


def test_nobody_waits_where_leaving_later_would_do():
    vehicles = [vehicle("v", "A", "C", 0, 70), vehicle("w", "C", "D", 55, 65)]
    instance = on_a_line(vehicles, [rider("r", "B", "D", pickup_earliest=0, anchor="none")])
    plan = solved(instance)
    assert [time for leg in plan.riders[0].legs for time in leg[-2:]] == [45, 55, 55, 65]
    assert [b.time - a.time for a, b in pairwise(plan.vehicles[0].stops)] == [10, 10, 0]


@pytest.mark.parametrize("seed", range(12))
def test_pickups_keep_as_close_to_their_aims_as_the_routes_allow(seed):
    instance = relay_problem(seed)
    routes = prepare_search(instance, 0, 1, EarlierPlan(solved(instance, waves=1), False)).routes
    stops, count = routes.stops, len(routes.stops)
    aims = timetable(routes) + np.random.default_rng(seed).uniform(-6, 6, count)
    pickups = np.eye(count)[(stops["role"] == PICKUP) & (stops["vehicle"] != NONE)]
    rows, limits, bounds = constraints(stops)
    shifts, none = -np.eye(len(pickups)), np.zeros((len(rows), len(pickups)))
    least = linprog(
        [0] * count + [1] * len(pickups),
        np.block([[np.array(rows), none], [pickups, shifts], [-pickups, shifts]]),
        [*limits, *pickups @ aims, *-pickups @ aims],
        bounds=bounds + [(0, None)] * len(pickups),
    ).fun
    times = timetable(routes, Aims(aims, firm=True))
    assert np.abs(pickups @ (times - aims)).sum() == pytest.approx(least, abs=1e-4)
    assert (np.array(rows) @ times <= np.array(limits) + 1e-6).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_times_do_not_depend_on_how_the_stops_are_shared_out(seed, monkeypatch):
    instance = relay_problem(seed) if seed % 2 else ruled_problem(seed, relay=True)
    routes = prepare_search(instance, 0, 1, EarlierPlan(solved(instance, waves=1), False)).routes
    on_route, whole = routes.stops["vehicle"] != NONE, timetable(routes)
    monkeypatch.setattr("gpu_aco.routes.shares._STOPS", 4)
    assert (timetable(replace(routes, threads=3)) == whole)[on_route].all()
