import pytest

from gpu_aco.io.instance import read
from tests.instances import problem
from tests.io.samples import CASES, EDGE, RIDER, notices, one_each, refusal


def trips(*windows, **settings):
    riders = [
        RIDER | {"id": i, "pickup_earliest": a, "dropoff_latest": b} for i, (a, b) in enumerate(windows)
    ]
    return problem([], riders, [EDGE], **settings)


def hours(read_problem):
    riders = read_problem.riders
    return list(zip(riders.pickup_earliest / 3600, riders.dropoff_latest / 3600, strict=True))


@pytest.mark.parametrize(
    ("text", "seconds", "shown"),
    [
        ("495.5", 495.5, "495.5"),
        ("08:15", 29_700, "08:15"),
        ("8:15:30", 29_730, "08:15:30"),
        ("8:15 AM", 29_700, "8:15 AM"),
        ("8:15\u202fp.m.", 72_900, "8:15 PM"),
        ("12pm", 43_200, "12:00 PM"),
        ("12:05 AM", 300, "12:05 AM"),
        ("25:10", 90_600, "25:10"),
        ("2025-03-01 08:15", 1_740_816_900, "2025-03-01 08:15:00"),
        ("2025-03-01T08:15:00Z", 1_740_816_900, "2025-03-01T08:15:00+00:00"),
        ("20250301T031500-0500", 1_740_816_900, "2025-03-01T03:15:00-05:00"),
        ("01.03.2025 08:15", 1_740_816_900, "2025-03-01 08:15:00"),
        ("1 Mar 2025 08:15", 1_740_816_900, "2025-03-01 08:15:00"),
        ("March 1, 2025, 8:15 AM", 1_740_816_900, "2025-03-01 08:15:00"),
        ("3/31/2025 8:15 AM", 1_743_408_900, "2025-03-31 08:15:00"),
    ],
)
def test_a_time_is_read_and_shown_in_its_own_form(text, seconds, shown):
    read_problem = one_each(rider={"pickup_earliest": text})
    assert read_problem.riders.pickup_earliest == seconds
    assert read_problem.clock.show(seconds) == shown


@pytest.mark.parametrize(
    "text", ["5400", "90 min", "1,5 h", "1h30m", "1 hour 30 mins", "1:30:00", "PT1H30M", "0 days 01:30:00"]
)
def test_a_duration_is_read_as_seconds(text):
    assert one_each(rider={"max_ride_time": text}).riders.max_ride_time == 5400


def test_durations_are_shown_with_units_only_if_the_instance_has_them():
    assert one_each(max_wait=600).clock.show_duration(5430) == "5430"
    clock = one_each(max_wait="10 min").clock
    assert [clock.show_duration(d) for d in (0, 2.5, 600, 5430)] == [
        "0 s",
        "2.5 s",
        "10 min",
        "1 h 30 min 30 s",
    ]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"pickup_latest": "8:75"}, "is not a time"),
        ({"pickup_latest": "13:00 PM"}, "is not a time"),
        ({"pickup_latest": "2025-03-01"}, "no time of day"),
        ({"pickup_latest": "2025-02-30 08:00"}, "not a valid timestamp"),
        ({"pickup_latest": "01/02/2025 08:00"}, "ambiguous date"),
        ({"max_wait": "10:00"}, "ambiguous"),
        ({"max_wait": "10 months"}, "is not a duration"),
        ({"pickup_earliest": "08:00", "pickup_latest": 495}, "is a plain number"),
        ({"pickup_earliest": "08:00", "pickup_latest": "2025-03-01 08:15"}, "mix is ambiguous"),
        ({"pickup_earliest": "2025-03-01 08:00Z", "pickup_latest": "2025-03-01 08:15"}, "no UTC offset"),
        ({"pickup_earliest": 0.34375, "pickup_latest": 0.35, "max_wait": "5 min"}, "fractions of a day"),
    ],
)
def test_a_time_in_doubt_is_refused_with_its_cause(cells, cause):
    assert cause in refusal(one_each, rider=cells)


def test_unformatted_spreadsheet_dates_on_several_days_are_refused():
    assert "fractions of a day" in refusal(
        trips, (45730.34, 45730.38), (45718.76, 45718.79), max_wait="5 min"
    )


def test_small_plain_times_are_doubted_only_where_the_unit_is_seconds():
    assert "If they are minutes" in notices(trips((626.9, 656.7), max_wait="5 min"))
    assert not notices(trips((626.9, 656.7))) + notices(trips((29_700, 30_600), min_transfer_time="5 min"))


def test_plain_numbers_beside_clock_times_are_seconds_and_said_to_be():
    mixed = one_each({"depart_earliest": 29_000}, {"pickup_earliest": "08:15"}, max_wait=10)
    assert (mixed.vehicles.depart_earliest, mixed.settings.max_wait) == (29_000, 10)
    assert "seconds from midnight" in notices(mixed) and "max_wait has no unit" in notices(mixed)


def test_a_trip_runs_past_midnight_and_the_night_follows_the_evening():
    night = trips(("23:30", "00:30"), ("00:15", "01:00"), ("02:30", "03:00"), ("08:00", "09:00"))
    assert hours(night) == [(23.5, 24.5), (24.25, 25), (26.5, 27), (8, 9)]
    assert night.clock.show(24.5 * 3600) == "00:30 (+1 day)"
    assert "past midnight" in notices(night) and "day_start" in notices(night)


def test_trips_round_the_clock_stay_on_their_day():
    day = trips(*[(f"{hour}:00", f"{(hour + 1) % 24}:30") for hour in range(24)])
    assert hours(day) == [(hour, hour + 1.5) for hour in range(24)]


def test_day_start_keeps_times_fixed_whatever_other_rows_there_are():
    assert hours(trips(("00:15", "01:00"))) == [(0.25, 1)]
    assert hours(trips(("00:15", "01:00"), day_start="04:00")) == [(24.25, 25)]
    assert hours(trips(("23:30", "00:30"), ("00:15", "01:00"), day_start="00:00"))[1] == (0.25, 1)


def test_speed_kmh_is_metres_a_second_where_roads_have_no_times():
    assert one_each({"speed_kmh": 54}).vehicles.speed == 15


def test_speed_kmh_scales_roads_that_have_times():
    scaled = one_each({"speed_kmh": 54}, edge={"time": 100})
    assert scaled.vehicles.speed == 1.5 and "mean of 36.0 km/h" in notices(scaled)
    assert "speed_kmh cannot be used" in refusal(one_each, {"speed_kmh": 54}, edge={"time": 1})
    assert "speed is a factor" in notices(one_each({"speed": 50}, edge={"time": 100}))


def test_times_may_be_written_as_pandas_prints_them():
    riders = read(CASES / "pandas-times").riders
    assert (riders.pickup_earliest, riders.service_time) == (8 * 3600, 120)
    loaded = one_each(
        {"depart_earliest": "0 days", "arrive_latest": "1 days 01:00:00", "max_duration": "1 days 01:00:00"},
        {"pickup_latest": "1 day, 0:30:00", "service_time": "P0DT0H2M0S"},
    )
    assert (loaded.vehicles.depart_earliest, loaded.vehicles.arrive_latest) == (0, 25 * 3600)
    assert (loaded.vehicles.max_duration, loaded.riders.pickup_latest) == (25 * 3600, 24.5 * 3600)
    assert loaded.riders.service_time == 120
    assert "is not a time" in refusal(one_each, rider={"pickup_latest": "-1 days +23:00:00"})
