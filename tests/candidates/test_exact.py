"""The exact search, against trying everything."""

from itertools import permutations

import numpy as np
import pytest

from gpu_aco.candidates.exact import ExactSearch, list_hubs
from gpu_aco.routes.booking import price_each, unbook
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.state import NONE
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from tests.random_instances import random_problem, relay_problem
from tests.search.cases import solved


def prices(fleet, rider, itineraries):
    return price_each(fleet, np.full(len(itineraries), rider), itineraries)


def brute_force(fleet, rider, hubs):
    """The fewest transfers, and the least added cost with that many. No vehicle or place comes twice."""
    own = fleet.riders[rider]
    hubs = [hub for hub in hubs if hub not in (own["origin"], own["destination"])]
    for transfers in range(1, min(own["max_legs"] - 1, len(hubs), len(fleet.vehicles) - 1) + 1):
        vehicles = np.array(list(permutations(range(len(fleet.vehicles)), transfers + 1)))
        places = np.array(list(permutations(hubs, transfers)))
        rows = np.empty((len(vehicles), len(places), 2 * transfers + 1), np.int32)
        rows[:, :, ::2], rows[:, :, 1::2] = vehicles[:, None], places
        least = prices(fleet, rider, rows.reshape(-1, rows.shape[2])).min()
        if least < np.inf:
            return transfers, least
    return None


def compare(instance):
    """Takes out each rider in turn, from routes that carry the later ones. Returns the transfers needed."""
    search = prepare_search(instance, 0, 1, EarlierPlan(solved(instance, waves=0), False))
    fleet, hubs = open_fleet(search.routes, search.shared.roads.oracle()), list_hubs(search.landmarks)
    exact, needed = ExactSearch(hubs, fleet.vehicles, labels=4), []  # so few labels that it has to grow
    for rider in np.flatnonzero((fleet.riders["max_legs"] > 1) & (search.obstacle == 0)).tolist():
        unbook(fleet, np.array([rider]))
        found, costs = exact.search(fleet, search.shared.index, rider, 3, 7)
        best = brute_force(fleet, rider, hubs["node"].tolist())
        assert bool(len(found)) == bool(best)
        if best:
            assert (np.count_nonzero(found[0] != NONE) // 2, costs[0]) == pytest.approx(best)
            assert prices(fleet, rider, found) == pytest.approx(costs)
            needed.append(best[0])
    return needed


@pytest.mark.parametrize("limit", [1, 2, 3])
def test_the_exact_search_on_relays(limit):
    instances = (relay_problem(seed, vehicles=8, nodes=7, max_transfers=limit) for seed in range(12))
    assert {count for instance in instances for count in compare(instance)} == set(range(1, limit + 1))


def test_the_exact_search_on_random_maps():
    assert sum(len(compare(random_problem(seed, booked=False, vehicles=(4, 6)))) for seed in range(25)) > 20
