import pytest

from gpu_aco.io.instance import read
from gpu_aco.io.writing import write_instance
from tests.instances import problem, shared_instance
from tests.io.samples import EDGE, RIDER, VEHICLE, assert_same, one_each, write_folder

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
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_written_instance_reads_back_equal_over_an_older_one(tmp_path, name):
    original = PROBLEMS[name]()
    write_instance(original, write_folder(tmp_path))
    assert_same(read(tmp_path), original)


@pytest.mark.parametrize("name", ["chicago-200", "pdptwt/3R-4K-4T-180L-0"])
def test_a_real_instance_reads_back_equal(tmp_path, name):
    original = read(shared_instance(name))
    write_instance(original, tmp_path / "new" / "folder")
    assert_same(read(tmp_path / "new" / "folder"), original)
