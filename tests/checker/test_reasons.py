"""An unserved rider's reason is the first that applies."""

import dataclasses
import math

import numpy as np
import pytest

import gpu_aco
from gpu_aco.checker.check import check
from gpu_aco.checker.reach import Calls, reachable
from gpu_aco.checker.replay import Replay
from gpu_aco.model.plan import Omission, Plan, Route, Stop, Summary
from tests.instances import problem

VERIFIED = ("same_place", "unreachable", "window_too_tight", "party_too_large", "no_pickup", "no_dropoff")
SEARCH = {"out_of_time", "crowded_out", "no_connection"}


def accepted(columns, closed=""):
    """The reasons that pass for one rider. The only driver has from 0 to 30 to go from A to C.

    A - B - C - D - E     Each road takes 10. Z is an island.
    """
    car = {"origin": "A", "destination": "C", "capacity": 4, "depart_earliest": 0, "arrive_latest": 30}
    instance = problem(
        [car | {"id": "car"}],
        [{"id": "rider", "origin": "B", "destination": "C"} | columns],
        edges=[{"from": a, "to": b, "length": 10, "two_way": 1} for a, b in ("AB", "BC", "CD", "DE")],
        nodes=[{"id": name} for name in "ABCDEZ"],
    )
    through = np.array([name not in closed for name in instance.network.id])
    instance = dataclasses.replace(instance, network=dataclasses.replace(instance.network, through=through))
    summary = Summary({"1": 1, "2": 0}, {"1": 0, "2": 0}, 0, 0, 0)
    route = Route("car", [Stop("A", 0, "depart"), Stop("C", 20, "arrive")])
    return {
        reason
        for reason in (*VERIFIED, *SEARCH)
        if not check(instance, Plan(summary, [route], [], [Omission("rider", reason)], []))
    }


@pytest.mark.parametrize(
    ("columns", "reasons"),
    [
        ({"origin": "Z", "destination": "Z", "demand": 9}, {"same_place"}),
        ({"origin": "Z", "demand": 9}, {"unreachable"}),
        ({"pickup_earliest": 0, "dropoff_latest": 9, "demand": 9}, {"window_too_tight"}),
        ({"pickup_earliest": 0, "dropoff_latest": 10, "demand": 9}, {"party_too_large"}),
        ({"origin": "E", "destination": "D"}, {"no_pickup"}),
        ({"pickup_latest": 9}, {"no_pickup"}),
        ({"pickup_earliest": 21}, {"no_pickup"}),
        ({"destination": "E"}, {"no_dropoff"}),
        ({"dropoff_earliest": 31}, {"no_dropoff"}),
        ({}, SEARCH),
    ],
)
def test_only_the_first_reason_that_applies_passes(columns, reasons):
    assert accepted(columns) == reasons


@pytest.mark.parametrize(
    ("columns", "reasons"),
    [
        ({"max_ride_time": 9}, {"window_too_tight", *SEARCH}),
        ({"dropoff_latest": 19}, {"no_pickup", "no_dropoff"}),
        ({"service_time": 11}, {"no_pickup", "no_dropoff", *SEARCH}),
    ],
)
def test_where_the_wording_allows_two_readings_both_pass(columns, reasons):
    assert accepted(columns) == reasons


def test_a_driver_who_is_just_in_time_counts():
    assert accepted({"pickup_latest": 10, "dropoff_earliest": 30}) >= SEARCH


def test_no_end_is_certainly_out_of_reach_where_a_stop_could_open_a_short_cut():
    assert accepted({"destination": "E"}, closed="Z") == {"no_dropoff", *SEARCH}


def test_the_search_for_a_driver_agrees_with_trying_every_one():
    rng = np.random.default_rng(0)
    xy, starts, opens = rng.uniform(0, 50, (30, 2)), rng.uniform(0, 600, 15), rng.uniform(0, 700, 300)
    cars = [
        {"id": f"v{i}", "origin": str(i), "destination": str(15 + i), "capacity": 1, "speed": 1 + i % 2}
        | {"depart_earliest": start, "arrive_latest": start + rng.uniform(40, 150)}
        for i, start in enumerate(starts)
    ]
    instance = problem(cars, [], nodes=[{"id": str(i), "x": x, "y": y} for i, (x, y) in enumerate(xy)])
    calls = Calls(rng.integers(30, size=300, dtype=np.int32), opens, opens + 10, rng.uniform(0, 5, 300))

    def makes(car, node, opens, closes, service):
        there, onward = (
            math.dist(xy[int(car[end])], xy[node]) / car["speed"] for end in ("origin", "destination")
        )
        time = max(car["depart_earliest"] + there, opens)
        return time <= closes and time + service + onward <= car["arrive_latest"]

    replay = Replay(instance, Plan(Summary({}, {}, 0, 0, 0), [], [], [], []))
    found = reachable(replay, np.arange(15) > 0, calls)
    assert found.tolist() == [any(makes(car, *call) for car in cars[1:]) for call in zip(*calls, strict=True)]
    assert 50 < found.sum() < 250


def test_a_trip_with_no_spare_time_is_possible_in_traffic_at_epoch_milliseconds():
    tables = {
        "vehicles": [{"id": "v", "origin": "A", "destination": "B", "capacity": 1, "max_detour": 0}],
        "riders": [{"id": "r", "origin": "A", "destination": "B"}],
        "edges": [{"from": "A", "to": "B", "length": 2.7144}],
        "traffic": [{"start": 1_800_000_000_006, "factor": 0.5}],
    }
    instance = gpu_aco.from_tables(**tables)
    plan = gpu_aco.solve(instance, waves=1, quiet=True)
    assert (len(plan.vehicles), gpu_aco.check(instance, plan)) == (1, [])
