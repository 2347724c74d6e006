"""Odd instances are solved, or refused with their cause."""

import pytest

import gpu_aco
from tests.instances import problem
from tests.search.cases import MODES, itineraries, mode_name, on_a_line, reasons, rider, road, solved, vehicle

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.parametrize("mode", MODES, ids=mode_name)]


def test_no_riders(mode):
    plan = solved(on_a_line([vehicle("v", "A", "C")], []), **mode)
    assert [stop.action for stop in plan.vehicles[0].stops] == ["depart", "arrive"]
    assert plan.summary.cost == 0


def test_no_vehicles(mode):
    assert reasons(solved(on_a_line([], [rider("r", "A", "B")]), **mode)) == {"r": "no_pickup"}
    assert solved(on_a_line([], []), **mode).summary.served == {"1": 0, "2": 0}


def test_many_stops_on_one_node(mode):
    riders = [rider(f"r{row}", "B", "C", 1 + row % 2) for row in range(40)]
    assert len(solved(on_a_line([vehicle("v", "B", "C", 0, 10, capacity=35)], riders), **mode).riders) == 35


def test_a_map_with_no_length(mode):
    edges = [road("A", "B", 0), road("B", "C", 0)]
    instance = problem([vehicle("v", "A", "B", 0, 0), vehicle("w", "C", "C")], [rider("r", "A", "C")], edges)
    assert solved(instance, **mode).summary.served["2"] == 1


def test_an_island_and_a_dead_end_affect_only_their_riders(mode):
    edges = [road("A", "B"), road("X", "Y"), road("B", "pit", two_way=0), road("spring", "A", two_way=0)]
    trips = ["A B", "A X", "X Y", "A pit", "pit A", "spring B"]
    plan = solved(
        problem([vehicle("v", "A", "B")], [rider(each, *each.split()) for each in trips], edges), **mode
    )
    assert reasons(plan) == {
        "A X": "unreachable",
        "X Y": "no_pickup",
        "A pit": "no_dropoff",
        "pit A": "unreachable",
        "spring B": "no_pickup",
    }


def test_impossible_drivers_are_skipped(mode):
    vehicles = [
        vehicle("late", "A", "B", 0, 9),
        vehicle("cut off", "A", "X"),
        vehicle("fine", "A", "B", 0, 10),
    ]
    plan = solved(problem(vehicles, [rider("r", "A", "B")], [road("A", "B"), road("X", "Y")]), **mode)
    skipped = {each.id: each.reason for each in plan.skipped_vehicles}
    assert skipped == {"late": "window_too_tight", "cut off": "unreachable"}
    assert itineraries(plan) == {"r": [("fine", "A")]}


@pytest.mark.parametrize("due", [10, 9], ids=["one seat", "impossible driver"])
def test_impossible_bookings_name_the_vehicle_and_riders(mode, due):
    riders = [rider(name, "A", "B", vehicle="van") for name in ("ann", "bob")]
    with pytest.raises(gpu_aco.InputError, match=r"'van'.*'ann', 'bob'"):
        solved(on_a_line([vehicle("van", "A", "B", 0, due)], riders), **mode)


def test_each_reason(mode):
    riders = [
        rider("served", "A", "B", 1),
        rider("same_place", "A", "A"),
        rider("window_too_tight", "A", "B", pickup_earliest=0, dropoff_latest=9),
        rider("party_too_large", "A", "B", demand=2),
        rider("no_pickup", "F", "A"),
        rider("no_dropoff", "A", "F"),
        rider("crowded_out", "A", "B"),
        rider("no_connection", "A", "D"),
    ]
    plan = solved(on_a_line([vehicle("v", "A", "B", 0, 10), vehicle("w", "C", "D", 20, 30)], riders), **mode)
    assert reasons(plan) == {each["id"]: each["id"] for each in riders[1:]}


def test_a_rider_who_was_never_searched_is_out_of_time(mode):
    vehicles = [vehicle("v", "A", "B", 0, 10), vehicle("w", "B", "C", 10, 20)]
    plan = solved(on_a_line(vehicles, [rider("r", "A", "C")]), waves=None, time_limit=0, **mode)
    assert reasons(plan) == {"r": "out_of_time"}


@pytest.mark.parametrize("bound", ["pickup_latest", "dropoff_latest"])
def test_a_driver_with_no_earliest_departure_sets_out_as_early_as_it_takes(mode, bound):
    edges = [road("A", "B", 1), road("B", "C", 5000), road("C", "D", 1)]
    assert solved(
        problem([vehicle("v", "A", "B")], [rider("r", "C", "D", **{bound: 0})], edges), **mode
    ).riders


def test_a_driver_with_no_deadline_goes_as_far_as_it_takes(mode):
    edges = [road("A", "B", 1), road("B", "C", 5000), road("C", "D", 1), road("D", "E", 1)]
    near, far = vehicle("near", "C", "D", 0, 1), vehicle("far", "A", "B", 0)
    assert itineraries(solved(problem([far], [rider("r", "C", "E")], edges), **mode)) == {"r": [("far", "C")]}
    instance = problem([near, far], [rider("r", "C", "E", pickup_latest=0, max_wait=1e6)], edges, radius=1e6)
    stays = mode["method"] == "paper" and mode["search"] != "exact"  # its ants' cars keep to their own roads
    assert itineraries(solved(instance, **mode)) == ({} if stays else {"r": [("near", "C"), ("far", "D")]})
