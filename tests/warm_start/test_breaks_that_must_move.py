"""Going on, where a driver's own trip no longer holds the break as it did."""

import pytest

import gpu_aco
from gpu_aco import LivePlan
from tests.search.cases import solved

ROAD = [{"from": a, "to": b, "length": 5} for a, b in ("ab", "ba", "bc", "cb")]
CAR = {"id": "car", "origin": "a", "destination": "c", "capacity": 1, "depart_earliest": 0}
RIDER = {"id": "r", "origin": "b", "destination": "c", "pickup_earliest": 17}


def instance(car, riders=(RIDER,)):
    return gpu_aco.from_tables([CAR | car], list(riders), edges=ROAD)


@pytest.fixture
def rests_at_the_pickup():
    """With nobody to fetch, it would have to leave by 5, and rest on arrival."""
    car = {"arrive_latest": 23, "break_earliest": 15, "break_latest": 15, "break_duration": 2}
    plan = solved(problem := instance(car), waves=1)
    assert (plan.vehicles[0].stops[0].time, plan.breaks["car"].node) == (10, "b")
    return car, problem, plan


def test_a_rider_whose_stop_holds_the_break_is_kept(rests_at_the_pickup, tmp_path):
    _, problem, plan = rests_at_the_pickup
    assert solved(problem, waves=1, from_plan=plan, now=8).vehicles == plan.vehicles
    live = LivePlan(problem, plan)
    live.advance(8)
    live.save(tmp_path / "day.live")
    assert LivePlan.load(tmp_path / "day.live").plan.vehicles == plan.vehicles


def test_without_that_rider_the_driver_is_left_out(rests_at_the_pickup):
    car, _, plan = rests_at_the_pickup
    after = solved(
        instance(car, [RIDER | {"id": "other", "pickup_earliest": 90}]), waves=1, from_plan=plan, now=8
    )
    assert not any(route.stops for route in after.vehicles)


def test_a_slower_driver_with_no_riders_rests_elsewhere():
    car = {"arrive_latest": 40, "break_earliest": 10, "break_latest": 11, "break_duration": 2}
    nobody = [RIDER | {"pickup_earliest": 90}]
    plan = solved(instance(car, nobody), waves=1)
    assert plan.breaks["car"].node == "c"
    assert solved(instance(car | {"speed": 0.8}, nobody), waves=1, from_plan=plan).breaks["car"].node == "a"
