"""Positions, and a past that no edit reaches."""

import numpy as np
import pytest

from gpu_aco import from_tables
from gpu_aco.routes.booking import book_in_order, unbook
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.stops import departures
from gpu_aco.routes.together import rearrange
from gpu_aco.routes.windows import admit
from tests.routes.named_routes import NamedRoutes
from tests.search.cases import on_a_line, rider, vehicle


@pytest.mark.parametrize(("now", "position"), [(5, ("B", 10)), (15, ("C", 20)), (21, ("C", 21))])
def test_a_position_has_its_own_node_and_ready_time(now, position):
    named = NamedRoutes(on_a_line([vehicle("v", "A", "D", 0, 99, stop_time=2)], [rider("r", "C", "D")]))
    assert named.book("r", "v")
    named.advance(now)
    assert [stop[:2] for stop in named.route("v")[:2]] == [position, ("C", 22)]
    departure = named.routes.stops[departures(0)]
    assert (departure["node"], departure["early"], departure["length"]) == (0, 0, 20)


def test_unbooking_leaves_the_legs_that_have_begun_and_booking_goes_on_from_them():
    vehicles = [
        vehicle("v", "A", "B", 0, 10),
        vehicle("w", "B", "C", 12, 50),
        vehicle("late", "B", "C", 16, 50),
    ]
    named = NamedRoutes(on_a_line(vehicles, [rider("r", "A", "C", max_wait=5, max_ride_time=24)]))
    assert named.book("r", "v", "B", "w")
    named.advance(11)
    made = named.records()[0][-4:-2]
    assert named.route("w")[1:3] == [("B", 12, 14), ("C", 22, 24)]
    unbook(named.fleet, named.rows("r"))
    assert (len(named.route("w")), named.records()[0][-2:]) == (2, made)
    assert not named.book("r", "late")
    assert named.book("r", "w")
    assert named.route("w")[1:3] == [("B", 12, 14), ("C", 22, 24)]


def test_a_rider_aboard_still_takes_room_of_every_kind():
    riders = [
        rider("on", "A", "D", demand_bike=1),
        rider("bike", "B", "C", demand_bike=1),
        rider("r", "B", "C"),
    ]
    named = NamedRoutes(on_a_line([vehicle("v", "A", "D", 0, 30, capacity=2, capacity_bike=1)], riders))
    assert named.book("on", "v")
    named.advance(5)
    assert (named.book("bike", "v"), named.book("r", "v")) == (False, True)


def test_riders_who_fit_only_together_are_booked_and_unbooked_together():
    matrix = [{"from": a, "to": b, "time": 1} for a, b in ("AB", "BC", "CD", "DE", "EF", "AF", "BD", "CE")]
    riders = [rider("r", "B", "D"), rider("s", "C", "E")]
    named = NamedRoutes(from_tables([vehicle("v", "A", "F", 0, 9, capacity=2)], riders, matrix=matrix))
    (r, s), follows = named.routes.riders["first_stop"], np.zeros(len(named.routes.stops), np.int64)
    follows[[s, r + 1, s + 1]] = r, s, r + 1
    order, empty = StopOrder(named.rows("r", "s"), np.zeros((2, 1), np.int32), follows), named.records()
    assert not rearrange(named.fleet, named.rows(), order.only(slice(1)))
    assert named.records() == empty
    assert rearrange(named.fleet, named.rows(), order)
    assert [stop[0] for stop in named.route("v")] == list("ABCDEF")
    assert not rearrange(named.fleet, named.rows("s"))
    assert rearrange(named.fleet, named.rows("r", "s"))


def test_an_order_that_is_out_of_date_never_puts_an_alighting_first():
    named = NamedRoutes(
        on_a_line([vehicle("v", "A", "D", 0, 99, capacity=2)], [rider("r", "B", "C"), rider("s", "A", "B")])
    )
    assert named.book("s", "v")
    (r, s), follows = named.routes.riders["first_stop"], np.zeros(len(named.routes.stops), np.int64)
    follows[[r, r + 1]] = s + 1, s
    book_in_order(named.fleet, StopOrder(named.rows("r"), np.zeros((1, 1), np.int32), follows))
    assert [stop[0] for stop in named.route("v")] == list("AABBCD")


@pytest.mark.parametrize("late_by", [0, 5e-7])
def test_times_that_miss_a_time_lag_by_rounding_are_admitted(late_by):
    named = NamedRoutes(on_a_line([vehicle("v", "A", "B", 0, 99)], [rider("r", "A", "B", max_ride_time=10)]))
    assert named.book("r", "v")
    stops, board = named.routes.stops, named.routes.riders["first_stop"][0]
    stops["drive"][board] += late_by
    times = stops["early"].copy()
    admit(named.fleet, np.array([0]), times, 1e-6)
    assert stops["max_lag"][board + 1] == pytest.approx(10 + late_by, abs=1e-9)
    assert retime(named.routes.copy())
