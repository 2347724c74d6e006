"""Earliest and latest times, and undo."""

import numpy as np
import pytest

from gpu_aco.routes.booking import book_in_order, book_one, take_back, unbook
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.score import estimated
from gpu_aco.routes.state import NONE
from tests.random_instances import relay_problem, ruled_problem
from tests.routes.named_routes import NamedRoutes
from tests.search.cases import on_a_line, rider, vehicle


def two_vehicles(**rules):
    vehicles = [vehicle("v", "A", "B", 0, 40, capacity=2), vehicle("w", "B", "C", 20, 60)]
    others = [rider("late", "A", "B", pickup_earliest=25), rider("early", "A", "B", dropoff_latest=34)]
    return NamedRoutes(on_a_line(vehicles, [rider("r", "A", "C", **rules), *others]))


def test_a_longest_wait_holds_the_first_vehicle_back():
    named = two_vehicles(max_wait=3)
    assert named.book("r", "v", "B", "w")
    assert named.route("v") == [("A", 0, 30), ("A", 0, 30), ("B", 17, 40), ("B", 17, 40)]
    assert named.route("w") == [("B", 20, 43), ("B", 20, 43), ("C", 30, 60), ("C", 30, 60)]


def test_a_delay_crosses_a_transfer_and_goes_when_its_cause_does():
    named = two_vehicles(pickup_earliest=25)
    before = named.route("w")
    assert named.book("r", "v", "B", "w")
    assert named.route("w")[1] == ("B", 35, 50)
    unbook(named.fleet, named.rows("r"))
    assert named.route("w") == before


def test_a_longest_ride_bounds_the_pickup_across_vehicles():
    named = two_vehicles(max_ride_time=22)
    assert named.book("r", "v", "B", "w")
    assert named.route("v")[1] == ("A", 8, 30)


def test_a_refused_booking_changes_nothing():
    """In this order, `early` would alight after `late` has boarded."""
    named = two_vehicles()
    assert named.book("late", "v")
    before, follows = named.records(), np.zeros(len(named.routes.stops), np.int64)
    _, late, early = named.routes.riders["first_stop"]
    follows[early + 1] = late
    book_in_order(named.fleet, StopOrder(named.rows("early"), named.itinerary("v")[None], follows))
    assert named.records() == before


def random_edits(named, random, **options):
    """Returns how many bookings held."""
    fleet, booked = named.fleet, 0
    for row in random.permutation(len(fleet.riders)).tolist():
        for _ in range(30):
            itinerary = random.integers(len(fleet.vehicles), size=3).astype(np.int32)
            itinerary[1] = random.integers(len(named.problem.network))
            legs = 1 + (fleet.riders["max_legs"][row] > 1 and random.random() < 0.8)
            booked += book_one(fleet, row, itinerary[: 2 * legs - 1], **options)
    return booked


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8])  # with 5, no booking holds
def test_undo_puts_every_record_back(seed):
    named, random = (
        NamedRoutes(ruled_problem(seed, relay=True, vehicles=7, nodes=4, riders=6)),
        np.random.default_rng(seed),
    )
    before = named.records()
    assert random_edits(named, random, for_good=False)
    assert named.records() != before
    take_back(named.fleet)
    assert named.records() == before


@pytest.mark.parametrize("seed", range(8))
def test_times_kept_up_edit_by_edit_are_those_worked_out_afresh(seed):
    named = NamedRoutes(relay_problem(seed, vehicles=7, nodes=4))
    assert random_edits(named, np.random.default_rng(seed))
    afresh, on_route = named.routes.copy(), named.routes.stops["vehicle"] != NONE
    assert retime(afresh)
    for field in ("early", "late"):
        assert named.routes.stops[field][on_route] == pytest.approx(afresh.stops[field][on_route], abs=1e-6)


def test_the_objective_kept_up_edit_by_edit_is_the_one_added_up_afresh():
    named = NamedRoutes(relay_problem(0, vehicles=7, nodes=4))
    assert random_edits(named, np.random.default_rng(0))
    unbook(named.fleet, np.arange(4))
    score = estimated(named.routes)
    assert named.fleet.state["objective"][0] == pytest.approx(score.objective)
