"""A guard on quality: with fixed seeds and waves, riders served stay above these floors.

Each floor lies between today's result and that with one part of the search switched off. When a change
raises the results, raise the floors.
"""

import pytest

import gpu_aco
from gpu_aco.candidates.ants import Proposals
from gpu_aco.routes.orders import itinerary_width
from gpu_aco.search.rounds import Improved

# The arguments of `generate`, and the floors for class 1 and class 2.
CASES = [
    pytest.param({"vehicles": 400, "seed": 1}, (185, 335), id="400 vehicles"),
    pytest.param({"vehicles": 150, "riders": 600, "nodes": 144, "seed": 2}, (133, 172), id="crowded"),
]


def meets(floors, shape):
    served = gpu_aco.solve(
        gpu_aco.generate(**shape), waves=12, seed=0, quiet=True, backend="numpy"
    ).summary.served
    return served["1"] >= floors[0] and served["2"] >= floors[1]


@pytest.mark.parametrize(("shape", "floors"), CASES)
def test_riders_served_stay_above_the_floors(shape, floors):
    assert meets(floors, shape)


@pytest.mark.parametrize(("shape", "floors"), CASES)
def test_the_guard_fails_with_no_colony(shape, floors, monkeypatch):
    def propose(self, view, rows):
        return Proposals.joined([], itinerary_width(view))

    monkeypatch.setattr("gpu_aco.candidates.ants.ColonySearch.propose", propose)
    assert not meets(floors, shape)


@pytest.mark.parametrize(("shape", "floors"), CASES)
def test_the_guard_fails_with_no_ruin_and_recreate(shape, floors, monkeypatch):
    monkeypatch.setattr("gpu_aco.search.waves.improve", lambda _, routes, *rest: Improved(routes, routes))
    assert not meets(floors, shape)
