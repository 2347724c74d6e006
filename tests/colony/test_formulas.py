"""The paper's formulas, on a network small enough to work them out.

    o --31--> a --30--> b --60--> c      Feeders drive from o to c, leaving at 0 with no time to spare.
              |         |         |      Onward vehicles start at a, b or c, and drive to d in 225.
              +---------+---------+--> d

The rider goes from o to d. The direct trip takes 256, so the colony counts time in steps of 2, and an odd
time is the middle of its step.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare

from gpu_aco.colony.params import CEILING, FLOOR, PAPER
from gpu_aco.colony.pheromone import hub_slot, vehicle_slot
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import after_one_iteration, make_case
from tests.instances import problem

A, B, C = 1, 2, 3
ROADS = [("o", "a", 31), ("a", "b", 30), ("b", "c", 60), *((hub, "d", 225) for hub in "abc")]
FEEDER = {"origin": "o", "destination": "c", "depart_earliest": 0, "arrive_latest": 121}
ANTS = 20_000


def onward(hub, leaves, slack=0):
    return {
        "origin": hub,
        "destination": "d",
        "depart_earliest": leaves,
        "arrive_latest": leaves + 225 + slack,
    }


def fan(vehicles, limit=1, **params):
    rider = {"id": "r", "origin": "o", "destination": "d", "class": 2}
    instance = problem(
        [{"id": f"v{number}", "capacity": 4, **vehicle} for number, vehicle in enumerate(vehicles)],
        [{**rider, "pickup_earliest": 0, "dropoff_latest": 1000}],
        [{"from": start, "to": end, "length": length} for start, end, length in ROADS],
        [{"id": name} for name in "oabcd"],
        max_transfers=limit,
    )
    params = {"two_way": False, "per_nest": False, "ants": ANTS, "nests": 4, "edges": 8, **params}
    return make_case(prepare_search(instance, 0, 1), replace(PAPER, **params), slots=8)


def assert_drawn_in_proportion(chosen, weights):
    """`weights` is a dict by candidate."""
    counts, expected = (
        [np.count_nonzero(chosen == candidate) for candidate in weights],
        np.array([*weights.values()]),
    )
    assert sum(counts) == len(chosen) > ANTS / 20
    assert chisquare(counts, len(chosen) * expected / expected.sum()).pvalue > 0.001


@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.5), (0, 2), (2, 0), (1.5, 1)])
def test_rides_and_changes_follow_the_transition_rule(backend, alpha, beta):
    gone = onward("a", 10)  # before the rider can be there
    vehicles = [
        FEEDER,
        onward("a", 52),
        onward("a", 72),
        onward("a", 112),
        gone,
        onward("b", 99),
        onward("c", 150),
    ]
    hubs = {A: (700, 31), B: (2000, 61), C: (1200, 121)}  # pheromone, and the time of the ride
    changes = {1: (300, 21), 2: (1500, 41), 3: (900, 81)}  # and of the wait at a
    case = fan(vehicles, alpha=alpha, beta=beta)
    pheromone = case.batch.pheromone[0]
    for slot, edges in ((hub_slot, hubs), (vehicle_slot, changes)):
        for number, (strength, _) in edges.items():
            pheromone[slot(pheromone, number)] = strength

    def weights(edges):
        return {edge: strength**alpha * (1 / time) ** beta for edge, (strength, time) in edges.items()}

    colony = after_one_iteration(backend, case)
    hub, vehicle = colony.seats.location[colony.ants.seat], colony.seats.vehicle[colony.ants.seat]
    assert_drawn_in_proportion(hub, weights(hubs))
    assert_drawn_in_proportion(vehicle[hub == A], weights(changes))


def nest_vehicles(colony):
    seat = colony.ants.seat[colony.ants.seat >= 0]
    parent = colony.seats.parent[seat]
    return colony.seats.vehicle[np.where(parent >= 0, parent, seat)]


def test_ants_that_choose_a_nest_follow_its_pheromone(backend):
    case, strengths = fan([FEEDER] * 3 + [onward("a", 52)]), {0: 100, 1: 400, 2: 3000}
    for vehicle, strength in strengths.items():
        case.batch.pheromone[0, vehicle_slot(case.batch.pheromone, vehicle)] = strength
    chosen = nest_vehicles(after_one_iteration(backend, case))
    assert_drawn_in_proportion(chosen, {vehicle: strength**0.8 for vehicle, strength in strengths.items()})


def test_the_paper_sends_m_ants_from_each_nest(backend):
    case = fan([FEEDER] * 3 + [onward("a", 52)], per_nest=True, ants=15)
    assert np.bincount(nest_vehicles(after_one_iteration(backend, case))).tolist() == [15, 15, 15]


def single_path(**params):
    """The onward vehicle has as much slack as driving, so its lambda is 1.1. The feeder's is 1."""
    case = fan([FEEDER, onward("a", 60, slack=225)], **params)
    case.graph.points.late[np.isin(case.graph.points.hub, [B, C])] = -np.inf  # so no ant rides past a
    pheromone = case.batch.pheromone
    return case, [vehicle_slot(pheromone, 0), hub_slot(pheromone, A), vehicle_slot(pheromone, 1)]


@pytest.mark.parametrize(
    ("limit", "ants", "rho", "alpha1", "beta1"),
    [(1, 1, 0.15, 0.8, 2), (3, 1, 0.15, 0.8, 2), (2, 1, 0.4, 2, 0.5), (1, 3, 0, 1.5, 0)],
)
def test_deposit_and_evaporation_follow_the_formula(backend, limit, ants, rho, alpha1, beta1):
    case, trail = single_path(limit=limit, ants=ants, rho=rho, alpha1=alpha1, beta1=beta1)
    case.batch.pheromone[:] = old = 1000
    n, transfers, trip = limit + 1, 1, 60 + 225
    deposit = old * ((n - transfers) / n) ** alpha1 * (1 + 1 / np.sqrt(trip**beta1))
    expected = np.full(case.batch.pheromone.shape, old * (1 - rho), float)
    expected[0, trail] += ants * deposit * np.array([1.0, 1.0, 1.1])

    colony = after_one_iteration(backend, case)
    np.testing.assert_allclose(colony.ants.trip, trip, atol=0.1)
    np.testing.assert_allclose(colony.pheromone, expected, rtol=0, atol=2)  # it is kept in whole numbers


def test_pheromone_stays_between_its_floor_and_ceiling(backend):
    case, trail = single_path(ants=500, rho=1)
    expected = np.full(case.batch.pheromone.shape, FLOOR)
    expected[0, trail] = CEILING
    np.testing.assert_array_equal(after_one_iteration(backend, case).pheromone, expected)
