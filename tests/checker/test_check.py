"""Each rule is broken once, by changing the instance under a valid plan or the plan over its instance."""

import dataclasses
import math

import pytest

from gpu_aco.checker.check import check
from gpu_aco.model.plan import Plan, Summary
from tests.instances import problem
from tests.worked_example import example, example_document, example_tables, load_document

DELETE = object()


@pytest.fixture
def broken(tmp_path):
    """The violations after some edits. An edit is a dotted path, in which an id picks a row, and a value."""

    def run(edits):
        data = {"in": example_tables(), "plan": example_document()}
        for path, value in edits.items():
            *steps, last = path.split(".")
            holder = data
            for step in steps:
                holder = holder[_key(holder, step)]
            if value is DELETE:
                del holder[_key(holder, last)]
            else:
                holder[_key(holder, last)] = value
        return check(problem(**data["in"]), load_document(data["plan"], tmp_path))

    return run


def _key(holder, step):
    if isinstance(holder, dict):
        return step
    return int(step) if step.isdigit() else [row["id"] for row in holder].index(step)


def rules(violations):
    return {violation.rule for violation in violations}


def test_a_valid_plan_passes_as_an_object_and_as_a_file(tmp_path):
    instance, plan = example(tmp_path)
    plan.save(tmp_path / "plan.json")
    assert check(instance, plan) == check(instance, tmp_path / "plan.json") == []


def test_an_empty_plan_suits_an_empty_instance():
    nobody = {"1": 0, "2": 0}
    instance = problem([], [], nodes=[{"id": "A", "x": 0, "y": 0}])
    assert check(instance, Plan(Summary(nobody, nobody, 0, 0, 0), [], [], [], [])) == []


@pytest.mark.parametrize(
    ("path", "bound", "beyond", "rule", "culprit"),
    [
        ("in.vehicles.v2.depart_earliest", 40, 40.00001, "depart_window", "v2"),
        ("in.vehicles.v2.depart_latest", 40, 39.99999, "depart_window", "v2"),
        ("in.vehicles.v2.arrive_earliest", 64, 65, "arrive_window", "v2"),
        ("in.vehicles.v2.arrive_latest", 64, 63, "arrive_window", "v2"),
        ("in.vehicles.v1.load", 1, 1.5, "capacity", "v1"),
        ("in.riders.solo.demand", 1, 2, "capacity", "solo"),
        ("in.riders.solo.pickup_earliest", 22, 23, "pickup_window", "solo"),
        ("in.riders.hopper.pickup_latest", 0, -1, "pickup_window", "hopper"),
        ("in.riders.hopper.dropoff_earliest", 52, 53, "dropoff_window", "hopper"),
        ("in.riders.hopper.dropoff_latest", 52, 51, "dropoff_window", "hopper"),
        ("in.riders.hopper.max_ride_time", 52, 51, "max_ride_time", "hopper"),
        ("in.riders.solo.service_time", 0, 1, "travel_time", "v1"),
        ("in.riders.hopper.max_wait", 8, 7, "transfer_wait", "hopper"),
        ("in.max_wait", 8, 7, "transfer_wait", "hopper"),
        ("in.min_transfer_time", 6, 7, "transfer_wait", "hopper"),
        ("in.max_transfers", 1, 0, "max_transfers", "hopper"),
        ("in.riders.hopper.max_transfers", 1, 0, "max_transfers", "hopper"),
        ("plan.summary.max_transfers", 1, 0, "max_transfers", "hopper"),
        ("in.nodes.B.transfer", 1, 0, "transfer_place", "B"),
        ("in.riders.solo.vehicle", "v1", "v2", "booking", "solo"),
        ("in.riders.solo.origin", "E", "A", "journey", "solo"),
        ("in.riders.solo.destination", "B", "C", "journey", "solo"),
        ("plan.vehicles.idle.stops.1.time", 14.9999995, 14.999998, "travel_time", "idle"),
        ("plan.riders.solo.legs.0.alight", 32, 33, "legs", "solo"),
        ("plan.riders.solo.cost", 100, 100.001, "rider_cost", "solo"),
        ("plan.summary.cost", 1060, 1060.01, "cost", None),
        ("in.detour_cost", 1, 0, "cost", None),
        ("plan.summary.detour_distance", 200, 0, "detour_distance", None),
        ("plan.summary.transfers", 1, 0, "summary", None),
        ("plan.summary.served.2", 1, 2, "summary", None),
        ("plan.summary.riders.1", 1, 0, "summary", None),
    ],
)
def test_a_bound_may_be_met_and_not_passed(broken, path, bound, beyond, rule, culprit):
    assert broken({path: bound}) == []
    violations = broken({path: beyond})
    assert rules(violations) == {rule}
    assert culprit is None or (culprit in violations[0].ids and culprit in str(violations[0]))


@pytest.mark.parametrize(
    ("path", "value", "rule", "words"),
    [
        ("plan.vehicles.idle", DELETE, "listed_once", "idle is missing"),
        ("plan.unserved.left", DELETE, "listed_once", "left is missing"),
        ("plan.unserved.left.id", "solo", "listed_once", "solo is listed 2 times"),
        ("plan.skipped_vehicles.stuck.id", "v1", "listed_once", "v1 is listed 2 times"),
        ("plan.vehicles.v1.id", "ghost", "unknown_id", "vehicle ghost"),
        ("plan.riders.solo.id", "ghost", "unknown_id", "rider ghost"),
        ("plan.vehicles.v1.stops.1.rider", "ghost", "unknown_id", "rider ghost"),
        ("plan.vehicles.v1.stops.1.node", "Q\x1b", "unknown_id", "node Q\\x1b"),
        ("plan.vehicles.idle.stops", [], "route", "must begin"),
        ("in.vehicles.idle.origin", "B", "route", "at its origin, B"),
        ("in.vehicles.idle.destination", "B", "route", "at its destination, B"),
        ("plan.vehicles.v2.stops.1.action", "dance", "route", "'dance'"),
        ("plan.vehicles.v2.stops.1.rider", DELETE, "route", "names no rider"),
        ("plan.vehicles.v2.stops.1", DELETE, "route", "not aboard"),
        ("plan.vehicles.v2.stops.2", DELETE, "route", "still aboard"),
        ("plan.vehicles.v1.stops.2.rider", "hopper", "route", "already aboard"),
        ("plan.vehicles.v1.stops.2.node", "Z", "travel_time", "no road from A to Z"),
        ("in.vehicles.idle.speed", 0.5, "travel_time", "no sooner than 25"),
        ("plan.riders.solo", DELETE, "legs", "no such leg"),
        ("plan.riders.solo.legs", [], "journey", "no legs"),
        ("plan.riders.hopper.legs.1.from", "A", "transfer_place", "elsewhere"),
        ("plan.riders.hopper.legs.1.vehicle", "v1", "transfer_vehicle", "same vehicle"),
        ("in.riders.hopper.class", 1, "class_1_transfer", "hopper"),
        ("in.riders.hopper.vehicle", "v1", "booking", "hopper"),
        ("in.riders.left.vehicle", "idle", "booking", "left"),
        ("in.vehicles.stuck.destination", "B", "skipped_vehicle", "trip is possible"),
        ("in.vehicles.idle.destination", "Z", "skipped_vehicle", "must be skipped"),
        ("plan.unserved.left.reason", "bad_luck", "reason", "not a known reason"),
    ],
)
def test_a_planted_fault_is_named(broken, path, value, rule, words):
    assert any(v.rule == rule and words in str(v) for v in broken({path: value}))


def test_the_nearer_limit_replaces_the_general_one(broken):
    assert broken({"in.max_transfers": 0, "plan.summary.max_transfers": 1}) == []
    assert broken({"plan.summary.max_transfers": 0, "in.riders.hopper.max_transfers": 1}) == []
    assert broken({"in.max_wait": 1, "in.riders.hopper.max_wait": 8}) == []


@pytest.mark.parametrize(("deadline", "expected"), [(9, set()), (10, {"skipped_vehicle"})])
def test_a_driver_is_skipped_only_if_late(broken, deadline, expected):
    trip = {"destination": "B", "depart_earliest": 0, "arrive_latest": deadline}
    assert rules(broken({f"in.vehicles.stuck.{key}": value for key, value in trip.items()})) == expected


@pytest.mark.parametrize(("early", "expected"), [(1e-6, set()), (1e-4, {"travel_time"})])
def test_rounding_is_forgiven_at_large_times_and_lateness_is_not(broken, early, expected):
    times = {
        "plan.vehicles.idle.stops.0.time": 2.2e9 + 0.1,
        "plan.vehicles.idle.stops.1.time": 2.2e9 + 10.1 - early,
    }
    assert rules(broken(times)) == expected


def test_nan_in_a_plan_built_in_python_does_not_pass(tmp_path):
    instance, plan = example(tmp_path)
    stops = plan.vehicles[2].stops
    stops[1] = stops[1]._replace(time=math.nan)
    plan = dataclasses.replace(plan, summary=dataclasses.replace(plan.summary, cost=math.nan))
    assert rules(check(instance, plan)) == {"route", "cost"}
