"""Breaks, and the limits of a shift."""

import math

import pytest

from gpu_aco.io.instance import read
from gpu_aco.io.writing import write_instance
from tests.instances import problem
from tests.io.samples import EDGE, RIDER, VEHICLE, assert_same, notices, one_each, refusal

HOUR, MARCH_3 = 3600, 1740960000
DAY_SHIFT = {"depart_earliest": "08:00", "arrive_latest": "17:00"}
NIGHT_SHIFT = {"depart_earliest": "22:00", "arrive_latest": "06:00"}
STAMPED_SHIFT = {"depart_earliest": "2025-03-03T08:00Z", "arrive_latest": "2025-03-03T17:00Z"}


def window(earliest, latest, duration="30 min"):
    return {"break_earliest": earliest, "break_latest": latest, "break_duration": duration}


@pytest.mark.parametrize(
    ("cells", "hours", "origin"),
    [
        (DAY_SHIFT | window("12 PM", "1:30 pm"), (12, 13.5), 0),
        (DAY_SHIFT | window("0 days 12:00:00", "0 days 13:00:00", "0 days 00:30:00"), (12, 13), 0),
        (DAY_SHIFT | window(None, "13:00"), (-math.inf, 13), 0),
        (NIGHT_SHIFT | window("01:00", "02:00"), (25, 26), 0),
        (NIGHT_SHIFT | window("23:30", "24:30"), (23.5, 24.5), 0),
        ({"depart_earliest": "12:00"} | window("23:00", "01:00"), (23, 25), 0),
        ({"arrive_latest": "23:30"} | window("10:00", "11:00"), (10, 11), 0),
        (NIGHT_SHIFT | window("01:00", "02:00") | {"date": "2025-03-03"}, (25, 26), MARCH_3),
        (STAMPED_SHIFT | window("2025-03-03T13:00+01:00", "2025-03-03T13:00Z"), (12, 13), MARCH_3),
        (NIGHT_SHIFT | {"break_start": "23:45", "break_end": "00:15"}, (23.75, 23.75), 0),
        (DAY_SHIFT | {"break_start": "12:00", "break_end": "14:00", "break_duration": 1800}, (12, 13.5), 0),
        (DAY_SHIFT | {"break_start": "12:00", "break_duration": "PT30M"}, (12, 12), 0),
    ],
)
def test_a_break_is_on_the_clock_of_its_shift(cells, hours, origin):
    vehicles = one_each(cells).vehicles
    assert (vehicles.break_earliest, vehicles.break_latest) == tuple(origin + HOUR * each for each in hours)
    assert vehicles.break_duration == 1800


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (window("13:00", "12:00"), "the window is reversed: break_earliest '13:00' is after"),
        ({"break_earliest": "13:00", "break_latest": "12:00", "break_minutes": 30}, "the window is reversed"),
        ({"break_start": "13:00", "break_end": "12:00"}, "the break ends before it starts"),
        (
            {"break_start": "12:00", "break_end": "12:15", "break_duration": "1 h"},
            "'1 h' does not fit before",
        ),
        ({"Lunch from": "13:00", "Lunch to": "12:00", "break_duration": 1800}, "ends before it starts"),
        (window("12:00", "13:00", "-5 min"), "break_duration '-5 min' must be"),
        (window("2025-03-03 12:00", None), "The mix is ambiguous"),
        (window("noonish", "13:00"), "break_earliest 'noonish' is not a time"),
        ({"max_duration": "-1 h"}, "max_duration '-1 h' must be"),
        ({"max_distance": "3 furlongs"}, "is not a distance"),
    ],
)
def test_an_impossible_rule_is_refused_with_its_row(cells, cause):
    message = refusal(one_each, DAY_SHIFT | cells)
    assert message.startswith("vehicles, row 1 (id 'v'): ") and cause in message


def test_a_window_with_no_duration_is_ignored_unless_it_is_reversed():
    assert "the window is reversed" in refusal(one_each, DAY_SHIFT | window("13:00", "12:00", None))
    assert "means nothing without" in notices(one_each(NIGHT_SHIFT | window("23:30", "01:00", None)))


def test_a_window_needs_a_duration_and_0_is_no_break():
    def fleet(duration):
        rows = [VEHICLE | window(10, 20, 5), VEHICLE | window(10, 20, duration) | {"id": "w"}]
        return problem(rows, [RIDER], [EDGE]).vehicles

    assert "row 2 (id 'w'): its break has a time, but no break_duration" in refusal(fleet, None)
    assert fleet(0).break_latest.tolist() == [20, math.inf]


def test_a_break_that_binds_nothing_gets_a_notice():
    assert "may always take its break" in notices(one_each(DAY_SHIFT | {"break_duration": "30 min"}))
    assert "break" not in notices(one_each(DAY_SHIFT | window("12:00", "13:00")))


def test_a_distance_has_a_unit_only_where_lengths_are_metres():
    assert one_each(DAY_SHIFT, max_distance="1.5 km").vehicles.max_distance == 1500
    assert "read as metres" in notices(one_each(DAY_SHIFT | {"max_distance": 200}))
    assert "not known to be metres" in refusal(one_each, {"max_distance": "2 km"})
    in_km, no_lengths = {"length": 12, "time": "15 min"}, {"length": None, "time": "15 min"}
    assert "not known to be metres" in refusal(one_each, edge=in_km, max_distance="50 km")
    assert "limits driving time" in notices(one_each(edge=no_lengths, max_distance=5000))


@pytest.mark.parametrize("day", [{}, {"date": "2025-03-03"}])
def test_the_rules_are_written_and_read_back(day, tmp_path):
    vehicles = [
        VEHICLE | NIGHT_SHIFT | window("01:00", "02:00") | day | {"detour_cost": 0, "max_distance": "9 km"},
        VEHICLE | {"id": "w", "max_duration": "inf"},
    ]
    riders = [
        RIDER | {"Escorts": 1, "alone": "yes", "alight_service_time": 0, "anchor": "none"},
        RIDER | {"id": "back", "after": "r", "min_stay": "1 h"},
    ]
    loaded = problem(vehicles, riders, [EDGE], max_duration="8 h", max_distance="50 km", anchor="pickup")
    write_instance(loaded, tmp_path)
    assert_same(read(tmp_path), loaded)
