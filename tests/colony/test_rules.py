"""What every journey that the ants return keeps to."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.colony.graph_build import build_transfer_graph
from gpu_aco.colony.hubs import least_by_group
from gpu_aco.colony.params import JOINT
from gpu_aco.colony.state import TRANSFERS_SHIFT, UNFILLED
from gpu_aco.execution.executor import local_resources
from gpu_aco.routes.booking import price_each
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.state import NONE
from tests.colony.cases import SMALL, city, city_case, graph_inputs, make_case, run


def propose(search, params=JOINT, threads=1, view=None):
    search.random = np.random.default_rng(0)
    rows = np.flatnonzero(search.may_transfer)
    with local_resources(search.shared, NumpyBackend(threads), threads) as resources:
        return ColonySearch(search, params, resources).propose(view or search.routes, rows)


@pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])
@pytest.mark.parametrize("preset", SMALL)
def test_journeys_differ_and_repeat_no_vehicle_or_place(backend, preset, two_way):
    case = city_case(preset).but(two_way=two_way).limited(1, 2, 3, 4)
    best, seen = run(backend, case).best, set()
    for rider, place in zip(*np.nonzero(best.rank != UNFILLED), strict=True):
        itinerary, transfers = best.itineraries[rider, place], best.rank[rider, place] >> TRANSFERS_SHIFT
        assert 1 <= transfers <= case.requests["max_transfers"][rider]
        assert np.flatnonzero(itinerary != NONE).tolist() == list(range(2 * transfers + 1))
        vehicles, hubs = frozenset(itinerary[::2]) - {NONE}, set(itinerary[1::2]) - {NONE}
        assert len(vehicles) == transfers + 1
        assert len(hubs - set(case.requests["home"][rider])) == transfers
        assert (rider, vehicles) not in seen
        seen.add((rider, vehicles))
    assert {len(vehicles) - 1 for _, vehicles in seen} >= {1, 2, 3}


@pytest.mark.parametrize("landmarks", [1024, 40])
def test_nearly_all_proposals_fit_the_routes(landmarks):
    search = city(landmarks)
    riders, itineraries = propose(search)
    costs = price_each(view_fleet(search.routes, search.shared.roads.oracle()), riders, itineraries)
    assert len(riders) > 100
    assert np.isfinite(costs).mean() > 0.9


def test_ants_board_no_vehicle_that_is_unsuitable_closed_or_the_rider_s_own():
    search = city()
    view = search.routes.copy()
    number = np.arange(len(view.vehicles))
    view.vehicles["offers"], view.riders["needs"] = np.where(number % 3, 3, 2), 1
    view.vehicles["boardings_left"][number % 5 == 0] = 0
    riders, itineraries = propose(search, view=view)
    vehicles = itineraries[:, ::2][itineraries[:, ::2] != NONE]
    assert len(riders) > 50 and (vehicles % 3 != 0).all() and (vehicles % 5 != 0).all()

    view.riders["own_vehicle"][riders] = itineraries[:, 2]
    riders, itineraries = propose(search, view=view)
    own = view.riders["own_vehicle"][riders, None]
    assert len(riders) > 20 and not ((itineraries[:, ::2] == own) & (own != NONE)).any()


def test_threads_change_neither_the_graph_nor_the_proposals():
    search = city()
    inputs = graph_inputs(search, np.flatnonzero(search.may_transfer))
    with ThreadPoolExecutor(3) as pool:
        graphs = [build_transfer_graph(inputs, JOINT, 1, spread) for spread in (map, pool.map)]
    np.testing.assert_equal(*map(tuple, graphs))
    np.testing.assert_equal(*(tuple(propose(search, threads=threads)) for threads in (1, 3)))


def test_a_segment_keeps_about_as_many_hubs_as_it_may_and_prefers_small_detours():
    few, all_ = (make_case(city(), replace(JOINT, points=points)).graph for points in (8, 100))
    kept, in_reach = (each.segments["end_point"] - each.segments["first_point"] for each in (few, all_))
    assert (in_reach > 8).sum() > 100
    assert (kept[in_reach <= 8] == in_reach[in_reach <= 8]).all()
    assert set(kept[in_reach > 8].tolist()) <= {6, 7, 8}
    assert few.points.detour.mean() < all_.points.detour.mean() / 2


def test_a_rider_with_no_nest_at_one_end_sends_no_ants(backend):
    outcome = run(backend, city_case("joint").given(closes=(1e9, -1e9)))
    assert outcome.nests.size[:, 0].any()
    assert not outcome.best.moves.any() and not len(outcome.transfers)


def test_a_colony_stops_when_it_has_enough_or_is_halted(backend, monkeypatch):
    monkeypatch.setattr("cpu_fallback.backend._WALKS_PER_CALL", 1)
    case = city_case("joint").but(iterations=1)
    once = run(backend, case).best
    case = case.only(np.flatnonzero((once.rank != UNFILLED).any(axis=1))[:1])
    moves = run(backend, case).best.moves
    assert run(backend, case.but(iterations=5, enough=1)).best.moves == moves
    assert run(backend, case.but(iterations=5, enough=99)).best.moves > moves
    assert run(backend, case.but(iterations=10**8, enough=99), halt=lambda: True).best.moves == moves


@pytest.mark.parametrize("metric", [True, False])
def test_the_least_times_to_groups_rule_out_no_hub_in_reach(metric):
    search = city()
    inputs = graph_inputs(search, np.flatnonzero(search.may_transfer))._replace(metric=metric)
    no_bounds = np.zeros_like(least_by_group(search.landmarks.times))
    graphs = [build_transfer_graph(inputs, JOINT, 1, map, by_group) for by_group in (None, no_bounds)]
    np.testing.assert_equal(*map(tuple, graphs))
