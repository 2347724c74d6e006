"""The fused forms of the colony give the array form's bits, however the riders are batched."""

import numpy as np
import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.state import SMALL_FLEET
from tests.colony.cases import SMALL, assert_same, city_case, run

both_ways = pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])


def same_as_arrays(backend, case):
    expected = run(ArrayBackend(NumpyBackend()), case)
    assert_same(run(backend, case), expected)
    return expected


@pytest.mark.parametrize("limits", [(1,), (3,), (3, 1, 2, 7)], ids=str)
@both_ways
@pytest.mark.parametrize("preset", SMALL)
def test_at_each_transfer_limit(fused, preset, two_way, limits):
    found = same_as_arrays(fused, city_case(preset).but(two_way=two_way).limited(*limits)).transfers
    assert found.max() >= min(max(limits), 3), "the case must reach its limit"


def test_where_places_are_no_landmarks(fused):
    case = city_case("joint", landmarks=40)
    assert (case.requests["home"] >= 40).any()
    assert len(same_as_arrays(fused, case).transfers) > 20


def test_with_no_bound_from_the_direct_drive(fused):
    case = city_case("joint")
    same_as_arrays(fused, case._replace(graph=case.graph._replace(bound_share=np.float32(0))))


def test_with_more_nests_and_edges_than_there_are(fused):
    outcome = same_as_arrays(fused, city_case("joint").only(slice(6)).but(nests=64, edges=256, iterations=2))
    assert 0 < outcome.nests.size.min() < 64


def test_in_a_small_fleet_where_hubs_tell_journeys_apart(fused):
    case = city_case("joint").but(enough=16)
    small = case._replace(graph=case.graph._replace(vehicles=SMALL_FLEET))
    assert len(same_as_arrays(fused, small).transfers) != len(run(fused, case).transfers)


def test_with_needs_own_vehicles_and_parties(fused):
    case = city_case("joint")
    segments = case.graph.segments.copy()
    segments["offers"] = segments["vehicle"] % 4
    used = run(fused, case).best.itineraries[:, :, 2].max(axis=1)
    case = case._replace(graph=case.graph._replace(segments=segments))
    assert (
        len(same_as_arrays(fused, case.given(needs=(0, 1, 2), own_vehicle=used, demand=(1, 2))).transfers)
        > 10
    )


def test_going_on_from_stored_pheromone_and_bookings(fused):
    case = city_case("joint")
    first = run(fused, case)
    booked = np.full(case.requests["booked"].shape, -1)
    booked[:, :2] = first.best.itineraries[:, 0, :3:2]
    for each in (case._replace(store=first.store), case.given(booked=booked)):
        assert (same_as_arrays(fused, each).store != first.store).any()


@pytest.mark.parametrize(("power", "rho"), [(0, 0), (10, 1)])
def test_at_the_ends_of_each_parameter_s_range(fused, power, rho):
    case = city_case("joint").but(alpha=power, beta=power, alpha1=power, beta1=power, rho=rho)
    assert len(same_as_arrays(fused, case).transfers) > 10


def test_batching_changes_nothing(backend):
    case = city_case("joint").limited(3)
    whole = run(backend, case)
    for riders in ([7], [11, 0, 2, 3, 4]):
        part = run(backend, case.only(riders))
        for found, wanted in zip((*part.best, part.store[riders]), (*whole.best, whole.store), strict=True):
            np.testing.assert_array_equal(found, wanted[riders])


def test_a_colony_that_is_paused_to_look_at_the_clock_goes_on_unchanged(monkeypatch):
    monkeypatch.setattr("cpu_fallback.backend._WALKS_PER_CALL", 1)
    same_as_arrays(NumpyBackend(), city_case("joint"))
