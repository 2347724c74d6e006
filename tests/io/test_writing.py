import pytest

from gpu_aco.io.instance import from_tables, read
from gpu_aco.io.writing import write_instance
from gpu_aco.model.problem import in_seconds
from tests.instances import problem, shared_instance
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, assert_same, one_each, write_folder

NODES = [{"id": "B", "x": 0.1, "y": 1e-9, "transfer": 0}, {"id": "A", "x": 1.234, "y": 2, "through": 0}]
PROBLEMS = {
    "empty": lambda: problem([], []),
    "straight lines": lambda: problem([VEHICLE], [RIDER], None, NODES, road_factor=1.3, radius=2.5),
    "own limits": lambda: problem(
        [VEHICLE | {"speed": 1 / 3}],
        [RIDER | {"id": 'a,"b"', "max_transfers": 0, "max_wait": "inf", "vehicle": "v"}, RIDER],
        [EDGE | {"time": 7, "two_way": 1}],
    ),
    "past midnight": lambda: one_each({"depart_earliest": "23:50"}, {"pickup_latest": "00:10:00.5"}),
    "timestamps": lambda: one_each(rider={"pickup_latest": "2025-03-01T08:15+05:30"}),
    "further rules": lambda: problem(
        [
            VEHICLE | {"max_detour": "0.7%", "offers": "Ramp pets", "capacity_bike": 2, "stop_time": 0},
            VEHICLE | {"id": "open", "destination": None, "max_detour": "inf", "max_riders": 2},
            VEHICLE | {"id": "as set"},
        ],
        [RIDER | {"needs": "ramp", "demand_child_seat": 1, "own_vehicle": "v", "linked": "a, b", "pax": 2}],
        [EDGE | {"name": "Mill Lane"}],
        [{"id": "A", "name": "The mill"}],
        max_detour="25%",
        stop_time="2 min",
        max_ride_factor=1.5,
        transfer_penalty=0,
        columns={"pax": "demand"},
    ),
    "matrix": lambda: from_tables(
        [VEHICLE],
        [RIDER],
        nodes=["A", "B", 'inf,"1.0,'],
        matrix=[[0, 1 / 3, None], [10, 0, 20], [None, 1e-7, 0]],
        distances=[[0, 1.234, 5], [6, 0, 7], [8, 9, 0]],
    ),
    "traffic on each day": lambda: from_tables(
        [VEHICLE | {"date": "2026-03-02", "depart_earliest": "08:00"}],
        [RIDER],
        edges=[EDGE],
        traffic={"start": ["07:00", "09:00"], "factor": [0.5, 1]},
    ),
    "rush hour": lambda: read(CASES / "rush-hour"),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_written_instance_reads_back_equal_over_an_older_one(tmp_path, name):
    original = PROBLEMS[name]()
    write_instance(original, write_folder(tmp_path))
    assert_same(read(tmp_path), original)
    assert in_seconds(read(tmp_path)) == in_seconds(original)


@pytest.mark.parametrize("name", ["chicago-200", "pdptwt/3R-4K-4T-180L-0"])
def test_a_real_instance_reads_back_equal(tmp_path, name):
    original = read(shared_instance(name))
    write_instance(original, tmp_path / "new" / "folder")
    assert_same(read(tmp_path / "new" / "folder"), original)
