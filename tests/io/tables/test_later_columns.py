"""Usual headers, and the columns that release 0.1.0 ignored."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_aco.io.additions import with_rider, with_vehicle
from gpu_aco.io.instance import read
from gpu_aco.model.problem import AT_DROPOFF, AT_PICKUP, UNANCHORED
from tests.instances import problem
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, assert_same, notices, one_each, refusal
from tests.search.cases import solved

SHIFT = {"depart_earliest": "08:00", "arrive_latest": "17:00"}


def with_column(title, *cells, **settings):
    riders = [RIDER | {"id": f"r{i}", title: cell} for i, cell in enumerate(cells, 1)]
    return problem([VEHICLE], riders, [EDGE], **settings)


def test_a_manifest_gives_companions_and_stretchers():
    loaded = read(CASES / "manifest")
    assert loaded.riders.demand.tolist() == [4, 1, 1]
    assert loaded.riders.further_demand[:, loaded.capacity_names.index("stretcher")].tolist() == [0, 0, 1]
    assert "read 'Additional Passenger Count' as companions" in notices(loaded)
    assert "read 'Stretcher' as demand_stretcher" in notices(loaded)
    plan = solved(loaded)
    assert [(journey.id, journey.legs[0].vehicle) for journey in plan.riders] == [("T2", "van")]
    assert ("T4", "no_suitable_vehicle") in [omission[:2] for omission in plan.unserved]


@pytest.mark.parametrize(
    ("table", "theirs", "ours"),
    [
        *(
            ("rider", {title: 2}, {"companions": 2})
            for title in ("Escorts", "# of Attendants", "Number of Additional Passengers", "PCA", "extra_pax")
        ),
        ("rider", {"Attendant Flag": "Y"}, {"demand": 2}),
        ("rider", {"Attendantcount": 1, "GuestCount": 2}, {"demand": 4}),
        ("rider", {"Additional Passenger Count": 2, "Additional Passenger": "yes"}, {"demand": 3}),
        ("rider", {"Gurney": "X"}, {"demand_stretcher": 1}),
        ("rider", {"Need Wheelchair (Yes/No)": "Yes"}, {"demand_wheelchair": 1}),
        ("rider", {"Wheelchair Count": 1, "XL Wheelchair Count": 1}, {"demand_wheelchair": 2}),
        ("rider", {"Travel Alone": "TRUE"}, {"alone": 1}),
        ("rider", {"can_share": "no"}, {"alone": 1}),
        ("rider", {"Shared ride": "yes"}, {}),
        ("rider", {"Unload (mins)": "3E+00"}, {"alight_service_time": 180}),
        (
            "rider",
            {"Loading Duration": "8 min", "Unloading Duration": "0:03:00"},
            {"service_time": 480, "alight_service_time": 180},
        ),
        ("rider", {"Time anchor": "Arrive by"}, {"anchor": "dropoff"}),
        ("vehicle", {"Stretcher positions": 1}, {"capacity_stretcher": 1}),
        ("vehicle", {"wheelchair_capacity": 2}, {"capacity_wheelchair": 2}),
        ("vehicle", {"max_hours": 7.5}, {"max_duration": "7 h 30 min"}),
        ("vehicle", {"Shift length": "8 h"}, {"max_duration": 28800}),
        ("vehicle", {"Max distance (km)": 120}, {"max_distance": 120_000}),
        ("vehicle", {"range_miles": 100}, {"max_distance": "100 mi"}),
        ("vehicle", {"detour_rate": 2}, {"detour_cost": 2}),
        (
            "vehicle",
            {"Lunch": "12:00 - 12:30"},
            {"break_earliest": "12:00", "break_latest": "12:00", "break_duration": 1800},
        ),
        (
            "vehicle",
            {"Break window": "12:00-13:00", "break_minutes": 30},
            {"break_earliest": "12:00", "break_latest": "13:00", "break_duration": 1800},
        ),
        (
            "vehicle",
            {"Lunch from": "12:00", "Lunch to": "2 PM", "Lunch": "45 min"},
            {"break_earliest": "12:00", "break_latest": "13:15", "break_duration": 2700},
        ),
    ],
    ids=lambda value: next(iter(value), "") if isinstance(value, dict) else value,
)
def test_a_usual_header_is_read_with_a_notice(table, theirs, ours):
    def both(cells):
        vehicle, rider = (cells, {}) if table == "vehicle" else ({}, cells)
        return one_each(SHIFT | vehicle, rider)

    loaded = both(theirs)
    assert_same(loaded, both(ours))
    assert [title for title in theirs if f"read {title!r} as" not in notices(loaded)] == []


def test_a_usual_header_may_be_ignored_or_mapped_and_gives_way_to_our_name():
    assert with_column("Escorts", 2, columns={"Escorts": "ignore"}).riders.demand == 1
    assert with_column("Escorts", 2, columns={"Escorts": "demand"}).riders.demand == 2
    assert with_column("Escorts", 2, columns={"companions": "ignore"}).riders.demand == 3
    loaded = one_each(rider={"alone": "no", "private": "yes"})
    assert not loaded.riders.alone and "ignored the column 'private'" in notices(loaded)


def test_guests_may_be_the_whole_party_unless_demand_is_given():
    assert "Did you mean demand? If it leaves out the rider, it is companions" in refusal(
        with_column, "guests", 2
    )
    assert one_each(rider={"guests": 2, "demand": 1}).riders.demand == 3


def test_a_header_unit_is_not_converted_where_the_instance_has_none():
    loaded = one_each({"depart_earliest": 480, "shift_minutes": 300})
    assert (loaded.vehicles.max_duration, loaded.clock.in_seconds) == (300, False)
    assert "max_duration was not converted from min" in notices(loaded)


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("rider", {"companions": "her son"}),
        ("rider", {"companions": -1}),
        ("rider", {"Escort": 5551234}),
        ("rider", {"alone": "lives with family"}),
        ("rider", {"after": "lunch", "min_stay": 5}),
        ("rider", {"anchor": "harbour"}),
        ("rider", {"Alighting time": "08:15:00"}),
        ("rider", {"companionz": 1}),
        ("rider", {"No escort": "yes", "Attendant allowed": "yes", "Private pay": "yes"}),
        ("rider", {"previous_trip": "r"}),
        ("vehicle", {"detour_cost": "high"}),
        ("vehicle", {"cost_per_km": 0.4}),
        ("vehicle", {"break_earliest": "12:00", "break_latest": "13:00"}),
        ("vehicle", {"lunch_start": "13:00", "lunch_end": "12:00"}),
        ("vehicle", {"lunch": "12:00-12:30", "depart_earliest": 480}),
        ("vehicle", {"shift_hours": 0}),
        ("vehicle", {"max_duration": 0}),
        ("vehicle", {"detour_cost": "1,500"}),
        ("rider", {"companions": "1,500", "alight_service_time": "1,500"}),
    ],
    ids=str,
)
def test_a_column_that_was_ignored_and_does_not_fit_is_still_ignored(table, cells):
    known = {name: cell for name, cell in cells.items() if name == "depart_earliest"}
    loaded = one_each(**{table: cells})
    assert_same(loaded, one_each(**{table: known}))
    assert [title for title in cells.keys() - known.keys() if repr(title) not in notices(loaded)] == []


def test_a_setting_that_was_ignored_and_does_not_fit_is_still_ignored():
    assert "ignored the setting 'anchor'" in notices(one_each(anchor="Rotterdam"))


def test_rules_that_cannot_be_read_leave_the_others():
    loaded = one_each({"lunch_start": "13:00", "lunch_end": "12:00", "detour_cost": "1,500"}, {"Escorts": 1})
    assert (loaded.vehicles.break_duration, loaded.riders.demand) == (0, 2)
    assert "the break ends before it starts" in notices(loaded)


def test_cells_that_fit_are_read_and_the_others_are_named():
    loaded = with_column("companions", 2, "her son", "n/a", "a friend")
    assert loaded.riders.demand.tolist() == [3, 1, 1, 1]
    assert "riders, row 2: ignored a cell of 'companions', and 1 more cell like it" in notices(loaded)


def test_an_impossible_cell_is_refused_under_our_name_and_any_misfit_once_mapped():
    for first in (1, None):
        assert "row 2 (id 'r2'): companions '-1' must be" in refusal(with_column, "companions", first, -1)
    assert "alight_service_time '-1' must be" in refusal(with_column, "alight_service_time", None, -1)
    assert "means nothing without after" in notices(with_column("min_stay", 1, -1))
    assert with_column("Escorts", 1, -1).riders.demand.tolist() == [2, 1]
    assert "must be 0 or 1" in refusal(with_column, "VIP", "maybe", columns={"VIP": "alone"})


def test_an_anchor_is_a_riders_own_or_the_setting():
    loaded = with_column("anchor", "P", "D", "None", None, anchor="drop-off")
    assert loaded.riders.anchor.tolist() == [AT_PICKUP, AT_DROPOFF, UNANCHORED, AT_DROPOFF]


def test_a_new_row_is_read_as_the_tables_are():
    loaded = one_each(SHIFT, max_duration="8 h", anchor="pickup")
    riders = with_rider(
        loaded, RIDER | {"id": "new", "Escorts": 1, "return_of": "r", "min_stay": "1 h"}
    ).riders
    assert (riders.demand[1], riders.after[1], riders.min_stay[1]) == (2, "r", 3600)
    assert (riders.anchor[1], riders.anchor.dtype) == (AT_PICKUP, np.int8)
    row = VEHICLE | SHIFT | {"id": "new", "lunch": "12:00-12:30", "max_km": 5}
    vehicles = with_vehicle(loaded, row).vehicles
    assert (vehicles.break_latest[1], vehicles.break_duration[1]) == (43200, 1800)
    assert (vehicles.max_distance[1], vehicles.max_duration[1]) == (5000, 28800)
    assert with_vehicle(loaded, row | {"lunch": "12:30-12:00"}).vehicles.break_duration[1] == 0
    assert "own id" in refusal(with_rider, loaded, RIDER | {"id": "new", "after": "new"})
    earlier = replace(loaded, tables_of="0.1.0+4b1fcee")
    assert with_rider(earlier, RIDER | {"id": "new", "Escorts": 1}).riders.demand[1] == 1
