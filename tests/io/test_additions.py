import pytest

from gpu_aco.io.additions import read_duration, read_time, with_rider, with_vehicle
from gpu_aco.io.instance import from_tables, read
from gpu_aco.model.problem import OPEN_END
from tests.instances import problem
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, assert_same, one_each, refusal


def test_new_rows_are_as_if_they_had_been_in_the_tables():
    rest = {
        "edges": [EDGE],
        "settings": {"stop_time": 30, "max_detour": "25%", "columns": {"pax": "demand"}},
        "traffic": {"start": ["07:00"], "factor": [0.5]},
    }
    first = VEHICLE | {"date": "2026-03-02", "depart_earliest": "08:00"}
    van = first | {"id": "van", "date": "2026-03-05", "capacity_bike": 2, "offers": "Ramp"}
    rider = RIDER | {
        "pax": 2,
        "demand_dog": 1,
        "own_vehicle": "van",
        "date": "2026-03-03",
        "pickup_latest": "09:00",
    }
    grown = with_rider(with_vehicle(from_tables([first], [], **rest), van), rider)
    assert_same(grown, from_tables([first, van], [rider], **rest))


def test_a_new_vehicle_may_leave_out_its_destination():
    grown = with_vehicle(one_each(), {"id": "van", "origin": "A", "capacity": 8})
    assert grown.vehicles.destination.tolist() == [1, OPEN_END]


def test_new_rows_are_held_against_the_old():
    owned = one_each(rider={"own_vehicle": "v"})
    assert "also that of rider 'r'" in refusal(with_rider, owned, RIDER | {"id": "s", "own_vehicle": "v"})
    assert "duplicate id" in refusal(with_vehicle, owned, VEHICLE)


@pytest.mark.parametrize(
    ("window", "text", "time"),
    [
        ((5, 9), "7.5", 7.5),
        (("08:00", "09:00"), "8:10 AM", 29_400),
        (("08:00", "09:00"), 100, 100),
        (("23:50", "00:30"), "00:10", 87_000),
        (("2026-03-02T08:00+01:00", None), "08:10", 1_772_435_400),
        (("2026-03-02T08:00+01:00", None), "2026-03-02 08:10", 1_772_435_400),
        (("2026-03-02T08:00+01:00", None), "2026-03-02T07:10Z", 1_772_435_400),
    ],
)
def test_a_time_is_read_on_the_problems_clock(window, text, time):
    loaded = one_each({"depart_earliest": window[0], "arrive_latest": window[1]})
    assert read_time(loaded, text, "--now") == time


def test_a_time_that_does_not_suit_the_clock_is_refused():
    assert "such as 2026-03-02 08:00" in refusal(read_time, read(CASES / "date"), "08:10", "--now")
    assert "such as 5" in refusal(read_time, one_each({"depart_earliest": 5}), "08:10", "--now")
    assert "--now 'soon' is not a time" in refusal(read_time, one_each(), "soon", "--now")


def test_a_duration_has_a_unit_only_where_the_problem_has():
    timed, plain = one_each({"depart_earliest": "08:00"}), problem([], [], [EDGE])
    assert read_duration(timed, "10 min", "--max-wait") == 600
    assert read_duration(plain, 2.5, "--max-wait") == 2.5
    assert "--max-wait '10 min' has a unit" in refusal(read_duration, plain, "10 min", "--max-wait")
    assert "--max-wait '-1' must" in refusal(read_duration, plain, -1, "--max-wait")
