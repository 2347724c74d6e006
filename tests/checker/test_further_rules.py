"""Each further rule is kept at its bound, and broken just beyond it. The map is that of `cases`."""

import numpy as np
import pytest

from gpu_aco.checker.driving import Driving
from gpu_aco.model.problem import Traffic
from tests.checker.cases import BOTH, EMPTY, RIDERS, SEARCH, SECOND, accepted, alone, broken, instance


@pytest.mark.parametrize(
    ("column", "bound", "beyond", "rule"),
    [
        ("max_detour", 6, 5.9, "max_detour"),
        ("max_detour", "20%", "19%", "max_detour"),
        ("max_riders", 2, 1, "max_riders"),
        ("stop_time", 3, 3.1, "travel_time"),
        ("capacity_bike", 2, 1, "capacity"),
        ("offers", "Ramp pets", "ramp", "needs"),
    ],
)
def test_a_drivers_term_holds_up_to_its_bound(column, bound, beyond, rule):
    riders = [rider | {"demand_bike": 1, "needs": "pets ramp"} for rider in RIDERS]
    route = "A 0, B 13 +r, B 13 +s, C 26 -r, C 26 -s, D 36"
    for value, rules in ((bound, set()), (beyond, {rule})):
        vehicle = {"capacity_bike": 2, "offers": "pets ramp", column: value}
        assert broken(instance(vehicle, riders=riders), v=route) == rules


def test_no_stop_time_is_lost_where_the_vehicle_already_is():
    assert not broken(alone({"origin": "B", "stop_time": 3}), v="B 0, B 0 +r, C 13 -r, D 23")


def test_an_open_route_ends_where_its_last_rider_alights():
    problem, nobody = instance({"destination": None}), dict.fromkeys("rs", "no_connection")
    assert not broken(problem, v=BOTH.replace("D 30", "C 20"))
    assert broken(problem, v=BOTH) == {"route"}
    assert not broken(problem, nobody, v="A 0, A 0")
    assert broken(problem, nobody, v="A 0, B 10") == {"route"}
    assert broken(instance({"destination": None, "max_detour": 19}), v=BOTH.replace("D 30", "C 20")) == {
        "max_detour"
    }


def test_every_vehicle_of_a_journey_offers_what_its_rider_needs():
    routes = {"v": "A 0, B 10 +r, C 20 -r, D 30", "w": "A 0, C 20 +r, D 30 -r, D 30"}
    for offers, rules in (("ramp", set()), ("", {"needs"})):
        rider = {"class": 2, "destination": "D", "needs": "ramp"}
        assert (
            broken(alone({"offers": "ramp"}, rider, fleet=[SECOND | {"offers": offers}]), **routes) == rules
        )


def test_max_ride_factor_is_for_riders_with_no_limit_of_their_own():
    route = "A 0, B 10 +r, C 25 -r, D 35"
    assert not broken(alone(max_ride_factor=1.5), v=route)
    assert broken(alone(max_ride_factor=1.4), v=route) == {"max_ride_time"}
    assert not broken(alone({}, {"max_ride_time": 15}, max_ride_factor=1.4), v=route)
    assert broken(alone(fleet=[SECOND | {"speed": 2}], max_ride_factor=1.5), v=route, w=EMPTY) == {
        "max_ride_time"
    }


def test_an_own_vehicle_stays_at_home_exactly_if_its_driver_rides():
    problem, ride = alone({}, {"own_vehicle": "w"}, fleet=[SECOND]), "A 0, B 10 +r, C 20 -r, D 30"
    assert not broken(problem, skipped={"w": "driver_rides"}, v=ride)
    assert broken(problem, v=ride, w=EMPTY) == broken(problem, v=EMPTY, w=ride) == {"own_vehicle"}
    assert "own_vehicle" in broken(problem, {"r": "no_connection"}, {"w": "driver_rides"}, v=EMPTY)
    assert accepted(problem, v=EMPTY, w=EMPTY) == {"drives"}
    stranded = alone({}, {"own_vehicle": "w"}, fleet=[SECOND | {"depart_earliest": 0, "arrive_latest": 1}])
    assert accepted(stranded, {"w": "window_too_tight"}, v=EMPTY) == SEARCH


def test_linked_riders_are_all_served_or_none_is():
    riders = [rider | {"linked": "p"} for rider in RIDERS]
    problem, too_many = instance(riders=riders), instance({}, {"demand": 9}, riders=riders)
    assert not broken(problem, v=BOTH)
    assert broken(problem, {"s": "linked_unserved"}, v="A 0, B 10 +r, C 20 -r, D 30") == {"linked"}
    assert not broken(too_many, {"r": "party_too_large", "s": "linked_unserved"}, v=EMPTY)
    assert broken(too_many, dict.fromkeys("rs", "linked_unserved"), v=EMPTY) == {"reason"}


@pytest.mark.parametrize(
    ("vehicle", "rider", "reasons"),
    [
        ({}, {"needs": "ramp"}, {"no_suitable_vehicle"}),
        ({"capacity_bike": 1}, {"demand_bike": 2}, {"no_suitable_vehicle"}),
        ({}, {"needs": "ramp", "demand": 9}, {"party_too_large"}),
        ({"offers": "ramp", "capacity_bike": 1}, {"needs": "ramp", "demand_bike": 1}, SEARCH),
        ({"max_detour": 21}, {"destination": "E"}, SEARCH),
        ({"max_detour": 19}, {"destination": "E"}, {"no_dropoff", *SEARCH}),
        ({"depart_earliest": 0, "stop_time": 5}, {"pickup_latest": 12}, {"no_pickup", *SEARCH}),
    ],
)
def test_reasons_follow_the_terms(vehicle, rider, reasons):
    assert accepted(alone(vehicle, rider), v=EMPTY) == reasons


def test_an_open_route_need_not_come_back():
    vehicle = {"destination": None, "depart_earliest": 0}
    assert accepted(alone(vehicle | {"arrive_latest": 21}), v="A 0, A 0") == SEARCH
    assert accepted(alone(vehicle | {"arrive_latest": 19}), v="A 0, A 0") == {"no_dropoff"}


def test_a_drive_changes_speed_part_way_and_starts_when_service_ends():
    problem = alone({}, {"service_time": 2}, traffic={15: 0.5, 31: 2})
    assert not broken(problem, v="A 0, B 10 +r, C 29 -r, D 36")
    assert broken(problem, v="A 0, B 10 +r, C 28.99 -r, D 36") == {"travel_time"}
    assert broken(problem, v="A 0, B 10 +r, C 29 -r, D 35.99") == {"travel_time"}


def test_reasons_are_judged_in_traffic():
    window = {"pickup_earliest": 100, "dropoff_latest": 115}
    assert accepted(alone({}, window, traffic={100: 0.5}), v=EMPTY) == {"window_too_tight"}
    assert accepted(alone({}, window | {"dropoff_latest": 106}, traffic={100: 2}), v=EMPTY) == SEARCH
    slow = alone({"depart_earliest": 0}, {"pickup_latest": 15}, traffic={0: 0.5})
    assert accepted(slow, v="A 0, D 60") == {"no_pickup"}


@pytest.mark.parametrize(
    ("vehicle", "traffic", "route", "possible"),
    [
        ({"arrive_latest": 60}, {0: 0.5}, "A 0, D 60", True),
        ({"arrive_latest": 59}, {0: 0.5}, "A 0, D 60", False),
        ({"max_detour": 5, "depart_latest": 100}, {0: 0.5, 100: 1}, "A 100, D 130", True),
        ({"max_detour": 5, "depart_latest": 89}, {0: 0.5, 100: 1}, "A 89, D 124.5", False),
        ({"max_detour": 5, "depart_latest": 0, "arrive_earliest": 35}, None, "A 0, D 35", True),
        ({"max_detour": 5, "depart_latest": 0, "arrive_earliest": 36}, None, "A 0, D 36", False),
    ],
)
def test_a_vehicle_is_skipped_exactly_if_its_own_trip_is_impossible(vehicle, traffic, route, possible):
    problem = alone({"depart_earliest": 0} | vehicle, {"destination": "B"}, traffic=traffic)
    assert ("skipped_vehicle" in broken(problem, {"r": "same_place"}, v=route)) != possible
    assert ("skipped_vehicle" in broken(problem, {"r": "same_place"}, {"v": "window_too_tight"})) == possible


def test_the_least_duration_agrees_with_trying_every_start():
    rng = np.random.default_rng(0)
    driving = Driving(Traffic(np.arange(10.0, 70, 10), rng.uniform(0.3, 2, 6)))
    earliest, width, nominal = rng.uniform(0, 70, 50), rng.uniform(0, 30, 50), rng.uniform(1, 25, 50)
    tried = driving.duration(earliest + width * np.linspace(0, 1, 3000)[:, None], nominal).min(axis=0)
    least = driving.least_duration(earliest, earliest + width, nominal, steady=False)
    assert (least <= tried + 1e-9).all() and (least > tried - 0.05).all()


def test_a_matrix_entry_holds_though_a_way_round_is_faster():
    matrix = np.full((5, 5), 10.0)
    matrix[0, 3], matrix[1, 4] = 50, np.inf
    matrix = matrix.tolist()
    assert not broken(instance(matrix=matrix), v=BOTH)
    assert broken(alone(matrix=matrix), {"r": "no_connection"}, v=EMPTY) == {"travel_time"}
    assert accepted(alone({}, {"destination": "E"}, matrix=matrix), v="A 0, D 50") == {"unreachable"}
    hurried = {"origin": "A", "destination": "D", "pickup_earliest": 0, "dropoff_latest": 40}
    assert accepted(alone({}, hurried, matrix=matrix), v="A 0, D 50") == {"window_too_tight"}


@pytest.mark.parametrize(
    ("changes", "route", "penalty"),
    [
        ({}, BOTH, 0),
        ({}, "A 0, B 15 +r, B 18 +s, C 29 -r, C 31 -s, D 50", (3 + 1) + (1 + 2)),
        ({"stop_time": 1, "rider": {"service_time": 2}}, "A 0, B 11 +r, B 13 +s, C 24 -r, C 26 -s, D 36", 0),
        ({"traffic": {10: 0.5, 30: 1}}, "A 0, B 10 +r, B 10 +s, C 34 -r, C 34 -s, D 44", 2 * 4),
        ({"rider": {"dropoff_latest": 25, "pickup_latest": 100}}, BOTH, 5),
        ({"rider": {"pickup_latest": 17}}, BOTH, 7),
        ({"rider": {"pickup_latest": 17, "dropoff_earliest": 0}}, BOTH, 0),
        ({"rider": {"pickup_latest": 17}, "vehicle": {"unit_cost": 3}}, BOTH, 21),
    ],
)
def test_the_penalty_counts_idle_time_and_arriving_early(changes, route, penalty):
    assert not broken(instance(**changes), penalty=penalty, v=route)
    assert broken(instance(**changes), penalty=penalty + 0.01, v=route) == {"penalty"}


def test_the_penalty_of_a_transfer_has_a_default_for_each_unit():
    routes = {"v": "A 0, B 10 +r, C 20 -r, D 30", "w": "A 0, C 27 +r, D 37 -r, D 37"}
    for settings, penalty in (({}, 20 / 5), ({"max_wait": "1 h"}, 300), ({"transfer_penalty": 9}, 9)):
        problem = alone({}, {"class": 2, "destination": "D"}, fleet=[SECOND], **settings)
        assert not broken(problem, penalty=penalty, **routes)
        assert broken(problem, penalty=0, **routes) == {"penalty"}
