"""The index's searches for direct rides, against trying every vehicle."""

import random

import numpy as np
import pytest

import gpu_aco
from gpu_aco.candidates.direct import all_vehicles, list_vehicles
from gpu_aco.routes.booking import try_each, unbook
from gpu_aco.routes.fleet import open_fleet, view_fleet
from gpu_aco.routes.state import NONE
from gpu_aco.search.setup import prepare_search
from gpu_aco.spatial.openings import find_openings
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from tests.random_instances import random_problem, random_tables, ruled_problem
from tests.search.brute_force import BruteForce
from tests.search.cases import contents, reasons, solved
from tests.search.test_optimality import tiny_problem


@pytest.fixture(params=["small", "as at a large size"])
def any_size(request, monkeypatch):
    """A large instance has places that are no landmarks, layers, and lists that are cut short."""
    if request.param != "small":
        monkeypatch.setattr("gpu_aco.spatial.landmarks.MOST_LANDMARKS", 3)
        monkeypatch.setattr("gpu_aco.spatial.landmarks.FEWEST_LANDMARKS", 3)
        monkeypatch.setattr("gpu_aco.spatial.index._LAYER_VEHICLES", 3)
        monkeypatch.setattr("gpu_aco.candidates.lists._FEWEST", 1)
        monkeypatch.setattr("gpu_aco.candidates.lists._DIRECT_PLACES", 0)
        monkeypatch.setattr("gpu_aco.candidates.direct._FIRST_WIDTH", 1)


def with_closed_nodes(seed):
    tables, draw = random_tables(seed, "timed roads", booked=False, vehicles=(6, 9)), random.Random(seed)
    for node in tables["nodes"]:
        node["through"] = int(draw.random() < 0.6)
    return gpu_aco.from_tables(**tables)


def found_and_fitting(search, with_openings=False):
    """Pairs of an unserved rider and a vehicle: those that the index finds, and those that can be booked."""
    routes, index = search.routes, search.shared.index
    fleet = open_fleet(routes, search.shared.roads.oracle())
    rows = np.flatnonzero((search.obstacle == 0) & ~routes.served)
    found = all_vehicles(index, fleet, rows, *[find_openings(index, routes)] * with_openings)
    riders, vehicles = (each.ravel() for each in np.meshgrid(rows, np.arange(len(routes.vehicles))))
    fits = try_each(fleet, riders, vehicles[:, None]) < np.inf
    return set(zip(*found, strict=True)), set(zip(riders[fits], vehicles[fits], strict=True))


def test_the_index_finds_just_the_vehicles_that_fit(any_size):
    for seed in range(40):
        found, fitting = found_and_fitting(
            prepare_search(random_problem(seed, booked=False, vehicles=(6, 9)), 0, 1)
        )
        assert found == fitting, seed


def test_no_vehicle_is_lost_beside_closed_nodes():
    for seed in range(100):
        found, fitting = found_and_fitting(prepare_search(with_closed_nodes(seed), 0, 1))
        assert found >= fitting, seed


def test_openings_leave_out_no_vehicle_that_has_room(any_size):
    pairs = 0
    for seed in range(60):
        problem = ruled_problem(seed, vehicles=(6, 9), riders=(12, 20))
        plan = solved(problem, waves=0)
        search = prepare_search(problem, 0, 1, EarlierPlan(plan, True))
        unbook(
            open_fleet(search.routes, search.shared.roads.oracle()), np.flatnonzero(search.routes.served)[::2]
        )
        found, fitting = found_and_fitting(search, with_openings=True)
        assert found >= fitting, seed
        pairs += len(fitting)
    assert pairs > 200


def test_a_list_that_is_cut_short_says_so(any_size):
    search = prepare_search(gpu_aco.generate(300), 0, 1)
    fleet, rows = (
        view_fleet(search.routes, search.shared.roads.oracle()),
        np.flatnonzero(search.obstacle == 0),
    )
    counts = np.bincount([rider for rider, _ in found_and_fitting(search)[1]], minlength=rows.max() + 1)[rows]
    vehicles, complete = list_vehicles(search.shared.index, fleet, rows, most=2, compared=4)
    assert (np.count_nonzero(vehicles != NONE, axis=1) == np.minimum(counts, 2)).all()
    assert (complete == (counts <= 2)).all() and 0 < complete.mean() < 1


def has_a_direct_ride(brute_force, rider):
    return any(
        brute_force.routes(vehicle, (tuple(stops),))
        for journey in brute_force.journeys(rider)
        if len(journey) == 1
        for vehicle, *stops in journey
        if vehicle != brute_force.r.own_vehicle[rider]
    )


@np.errstate(invalid="ignore")  # as in `best_rank`
def count_true_no_connections(problems):
    count = 0
    for seed, problem in problems:
        told = [name for name, reason in reasons(solved(problem)).items() if reason == "no_connection"]
        brute_force = BruteForce(problem) if told else None
        for name in told:
            assert not has_a_direct_ride(brute_force, problem.riders.id.index(name)), (seed, name)
        count += len(told)
    return count


def test_no_connection_is_not_said_of_a_rider_with_a_direct_ride(any_size):
    problems = ((seed, ruled_problem(seed, vehicles=(3, 9), riders=(6, 14))) for seed in range(80))
    assert count_true_no_connections(problems) > 40


def test_nor_beside_closed_nodes():
    assert count_true_no_connections((seed, with_closed_nodes(seed)) for seed in range(60)) > 10


def test_nor_if_the_ride_fits_only_in_later_and_faster_traffic():
    ruled = [
        (seed, ruled_problem(seed, vehicles=(3, 9), riders=(6, 14)))
        for seed in (112, 266, 298, 346, 374, 605, 676)
    ]
    count_true_no_connections([(476, tiny_problem(476)), *ruled])


def test_the_plan_is_the_same_on_any_number_of_threads(any_size, monkeypatch):
    monkeypatch.setattr("gpu_aco.candidates.direct_lists._LEAST_TASK", 16)
    monkeypatch.setattr("gpu_aco.candidates.direct_lists._MOST_UNPRICED", 0)
    monkeypatch.setattr("gpu_aco.spatial.openings._VEHICLES", 32)
    problem = gpu_aco.generate(200)
    assert contents(solved(problem, threads=1)) == contents(solved(problem, threads=5))
