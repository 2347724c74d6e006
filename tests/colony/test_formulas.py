"""The paper's formulas in the array form, on a network small enough to work them out.

    o --31--> a --30--> b --60--> c      Feeders drive from o to c, leaving at 0 with no time to spare.
              |         |         |      Onward vehicles start at a, b or c, and drive to d in 225.
              +---------+---------+--> d

The rider goes from o to d.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.colony import found_colony
from gpu_aco.colony.graph import FORWARD
from gpu_aco.colony.nests import find_nests
from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.params import PAPER, tabulate
from gpu_aco.colony.pheromone import update_pheromone
from gpu_aco.colony.run import new_ants, send_ants
from gpu_aco.colony.sampling import OCTAVE, log2
from gpu_aco.routes.state import NONE
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import make_case
from tests.instances import problem

A, B, C = 1, 2, 3
ROADS = [("o", "a", 31), ("a", "b", 30), ("b", "c", 60), *((hub, "d", 225) for hub in "abc")]
FEEDER = {"origin": "o", "destination": "c", "depart_earliest": 0, "arrive_latest": 121}
SHORT_FEEDER = FEEDER | {"destination": "a", "arrive_latest": 31}
ANTS = 10_000
RUNNING = np.array([True])


def onward(hub, leaves, slack=0, to="d", drive=225):
    return {
        "origin": hub,
        "destination": to,
        "depart_earliest": leaves,
        "arrive_latest": leaves + drive + slack,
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
    case = make_case(prepare_search(instance, 0, 1), replace(PAPER, **params))
    graph, requests = map(ArrayBackend(NumpyBackend()).to_device, (case.graph, case.requests))
    nests = find_nests(np, graph, requests, case.params.nests)
    return found_colony(np, graph, tabulate(case.params), case.params.own_rules, requests, nests, case.store)


def one_iteration(colony):
    ants = new_ants(colony, RUNNING, legs=4)
    send_ants(colony, ants, 0)
    return ants


def lay(colony, vehicles=(), hubs=()):
    """Each is a dict of the pheromone to set."""
    for vehicle in vehicles:
        colony.pheromone[0, colony.vehicle_slot(FORWARD, vehicle)] = round(
            OCTAVE * np.log2(vehicles[vehicle])
        )
    for hub in hubs:
        colony.pheromone[0, colony.hub_slot(FORWARD, hub)] = round(OCTAVE * np.log2(hubs[hub]))


def walk(colony):
    """The forward ants' vehicles and hubs."""
    ants = one_iteration(colony)
    forward = ants.direction == FORWARD
    return colony.vehicles_of(ants.segments)[forward], ants.hubs[forward]


def assert_follows_the_rule(chosen, pheromone, times, alpha, beta):
    weights = np.array([pheromone[edge] ** alpha * (1 / times[edge]) ** beta for edge in times])
    counts = [np.count_nonzero(chosen == edge) for edge in times]
    assert sum(counts) == len(chosen) > ANTS / 20
    assert chisquare(counts, len(chosen) * weights / weights.sum()).pvalue > 0.001


each_power = pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.5), (0, 2), (2, 0), (1.5, 1)])


@each_power
def test_rides_follow_the_transition_rule(alpha, beta):
    colony, hubs = fan([FEEDER, onward("a", 52)], alpha=alpha, beta=beta), {A: 2.7, B: 8, C: 4.7}
    lay(colony, hubs=hubs)
    assert_follows_the_rule(walk(colony)[1][:, 0], hubs, {A: 31, B: 61, C: 121}, alpha, beta)


@each_power
def test_changes_follow_the_transition_rule(alpha, beta):
    shuttles = [onward("a", leaves, to="b", drive=30) for leaves in (52, 72, 112, 10)]  # the last has gone
    colony = fan([SHORT_FEEDER, *shuttles, onward("b", 200)], limit=2, alpha=alpha, beta=beta)
    lay(colony, vehicles := {1: 1.2, 2: 6, 3: 3.5})
    assert_follows_the_rule(walk(colony)[0][:, 1], vehicles, {1: 21, 2: 41, 3: 81}, alpha, beta)


@each_power
def test_changes_into_the_far_set_follow_the_transition_rule(alpha, beta):
    colony = fan(
        [SHORT_FEEDER, *(onward("a", leaves) for leaves in (52, 272, 612, 10))], alpha=alpha, beta=beta
    )
    lay(colony, vehicles := {1: 1.2, 2: 6, 3: 3.5})
    times = {1: 21 + 225, 2: 241 + 225, 3: 581 + 225}
    assert_follows_the_rule(walk(colony)[0][:, 1], vehicles, times, alpha, beta)


def test_ants_that_choose_a_nest_follow_its_pheromone():
    colony = fan([FEEDER] * 3 + [onward("a", 52)])
    lay(colony, vehicles := {0: 0.4, 1: 1.6, 2: 12})
    assert_follows_the_rule(walk(colony)[0][:, 0], vehicles, dict.fromkeys(vehicles, 1), 0.8, 0.5)


def test_the_paper_sends_m_ants_from_each_nest():
    first = walk(fan([FEEDER] * 3 + [onward("a", 52)], per_nest=True, ants=15))[0][:, 0]
    assert np.bincount(first[first != NONE]).tolist() == [15, 15, 15]


@pytest.mark.parametrize(("alpha", "two_way"), [(0.8, True), (0, True), (0.8, False)])
def test_an_opposite_trail_draws_ants_to_its_hub_if_they_can_be_in_time(alpha, two_way):
    gone = onward("c", 20)  # long before the feeder comes
    colony = fan([FEEDER, onward("b", 99), gone], two_way=two_way, trail_pheromone=9, alpha=alpha)
    pheromone = {A: 1, B: 9 if two_way else 1, C: 1}
    assert_follows_the_rule(walk(colony)[1][:, 0], pheromone, {A: 31, B: 61, C: 121}, alpha, 0.5)


def after_one_iteration(**params):
    """On the only path. The onward vehicle has as much slack as driving, so its lambda is 1.1."""
    colony = fan([SHORT_FEEDER, onward("a", 60, slack=225)], **params)
    ants = one_iteration(colony)
    np.testing.assert_allclose(ants.trip, 60 + 225, atol=0.1)
    update_pheromone(colony, ants, RUNNING)
    return 2.0 ** (colony.pheromone[0] / OCTAVE), [
        colony.vehicle_slot(FORWARD, 0),
        colony.hub_slot(FORWARD, A),
        colony.vehicle_slot(FORWARD, 1),
    ]


@pytest.mark.parametrize(
    ("limit", "ants", "rho", "alpha1", "beta1"),
    [(1, 1, 0.15, 0.8, 2), (3, 1, 0.15, 0.8, 2), (2, 1, 0.4, 2, 0.5), (1, 3, 0, 1.5, 0)],
)
def test_deposit_and_evaporation_follow_the_formula(limit, ants, rho, alpha1, beta1):
    pheromone, path = after_one_iteration(limit=limit, ants=ants, rho=rho, alpha1=alpha1, beta1=beta1)
    n, transfers, trip = limit + 1, 1, 60 + 225
    deposit = ((n - transfers) / n) ** alpha1 * (1 + 1 / np.sqrt(trip**beta1))
    expected = np.full(len(pheromone), 1.0 - rho)
    expected[path] += ants * deposit * np.array([1.0, 1.0, 1.1])
    np.testing.assert_allclose(pheromone, expected, rtol=0.007)


def test_each_ant_wears_down_the_edges_that_it_takes():
    plain, path = after_one_iteration(ants=2)
    worn, _ = after_one_iteration(ants=2, local_decay=0.25)
    expected = np.ones(len(plain))
    expected[path[:2]] = 0.75**2
    np.testing.assert_allclose(worn / plain, expected, rtol=0.003)


def test_pheromone_stays_between_its_floor_and_ceiling():
    pheromone, path = after_one_iteration(ants=500, rho=1)
    expected = np.full(len(pheromone), PAPER.floor)
    expected[path] = PAPER.ceiling
    np.testing.assert_array_equal(pheromone, expected)


def test_the_logarithm_is_close_over_all_magnitudes():
    values = np.geomspace(1e-30, 1e30, 9973, dtype=np.float32)
    np.testing.assert_allclose(log2(values), np.log2(values), atol=0.008)


def test_rides_and_changes_follow_a_user_s_transition_rule():
    own = OwnRules(transition=lambda xp, pheromone, time: xp.sqrt(time) / pheromone)
    colony, hubs = fan([FEEDER, onward("a", 52)], own_rules=own), {A: 2.7, B: 8, C: 4.7}
    lay(colony, hubs=hubs)
    assert_follows_the_rule(walk(colony)[1][:, 0], hubs, {A: 31, B: 61, C: 121}, -1, -0.5)
    shuttles = [onward("a", leaves, to="b", drive=30) for leaves in (52, 72, 112)]
    colony = fan([SHORT_FEEDER, *shuttles, onward("b", 200)], limit=2, own_rules=own)
    lay(colony, vehicles := {1: 1.2, 2: 6, 3: 3.5})
    assert_follows_the_rule(walk(colony)[0][:, 1], vehicles, {1: 21, 2: 41, 3: 81}, -1, -0.5)


def test_an_edge_of_weight_0_is_never_taken_and_one_of_the_least_weight_is():
    own = OwnRules(transition=lambda xp, pheromone, time: 5e-324 * (abs(time - 61) > 5))
    assert set(walk(fan([FEEDER, onward("a", 52)], own_rules=own))[1][:, 0].tolist()) == {A, C}


def test_a_user_s_deposit_is_added_to_each_edge_of_the_journey():
    own = OwnRules(deposit=lambda xp, pheromone, transfers, time: pheromone * transfers * 100 / time)
    pheromone, path = after_one_iteration(ants=3, own_rules=own)
    expected = np.full(len(pheromone), 0.85)
    expected[path] += 3 * 100 / 285
    np.testing.assert_allclose(pheromone, expected, rtol=0.007)


@pytest.mark.filterwarnings("error")
def test_a_huge_deposit_fills_an_edge_to_the_ceiling():
    own = OwnRules(deposit=lambda xp, pheromone, transfers, time: xp.full(time.shape, 1e308))
    pheromone, path = after_one_iteration(ants=500, own_rules=own)
    assert pheromone[path].tolist() == [PAPER.ceiling] * 3
