"""Names from other tools, and the `columns` setting."""

import re

import pytest

from gpu_aco.io.instance import read
from tests.io.samples import CASES, FILES, assert_same, notices, one_each, refusal, write_folder


def test_a_column_of_party_sizes_is_refused_with_the_way_out():
    message = refusal(read, CASES / "party-size")
    assert "Did you mean demand?" in message and 'columns = { "number_passenger" = "demand" }' in message


def test_the_hint_for_a_wait_names_the_pickup_window_too():
    message = refusal(read, CASES / "max-wait-time")
    assert "Did you mean max_wait?" in message and "pickup_latest" in message
    assert "pickup_latest" in notices(one_each(rider={"Max wait": "10 min"}))
    assert "pickup_latest" in notices(one_each(max_wait="10 min"))


@pytest.mark.parametrize(
    ("table", "title", "meant"),
    [
        *(
            ("rider", title, "demand")
            for title in ("PAX", "Party size", "passenger_count", "No. of people", "seats")
        ),
        ("rider", "bikes", "demand_bike"),
        ("rider", "skills", "needs"),
        ("rider", "max_travel_time_min", "max_ride_time"),
        ("rider", "appointment time", "dropoff_latest"),
        ("rider", "round_trip_id", "linked"),
        ("vehicle", "luggage_capacity", "capacity_luggage"),
        ("vehicle", "shift_end", "arrive_latest"),
        ("vehicle", "max_tasks", "max_riders"),
        ("vehicle", "max_detour_minutes", "max_detour"),
    ],
)
def test_another_tools_name_is_refused_until_it_is_mapped_or_ignored(table, title, meant):
    assert f"Did you mean {meant}?" in refusal(one_each, **{table: {title: 2}})
    for target, cells in ((meant, {meant: 2}), ("ignore", {})):
        mapped, plain = one_each(**{table: {title: 2}}, columns={title: target}), one_each(**{table: cells})
        assert repr((mapped.vehicles, mapped.riders)) == repr((plain.vehicles, plain.riders))


def test_another_name_for_the_date_is_refused_only_if_the_days_differ():
    vehicle, rider = {"depart_earliest": "08:00", "day": "Tue"}, {"pickup_earliest": "08:00"}
    assert "'travel_day'. Did you mean date?" in refusal(one_each, vehicle, rider | {"travel_day": "Mon"})
    assert "ignored the column 'day'" in notices(one_each(vehicle, rider | {"day": "Tue"}))


def test_a_name_is_judged_by_its_values():
    assert "Did you mean pickup_earliest?" in refusal(one_each, rider={"pickup": "08:00"})
    assert "ignored the column 'pickup'" in notices(one_each(rider={"pickup": "12 High Street"}))


@pytest.mark.parametrize("title", ["max_stops", "breaks", "time_window", "max_walk"])
def test_a_rule_that_we_lack_is_refused(title):
    assert "looks like a rule" in refusal(one_each, vehicle={title: 5})


def test_harmless_columns_are_only_named():
    texts = [
        "passengers",
        "demand_type",
        "group",
        "notes",
        "linkedin",
        "seeds",
        "minutes",
        "last_update",
        "day",
    ]
    amounts = ["rate", "gate", "data", "passenger_id", "seat_no", "age", "fare", "trip_id", "from", "mileage"]
    extras = dict.fromkeys(texts, "x") | dict.fromkeys(amounts, 1) | {"pax": None, "max_walk": None}
    loaded = one_each({"make": "x", "max_speed": 130, "capacity_note": "tight"}, extras, {"maxspeed": 50})
    assert_same(loaded, one_each())
    assert set(extras) <= set(re.findall(r"\w+", notices(loaded)))


def test_columns_may_hold_for_one_table_and_may_rename_every_column(tmp_path):
    settings = """[columns]
        Kennung = "id"
        Von = "origin"
        Nach = "destination"
        "Fahrten.csv" = "riders"
        riders.Sitze = "demand"
        vehicles.speed = "ignore"
    """
    folder = write_folder(
        tmp_path, riders_csv=None, Fahrten_csv="Kennung;Von;Nach;Sitze\nr;A;B;3\n", settings_toml=settings
    )
    loaded = read(folder)
    assert (loaded.riders.demand, loaded.vehicles.speed.tolist()) == (3, [1, 1])


def test_a_bad_entry_of_columns_is_refused():
    assert "maps 'pax' to 'demnad'. Did you mean demand?" in refusal(one_each, columns={"pax": "demnad"})
    assert "write columns as a table" in refusal(one_each, columns="pax")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"congestion_csv": ""}, "Did you mean traffic?"),
        ({"breaks_csv": ""}, "looks like a rule"),
        ({"edges_csv": None, "TravelTimes_csv": ""}, "Did you mean matrix?"),
        ({"matrix_npy": ""}, "is in a format that is not read"),
    ],
)
def test_a_file_that_looks_like_a_rule_is_refused(tmp_path, files, cause):
    assert cause in refusal(read, write_folder(tmp_path, **files))


def test_other_files_are_named_unless_the_settings_ignore_them(tmp_path):
    settings = FILES["settings.toml"] + 'columns = { "traffic.csv" = "ignore" }'
    loaded = read(write_folder(tmp_path, drivers_csv="x", traffic_csv="x", settings_toml=settings))
    assert loaded.notices == (f"{tmp_path.name}: ignored the file 'drivers.csv'",)
