"""Calls: an ant that reaches a hub names its vehicle to the other direction."""

import numpy as np
import pytest

from tests.colony.cases import assert_same, city_case, found, run
from tests.colony.scalar import run_scalar
from tests.colony.test_formulas import FEEDER, A, fan, onward


def heard(colony, swarm):
    calls = colony.calls[swarm]
    return set(colony.graph.boardings.vehicle[calls[calls >= 0]].tolist())


def test_ants_take_the_called_vehicle_from_the_next_iteration_on(backend):
    stray = {"origin": "a", "destination": "c", "depart_earliest": 40, "arrive_latest": 130}
    case = fan([FEEDER, onward("a", 112), stray], two_way=True, calls=2, ants=400)
    colony, step = found(backend, case)

    def second_vehicles():
        seen = backend.to_host(colony)
        seat = seen.ants.seat[seen.ants.swarm == 0]
        changed = seat[seen.seats.parent[seat] >= 0]
        from_feeder = seen.seats.vehicle[seen.seats.parent[changed]] == 0
        return set(seen.seats.vehicle[changed[from_feeder & (seen.seats.location[changed] == A)]].tolist())

    step(0)
    assert second_vehicles() == {1, 2}
    assert [heard(backend.to_host(colony), swarm) for swarm in (0, 1)] == [{0}, {1}]
    step(1)
    assert second_vehicles() == {1}


def test_a_called_vehicle_that_has_left_is_passed_over(backend):
    case = fan([FEEDER, onward("a", 10), onward("a", 52)], two_way=True, calls=1, ants=400)
    colony, step = found(backend, case)
    segments, points = case.graph.segments, case.graph.points
    mirrored = points.segment >= len(segments.vehicle) // 2
    (point,) = np.flatnonzero(mirrored & (points.hub == A) & (segments.vehicle[points.segment] == 1))
    colony.calls[1, A] = int(case.graph.boardings.opposite[point])
    assert heard(backend.to_host(colony), 1) == {1}
    step(0)
    seen = backend.to_host(colony)
    assert set(seen.seats.vehicle[seen.ants.seat[seen.ants.swarm == 0]].tolist()) == {0, 2}


def test_a_one_way_colony_makes_no_calls(backend):
    case = city_case("joint").but(two_way=False).limited(2)
    assert_same(run(backend, case), run(backend, case.but(calls=0)))


@pytest.mark.parametrize("calls", [0, 1, 4])
def test_hubs_that_share_their_calls_are_treated_as_in_the_scalar_colony(backend, calls, monkeypatch):
    for module in ("gpu_aco.colony.run", "tests.colony.scalar", "tests.colony.scalar_ant"):
        monkeypatch.setattr(f"{module}.CALL_HUBS", 4)
    case = city_case("joint").but(calls=calls).limited(3, 1, 2)
    assert_same(run(backend, case), run_scalar(*case))
