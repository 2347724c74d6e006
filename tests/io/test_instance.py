import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gpu_aco
from gpu_aco.io.additions import with_rider
from gpu_aco.io.instance import from_tables, read
from gpu_aco.model.problem import Settings
from tests.instances import problem, shared_instance
from tests.io.samples import EDGE, RIDER, VEHICLE, assert_same, notices, one_each, refusal, write_folder

PAPER = Path(gpu_aco.__file__).parent / "examples" / "paper"


def test_a_clean_folder_gives_its_values(tmp_path):
    read_problem = read(write_folder(tmp_path))
    riders, edges = read_problem.riders, read_problem.network.edges
    assert read_problem.network.id == ["A", "B", "C", "7", "007"]
    assert (edges.tail.tolist(), edges.head.tolist()) == ([0, 1, 2, 3, 1], [1, 2, 3, 4, 0])
    assert edges.length.tolist() == [19387.5, 1023, 0, 12, 19387.5]
    assert read_problem.vehicles.destination.tolist() == [2, 4]
    assert (riders.id, riders.destination.tolist(), riders.vehicle.tolist()) == (
        ["Zoë", "r2"],
        [1, 3],
        [0, -1],
    )
    assert riders.pickup_latest.tolist() == [26893, math.inf]
    assert read_problem.settings == Settings(max_transfers=2, max_wait=600)
    assert read_problem.notices == ()


def test_absent_columns_take_their_defaults():
    minimal = one_each()
    v, r = minimal.vehicles, minimal.riders
    assert [v.load, v.speed, v.unit_cost, v.fixed_cost, v.depart_earliest] == [0, 1, 1, 0, -math.inf]
    assert [r.rider_class, r.demand, r.service_time, r.max_ride_time, r.max_transfers] == [
        1,
        1,
        0,
        math.inf,
        -1,
    ]
    assert np.isnan(r.max_wait).all() and minimal.network.transfer.all() and minimal.settings == Settings()
    assert {a.dtype for a in (v.origin, r.rider_class, r.vehicle, minimal.network.edges.tail)} == {
        np.dtype("i4")
    }


def test_the_bundled_example_is_read_with_no_slow_import():
    code = (
        f"import sys; from gpu_aco.io.instance import read; print(read({str(PAPER)!r}));"
        "assert not {'pandas', 'scipy', 'numba'} & set(sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "10 vehicles, 35 riders, 74 nodes" in output


def test_what_the_solver_reports_is_no_input_error():
    assert len(problem([], [], [EDGE]).riders) == len(problem([], []).vehicles) == 0
    one_each(
        rider={"destination": "A", "demand": 9, "vehicle": "v", "pickup_earliest": 9, "dropoff_latest": 5}
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"vehicle": {"capacity": -1}},
            "vehicles, row 1 (id 'v'): capacity '-1' must be finite and not negative",
        ),
        ({"vehicle": {"capacity": None}}, "capacity is blank"),
        ({"vehicle": {"load": 4}}, "load '4' is over capacity '3'"),
        ({"vehicle": {"speed": 0}}, "speed '0' must be finite and above 0"),
        ({"vehicle": {"speed": 1, "speed_kmh": 50}}, "both speed and speed_kmh"),
        ({"vehicle": {"unit_cost": math.nan}}, "unit_cost 'nan' is not a number"),
        ({"vehicle": {"depart_earliest": 9, "depart_latest": 8}}, "reversed: depart_earliest '9' is after"),
        ({"rider": {"dropoff_earliest": "09:00", "dropoff_latest": "08:00"}}, "reversed"),
        ({"rider": {"pickup_latest": "NaN"}}, "pickup_latest 'NaN' is not a number"),
        ({"rider": {"pickup_earliest": "inf"}}, "must be finite"),
        ({"rider": {"pickup_latest": 1e30}}, "limit of 1e+15"),
        ({"rider": {"origin": "Z"}}, "origin 'Z' is an unknown node"),
        ({"rider": {"origin": "a"}}, "Did you mean 'A'?"),
        ({"rider": {"origin": None}}, "origin is blank"),
        ({"rider": {"vehicle": "w"}}, "vehicle 'w' is an unknown vehicle"),
        ({"rider": {"class": 3}}, "must be 1 or 2"),
        ({"rider": {"max_transfers": 1.5}}, "whole number"),
        ({"rider": {"max_wait": "-5 min"}}, "not negative"),
        ({"rider": {"id": "x" * 1001}}, "limit of 1,000 characters"),
        ({"edge": {"length": -1}}, "edges, row 1: length '-1'"),
        ({"edge": {"two_way": "both"}}, "must be 0 or 1"),
        ({"road_factor": 0}, "settings: road_factor '0' must be"),
        ({"max_transfers": True}, "is not a number"),
        ({"max_wiat": 5}, "unknown setting 'max_wiat'. Did you mean max_wait?"),
        ({"day_start": 4}, "must be a time of day"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(change, cause):
    assert cause in refusal(one_each, **change)


def test_faults_of_a_whole_table_are_named():
    assert "row 2 (id 'r'): duplicate id, first used in row 1" in refusal(problem, [], [RIDER, RIDER], [EDGE])
    assert "the column id is missing" in refusal(problem, [], [{"origin": "A", "destination": "B"}], [EDGE])
    assert "the column origin is missing" in refusal(problem, [], [{"id": "r", "destination": "B"}], [EDGE])
    assert "row 2: time is blank" in refusal(problem, [], [], [EDGE | {"time": 1}, EDGE])
    assert "no edges or nodes table" in refusal(problem, [VEHICLE], [])
    assert "x and y, or lon and lat" in refusal(problem, [], [], None, [{"id": "A"}])
    assert "x and y are blank" in refusal(problem, [], [], None, [{"id": "A", "x": 0, "y": 0}, {"id": "B"}])


def test_all_errors_come_at_once_in_row_order_up_to_a_screenful(tmp_path):
    rows = "".join(f"r{i},A,{'Z' if i % 2 else 'B'},{1 if i % 2 else -1},\n" for i in range(50))
    folder = write_folder(tmp_path, riders_csv="id,origin,destination,demand,pickup_lastest\n\n" + rows)
    lines = refusal(read, folder).splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("51 errors in the input:", "  and 31 more", 22)
    assert "Did you mean pickup_latest?" in lines[1]
    assert "riders.csv, row 3 (id 'r0'): demand" in lines[2] and "row 4 (id 'r1'): destination" in lines[3]


@pytest.mark.parametrize(
    ("title", "meant"),
    [
        ("pickup_lastest", "pickup_latest"),
        ("latest pickup", "pickup_latest"),
        ("calss", "class"),
        ("demend", "demand"),
        ("max_wait (min)", "max_wait"),
        ("vehicle_id", "vehicle"),
        ("rider_class", "class"),
        ("Earliesttime", "pickup_earliest"),
        ("Latesttime", "dropoff_latest"),
        ("latest_departure", "pickup_latest"),
        ("passengers", "demand"),
    ],
)
def test_a_near_miss_suggests_the_right_column(title, meant):
    assert f"Did you mean {meant}?" in refusal(one_each, rider={title: 1})


def test_other_names_for_coordinates_are_not_taken_for_times():
    message = refusal(problem, [], [{"id": "r", "pickup_lat": 52, "dropoff_longitude": 4}])
    assert "Did you mean origin_lat?" in message and "Did you mean destination_lon?" in message


def test_a_guessed_encoding_is_named_with_the_errors_that_it_may_cause(tmp_path):
    folder = write_folder(tmp_path, riders_csv="id,origin,destination\nr,Café,B\n".encode("cp1252"))
    assert "Note: riders.csv is not UTF-8, and was read in the encoding cp1252" in refusal(read, folder)


def test_every_shared_instance_reads_with_no_notice():
    """But for the one with open routes."""
    folders = [path.parent for path in shared_instance("").rglob("riders.csv")]
    assert folders
    open_routes = (
        "vehicles.csv, row 2 (id 'v1'), and any vehicle like it, has no destination. "
        "Its route ends where its last rider alights"
    )
    for folder in folders:
        if folder.name != "chicago-100000":  # chicago-10000 again, at ten times the size
            read_problem = read(folder)
            assert len(read_problem.riders) == len((folder / "riders.csv").read_text().splitlines()) - 1
            assert read_problem.notices == ((open_routes,) if folder.name == "new-york-10000" else ()), folder


def test_extra_columns_are_named_once():
    extras = ["name", "origin_zone", "pickup_address", "vehicle_type", "service_type", "phone"]
    (notice,) = one_each(rider=dict.fromkeys(extras, "x")).notices
    assert notice == "riders: ignored the columns " + ", ".join(map(repr, extras))


def test_text_in_messages_is_harmless_on_a_terminal():
    nasty = "\x1b[2J\u202e\x07"
    assert refusal(one_each, rider={"id": nasty, "origin": nasty}).isprintable()
    assert notices(one_each(rider={nasty: 1})).isprintable()


def test_ids_stay_text():
    edges = [{"from": 7.0, "to": "007", "length": 1}, {"from": "7.0", "to": 7.5, "length": 1}]
    edges += [{"from": "e\u0301", "to": "\xe9", "length": 1}]
    assert problem([], [], edges).network.id == ["7", "007", "7.5", "\xe9"]


def test_a_new_rider_is_as_if_it_had_been_in_the_table():
    first = RIDER | {"pickup_earliest": "23:50", "dropoff_latest": "00:30"}
    late = RIDER | {"id": "late", "pickup_earliest": "00:05", "max_wait": "5 min", "vehicle": "v"}
    before = from_tables([VEHICLE], [first], edges=[EDGE])
    after = with_rider(before, late)
    assert_same(after, from_tables([VEHICLE], [first, late], edges=[EDGE]))
    assert after.riders.pickup_earliest.tolist() == [85_800, 86_700]
    assert after.network is before.network and len(before.riders) == 1


def test_a_new_rider_is_validated():
    numeric = one_each(rider={"pickup_earliest": 5})
    assert "duplicate id" in refusal(with_rider, numeric, RIDER)
    assert "Did you mean demand?" in refusal(with_rider, numeric, RIDER | {"id": 2, "demnad": 1})
    assert "is a time of day" in refusal(with_rider, numeric, RIDER | {"id": 2, "pickup_latest": "08:00"})
    assert "id is missing" in refusal(with_rider, numeric, {"origin": "A", "destination": "B"})
