"""A plan that takes and loses riders one at a time."""

import math

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from gpu_aco.roads.roads import build_roads
from tests.instances import problem
from tests.random_instances import random_problem, random_riders, relay_problem
from tests.search.cases import contents, itineraries, on_a_line, reasons, relay, rider, solved, vehicle

pytestmark = [pytest.mark.filterwarnings("error")]


def valid(live):
    plan = live.plan
    assert gpu_aco.check(live.problem, plan) == []
    return plan


def ride(live, request):
    """Book the best quote, and return its vehicles."""
    quote = live.quote(request)[0]
    live.book(quote)
    assert itineraries(valid(live))[request["id"]] == [(leg.vehicle, leg.origin) for leg in quote.legs]
    return [leg.vehicle for leg in quote.legs]


def churn(seed):
    """Quote, book and cancel in turn. Returns how many were booked."""
    instance = relay_problem(seed, riders=5) if seed % 2 else random_problem(seed, booked=False)
    plan = solved(instance, waves=1)
    live, booked = LivePlan(instance, plan), 0
    assert itineraries(valid(live)) == itineraries(plan)
    for turn, request in enumerate(random_riders(seed, instance, 9)):
        before, quotes = live.plan, live.quote(request)
        assert contents(live.plan) == contents(before)
        for quote in quotes:
            for end, time in (("pickup", quote.legs[0].board), ("dropoff", quote.legs[-1].alight)):
                assert request.get(f"{end}_earliest", -math.inf) - 1e-6 <= time
                assert time <= request.get(f"{end}_latest", math.inf) + 1e-6
            ridden = quote.legs[-1].alight - quote.legs[0].board
            assert ridden <= request.get("max_ride_time", math.inf) + 1e-6
            for first, second in zip(quote.legs, quote.legs[1:], strict=False):
                assert -1e-6 <= second.board - first.alight <= request.get("max_wait", math.inf) + 1e-6
        if quotes:
            live.book(quotes[-1])
            booked += 1
            assert itineraries(before).items() < itineraries(valid(live)).items()
        if turn % 3 == 2 and (names := live.problem.riders.id):
            before = itineraries(live.plan)
            live.cancel(names[seed % len(names)])
            before.pop(names[seed % len(names)], None)
            assert itineraries(valid(live)) == before
    return booked


def test_the_plan_stays_valid_through_random_changes():
    assert sum(map(churn, range(16))) > 20


def test_quotes_come_by_transfers_and_then_by_added_cost():
    vehicles = [*relay(2), vehicle("dear", "A", "C", 0, 20, unit_cost=3), vehicle("roamer", "A", "B", 0, 30)]
    live = LivePlan(on_a_line(vehicles, []))
    quotes = live.quote(rider("r", "A", "C"))
    assert [(len(each.legs), each.cost, each.added_cost) for each in quotes] == [
        (1, 20, 40),
        (1, 60, 60),
        (2, 20, 20),
    ]
    assert live.quote(rider("r", "A", "C"), count=1) == quotes[:1]
    assert live.quote(rider("r", "A", "A")) == live.quote(rider("r", "F", "A")) == []


def test_a_stale_quote_changes_nothing_and_fits_again_after_a_cancellation():
    live = LivePlan(on_a_line(relay(2), []))
    stale = live.quote(rider("slow", "A", "C"))[0]
    ride(live, rider("quick", "B", "C"))
    before = live.plan
    with pytest.raises(InputError, match="'slow' no longer fits"):
        live.book(stale)
    assert contents(valid(live)) == contents(before)
    live.cancel("quick")
    live.book(stale)
    assert list(itineraries(valid(live))) == ["slow"]


def test_an_id_is_free_again_once_cancelled():
    live = LivePlan(on_a_line(relay(2), [rider("r", "F", "A")]))
    assert reasons(valid(live)) == {"r": "no_pickup"}
    for destination, vehicles in (("C", ["v0", "v1"]), ("B", ["v0"])):
        with pytest.raises(InputError, match="duplicate id"):
            live.quote(rider("r", "A", destination))
        live.cancel("r")
        with pytest.raises(InputError, match="no rider 'r'"):
            live.cancel("r")
        assert ride(live, rider("r", "A", destination)) == vehicles


def test_a_rider_who_names_a_vehicle_gets_only_that_one():
    live = LivePlan(
        on_a_line([vehicle("v", "A", "B", 0, 10), vehicle("w", "A", "B", 0, 10, unit_cost=2)], [])
    )
    other = live.quote(rider("r", "A", "B"))[0]
    other.rider["vehicle"] = "w"
    with pytest.raises(InputError, match="no longer fits"):
        live.book(other)
    assert ride(live, rider("r", "A", "B", vehicle="w")) == ["w"]


def test_the_plans_transfer_limit_holds():
    instance = on_a_line([each | {"capacity": 2} for each in relay(3)], [rider("r", "A", "D")])
    live = LivePlan(instance, solved(instance, max_transfers=2))
    assert ride(live, rider("new", "A", "D")) == ["v0", "v1", "v2"]
    assert live.plan.summary.transfers == 4


def test_new_points_on_straight_lines():
    def trip(name, start, end):
        return dict(id=name, origin_lat=52, origin_lon=start, destination_lat=52, destination_lon=end)

    live = LivePlan(problem([trip("v", 13, 13.1) | {"capacity": 3}], [trip("old", 13.01, 13.02)]))
    for row in range(4):
        assert live.quote(trip("asks only", 13.03 + row / 100, 13.095))
        assert ride(live, trip(f"r{row}", 13.011 + row / 100, 13.09)) == ["v"]
    assert len(live.problem.network) == 9


def test_a_large_map():
    city = gpu_aco.generate(30, 10, nodes=2700)
    live, names = LivePlan(city), city.network.id
    roads = build_roads(city.network)
    for row in range(5):
        _, path = roads.paths(city.vehicles.origin[row : row + 1], city.vehicles.destination[row : row + 1])
        vehicle = city.vehicles.id[row]
        assert ride(live, rider(f"new{row}", names[path[1]], names[path[-2]], vehicle=vehicle)) == [vehicle]


def test_growing_past_the_spare_rows():
    live = LivePlan(on_a_line([each | {"capacity": 150} for each in relay(2)], []))
    for row in range(150):
        live.book(live.quote(rider(row, "A", "BC"[row % 2]), count=1)[0])
    assert valid(live).summary.transfers == 75
    assert live.quote(rider("one more", "A", "B")) == []
    live.cancel(0)
    assert ride(live, rider("one more", "A", "C")) == ["v0", "v1"]


def test_a_quote_reads_times_on_the_clock_of_the_other_riders():
    old = rider("old", "A", "B", pickup_earliest="2026-03-01T08:00+01:00")
    live = LivePlan(on_a_line([vehicle("v", "A", "B")], [old]))
    with pytest.raises(InputError, match="UTC offset"):
        live.quote(rider("new", "A", "B", pickup_earliest="2026-03-01T09:00"))
    (quote,) = live.quote(rider("new", "A", "B", pickup_earliest="2026-03-01T08:00Z"))
    live.book(quote)
    first, second = live.problem.riders.pickup_earliest
    assert quote.legs[0].board == second == first + 3600


def test_no_vehicles():
    live = LivePlan(on_a_line([], [rider("r", "A", "B")]))
    assert live.quote(rider("new", "A", "B")) == []
    live.cancel("r")
    assert valid(live).summary.riders == {"1": 0, "2": 0}


def test_a_driver_with_no_earliest_departure_takes_a_rider_long_before_all_others():
    live = LivePlan(on_a_line([vehicle("v", "A", "B", due=50_000)], []))
    assert ride(live, rider("r", "A", "B", pickup_latest=100)) == ["v"]


@pytest.mark.parametrize(
    "call",
    [
        lambda live: live.quote(rider("r", "A", "nowhere")),
        lambda live: live.quote(rider("r", "A", "B", demand=-1)),
        lambda live: live.quote(rider("r", "A", "B"), count=0),
        lambda live: live.quote("r"),
        lambda live: live.book(live.quote(rider("r", "A", "B"))),
        lambda live: LivePlan("folder"),
        lambda live: LivePlan(live.problem, 3),
    ],
)
def test_bad_input_is_refused_and_does_no_harm(call):
    live = LivePlan(on_a_line(relay(2), []))
    with pytest.raises(InputError):
        call(live)
    assert ride(live, rider("r", "A", "C")) == ["v0", "v1"]
