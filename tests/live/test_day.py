"""The clock, promises and the fleet of a live plan."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from gpu_aco.search.run import run
from tests.instances import problem
from tests.live.test_plan import ride, valid
from tests.search.cases import contents, itineraries, on_a_line, reasons, relay, rider, road, solved, vehicle

pytestmark = [pytest.mark.filterwarnings("error")]


def live_on_a_line(vehicles, riders=(), **settings):
    instance = on_a_line(vehicles, list(riders), **settings)
    return LivePlan(instance, solved(instance))


def stops(live, name):
    return [stop[:3] for route in valid(live).vehicles if route.id == name for stop in route.stops]


def kinds(changes):
    return [each[:2] for each in changes]


@pytest.mark.parametrize(("stop_time", "boards"), [(0, 30), (2, 32)])
def test_a_vehicle_under_way_turns_at_its_next_node(stop_time, boards):
    live = live_on_a_line([vehicle("v", "A", "F", 0, 200, stop_time=stop_time)])
    live.advance(12)
    assert live.plan.positions == {"v": ("C", 20)}
    assert live.quote(rider("r", "C", "D"))[0].legs[0].board == boards - 10
    ride(live, rider("r", "B", "D"))
    assert stops(live, "v")[:2] == [("A", 0, "depart"), ("B", boards, "board")]
    live.advance(21)
    assert live.plan.positions == {"v": ("B", 30)}


def test_with_no_roads_a_vehicle_goes_on_to_its_next_stop():
    nodes = [{"id": name, "x": 10 * place, "y": 0} for place, name in enumerate("ABCD")]
    instance = problem([vehicle("v", "A", "D", 0, 200, capacity=2)], [rider("old", "C", "D")], nodes=nodes)
    live = LivePlan(instance, solved(instance))
    live.advance(1)
    ride(live, rider("new", "B", "D"))
    assert stops(live, "v")[1:3] == [("C", 20, "board"), ("B", 30, "board")]


def test_the_past_is_closed():
    live = live_on_a_line([vehicle("v", "A", "C", 0, 20, capacity=2)], [rider("r", "A", "C")])
    stale = live.quote(rider("new", "A", "B"))[0]
    live.advance(5)
    assert live.why_not(rider("new", "A", "B", pickup_latest=3))[1:] == (
        "no_connection",
        "the rider's times had passed by 5",
    )
    for call, words in (
        (lambda: live.book(stale), "no longer fits"),
        (lambda: live.cancel("r"), "they boarded at 0"),
        (lambda: live.advance(4), "has got to 5 already"),
        (lambda: live.advance("soon"), "now 'soon'"),
    ):
        with pytest.raises(InputError, match=words):
            call()
    assert valid(live).summary.now == 5


@pytest.mark.parametrize("max_shift", [9, 10, math.inf])
def test_a_pickup_moves_as_little_as_it_can_and_then_moves_back(max_shift):
    live = live_on_a_line(
        [vehicle("v", "A", "C", 0, 45, capacity=2)], [rider("old", "B", "C")], max_shift=max_shift
    )
    request = rider("new", "A", "C", pickup_earliest=10, pickup_latest=10)
    if max_shift < 10:
        assert live.why_not(request).reason == "crowded_out"
        return
    assert live.book(live.quote(request)[0]) == [
        ("old", "time", "boards at 20, not 10; alights at 30, not 20")
    ]
    assert valid(live).promised == {"old": 10, "new": 10}
    assert kinds(live.cancel("new")) == [("new", "dropped"), ("old", "time")]
    assert valid(live).riders[0].legs[0].board == 10


def test_a_booking_takes_a_longer_way_before_it_moves_a_pickup():
    live = live_on_a_line([vehicle("v", "A", "C", 0, 99, capacity=2)], [rider("old", "B", "C")])
    (quote,) = live.quote(rider("new", "A", "C", pickup_earliest=40, pickup_latest=40))
    assert (live.book(quote), quote.added_cost) == ([], 60)


def test_small_shifts_do_not_add_up_past_max_shift():
    live = live_on_a_line([vehicle("v", "A", "C", 0, 45, capacity=9)], [rider("old", "B", "C")], max_shift=5)
    ride(live, rider("first", "A", "C", pickup_earliest=4))
    assert live.quote(rider("second", "A", "C", pickup_earliest=8, pickup_latest=8)) == []


@pytest.mark.parametrize("idle", [0, 8], ids=["built anew", "in a spare record"])
def test_an_added_vehicle_takes_quotes_and_unserved_riders(idle):
    far = [vehicle(f"far{number}", "E", "F", 0, 10) for number in range(idle)]
    live = live_on_a_line([relay(1)[0], *far], [rider("waits", "C", "D", needs="ramp")])
    live.advance(3)
    assert live.why_not("waits").reason == "no_suitable_vehicle"
    assert live.add_vehicle(vehicle("w", "C", "D", 5, 15, capacity=2, offers="Ramp", capacity_bike=1)) == []
    assert reasons(valid(live)) == {"waits": "out_of_time"}
    assert live.improve(0.05) == []
    assert live.why_not("waits") is None
    assert ride(live, rider("new", "C", "D", demand_bike=1)) == ["w"]
    live.add_vehicle(vehicle("late", "C", "D", 0, 12))
    assert valid(live).skipped_vehicles == [
        ("late", "window_too_tight", "had not set out by 3, and can no longer make their own trip")
    ]


def test_a_faster_vehicle_breaks_no_booking():
    live = live_on_a_line(relay(1), [rider("r", "A", "B")], max_ride_factor=1.5)
    assert live.add_vehicle(vehicle("fast", "E", "F", 0, 10, speed=4)) == []
    assert list(itineraries(valid(live))) == ["r"]


def test_a_cancelled_vehicles_riders_are_booked_again_or_named():
    vehicles = [vehicle("v", "A", "B", 0, 10, capacity=2), vehicle("w", "A", "B", 3, 13, unit_cost=2)]
    live = live_on_a_line(vehicles, [rider("first", "A", "B", 1), rider("second", "A", "B")])
    dropped, moved = live.cancel_vehicle("v")
    assert dropped[:2] == ("second", "dropped") and "vehicle v was cancelled; crowded_out" in dropped.detail
    assert moved == ("first", "vehicle", "rides w, not v; boards at 3, not 0")
    assert live.problem.vehicles.id == ["w"]
    assert kinds(live.cancel_vehicle("w")) == [("first", "dropped")]
    assert valid(live).vehicles == []


def test_a_vehicle_that_has_set_out_finishes_with_those_aboard():
    live = live_on_a_line(
        [vehicle("v", "A", "D", 0, 30, capacity=2)], [rider("on", "A", "D"), rider("off", "C", "D")]
    )
    live.advance(5)
    assert kinds(live.cancel_vehicle("v")) == [("off", "dropped")]
    assert list(itineraries(valid(live))) == ["on"]
    assert live.quote(rider("new", "C", "D")) == []


@pytest.mark.parametrize("now", [5, 12], ids=["aboard", "at the hub"])
def test_a_rider_on_the_way_to_a_cancelled_vehicle_gets_another(now):
    live = live_on_a_line(relay(2, gap=5), [rider("r", "A", "C")])
    live.advance(now)
    before = live.plan
    with pytest.raises(InputError, match=r"on their way to it \('r'\)"):
        live.cancel_vehicle("v1")
    assert contents(valid(live)) == contents(before)
    live.add_vehicle(vehicle("spare", "B", "C", 18, 28))
    assert kinds(live.cancel_vehicle("v1")) == [("r", "vehicle")]
    assert valid(live).riders[0].legs == [("v0", "A", "B", 0, 10), ("spare", "B", "C", 18, 28)]


def round_trip():
    vehicles = [vehicle("out", "A", "B", 0, 10), vehicle("back", "B", "A", 50, 60)]
    live = live_on_a_line(vehicles)
    ride(live, rider("there", "A", "B", linked="me"))
    ride(live, rider("home", "B", "A", linked="me"))
    return live


def test_linked_riders_are_dropped_together_until_one_has_boarded():
    live = round_trip()
    assert kinds(live.cancel_vehicle("back")) == [("home", "dropped"), ("there", "dropped")]
    assert reasons(valid(live))["there"] == live.why_not(rider("too", "A", "B", linked="me")).reason
    assert live.why_not("there").reason == "linked_unserved"
    live = round_trip()
    live.advance(20)
    assert kinds(live.cancel_vehicle("back")) == [("home", "dropped")]
    assert list(itineraries(valid(live))) == ["there"]


def test_cancelling_one_of_a_group_leaves_the_rest_booked():
    live = round_trip()
    live.cancel("home")
    assert list(itineraries(valid(live))) == ["there"]


def test_an_owner_rides_until_their_vehicle_has_set_out():
    live = live_on_a_line([vehicle("own", "A", "B", 0, 15), vehicle("lift", "A", "B", 8, 18)])
    request = rider("r", "A", "B", own_vehicle="own")
    assert ride(live, request) == ["lift"]
    with pytest.raises(InputError, match="also that of rider 'r'"):
        live.quote(request | {"id": "other"})
    live.advance(2)
    live.cancel("r")
    assert stops(live, "own")[0] == ("A", 2, "depart")
    assert live.why_not(request).reason == "drives"


def test_why_not_gives_the_plans_reasons():
    live = live_on_a_line(relay(2), [rider("r", "A", "B")])
    for request, reason in (
        (rider("x", "A", "A"), "same_place"),
        (rider("x", "B", "C", pickup_earliest=10, dropoff_latest=15), "window_too_tight"),
        (rider("x", "B", "C", demand=2), "party_too_large"),
        (rider("x", "B", "C", needs="ramp"), "no_suitable_vehicle"),
        (rider("x", "B", "C", demand_bike=1), "no_suitable_vehicle"),
        (rider("x", "F", "A"), "no_pickup"),
        (rider("x", "B", "F"), "no_dropoff"),
        (rider("x", "A", "B"), "crowded_out"),
        (rider("x", "C", "B"), "no_connection"),
    ):
        assert live.why_not(request).reason == reason
    assert live.why_not(rider("x", "B", "C")) is live.why_not("r") is None


def test_a_quote_is_timed_in_traffic():
    tables = [vehicle("v", "A", "B", 0, 99)], [rider("r", "B", "B")]
    live = LivePlan(
        gpu_aco.from_tables(*tables, edges=[road("A", "B")], traffic=[{"start": 4, "factor": 0.5}])
    )
    assert live.quote(rider("new", "A", "B", pickup_earliest=2, pickup_latest=2))[0].legs[0][3:] == (2, 20)


def test_threads_never_get_the_same_seat():
    live = live_on_a_line([vehicle("v", "A", "B", 0, 10, capacity=3)], [rider("never", "C", "B")])
    quotes = [live.quote(rider(f"r{number}", "A", "B"))[0] for number in range(12)]
    with ThreadPoolExecutor(6) as pool:
        quiet = pool.submit(live.improve, 0.05)
        refusals = [each.exception() for each in [pool.submit(live.book, quote) for quote in quotes]]
    assert quiet.result() == []
    assert sum(isinstance(each, InputError) for each in refusals) == 9
    assert len(valid(live).riders) == 3


@pytest.mark.parametrize("idle", [0, 8], ids=["built anew", "in a spare record"])
def test_improve_keeps_what_it_found_when_a_vehicle_is_added_meanwhile(idle, monkeypatch):
    far = [vehicle(f"far{number}", "E", "F", 0, 10) for number in range(idle)]
    riders = [rider("gone", "A", "B"), rider("r", "A", "C"), rider("cancels", "A", "C")]
    live = LivePlan(on_a_line([vehicle("v", "A", "C", 0, 20, capacity=2), *far], riders))
    live.cancel("gone")

    def search_while_others_call(*arguments):
        found = run(*arguments)
        with ThreadPoolExecutor(1) as other:
            other.submit(live.add_vehicle, vehicle("added", "D", "E", 0, 10)).result()
            other.submit(live.cancel, "cancels").result()
        return found

    monkeypatch.setattr("gpu_aco.live.plan.run", search_while_others_call)
    live.improve(0.05)
    assert itineraries(valid(live)) == {"r": [("v", "A")]}
