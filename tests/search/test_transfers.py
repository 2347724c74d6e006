"""Journeys with transfers, on instances whose answers can be worked out on paper."""

from importlib.resources import files
from itertools import product

import pytest

import gpu_aco
from gpu_aco.candidates.exact import ExactSearch
from tests.instances import problem
from tests.random_instances import relay_tables
from tests.search.cases import (
    MODES,
    SEARCHES,
    itineraries,
    mode_name,
    on_a_line,
    rank,
    reasons,
    relay,
    rider,
    road,
    solved,
    vehicle,
)

every_mode = pytest.mark.parametrize("mode", MODES, ids=mode_name)
every_search = pytest.mark.parametrize("search", SEARCHES)


@every_mode
@pytest.mark.parametrize("transfers", [1, 2, 3, 4])
def test_a_journey_with_no_slack_is_found_at_its_limit_and_not_below(mode, transfers):
    request = rider("r", "A", "BCDEF"[transfers], pickup_earliest=0, dropoff_latest=10 * transfers + 10)
    instance = on_a_line(relay(transfers + 1), [request], max_wait=0)
    assert solved(instance, max_transfers=transfers, **mode).summary.transfers == transfers
    assert reasons(solved(instance, max_transfers=transfers - 1, **mode)) == {"r": "no_connection"}


@every_mode
@pytest.mark.parametrize(
    ("settings", "own", "served"),
    [
        ({"max_wait": 5, "min_transfer_time": 5}, {"max_ride_time": 25}, True),
        ({"max_wait": 4}, {}, False),
        ({"max_wait": 4}, {"max_wait": 5}, True),
        ({"min_transfer_time": 6}, {}, False),
        ({}, {"max_ride_time": 24}, False),
        ({"max_transfers": 0}, {"max_transfers": 1}, True),
        ({}, {"class": 1}, False),
    ],
)
def test_limits_are_inclusive_and_a_riders_own_come_first(mode, settings, own, served):
    plan = solved(on_a_line(relay(2, gap=5), [rider("r", "A", "C") | own], **settings), **mode)
    assert [each.cost for each in plan.riders] == [25] * served


@every_mode
def test_no_slack_late_in_a_long_day(mode):
    day = 30_000_001
    vehicles = [vehicle("dawn", "E", "F", 0, 10), vehicle("v", "A", "B", day, day + 10)]
    vehicles.append(vehicle("w", "B", "C", day + 10, day + 20))
    assert solved(on_a_line(vehicles, [rider("r", "A", "C")], max_wait=0), **mode).summary.transfers == 1


@every_mode
def test_a_rider_who_takes_no_seat_changes_between_full_cars(mode):
    vehicles = [each | {"load": 1} for each in relay(2)]
    assert solved(on_a_line(vehicles, [rider("r", "A", "C", demand=0)]), **mode).summary.transfers == 1


@every_search
@pytest.mark.parametrize("straight", [False, True], ids=["roads", "lines"])
def test_both_cars_detour_to_a_hub(search, straight):
    places = {"A": (-3, 4), "B": (3, 4), "C": (-3, -4), "D": (3, -4), "hub": (0, 0)}
    nodes = [{"id": name, "x": x, "y": y, "transfer": int(name == "hub")} for name, (x, y) in places.items()]
    edges = [road("A", "B", 6), road("C", "D", 6), *(road(name, "hub", 5) for name in "ABCD")]
    vehicles = [vehicle("v", "A", "B", 0, 10), vehicle("w", "C", "D", 0, 10)]
    instance = problem(vehicles, [rider("r", "A", "D")], None if straight else edges, nodes)
    plan = solved(instance, search=search)
    assert itineraries(plan) == {"r": [("v", "A"), ("w", "hub")]}
    assert plan.summary.detour_distance == pytest.approx(8)


@every_search
def test_a_transfer_is_taken_only_to_lower_the_cost(search):
    instance = on_a_line([*relay(2), vehicle("roamer", "A", "A", 0, 100)], [rider("r", "A", "C")])
    assert solved(instance, search=search, max_transfers=0).summary.cost == 60
    assert solved(instance, search=search).summary.cost == 20


@every_search
def test_the_papers_method_takes_a_direct_ride_though_a_transfer_costs_less(search):
    instance = on_a_line([*relay(2), vehicle("roamer", "A", "A", 0, 100)], [rider("r", "A", "C")])
    assert itineraries(solved(instance, search=search, method="paper")) == {"r": [("roamer", "A")]}


@every_search
def test_no_transfer_is_needless(search):
    """Each rider with a transfer is booked on each vehicle in turn, with everyone else held in place."""
    compared = 0
    for seed in range(4):
        tables = relay_tables(seed, vehicles=10, riders=6, nodes=5, transfer_penalty=3)
        tables["vehicles"][0] |= {"arrive_latest": 200, "capacity": 6, "unit_cost": 12}
        instance = gpu_aco.from_tables(**tables)
        plan = solved(instance, search=search)
        legs = itineraries(plan)
        served = [row for row in tables["riders"] if row["id"] in legs]
        for row, other in product([row for row in served if len(legs[row["id"]]) > 1], tables["vehicles"]):
            rows = [each | {"vehicle": other["id"]} if each is row else each for each in served]
            try:
                moved = solved(gpu_aco.from_tables(**tables | {"riders": rows}), waves=0, from_plan=plan)
            except gpu_aco.InputError:
                continue
            if itineraries(moved).keys() == legs.keys():
                assert rank(instance, moved) <= rank(instance, plan)
                compared += 1
    assert compared


@every_mode
def test_class_2_never_displaces_class_1(mode):
    riders = [rider("short", "A", "B"), rider("shorter", "B", "C"), rider("first", "A", "C", 1)]
    assert list(itineraries(solved(on_a_line([vehicle("v", "A", "C", 0, 20)], riders), **mode))) == ["first"]


@every_mode
def test_the_papers_example(mode):
    instance = gpu_aco.read(files("gpu_aco") / "examples" / "paper")
    plan = solved(instance, waves=3, **mode)
    assert plan.summary.served["1"] == 28
    assert plan.summary.served["2"] >= (3 if mode["method"] == "joint" else 1)
    assert plan.summary.transfers >= 1


def test_the_default_mode_never_searches_exactly(monkeypatch):
    monkeypatch.delattr(ExactSearch, "search")
    instance = on_a_line(relay(2), [rider("r", "A", "C"), rider("crowded", "A", "C")])
    summary = solved(instance).summary
    assert summary.transfers == 1 and summary.ant_moves > 0
    with pytest.raises(AttributeError):
        solved(instance, search="exact")


def test_thousands_of_iterations():
    instance = on_a_line(relay(3), [rider("r", "A", "D")], max_transfers=2)
    assert solved(instance, method="paper", iterations=5000, rho=0).summary.transfers == 2
