"""Shifts, breaks, private rides, trips in order, anchors and fleet costs. The map is that of `cases`."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_aco.checker.check import check
from gpu_aco.checker.own_trips import impossible_trips
from gpu_aco.checker.replay import Replay
from tests.checker.cases import (
    BOTH,
    EMPTY,
    RIDERS,
    SEARCH,
    SECOND,
    accepted,
    alone,
    broken,
    instance,
    rules_of,
    written,
)
from tests.random_instances import ruled_problem
from tests.search.brute_force import BruteForce

IN_TURN = "A 0, B 10 +s, C 20 -s, B 30 +r, C 40 -r, D 50"
NOT_SERVED = {"r": "same_place"}  # for a rider whose destination is B


def rest(opens, closes=None, duration=5):
    closes = opens if closes is None else closes
    return {"break_earliest": opens, "break_latest": closes, "break_duration": duration}


def stating(plan, **figures):
    return replace(plan, summary=replace(plan.summary, **figures))


@pytest.mark.parametrize(
    ("vehicle", "rider", "column", "bound", "beyond", "rule"),
    [
        (True, {}, "max_duration", 50, 49.9, "max_duration"),
        (True, {}, "max_distance", 50, 49.9, "max_distance"),
        (False, {}, "alight_service_time", 0, 0.1, "travel_time"),
        (False, {"after": "s"}, "min_stay", 10, 10.1, "after"),
    ],
)
def test_a_limit_holds_up_to_its_bound(vehicle, rider, column, bound, beyond, rule):
    for value, rules in ((bound, set()), (beyond, {rule})):
        changes = ({column: value}, rider) if vehicle else ({}, rider | {column: value})
        assert broken(instance(*changes), v=IN_TURN) == rules


def test_alighting_takes_its_own_time_in_transfers_and_is_not_idle():
    times = {"service_time": 1, "alight_service_time": 4}
    problem = alone({}, times | {"class": 2, "destination": "D"}, fleet=[SECOND])
    first = "A 0, B 10 +r, C 21 -r, D 35"
    assert not broken(problem, v=first, w="A 0, C 25 +r, D 36 -r, D 40")
    assert broken(problem, v=first, w="A 0, C 24 +r, D 36 -r, D 40") == {"transfer_wait"}
    shared = "A 0, B 10 +r, B 11 +s, C 21 -r, C 27 -s, D 37"
    assert not broken(instance({}, times), penalty=2, v=shared)
    assert broken(instance({}, times), penalty=5, v=shared) == {"penalty"}


@pytest.mark.parametrize(
    "shared",
    [
        BOTH,
        "A 0, B 10 +s, B 10 +r, C 20 -r, C 20 -s, D 30",
        "A 0, B 10 +r, B 10 +s, C 20 -s, C 20 -r, D 30",
    ],
)
def test_nobody_else_is_aboard_with_a_rider_who_is_alone(shared):
    problem = instance({"load": 1}, {"alone": "yes"})
    assert broken(problem, v=shared) == {"alone"}
    assert not broken(problem, v=IN_TURN)


def test_alone_goes_by_the_order_of_stops_at_one_node_and_time():
    problem = instance({}, {"alone": "yes", "origin": "C", "destination": "D"})
    assert not broken(problem, v="A 0, B 10 +s, C 20 -s, C 20 +r, D 30 -r, D 30")
    assert broken(problem, v="A 0, B 10 +s, C 20 +r, C 20 -s, D 30 -r, D 30") == {"alone"}


def test_after_counts_from_the_last_leg_and_only_if_both_are_served():
    riders = [RIDERS[0], RIDERS[1] | {"class": 2, "destination": "D"}]
    problem = instance({}, {"after": "s"}, riders=riders, fleet=[SECOND])
    second = "A 0, C 25 +s, D 35 -s, D 35"
    assert broken(problem, v=IN_TURN, w=second) == {"after"}
    assert not broken(problem, v="A 0, B 10 +s, C 20 -s, B 35 +r, C 45 -r, D 55", w=second)
    assert not broken(problem, {"s": "no_connection"}, v="A 0, B 10 +r, C 20 -r, D 30", w=EMPTY)
    problem.riders.after[0] = "cancelled"
    assert not broken(problem, v=IN_TURN, w=second)


@pytest.mark.parametrize(
    ("kept", "missed"),
    [
        (["A 5"], ["A 5.1", "B 5"]),  # before the departure
        (["A 10", "A 13"], ["A 13.1", "B 19.9"]),  # on the way to the rider, before the drive
        (["B 20", "B 23"], ["B 23.1", "C 20", "A 20"]),  # after that drive
        ([], ["B 31", "C 45"]),  # with the rider aboard
        (["C 61", "C 65", "D 71", "D 75"], ["C 60.9", "C 65.1", "D 70.9", "D 75.1"]),  # on the way home
        (["D 80", "D 100"], ["D 79.9", "C 80", "D 100.1"]),  # after the arrival
        (["A 0"], ["A -0.1"]),
    ],
)
def test_a_break_is_taken_where_the_vehicle_stands_empty(kept, missed):
    problem = alone(rest(0, 100) | {"stop_time": 2, "load": 1}, {"service_time": 1})
    for place in kept + missed:
        rules = broken(problem, v=f"A 10, B 30 +r, C 60 -r, D 80, {place} break")
        assert rules == ({"break"} if place in missed else set()), place


def test_only_a_vehicle_that_drives_must_take_its_break():
    assert broken(instance(rest(50)), v=BOTH) == {"break"}
    on_call = instance(rest(50) | {"destination": None})
    assert broken(on_call, v=BOTH.replace("D 30", "C 20")) == {"break"}
    assert not broken(on_call, dict.fromkeys("rs", "no_connection"), v="A 0, A 0")
    assert broken(instance(rest(50)), v=f"{BOTH}, Q 50 break") == {"break", "unknown_id"}


def test_the_drive_beside_a_break_is_in_the_traffic_of_its_time():
    problem = alone(rest(0, 100), {"destination": "B"}, traffic={35: 0.5})
    assert not broken(problem, NOT_SERVED, v="A 0, D 30 break, D 35")
    assert not broken(problem, NOT_SERVED, v="A 0, A 10 break, D 55")
    assert broken(problem, NOT_SERVED, v="A 0, A 10 break, D 54.9") == {"break"}


def test_a_break_that_has_begun_may_be_at_a_stop_that_is_gone():
    problem = alone(rest(10), {"destination": "B"})
    assert not broken(problem, NOT_SERVED, now=10, v="A 0, B 10 break, D 35")
    assert broken(problem, NOT_SERVED, now=9, v="A 0, B 10 break, D 35") == {"break"}
    assert broken(problem, NOT_SERVED, now=10, v="A 0, B 10 break, D 34") == {"break"}


@pytest.mark.parametrize(
    ("vehicle", "column", "bound", "beyond", "route"),
    [
        ({}, "max_duration", 30, 29, EMPTY),
        ({}, "max_distance", 30, 29, EMPTY),
        ({"depart_latest": 0, "arrive_earliest": 40}, "max_duration", 40, 39, "A 0, D 40"),
        (rest(-5) | {"depart_latest": 0}, "break_duration", 5, 6, "A -5 break, A 0, D 30"),
        (rest(2) | {"depart_latest": 0}, "max_duration", 37, 36, "A 0, A 2 break, D 37"),
        (rest(2), "arrive_latest", 37, 36, "A 0, A 2 break, D 37"),
        (
            rest(30) | {"arrive_earliest": 33, "depart_latest": 0},
            "max_duration",
            35,
            34,
            "A 0, D 30 break, D 35",
        ),
        (rest(20, 30) | {"arrive_latest": 30}, "break_latest", 30, 29, "A 0, D 30, D 30 break"),
    ],
)
def test_a_vehicle_is_skipped_exactly_if_its_own_trip_breaks_a_rule(vehicle, column, bound, beyond, route):
    for value in (bound, beyond):
        problem = alone({"depart_earliest": 0} | vehicle | {column: value}, {"destination": "B"})
        listed = broken(problem, NOT_SERVED, v=route)
        skipped = broken(problem, NOT_SERVED, {"v": "window_too_tight"})
        if value == bound:
            assert (listed, skipped) == (set(), {"skipped_vehicle"})
        else:
            assert "skipped_vehicle" in listed and not skipped


def test_impossible_trips_are_those_for_which_brute_force_finds_no_route():
    undecided = for_breaks = 0
    for seed in range(60):
        problem = ruled_problem(seed, vehicles=(12, 12), riders=(1, 1))
        problem.vehicles.break_duration[:] *= 6
        with np.errstate(invalid="ignore"):
            must, may = impossible_trips(Replay(problem, written()))
            fleet = BruteForce(problem).fleet
            problem.vehicles.break_duration[:] = 0
            for_breaks += len(BruteForce(problem).fleet) - len(fleet)
        assert not must[fleet].any() and np.delete(may, fleet).all(), seed
        undecided += may[fleet].sum()
    assert undecided < 20 and for_breaks > 10


@pytest.mark.parametrize(
    ("vehicle", "rider", "reasons"),
    [
        ({"max_duration": 51}, {"destination": "E"}, SEARCH),
        ({"max_duration": 49}, {"destination": "E"}, {"no_dropoff", *SEARCH}),
        ({"max_distance": 51}, {"destination": "E"}, SEARCH),
        ({"max_distance": 49}, {"destination": "E"}, {"no_dropoff", *SEARCH}),
        ({"arrive_latest": 35}, {"alight_service_time": 4}, SEARCH),
        ({"arrive_latest": 35}, {"alight_service_time": 6}, {"no_dropoff", *SEARCH}),
        (rest(0), {"pickup_latest": 16}, SEARCH),
        (rest(0), {"pickup_latest": 14}, {"no_pickup", *SEARCH}),
        (rest(31) | {"arrive_earliest": 40}, {"pickup_latest": 14}, SEARCH),
    ],
)
def test_reasons_follow_limits_and_breaks(vehicle, rider, reasons):
    route = {None: EMPTY, 0: "A 0 break, A 5, D 35", 31: "A 0, D 31 break, D 40"}[vehicle.get("break_latest")]
    assert accepted(alone({"depart_earliest": 0} | vehicle, rider), v=route) == reasons


@pytest.mark.parametrize(
    ("rider", "penalty"),
    [
        ({"pickup_earliest": 3}, 7),
        ({"dropoff_earliest": 12}, 8),
        ({"pickup_earliest": 3, "dropoff_earliest": 12}, 7),
        ({"pickup_earliest": 3, "dropoff_latest": 25}, 0),
        ({"pickup_earliest": 3, "dropoff_latest": 25, "anchor": "pickup"}, 7),
        ({"pickup_earliest": 3, "dropoff_latest": 25, "anchor": "dropoff"}, 5),
        ({"pickup_earliest": 3, "anchor": "none"}, 0),
        ({"dropoff_latest": 25, "anchor": "none"}, 0),
        ({"pickup_earliest": 3, "anchor": "dropoff"}, 0),
        ({"dropoff_latest": 25, "anchor": "pickup"}, 0),
    ],
)
def test_the_penalty_counts_the_end_that_matters_to_a_rider(rider, penalty):
    assert not broken(instance({}, rider), penalty=penalty, v=BOTH)
    assert broken(instance({}, rider), penalty=penalty + 0.01, v=BOTH) == {"penalty"}


def test_each_vehicle_prices_its_own_detour():
    problem = instance({"detour_cost": 3}, fleet=[SECOND | {"destination": None}], detour_cost=0.5)
    plan = written(v="A 0, B 10 +r, C 20 -r, D 30", w="A 0, B 10 +s, C 20 -s, C 20")
    twice = written(v=IN_TURN, w="A 0, A 0")
    for each, detours in ((plan, 0.5 * 20), (twice, 3 * 20)):
        for cost in (20 + detours, 21 + detours):
            rules = {v.rule for v in check(problem, stating(each, cost=cost))}
            assert ("cost" in rules) == (cost != 20 + detours)


def fleet_plan(running_costs):
    """v has no trip of its own and carries both riders, w has a trip, and x has neither."""
    fleet = [SECOND | {"fixed_cost": 20}, SECOND | {"id": "x", "destination": "A", "fixed_cost": 400}]
    problem = instance({"destination": None, "fixed_cost": 1}, {"pickup_earliest": 3}, fleet=fleet)
    plan = written(v=BOTH.replace("D 30", "C 20"), w=EMPTY, x="A 0, A 0")
    plan.vehicles[:] = [r._replace(running_cost=c) for r, c in zip(plan.vehicles, running_costs, strict=True)]
    return problem, plan


def test_only_the_vehicles_that_drive_are_charged():
    problem, plan = fleet_plan([21, 50, 0])
    assert not rules_of(problem, stating(plan, fixed_cost=21, vehicles_used=2))
    assert rules_of(problem, stating(plan, fixed_cost=421)) == {"fixed_cost"}
    assert rules_of(problem, stating(plan, vehicles_used=3)) == {"vehicles_used"}
    assert rules_of(*fleet_plan([21, 50, 400])) == rules_of(*fleet_plan([20, 50, 0])) == {"running_cost"}


def test_a_plan_with_no_made_by_has_no_late_and_charges_every_vehicle():
    problem, plan = fleet_plan([21, 50, 400])
    assert not rules_of(problem, replace(stating(plan, penalty=0), made_by=None))
    assert rules_of(problem, replace(stating(plan, penalty=7), made_by=None)) == {"penalty"}
