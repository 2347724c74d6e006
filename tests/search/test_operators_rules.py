"""Waiting, fleet costs, shifts, breaks, private rides, stays and own cars, solved in every mode."""

import pytest

from tests.search.cases import MODES, at, case, legs, mode_name, on_a_line, reasons, rider, solved, vehicle

pytestmark = pytest.mark.parametrize("mode", MODES, ids=mode_name)


def improves(mode):
    """The paper's method books riders one by one and never revisits a choice, so it only keeps the rules."""
    return mode["method"] == "joint"


def used(plan):
    return {leg.vehicle for journey in plan.riders for leg in journey.legs}


def test_a_rider_who_is_ready_does_not_wait_while_the_van_idles(mode):
    found = legs(case("pickup-wait", mode))
    assert (found["morning"][0].board, found["afternoon"][0].board) == (at(8), at(16))


@pytest.mark.parametrize(("anchor", "board"), [("pickup", 20), ("dropoff", 60)])
def test_the_anchor_says_which_end_of_a_window_the_rider_wants(mode, anchor, board):
    trip = rider("r", "B", "C", 1, pickup_earliest=20, dropoff_latest=70, anchor=anchor)
    plan = solved(on_a_line([vehicle("v", "A", "D", 0, 200)], [trip]), **mode)
    assert (plan.riders[0].legs[0].board, plan.summary.penalty) == (board, 0)


def test_one_van_does_the_work_of_two(mode):
    plan = case("fewest-vans", mode)
    assert len(plan.riders) == 2
    assert (len(used(plan)), plan.summary.vehicles_used, plan.summary.fixed_cost) == (1, 1, 100_000)
    assert sum(route.running_cost for route in plan.vehicles) == 130_000


def test_a_dearer_minibus_replaces_three_cars(mode):
    plan = case("bus-or-cars", mode)
    assert len(plan.riders) == 12
    if improves(mode):
        assert (used(plan), plan.summary.cost) == ({"minibus"}, 198_000)


def test_a_shift_ends_within_its_length(mode):
    served = legs(case("shift-length", mode)).keys()
    assert served == {"r1", "r2"} or (served == {"r3"} and not improves(mode))


@pytest.mark.parametrize(("limit", "served"), [(39, 0), (40, 1)])
def test_a_route_ends_within_its_distance(mode, limit, served):
    instance = on_a_line([vehicle("v", "A", "A", 0, 99, max_distance=limit)], [rider("r", "B", "C")])
    assert len(solved(instance, **mode).riders) == served


def test_a_break_is_taken_with_nobody_aboard(mode):
    plan = case("break", mode)
    assert at(12) <= plan.breaks["van"].time <= at(12, 45)
    if improves(mode):
        assert (legs(plan).keys(), plan.breaks) == ({"r1", "r2"}, {"van": ("A", at(12, 40))})


def test_a_rider_changes_to_a_vehicle_whose_driver_has_just_rested(mode):
    rest = {"break_earliest": 0, "break_latest": 10, "break_duration": 15}
    vehicles = [vehicle("v", "A", "B", 0, 10), vehicle("w", "B", "C", 0, 25, **rest)]
    plan = solved(on_a_line(vehicles, [rider("r", "A", "C")]), **mode)
    assert [leg.board for leg in plan.riders[0].legs] == [0, 15]


def test_alighting_has_its_own_duration(mode):
    found = legs(case("load-unload", mode))
    assert (found["chair"][0].alight, found["next"][0].board) == (at(9, 18), at(9, 21))


def test_a_private_ride_is_shared_with_nobody(mode):
    p, x, y = (legs(case("private-ride", mode))[name][0].vehicle for name in "pxy")
    assert p != x == y


def test_a_return_comes_after_the_trip_out(mode):
    found = legs(case("return-before-out", mode))
    assert len(found) == 4
    assert found["Ann out"][-1].alight <= found["Ann back"][0].board


def test_a_stay_holds_between_two_vehicles(mode):
    vehicles = [vehicle("out", "A", "B", 0, 10), vehicle("back", "B", "A", 0, 99, depart_latest=60)]
    riders = [rider("there", "A", "B", 1), rider("home", "B", "A", 1, after="there", min_stay=50)]
    assert legs(solved(on_a_line(vehicles, riders), **mode))["home"][0].board == 60


def test_the_seat_goes_to_the_person_with_no_car(mode):
    plan = case("carless-stranded", mode)
    assert (legs(plan).keys(), reasons(plan)) == ({"Cleo"}, {"Ben": "drives"})


def test_a_fleet_with_fixed_costs_is_smaller_than_one_without(mode):
    trips = [rider(f"r{n}", "ABCDE"[n % 5], "F", 1, pickup_earliest=200 * n + 60) for n in range(10)]
    trips = [trip | {"pickup_latest": trip["pickup_earliest"] + 5} for trip in trips]
    sizes = []
    for cost in (0, 1000):
        vans = [vehicle(f"v{depot}", depot, depot, 0, 3000, fixed_cost=cost) for depot in "ABCDE"]
        vans = [van | {"destination": None} for van in vans]
        plan = solved(on_a_line(vans, trips), **mode)
        assert len(plan.riders) == 10
        sizes.append(plan.summary.vehicles_used)
    assert sizes[0] > sizes[1] == 1


def test_two_riders_whose_wishes_conflict_get_a_vehicle_each(mode):
    vehicles = [vehicle("v", "B", None), vehicle("w", "C", None)]
    riders = [rider("ready", "B", "D", 1, pickup_earliest=26), rider("due", "A", "B", 1, dropoff_latest=74)]
    plan = solved(on_a_line(vehicles, riders), **mode)
    assert len(plan.riders) == 2
    assert plan.summary.penalty == 0 or not improves(mode)


def test_an_owner_drives_so_that_a_rider_with_no_car_can_change_from_theirs(mode):
    vehicles = [vehicle("own", "A", "C", 0, 20), vehicle("other", "C", "D", 20, 30)]
    riders = [rider("owner", "C", "D", 1, own_vehicle="own"), rider("r", "A", "D")]
    assert legs(solved(on_a_line(vehicles, riders), **mode)).keys() == {"r"}
