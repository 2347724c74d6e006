import numpy as np
import pytest

from gpu_aco.model.harsh import Durations, count_harsh
from gpu_aco.model.plan import Summary
from tests.instances import problem


def instance(rider=None, vehicle=None, **settings):
    """Two vehicles and two riders. The first of each gets these further columns."""
    trips = [{"id": name, "origin": "A", "destination": "B"} for name in "12"]
    vehicles = [trips[0] | {"capacity": 1} | (vehicle or {}), trips[1] | {"capacity": 1}]
    edges = [{"from": "A", "to": "B", "length": 1000, "time": 100}]
    return problem(vehicles, [trips[0] | (rider or {}), trips[1]], edges, **settings)


def count(of, rides=(), waits=(), trips=()):
    """Rides and trips are pairs of the time taken and the direct time."""
    rides, trips = (np.array(pairs, float).reshape(-1, 2) for pairs in (rides, trips))
    rows = [np.arange(len(each)) % 2 for each in (rides, waits, trips)]
    return count_harsh(of, Durations(rows[0], *rides.T, rows[1], np.array(waits, float), rows[2], *trips.T))


@pytest.mark.parametrize(
    ("given", "numbers"),
    [
        ({"rides": [(660, 60), (3600, 1800), (9000, np.inf)]}, [0, 0, 0]),
        ({"rides": [(661, 60), (3601, 1800)]}, [2, 0, 0]),
        ({"waits": [600, 601]}, [0, 1, 0]),
        ({"trips": [(660, 60), (2700, 1800), (9000, 0)]}, [0, 0, 0]),
        ({"trips": [(661, 60), (2701, 1800)]}, [0, 0, 2]),
    ],
)
def test_in_seconds_a_loss_must_pass_both_ten_minutes_and_its_share(given, numbers):
    assert [kind.number for kind in count(instance(stop_time="1 min"), **given)] == numbers


@pytest.mark.parametrize(("unit", "limit"), [(1, "10"), (0.001, "0.01"), (1e6, "10000000")])
def test_the_counts_are_the_same_in_any_unit(unit, limit):
    rides, trips = np.array([(11, 2), (77, 38)]) * unit, np.array([(11, 2), (61, 40)]) * unit
    found = count(instance(), rides, np.array([10, 11]) * unit, trips)
    assert [kind.number for kind in found] == [1, 1, 1]
    assert found[1].remedy == f"the setting max_wait = {limit}"


def test_the_summary_states_the_threshold_and_the_setting():
    def shown(harsh):
        return str(Summary({"1": 0, "2": 0}, {"1": 0, "2": 0}, 0, 0, 0, harsh=harsh))

    assert "harsh" not in shown(None)
    assert "harsh journeys: none" in shown(count(instance()))
    assert (
        '\n  2 long waits (over 10 min at a transfer): prevented by the setting max_wait = "10 min"\n'
    ) in shown(count(instance(stop_time="1 min"), waits=[700, 800]))


def test_a_row_with_its_own_limit_is_not_told_to_use_the_setting():
    own = instance({"max_ride_time": 999, "max_wait": 999}, {"max_detour": 999})
    assert [kind.remedy for kind in count(own, [(90, 9)], [90], [(90, 9)])] == [
        f"a lower {column} in their own rows" for column in ("max_ride_time", "max_wait", "max_detour")
    ]
    assert "max_ride_factor = 2, with a lower max_ride_time" in count(own, [(90, 9)] * 2)[0].remedy
