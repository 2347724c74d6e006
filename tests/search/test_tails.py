"""Long routes, where tails are swapped."""

import random

import pytest

from gpu_aco import from_tables
from tests.search.cases import itineraries, solved


def dial_a_ride(seed, **last_vehicle):
    """Three vans from one depot, and 40 riders through the day."""
    draw = random.Random(seed)
    nodes = [{"id": node, "x": draw.uniform(0, 20), "y": draw.uniform(0, 20)} for node in range(81)]
    van = {"origin": 0, "destination": 0, "capacity": 3, "depart_earliest": 0, "arrive_latest": 700}
    riders = [
        {
            "id": f"r{row}",
            "origin": 2 * row + 1,
            "destination": 2 * row + 2,
            "service_time": 2,
            "max_ride_time": 45,
        }
        | {"pickup_earliest": (start := draw.uniform(20, 600)), "pickup_latest": start + 20}
        for row in range(40)
    ]
    vans = [van | {"id": "a"}, van | {"id": "b", "destination": 5}, van | {"id": "c"} | last_vehicle]
    return from_tables(vans, riders, nodes=nodes)


@pytest.mark.parametrize(
    "differs",
    [{}, {"destination": None}, {"speed": 0.7}, {"capacity": 1}, {"max_riders": 9}, {"max_detour": 300}],
)
def test_plans_stay_valid_however_the_vehicles_differ(differs):
    for seed in range(2):
        assert len(solved(dial_a_ride(seed, **differs), waves=2, seed=seed).riders) >= 36


def test_promised_riders_keep_their_vehicles():
    problem = dial_a_ride(0)
    first = solved(problem, waves=0)
    assert itineraries(first).items() <= itineraries(solved(problem, waves=3, from_plan=first)).items()
    assert solved(problem, waves=3).summary.cost < first.summary.cost
