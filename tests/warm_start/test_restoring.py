"""Going on from an earlier plan."""

import pytest

import gpu_aco
from tests.random_instances import random_problem, random_tables, relay_problem
from tests.search.cases import METHODS, itineraries, on_a_line, rank, reasons, relay, rider, solved, vehicle

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
def test_an_unchanged_instance_keeps_every_journey(method):
    for seed in range(10):
        instance = relay_problem(seed) if seed % 2 else random_problem(seed, booked=False)
        before = solved(instance, waves=1)
        after = solved(instance, waves=1, from_plan=before, method=method, seed=1)
        assert itineraries(before).items() <= itineraries(after).items()


def test_allowing_changes_is_never_worse():
    for seed in range(6):
        instance = relay_problem(seed)
        before = solved(instance, waves=1)
        after = solved(instance, from_plan=before, allow_changes=True)
        assert rank(instance, after) >= rank(instance, before)


@every_method
def test_journeys_survive_additions_and_cancellations(method):
    for seed in range(8):
        tables = random_tables(seed, booked=False, vehicles=(6, 9), riders=(10, 14))
        first, second = (
            gpu_aco.from_tables(**tables | {name: tables[name][rows] for name in ("vehicles", "riders")})
            for rows in (slice(-2), slice(None, 0, -1))
        )
        before = solved(first, waves=1)
        after = itineraries(solved(second, waves=1, from_plan=before, method=method))
        for name, legs in itineraries(before).items():
            assert name == "r0" or "v0" in dict(legs) or after[name] == legs


@every_method
def test_a_promise_holds_against_class_1_unless_changes_are_allowed(method, tmp_path):
    vehicles, old = [vehicle("v", "A", "B", 0, 10)], rider("old", "A", "B")
    solved(on_a_line(vehicles, [old])).save(tmp_path / "plan.json")
    instance = on_a_line(vehicles, [rider("new", "A", "B", 1), old])
    options = dict(from_plan=tmp_path / "plan.json", method=method)
    assert reasons(solved(instance, **options)) == {"new": "crowded_out"}
    assert reasons(solved(instance, allow_changes=True, **options)) == {"old": "crowded_out"}


@every_method
def test_stranded_riders_are_rebooked_or_reported(method):
    riders = [rider("r", "A", "C")]
    before = solved(on_a_line(relay(2), riders))
    spare = on_a_line([relay(2)[0], vehicle("spare", "B", "C", 12, 22)], riders)
    assert itineraries(solved(spare, from_plan=before, method=method)) == {"r": [("v0", "A"), ("spare", "B")]}
    assert reasons(solved(on_a_line(relay(1), riders), from_plan=before, method=method)) == {
        "r": "no_dropoff"
    }


@every_method
def test_the_earlier_plans_transfer_limit_carries_over(method):
    instance = on_a_line(relay(3), [rider("r", "A", "D")])
    before = solved(instance, max_transfers=2)
    after = solved(instance, from_plan=before, method=method)
    assert itineraries(after) == itineraries(before) != {}
    assert not solved(instance, from_plan=before, method=method, max_transfers=1).riders


def test_the_papers_method_keeps_a_wait_beyond_its_own_default():
    instance = on_a_line(relay(2, gap=100), [rider("r", "A", "C")])
    assert solved(instance, from_plan=solved(instance), method="paper").summary.transfers == 1


@every_method
def test_the_instances_bookings_come_before_the_earlier_plan(method):
    vehicles = [vehicle("v", "A", "B", 0, 10), vehicle("w", "A", "B", 0, 10, unit_cost=2)]
    before = solved(on_a_line(vehicles, [rider("r", "A", "B")]))
    assert itineraries(before) == {"r": [("v", "A")]}
    instance = on_a_line(vehicles, [rider("r", "A", "B"), rider("booked", "A", "B", vehicle="v")])
    for changes in (False, True):
        after = solved(instance, from_plan=before, method=method, allow_changes=changes)
        assert itineraries(after) == {"r": [("w", "A")], "booked": [("v", "A")]}


@pytest.mark.parametrize(("origin", "legs"), [("B", [("v1", "B")]), ("C", None)])
def test_a_rider_whose_origin_moved_keeps_no_leg_that_goes_nowhere(origin, legs):
    before = solved(on_a_line(relay(2), [rider("r", "A", "C")]))
    after = solved(on_a_line(relay(2), [rider("r", origin, "C")]), from_plan=before)
    assert itineraries(after).get("r") == legs


def test_changes_need_an_earlier_plan():
    with pytest.raises(gpu_aco.InputError, match="earlier plan"):
        solved(relay_problem(0), allow_changes=True)
