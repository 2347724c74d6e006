"""Waiting, fleet costs, breaks, stays and own cars in a live plan."""

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from tests.io.samples import CASES
from tests.search.cases import at, legs, on_a_line, rider, solved, vehicle


def live_case(name, now):
    problem = gpu_aco.read(CASES / name)
    live = LivePlan(problem, solved(problem))
    live.advance(now)
    return live


@pytest.mark.parametrize("times", [{"pickup_earliest": "08:00"}, {}])
def test_the_first_quote_leaves_at_once(times):
    live = live_case("asap-quote", at(8))
    quote = live.quote({"id": "Bo", "origin": "home", "destination": "clinic"} | times)[0]
    live.book(quote)
    assert live.plan.vehicles[0].stops[0].time == at(8)
    assert quote.legs[0].board < at(8, 10)


def test_a_quote_prefers_the_van_that_already_drives():
    live = live_case("fewest-vans", at(8))
    trip = {"id": "n", "origin": "W", "destination": "W2", "pickup_earliest": "14:00"}
    other = {"origin": "E", "destination": "E2"}
    driving = live.plan.riders[0].legs[0].vehicle
    assert [live.quote(each)[0].legs[0].vehicle for each in (trip, trip | other)] == [driving, driving]


def test_a_break_that_has_begun_is_not_cut_short_or_owed_again(tmp_path):
    rest = {"break_earliest": 20, "break_latest": 20, "break_duration": 30}
    riders = [rider("r", "A", "B", 1, pickup_latest=0), rider("s", "B", "C", 1, pickup_earliest=200)]
    problem = on_a_line([vehicle("v", "A", "C", 0, 300, **rest)], riders)
    live = LivePlan(problem, solved(problem))
    live.advance(25)
    live.save(tmp_path / "day.live")
    for day in (live, LivePlan.load(tmp_path / "day.live")):
        day.book(day.quote({"id": "t", "origin": "B", "destination": "C"})[0])
        assert (legs(day.plan)["t"][0].board, day.plan.breaks) == (50, {"v": ("B", 20)})


def test_a_shift_stays_within_its_length_once_it_has_begun():
    rest = {"break_earliest": 0, "break_latest": 500, "break_duration": 5}
    problem = on_a_line([vehicle("v", "A", "C", 0, 500, max_duration=30, **rest)], [])
    live = LivePlan(problem, solved(problem))
    live.advance(live.plan.vehicles[0].stops[0].time + 1)
    late = live.plan.vehicles[0].stops[0].time + 25
    assert live.quote({"id": "r", "origin": "B", "destination": "C", "pickup_earliest": late}) == []


def test_a_return_is_quoted_after_the_stay():
    live = live_case("asap-quote", at(8))
    trip = {"id": "Ann back", "origin": "clinic", "destination": "home", "after": "Ann", "min_stay": "20 min"}
    assert live.quote(trip)[0].legs[0].board == pytest.approx(legs(live.plan)["Ann"][0].alight + at(0, 20))
    for nobody in ("Anne", "ghost"):
        with pytest.raises(InputError, match=f"after '{nobody}' is an unknown rider"):
            live.quote(trip | {"after": nobody})


def test_an_after_that_is_a_part_of_the_day_is_ignored_as_in_the_second_release():
    live = live_case("asap-quote", at(8))
    trip = {"id": "Bo", "origin": "clinic", "destination": "home"}
    quote = live.quote(trip | {"after": "school"})[0]
    assert quote.legs == live.quote(trip)[0].legs
    live.book(quote)
    assert any("ignored the column 'after'" in notice for notice in live.problem.notices)


def test_nobody_rides_in_a_car_that_was_left_at_home():
    live = live_case("phantom-car", at(12))
    assert "Ben in" in legs(live.plan)
    live.cancel_vehicle("Ana home")
    assert "Ben home" not in {route.id for route in live.plan.vehicles}
    assert legs(live.plan).keys() == {"Ben in", "Cleo in"}
    assert gpu_aco.check(live.problem, live.plan) == []


def test_a_vehicle_with_a_break_that_is_added_too_late_to_set_out_is_skipped():
    live = live_case("break", at(10))
    rest = {"break_earliest": "12:00", "break_latest": "12:30", "break_duration": "10 min"}
    live.add_vehicle(vehicle("late", "A", "B", "09:00", "17:00", depart_latest="09:30", **rest))
    assert [each.id for each in live.plan.skipped_vehicles] == ["late"]
    assert gpu_aco.check(live.problem, live.plan) == []


def test_an_open_route_that_turns_back_is_never_seen_after_its_arrival():
    problem = on_a_line([vehicle("v", "A", None, 0, 30)], [rider("r", "C", "D", 1)])
    live = LivePlan(problem, solved(problem))
    live.advance(15)
    live.cancel("r")
    for now in (21, 25, 29):
        live.advance(now)
        plan = live.plan
        assert plan.positions["v"].time <= plan.vehicles[0].stops[-1].time == 30
