"""Small instances, each with a plan that is hard to go on from."""

import pytest

import gpu_aco
from gpu_aco import LivePlan, Plan
from tests.io.samples import CASES
from tests.live.dispatcher import assert_can_be_driven, journeys
from tests.search.cases import MODES, mode_name, on_a_line, rider, solved, vehicle

pytestmark = [pytest.mark.filterwarnings("error")]
every_mode = pytest.mark.parametrize("mode", MODES, ids=mode_name)


def case(name):
    return gpu_aco.read(CASES / name), Plan.load(CASES / name / "plan.json")


@every_mode
@pytest.mark.parametrize(
    ("name", "now", "riders"),
    [
        ("replan-drops-promised", 11, ["r"]),
        ("replan-traffic-drops", None, ["r74", "r306"]),
        ("replan-traffic-refused", 28800.6, []),
        ("replan-short-cut", 1, ["r1", "r2"]),
        ("replan-epoch-ms", 1_700_000_040_000, ["r"]),
    ],
)
def test_riders_keep_their_journeys(name, now, riders, mode):
    problem, plan = case(name)
    before, after = journeys(plan), journeys(solved(problem, from_plan=plan, now=now, **mode))
    assert {each: after[each] for each in riders} == {each: before[each] for each in riders}


def test_a_live_plan_saved_inside_a_stop_time_loads(tmp_path):
    live = LivePlan(*case("replan-drops-promised"))
    live.advance(11)
    live.save(tmp_path / "day.live")
    again = LivePlan.load(tmp_path / "day.live").plan
    assert (again.riders, again.positions) == (live.plan.riders, {"v": ("B", 10)})


@every_mode
def test_an_open_route_is_in_one_place_at_a_time(mode):
    problem, plan = case("open-route-arrival")
    assert_can_be_driven(
        problem, solved(problem, from_plan=plan, now=1700000005.1, allow_changes=True, **mode)
    )


@pytest.mark.parametrize(("due", "arrives", "position"), [(None, 40, ("C", 20)), (31, 31, ("A", 31))])
def test_an_open_route_that_loses_its_rider_turns_back_as_far_as_its_time_allows(due, arrives, position):
    riders = [rider("r", "C", "D")]
    problem = on_a_line([vehicle("v", "A", None, 0, due)], riders)
    live = LivePlan(problem, solved(problem))
    live.advance(12)
    live.cancel("r")
    assert gpu_aco.check(live.problem, live.plan) == []
    assert (live.plan.vehicles[0].stops[-1][:2], live.plan.positions["v"]) == (("A", arrives), position)


@every_mode
def test_a_rider_who_moves_their_window_gets_a_new_promise(mode):
    before = solved(gpu_aco.read(CASES / "move-return" / "before"))
    after = solved(gpu_aco.read(CASES / "move-return" / "after"), from_plan=before, now="08:00", **mode)
    assert after.promised == {"Ann out": before.riders[0].legs[0].board, "Ann back": 12 * 3600}
    assert [each[:2] for each in after.changes] == [("Ann back", "time")]


def test_a_moved_dropoff_window_also_ends_the_promise():
    vehicles = [vehicle("v", "A", "B", 0, 99)]
    before = solved(on_a_line(vehicles, [rider("r", "A", "B", max_ride_time=10)], max_shift=1))
    later = [rider("r", "A", "B", max_ride_time=10, dropoff_earliest=50)]
    assert solved(on_a_line(vehicles, later, max_shift=1), from_plan=before).promised == {"r": 40}


@pytest.mark.parametrize("place", range(3))
def test_a_quotes_added_cost_is_what_booking_it_adds(place):
    problem = gpu_aco.read(CASES / "quote-added-cost")
    live = LivePlan(problem, solved(problem))
    quote = live.quote(rider("new", "n6", "n9", pickup_earliest=28800, dropoff_latest=30044.2))[place]
    before = live.plan.summary.cost
    live.book(quote)
    assert live.plan.summary.cost - before == pytest.approx(quote.added_cost)
    assert (live.plan.riders[-1].legs, live.plan.riders[-1].cost) == (quote.legs, pytest.approx(quote.cost))
