"""Bookings that the cheapest places do not hold."""

import pytest

import gpu_aco
from gpu_aco import InputError
from tests.io.samples import CASES
from tests.search.cases import MODES, mode_name, on_a_line, rider, solved, vehicle


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
@pytest.mark.parametrize(("name", "served"), [("bookings-hang", 6), ("bookings-refused-matrix", 2)])
def test_bookings_that_fit_only_together_are_kept(name, served, mode):
    assert len(solved(gpu_aco.read(CASES / name), time_limit=1, **mode).riders) == served


def test_the_search_for_an_order_ends_with_the_time_limit():
    """Nine of these fit, in very many orders."""
    riders = [rider(f"r{row}", "A", "B", vehicle="v") for row in range(10)]
    problem = on_a_line([vehicle("v", "A", "B", capacity=10, max_riders=9)], riders)
    with pytest.raises(InputError, match=r"vehicle 'v' .* within the time limit"):
        solved(problem, time_limit=0.01)
