"""The columns and settings of the further rules, dates and traffic."""

import math

import pytest

from gpu_aco.io.instance import from_tables, read
from gpu_aco.model.clock import DAY, HOUR
from gpu_aco.model.problem import OPEN_END
from tests.instances import problem
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, assert_same, notices, one_each, refusal

MONDAY = 1_772_409_600  # 2026-03-02


def with_traffic(rows, vehicle=None, rider=None):
    traffic = [{"start": start, "factor": factor} for start, factor in rows]
    return from_tables([VEHICLE | (vehicle or {})], [RIDER | (rider or {})], edges=[EDGE], traffic=traffic)


def test_the_cases_are_read_with_their_rules():
    assert read(CASES / "max-detour").vehicles.max_detour == 600
    assert read(CASES / "open-route").vehicles.destination == OPEN_END
    assert read(CASES / "school-stop").vehicles.stop_time == 120
    assert read(CASES / "drive-or-ride").riders.own_vehicle.tolist() == [0, 1]
    assert read(CASES / "round-trip").riders.linked.tolist() == ["p1", "p1", "p2", "p2"]
    wheelchair = read(CASES / "wheelchair")
    assert wheelchair.capacity_names == ("wheelchair",)
    assert wheelchair.vehicles.further_capacity.tolist() == [[0], [1]]
    assert wheelchair.riders.further_demand.tolist() == [[1]]
    traffic = read(CASES / "rush-hour").traffic
    assert (traffic.start.tolist(), traffic.factor.tolist()) == ([29_100, 32_400], [0.5, 1])
    dated = read(CASES / "date")
    assert dated.riders.pickup_earliest == MONDAY + 8 * HOUR == dated.vehicles.depart_earliest - DAY


def test_a_column_wins_over_the_setting():
    cells = [{}, {"max_detour": "10 min", "stop_time": 0}, {"max_detour": "12,5 %"}, {"max_detour": "inf"}]
    fleet = [VEHICLE | {"id": i} | own for i, own in enumerate(cells)]
    vehicles = problem(fleet, [], [EDGE], max_detour="25%", stop_time="1 min").vehicles
    assert vehicles.max_detour.tolist() == [math.inf, 600, math.inf, math.inf]
    assert vehicles.max_detour_share.tolist() == [0.25, math.inf, 0.125, math.inf]
    assert vehicles.stop_time.tolist() == [60, 0, 60, 60]


@pytest.mark.parametrize("tags", ["Ramp pets", "PETS;ramp", " ramp , pets,", ["pets", "Ramp"]])
def test_tags_are_apart_by_any_mark_and_in_any_case(tags):
    loaded = one_each({"offers": tags}, {"needs": tags})
    assert loaded.vehicles.offers[0] == loaded.riders.needs[0] == {"ramp", "pets"}


def test_kinds_of_room_are_matched_across_tables():
    loaded = one_each(
        {"Capacity Child-Seat": 2, "capacity_bikes": 1}, {"demandChildSeat": "yes", "demand_bike": 1}
    )
    assert loaded.capacity_names == ("child_seat", "bikes", "bike")
    assert loaded.riders.further_demand.tolist() == [[1, 0, 1]]
    assert "no vehicle has capacity_bike. Did you mean demand_bikes?" in notices(loaded)


def test_some_routes_may_be_open_and_errors_keep_their_rows():
    fleet = [VEHICLE | {"id": "open", "destination": ""}, VEHICLE]
    assert problem(fleet, [], [EDGE]).vehicles.destination.tolist() == [OPEN_END, 1]
    assert "row 2 (id 'v'): destination 'Z'" in refusal(
        problem, [fleet[0], VEHICLE | {"destination": "Z"}], [], [EDGE]
    )
    assert "destination is missing" in refusal(
        problem, [{"id": "v", "origin": "A", "capacity": 1}], [], [EDGE]
    )


def test_edges_may_have_a_time_and_no_length():
    edges = problem([], [], [{"from": "A", "to": "B", "time": "5 min"}]).network.edges
    assert edges.length == edges.time == 300


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vehicle": {"max_detour": "-5%"}}, "vehicles, row 1 (id 'v'): max_detour '-5%' must be 0 or more"),
        ({"vehicle": {"max_detour": 0.25, "depart_earliest": "08:00"}}, "Write a share as 25%"),
        ({"vehicle": {"max_riders": 1.5}}, "max_riders '1.5' must be a whole number"),
        ({"vehicle": {"stop_time": "soon"}}, "stop_time 'soon' is not a duration"),
        ({"vehicle": {"capacity_bike": -1}}, "capacity_bike '-1' must be finite and not negative"),
        ({"vehicle": {"capacity_bike": 1}, "rider": {"demand_bike": "x"}}, "demand_bike 'x' is not a number"),
        ({"rider": {"destination": None}}, "destination is blank"),
        ({"rider": {"own_vehicle": "w"}}, "own_vehicle 'w' is an unknown vehicle"),
        ({"rider": {"own_vehicle": "v", "vehicle": "v"}}, "is the rider's own_vehicle"),
        ({"rider": {"linked": "no"}}, "linked holds yes or no"),
        ({"rider": {"linked": "#N/A"}}, "linked '#N/A' is a spreadsheet's error"),
        ({"max_ride_factor": 0.5}, "max_ride_factor '0.5' must be 1 or more"),
        ({"transfer_penalty": -1}, "transfer_penalty '-1' must be"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(change, cause):
    assert cause in refusal(one_each, **change)


def test_a_vehicle_has_one_owner():
    owners = [RIDER | {"id": name, "own_vehicle": "v"} for name in "ab"]
    assert "row 2 (id 'b'): own_vehicle 'v' is also that of rider 'a'" in refusal(
        problem, [VEHICLE], owners, [EDGE]
    )


@pytest.mark.parametrize("day", ["2026-03-02", "02.03.2026", "Mon, 2 Mar 2026", 20260302, "2026-03-02 00:00"])
def test_a_date_and_a_time_of_day_are_a_timestamp(day):
    vehicle = {"depart_earliest": "2026-03-02 23:00"}
    dated = one_each(vehicle, {"date": day, "pickup_earliest": "23:50", "dropoff_latest": "00:20"})
    assert_same(
        dated,
        one_each(vehicle, {"pickup_earliest": "2026-03-02 23:50", "dropoff_latest": "2026-03-03 00:20"}),
    )


def test_one_date_beside_undated_rows_changes_nothing():
    loaded = one_each({"depart_earliest": "08:00"}, {"date": "03/02/2026", "pickup_earliest": "08:05"})
    assert loaded.riders.pickup_earliest == 29_100 and "only one date" in notices(loaded)


@pytest.mark.parametrize(
    ("days", "time", "cause"),
    [
        (["2026-03-02", "2026-03-03", None], "08:00", "row 3 (id '2'): date is blank"),
        (["2026-03-02", "03/02/2026"], "08:00", "row 2 (id '1'): date '03/02/2026' is an ambiguous date"),
        (["2026-03-02", "2026-02-30"], "08:00", "is not a valid date"),
        (["Monday", "Tuesday"], "08:00", "date 'Monday' is not a date"),
        (["2026-03-02", "2026-03-03"], 480, "date needs times of day"),
    ],
)
def test_dates_in_doubt_are_refused(days, time, cause):
    riders = [RIDER | {"id": i, "date": day, "pickup_earliest": time} for i, day in enumerate(days)]
    assert cause in refusal(problem, [], riders, [EDGE])


def test_traffic_is_sorted_and_may_set_the_clock():
    loaded = with_traffic([("09:00", 1), ("07:00", "50%"), ("09:00", 1)])
    assert (loaded.traffic.start.tolist(), loaded.traffic.factor.tolist()) == ([25_200, 32_400], [0.5, 1])
    assert loaded.clock.in_seconds


def test_traffic_by_time_of_day_repeats_on_each_day():
    rows = [("07:00", 0.5), ("09:00", 1)]
    days = {"depart_earliest": "2026-03-02T08:00+01:00", "arrive_latest": "2026-03-03T08:00+01:00"}
    assert ((with_traffic(rows, days).traffic.start - MONDAY) / HOUR).tolist() == [6, 8, 30, 32, 54, 56]
    night = with_traffic(
        [("00:10", 2), ("22:00", 0.5)], {"depart_earliest": "23:50", "arrive_latest": "00:30"}
    )
    assert night.traffic.start[:3].tolist() == [600, 22 * HOUR, DAY + 600]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("08:00", 0)], "traffic, row 1: factor '0' must be finite and above 0"),
        ([("08:00", None)], "factor is blank"),
        ([("08:00", 1), ("8:00", 2)], "row 2: start '8:00' is given twice"),
        ([(8, 0.5)], "start '8' is a plain number"),
        ([("2026-03-02 08:00", 0.5)], "is a timestamp"),
        ([("noon", 0.5)], "start 'noon' is not a time"),
    ],
)
def test_bad_traffic_is_refused(rows, cause):
    assert cause in refusal(with_traffic, rows, {"depart_earliest": "08:00"})
