"""Books the riders whom the instance books on a vehicle."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Problem
from gpu_aco.roads.base import Roads
from gpu_aco.roads.short_cuts import least_times
from gpu_aco.routes.booking import book_one, price_each
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import departures, stops_ahead
from gpu_aco.routes.together import rearrange

_MOST_TRIES = 200_000  # for one vehicle
_FIRST_TRIES = 50  # for each rider, in the first attempt
_TRIES_IN_ANY_CASE = 2_000  # however short the time limit


def keep_bookings(problem: Problem, frame: Frame, roads: Roads, routes: Routes, deadline: Deadline) -> None:
    """Raises InputError for a vehicle whose bookings cannot all be kept."""
    row = problem.riders.vehicle
    booked = np.flatnonzero(
        np.isin(row, row[(row != NO_VEHICLE) & ~routes.served]) & (routes.riders["made"] == 0)
    )
    if not len(booked):
        return
    booked = booked[np.lexsort([routes.riders["pickup_closes"][booked], row[booked]])]
    fleet, vehicle_of, seated = open_fleet(routes, roads.oracle()), frame.vehicle_of_row, routes.served
    for riders in np.split(booked, np.flatnonzero(np.diff(row[booked])) + 1):
        itinerary = vehicle_of[row[riders[:1]]]
        if itinerary[0] == NONE:
            raise _refusal(problem, riders, "its driver cannot make their own trip")
        if all(seated[rider] or book_one(fleet, rider, itinerary) for rider in riders.tolist()):
            continue
        order = StopOrder(riders, np.tile(itinerary, (len(riders), 1)), np.zeros(len(routes.stops), np.int64))
        least = least_times(problem.network, roads, _nodes(routes, riders, int(itinerary[0])))
        if not rearrange(fleet, riders):
            raise _refusal(problem, riders, "no order of stops was found to keep every rule")
        if cause := _try_every_order(fleet, fleet._replace(oracle=least or fleet.oracle), order, deadline):
            raise _refusal(problem, riders, cause)


def _try_every_order(fleet: Fleet, relaxed: Fleet, order: StopOrder, deadline: Deadline) -> str | None:
    """Backtrack over each rider's places in the route, since the cheapest can shut a later rider out.

    A later rider's stop may be a short cut, so the first few riders need only fit the `relaxed` drives.
    Each attempt takes the riders in another order and may run longer, so that no early choice uses up the
    time. Returns why none was booked, if none was.
    """
    if np.isinf(price_each(relaxed, order.riders, order.itineraries)).any():
        return "no order of stops keeps every rule"
    random, tries, budget = np.random.default_rng(0), 0, _FIRST_TRIES * len(order.riders)
    while tries < _MOST_TRIES:
        for step, booked in enumerate(_backtrack(fleet, relaxed, order)):
            if booked:
                return None
            if tries + step > _TRIES_IN_ANY_CASE and deadline.passed():
                return "no order of stops that keeps every rule was found within the time limit"
            if step == budget:
                break
        else:
            return "no order of stops keeps every rule"
        tries, budget = tries + budget, budget + budget // 4
        order = order.only(random.permutation(len(order.riders)))
    return "no order of stops was found to keep every rule"


def _backtrack(fleet: Fleet, relaxed: Fleet, order: StopOrder) -> Iterator[bool]:
    """After each try, whether all are booked. Places that hold with no further short cut come first."""
    boardings = fleet.riders["first_stop"][order.riders].tolist()

    def holds(on: Fleet, route: list[int], riders: int) -> bool:
        order.follows[route[1:]] = route[:-1]
        return rearrange(on, order.riders[:0], order.only(slice(riders)), for_good=riders == len(boardings))

    def places(route: list[int], riders: int) -> Iterator[list[int]]:
        """An empty route for each try that fails."""
        failed = []
        for each in _with_rider(route, boardings[riders - 1]):
            if not (fits := holds(fleet, each, riders)):
                failed.append(each)
            yield each * fits
        if riders < len(boardings) and relaxed.oracle is not fleet.oracle:
            yield from (each * holds(relaxed, each, riders) for each in failed)

    stack = [places(stops_ahead(fleet, int(fleet.vehicles["open_from"][order.itineraries[0, 0]]))[:-1], 1)]
    while stack:
        route = next(stack[-1], None)
        yield bool(route) and len(stack) == len(boardings)
        if route is None:
            stack.pop()
        elif route:
            stack.append(places(route, len(stack) + 1))


def _with_rider(route: list[int], board: int) -> Iterator[list[int]]:
    for first in range(len(route), 0, -1):
        for end in range(first, len(route) + 1):
            yield [*route[:first], board, *route[first:end], board + 1, *route[end:]]


def _nodes(routes: Routes, riders: Ints, vehicle: int) -> Ints:
    """Of these riders' ends, and of the vehicle's stops."""
    ids = [routes.vehicles["start"][vehicle], *stops_ahead(routes, departures(vehicle))]
    nodes = np.concatenate(
        [routes.stops["node"][ids], *(routes.riders[end][riders] for end in ("origin", "destination"))]
    )
    return np.unique(nodes[nodes != OPEN_END])


def _refusal(problem: Problem, riders: Ints, cause: str) -> InputError:
    vehicle = problem.vehicles.id[problem.riders.vehicle[riders[0]]]
    names = ", ".join(repr(problem.riders.id[rider]) for rider in np.sort(riders))
    return InputError(f"the bookings on vehicle {vehicle!r} cannot all be kept (riders {names}): {cause}")
