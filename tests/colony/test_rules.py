"""The tabu rule and the transfer limit hold, and long runs stay in range."""

import numpy as np
import pytest

from gpu_aco.colony.best_paths import UNFILLED
from gpu_aco.colony.params import CEILING, FLOOR
from tests.colony.cases import SMALL, after_one_iteration, city_case, found, run

both_ways = pytest.mark.parametrize("two_way", [False, True], ids=["one-way", "two-way"])


def trail(seats, seat):
    return [seat, *trail(seats, seats.parent[seat])] if seat >= 0 else []


@both_ways
@pytest.mark.parametrize("preset", SMALL)
def test_no_ant_revisits_a_place_or_vehicle_or_passes_its_limit(backend, preset, two_way):
    colony = after_one_iteration(backend, city_case(preset).but(two_way=two_way, ants=24).limited(1, 2, 3, 4))
    ants, seats, spare = colony.ants, colony.seats, set()
    for swarm, seat, partner in zip(ants.swarm, ants.seat, ants.partner, strict=True):
        own, theirs = trail(seats, seat), trail(seats, partner)
        locations, vehicles = seats.location[own + theirs], seats.vehicle[own + theirs[1:]]
        assert len(set(locations)) == len(locations)
        assert len(set(vehicles)) == len(vehicles)
        assert colony.swarms.goal[swarm] not in seats.location[own]
        spare.add(colony.swarms.max_transfers[swarm] - (len(vehicles) - 1))
    assert min(spare) == 0


@both_ways
def test_the_harvest_holds_different_journeys_within_each_rider_s_limit(backend, two_way):
    case = city_case("joint").but(two_way=two_way, ants=64, proposals=32).limited(1, 2, 3)
    best_paths, swarms, seen = run(backend, case).best_paths, case.batch.swarms, set()
    for rider, place in zip(*np.nonzero(best_paths.rank != UNFILLED), strict=True):
        itinerary, transfers = best_paths.itineraries[rider, place], best_paths.rank[rider, place] >> 32
        assert 1 <= transfers <= swarms.max_transfers[2 * rider]
        assert np.flatnonzero(itinerary >= 0).tolist() == list(range(2 * transfers + 1))
        vehicles, hubs = frozenset(itinerary[::2]) - {-1}, set(itinerary[1::2]) - {-1}
        assert len(vehicles) == transfers + 1
        assert len(hubs - {swarms.home[2 * rider], swarms.goal[2 * rider]}) == transfers
        assert (rider, vehicles) not in seen
        seen.add((rider, vehicles))
    assert {len(vehicles) - 1 for _, vehicles in seen} == {1, 2, 3}


@pytest.mark.filterwarnings("error")
def test_thousands_of_iterations_bring_no_overflow_or_nan(backend):
    # Pheromone reaches both its bounds early, so the slow stand-in need not go on for long.
    iterations = 2000 if backend.name == "numpy" else 50
    colony, step = found(backend, city_case("joint").only([0, 1, 2]).limited(2))
    with np.errstate(all="raise"):
        for iteration in range(iterations):
            step(iteration)
    colony = backend.to_host(colony)
    assert (colony.pheromone.min(), colony.pheromone.max()) == (FLOOR, CEILING)
    assert (colony.ants.partner >= 0).any()
    for times in (colony.seats.time, colony.seats.lag, colony.seats.spent, colony.ants.trip):
        assert np.isfinite(times).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("power", [0, 10])
def test_the_least_and_greatest_exponents_still_find_journeys(backend, power):
    case = city_case("joint").but(alpha=power, beta=power, alpha1=power, beta1=power, edges=256)
    case = case._replace(batch=case.batch._replace(pheromone=np.full_like(case.batch.pheromone, CEILING)))
    assert (run(backend, case).best_paths.rank != UNFILLED).any()


@both_ways
def test_riders_with_no_nest_find_nothing(backend, two_way):
    outcome = run(backend, city_case("joint").but(two_way=two_way, radius=0))
    assert outcome.moves == 0
    assert (outcome.best_paths.rank == UNFILLED).all()
    assert (outcome.best_paths.itineraries == -1).all()
