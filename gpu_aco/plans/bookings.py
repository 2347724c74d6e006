"""Books the riders whom the instance books on a vehicle."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem
from gpu_aco.plans.initial import InitialJourneys
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_in_order, book_one, price_each, unbook
from gpu_aco.routes.build import Frame
from gpu_aco.routes.state import NONE, Fleet, Routes, open_fleet

_MOST_TRIES = 200_000  # for one vehicle


def keep_bookings(
    problem: Problem,
    frame: Frame,
    roads: Roads,
    routes: Routes,
    journeys: InitialJourneys | None,
) -> None:
    """Raises InputError for a vehicle whose bookings cannot all be kept."""
    vehicle = problem.riders.vehicle
    booked = np.flatnonzero((vehicle != NONE) & ~routes.served)
    if not len(booked):
        return
    booked = booked[np.lexsort([routes.riders["pickup_closes"][booked], vehicle[booked]])]
    fleet, vehicle_of = open_fleet(routes, roads.oracle()), frame.vehicle_of_row
    if journeys:
        book_in_order(fleet, *journeys.only(np.flatnonzero(np.isin(journeys.riders, booked))).in_order)
    seated, follows = routes.served, np.zeros(len(routes.stops), np.int64)
    for riders in np.split(booked, np.flatnonzero(np.diff(vehicle[booked])) + 1):
        itinerary = vehicle_of[vehicle[riders[:1]]]
        if itinerary[0] == NONE:
            raise _refusal(problem, riders, "its driver cannot make their own trip")
        if not all(seated[rider] or book_one(fleet, rider, itinerary) for rider in riders.tolist()):
            unbook(fleet, riders)
            tries = count()
            if not _try_every_order(fleet, riders, itinerary, follows, tries):
                verb = "was found to keep" if next(tries) > _MOST_TRIES else "keeps"
                raise _refusal(problem, riders, f"no order of stops {verb} every rule")


def _try_every_order(
    fleet: Fleet, riders: Ints, itinerary: Ints, follows: Ints, tries: Iterator[int]
) -> bool:
    """Backtrack over each rider's places in the route, since the cheapest can shut a later rider out."""
    alone = price_each(fleet, riders, np.tile(itinerary, (len(riders), 1)))
    if fleet.state["metric"][0] and np.isinf(alone).any():
        return False
    stack = [_insertions(fleet, riders[:1], itinerary, follows, tries)]
    while stack:
        if not next(stack[-1], False):
            stack.pop()
        elif len(stack) == len(riders):
            return True
        else:
            stack.append(_insertions(fleet, riders[len(stack) :][:1], itinerary, follows, tries))
    return False


def _insertions(
    fleet: Fleet, rider: Ints, itinerary: Ints, follows: Ints, tries: Iterator[int]
) -> Iterator[bool]:
    """Book one rider in each place that fits, in turn."""
    board, route = int(fleet.riders["first_stop"][rider[0]]), []
    stop = int(fleet.vehicles["open_from"][itinerary[0]])
    while (following := int(fleet.stops["next"][stop])) != NONE:
        route.append(stop)
        stop = following
    for place in reversed(range(len(route))):
        for alight_after in (board, *route[place + 1 :]):
            if next(tries) > _MOST_TRIES:
                return
            follows[board], follows[board + 1] = route[place], alight_after
            book_in_order(fleet, rider, itinerary[None], follows)
            if fleet.stops["vehicle"][board] != NONE:
                yield True
                unbook(fleet, rider)


def _refusal(problem: Problem, riders: Ints, cause: str) -> InputError:
    vehicle = problem.vehicles.id[problem.riders.vehicle[riders[0]]]
    names = ", ".join(repr(problem.riders.id[rider]) for rider in np.sort(riders))
    return InputError(f"the bookings on vehicle {vehicle!r} cannot all be kept (riders {names}): {cause}")
