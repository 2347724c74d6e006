"""The small cases of each rule, solved in every mode."""

from dataclasses import replace

import pytest

import gpu_aco
from tests.instances import problem
from tests.io.samples import CASES
from tests.search.cases import (
    MODES,
    at,
    case,
    itineraries,
    legs,
    mode_name,
    on_a_line,
    reasons,
    rider,
    road,
    solved,
    vehicle,
)

pytestmark = pytest.mark.parametrize("mode", MODES, ids=mode_name)


def test_nobody_sits_in_a_parked_vehicle_while_another_is_idle(mode):
    found = legs(case("sitting", mode))
    (early,), (late,) = found["early"], found["late"]
    assert early.vehicle != late.vehicle
    assert early.alight - early.board == at(0, 20)


def test_a_rider_with_only_a_deadline_arrives_at_it(mode):
    plan = case("arrive-by", mode)
    assert (legs(plan)["clerk"][-1].alight, plan.summary.penalty) == (at(9), 0)


def test_nobody_changes_vehicles_for_the_last_200_metres(mode):
    plan = case("last-200-metres", mode)
    assert (len(plan.riders), plan.summary.transfers) == (1, 0)


@pytest.mark.parametrize("name", ["max-detour", "date"])
def test_a_rider_whom_no_driver_may_take_is_unserved(name, mode):
    plan = case(name, mode)
    assert (len(plan.riders), len(plan.unserved)) == (0, 1)


def test_an_open_route_ends_where_its_last_rider_alights(mode):
    (van,) = case("open-route", mode).vehicles
    assert [stop.node for stop in van.stops] == ["A", "B", "D", "D"]


def test_a_wheelchair_goes_in_the_van(mode):
    assert itineraries(case("wheelchair", mode)) == {"w": [("van", "B")]}


def test_a_stop_takes_its_time_once_for_all(mode):
    boardings = [own[0].board for own in legs(case("school-stop", mode)).values()]
    assert len(boardings) == 10
    assert min(boardings) >= at(8, 7)


def test_one_of_two_owners_drives(mode):
    plan = case("drive-or-ride", mode)
    (passenger,), (driver,) = plan.riders, plan.unserved
    assert (passenger.legs[0].vehicle, driver.reason) == (driver.id, "drives")
    assert [each[:2] for each in plan.skipped_vehicles] == [(passenger.id, "driver_rides")]
    assert passenger.id == ("p1" if mode["method"] == "paper" else "p2")  # the paper's method books in order


def test_linked_riders_are_all_served_or_none(mode):
    plan = case("round-trip", mode)
    assert set(legs(plan)) == {"p2-out", "p2-back"}
    assert reasons(plan) == {"p1-out": "linked_unserved", "p1-back": "no_pickup"}


def test_a_drive_slows_in_the_rush_hour(mode):
    plan = case("rush-hour", mode)
    assert {name: own[0].alight for name, own in legs(plan).items()} == {"in-time": pytest.approx(at(8, 15))}


def test_a_matrix_entry_counts_though_a_way_round_is_faster(mode):
    assert "window_too_tight" in reasons(case("matrix", mode)).values()


def test_tags_beyond_the_first_32_still_count(mode):
    tags = [f"t{number}" for number in range(40)]
    fleet = [vehicle(tag, "A", "B", offers=tag) for tag in tags[1:]]
    plan = solved(on_a_line(fleet, [rider(tag, "A", "B", needs=tag) for tag in tags]), **mode)
    assert itineraries(plan) == {tag: [(tag, "A")] for tag in tags[1:]}
    assert reasons(plan) == {"t0": "no_suitable_vehicle"}


def test_a_rider_linked_to_a_booking_comes_before_class_1(mode):
    fleet = [vehicle("out", "A", "B", 0, 10), vehicle("back", "B", "A", 50, 60)]
    linked = [rider("there", "A", "B", vehicle="out", linked="x"), rider("home", "B", "A", linked="x")]
    assert set(legs(solved(on_a_line(fleet, [*linked, rider("other", "B", "A", 1)]), **mode))) == {
        "there",
        "home",
    }
    with pytest.raises(gpu_aco.InputError, match="'there' is linked to 'home'"):
        solved(on_a_line(fleet[:1], linked), **mode)


def test_nobody_changes_for_a_short_leg_though_it_spares_a_driver_a_long_way_round(mode):
    edges = [road("A", "B", 100), road("B", "C", 1, two_way=0), road("C", "B", 30, two_way=0)]
    fleet = [vehicle("long", "A", "B", 0, 200), vehicle("short", "B", "C", 0, 200)]
    plan = solved(problem(fleet, [rider("r", "A", "C")], edges, transfer_penalty=10), waves=4, **mode)
    assert itineraries(plan) == {"r": [("long", "A")]}
    fleet[0]["arrive_latest"] = 100  # now it is the only way
    plan = solved(problem(fleet, [rider("r", "A", "C")], edges, transfer_penalty=10), waves=4, **mode)
    assert plan.summary.transfers == 1


def test_the_last_pass_removes_a_needless_transfer(mode):
    instance = gpu_aco.read(CASES / "last-200-metres")
    free = replace(instance, settings=replace(instance.settings, transfer_penalty=0.0))
    with_transfer = solved(free, waves=8)
    assert with_transfer.summary.transfers == 1
    assert (
        solved(instance, waves=0, from_plan=with_transfer, allow_changes=True, **mode).summary.transfers == 0
    )
