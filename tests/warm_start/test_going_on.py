"""The clock, promises and changes of a plan that goes on from another."""

from dataclasses import replace

import pytest

import gpu_aco
from gpu_aco import InputError
from gpu_aco.cli.main import main
from tests.io.samples import CASES
from tests.search.cases import (
    MODES,
    itineraries,
    mode_name,
    on_a_line,
    reasons,
    relay,
    rider,
    solved,
    vehicle,
)

pytestmark = [pytest.mark.filterwarnings("error")]
BEFORE, AFTER = CASES / "under-way" / "before", CASES / "under-way" / "after"


def boardings(plan):
    return {each.id: each.legs[0].board for each in plan.riders}


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
def test_under_way(mode):
    before = solved(gpu_aco.read(BEFORE))
    after = solved(gpu_aco.read(AFTER), from_plan=before, now="08:10", **mode)
    assert boardings(after) == {"r1": 8 * 3600 + 5 * 60, "r2": 8 * 3600 + 45 * 60}
    assert after.vehicles[0].stops[:2] == before.vehicles[0].stops[:2]


def test_the_command_takes_now_and_prints_the_changes(tmp_path, capsys):
    plan = str(tmp_path / "plan.json")
    assert main(["solve", str(BEFORE), "--waves", "1", "-o", plan]) == 0
    assert main(["solve", str(AFTER), "--waves", "1", "--from", plan, "--now", "08:10", "-o", plan]) == 0
    assert "now: 08:10" in capsys.readouterr().out
    assert main(["check", str(AFTER), plan]) == 0
    assert main(["solve", str(BEFORE), "--waves", "1", "--from", plan]) == 0
    assert "rider r2, dropped: is not among the instance's riders" in capsys.readouterr().out
    assert main(["solve", str(AFTER), "--from", plan, "--now", "08:00"]) == 2
    assert main(["solve", str(AFTER), "--now", "08:00"]) == 2
    assert solved(gpu_aco.read(AFTER), from_plan=plan).summary.now == 8 * 3600 + 10 * 60


def test_a_new_rider_goes_where_no_promise_moves_even_if_that_costs_more():
    vehicles, old = [vehicle("v", "A", "C", 0, 99, capacity=2)], rider("old", "B", "C")
    before = solved(on_a_line(vehicles, [old]))
    riders = [old, rider("new", "A", "C", pickup_earliest=5, pickup_latest=5)]
    after = solved(
        on_a_line([*vehicles, vehicle("dear", "A", "C", 0, 99, unit_cost=2)], riders), from_plan=before
    )
    assert (itineraries(after)["new"], after.changes) == ([("dear", "A")], [])
    after = solved(on_a_line(vehicles, riders), from_plan=before)
    assert (boardings(after), after.promised) == ({"old": 15, "new": 5}, {"old": 10, "new": 5})


@pytest.mark.parametrize("allow_changes", [False, True])
def test_max_shift_counts_from_the_time_first_given(allow_changes):
    vehicles, riders, plan = [vehicle("v", "A", "C", 0, 35, capacity=9)], [rider("old", "B", "C")], None
    for time in (0, 4, 8):
        riders.append(rider(f"at {time}", "A", "C", pickup_earliest=time))
        instance = on_a_line(vehicles, riders, max_shift=5)
        plan = solved(instance, from_plan=plan, allow_changes=allow_changes and bool(plan))
        assert boardings(plan)["old"] <= 15
    assert len(plan.riders) == 3


def test_riders_who_are_in_no_file_or_lose_their_link_are_reported():
    vehicles = [vehicle("out", "A", "B", 0, 10, capacity=2), vehicle("back", "B", "A", 50, 60)]
    riders = [rider("there", "A", "B", linked="me"), rider("home", "B", "A", linked="me")]
    before = solved(on_a_line(vehicles, [*riders, rider("by phone", "A", "B")]))
    changes = solved(on_a_line(vehicles[:1], riders), from_plan=before).changes
    assert [each[:2] for each in changes] == [(name, "dropped") for name in ("there", "home", "by phone")]
    assert changes[-1].detail == "is not among the instance's riders"
    with pytest.raises(InputError, match="'there' can no longer be left out"):
        solved(on_a_line(vehicles[:1], riders), from_plan=before, now=5)


@pytest.mark.parametrize("now", [5, 12], ids=["aboard", "at the hub"])
def test_a_rider_halfway_gets_another_vehicle_or_an_error(now):
    riders = [rider("r", "A", "C", max_ride_time=28)]
    before, first = solved(on_a_line(relay(2, gap=5), riders)), relay(1)[0]
    after = solved(on_a_line([first, vehicle("spare", "B", "C", 18, 40)], riders), from_plan=before, now=now)
    assert after.riders[0].legs == [("v0", "A", "B", 0, 10), ("spare", "B", "C", 18, 28)]
    with pytest.raises(InputError, match="'r' is on their way"):
        solved(on_a_line([first, vehicle("spare", "B", "C", 19, 40)], riders), from_plan=before, now=now)


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [
        ([vehicle("other", "A", "C", 0, 99)], "'r' had boarded by 15"),
        ([vehicle("v", "A", "C", 3, 99)], "'v' cannot keep the stops"),
        ([vehicle("v", "B", "C", 0, 99)], "'v' cannot keep the stops"),
    ],
)
def test_an_instance_that_denies_the_past_is_refused(vehicles, words):
    riders = [rider("r", "B", "C")]
    before = solved(on_a_line([vehicle("v", "A", "C", 0, 99)], riders))
    with pytest.raises(InputError, match=words):
        solved(on_a_line(vehicles, riders), from_plan=before, now=15)


def test_those_whom_the_day_has_passed_get_true_reasons():
    vehicles = [vehicle("v", "A", "C", 0, 20)]
    before = solved(on_a_line(vehicles, []))
    instance = on_a_line([*vehicles, vehicle("late", "A", "B", 0, 10)], [rider("r", "A", "B")])
    after = solved(instance, from_plan=before, now=5)
    assert reasons(after) == {"r": "no_connection"}
    assert [each[:2] for each in after.skipped_vehicles] == [("late", "window_too_tight")]
    in_time = replace(after, summary=replace(after.summary, now=0))
    assert [each.rule for each in gpu_aco.check(instance, in_time)] == ["skipped_vehicle"]


def test_a_plan_for_another_instance_is_refused():
    plan = solved(gpu_aco.generate(20, 20, seed=1), waves=0)
    for other in (
        gpu_aco.generate(20, 20, seed=2),
        on_a_line([vehicle("w", "A", "B")], [rider("x", "A", "B")]),
    ):
        for go_on in (lambda each: solved(each, from_plan=plan), lambda each: gpu_aco.LivePlan(each, plan)):
            with pytest.raises(InputError, match="for another instance"):
                go_on(other)


def test_a_rider_aboard_whose_new_window_breaks_their_longest_ride_is_refused():
    vehicles = [vehicle("v", "A", "B", 0, 99)]
    before = solved(on_a_line(vehicles, [rider("r", "A", "B", max_ride_time=12)]))
    later = [rider("r", "A", "B", max_ride_time=12, dropoff_earliest=13)]
    with pytest.raises(InputError, match="'v' cannot keep the stops"):
        solved(on_a_line(vehicles, later), from_plan=before, now=5)
