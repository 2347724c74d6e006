import pytest

from benchmarks.ride_quality import measures
from tests.instances import problem
from tests.worked_example import example, example_tables


def test_the_measures_of_the_worked_example(tmp_path):
    tables = example_tables()
    tables["riders"][0]["service_time"] = 0  # so hopper is idle for 2 in each vehicle
    found = measures(problem(**tables), example(tmp_path)[1])
    assert {name: values.tolist() for name, values in found.items()} == {
        "transfers a rider": [1, 0],
        "ride time over direct time": [52 / 20, 1],
        "idle time aboard": [4, 0],
        "driver's detour, time": [24, 4],
        "driver's detour, % of direct time": pytest.approx([240, 20]),
    }
