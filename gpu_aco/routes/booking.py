"""Prices, books and unbooks riders from Python.

One kernel does all of it, so that the code beneath is compiled once.
"""

import math

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.edit import attach, count_legs, detach, is_booked
from gpu_aco.routes.insertion import book, price
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.state import EPSILON, NONE, Fleet
from gpu_aco.routes.undo import Mark, commit, roll_back

_PRICE, _BOOK, _BOOK_IN_ORDER, _UNBOOK, _MOVE, _TAKE_BACK = range(6)  # the actions
_KEEP, _KEEP_IF_BETTER, _LEAVE_OPEN, _UNDO = range(4)  # what becomes of each edit
_NO_ORDER = np.empty(0, np.int64)


def price_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """What each row's itinerary would add to the objective for that row's rider; inf if it does not fit."""
    return _run(fleet, _PRICE, _KEEP, riders, itineraries)


def try_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """As `price_each`, but with the full check. The fleet must be open for editing."""
    return _run(fleet, _BOOK, _UNDO, riders, itineraries)


def book_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Bools:
    """Book each row that fits, in turn, unless its rider is booked by then. Returns which rows were."""
    return _run(fleet, _BOOK, _KEEP, riders, itineraries) < math.inf


def book_one(fleet: Fleet, rider: int, itinerary: Ints, for_good: bool = True) -> bool:
    """Book an itinerary if it fits: for good, or until `take_back`."""
    added = _run(fleet, _BOOK, _KEEP if for_good else _LEAVE_OPEN, np.array([rider]), itinerary[None])
    return bool(added[0] < math.inf)


def book_in_order(fleet: Fleet, riders: Ints, itineraries: Ints, follows: Ints) -> None:
    """Book riders into a given order of stops, leaving out those who do not fit.

    `follows` gives, for each of their stops, the one before it once all of them are booked.
    """
    _run(fleet, _BOOK_IN_ORDER, _KEEP, riders, itineraries, follows)


def move_each(fleet: Fleet, riders: Ints, itineraries: Ints, always: bool = False) -> Bools:
    """Move booked riders to these itineraries in turn, where that lowers the objective. Says which did."""
    added = _run(fleet, _MOVE, _KEEP if always else _KEEP_IF_BETTER, riders, itineraries)
    return added < (math.inf if always else -EPSILON)


def try_moves(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """What each such move would add to the objective; inf if it does not fit."""
    return _run(fleet, _MOVE, _UNDO, riders, itineraries)


def unbook(fleet: Fleet, riders: Ints, for_good: bool = True) -> None:
    """Take these riders off their routes: for good, or until `take_back`."""
    _run(fleet, _UNBOOK, _KEEP if for_good else _LEAVE_OPEN, riders, np.empty((len(riders), 0), np.int32))


def take_back(fleet: Fleet) -> None:
    """Undo every edit that was not for good. The fleet's objective is left as it is."""
    _run(fleet, _TAKE_BACK, _KEEP, np.zeros(1, np.int64), np.empty((1, 0), np.int32))


def _run(
    fleet: Fleet, action: int, then: int, riders: Ints, itineraries: Ints, follows: Ints = _NO_ORDER
) -> Floats:
    added = np.empty(len(riders))
    rows = np.ascontiguousarray(riders, np.int64), np.ascontiguousarray(itineraries, np.int32)
    _edit_each(fleet, action, then, *rows, np.ascontiguousarray(follows, np.int64), added)
    return added


@kernel
def _edit_each(
    fleet: Fleet, action: int, then: int, riders: Ints, itineraries: Ints, follows: Ints, added: Floats
) -> None:
    fleet = reference(fleet)
    state = fleet.state[0]
    for row in range(len(riders)):
        rider, itinerary, done = riders[row], itineraries[row], False
        start = Mark(state.logged_stops, state.logged_vehicles, state.objective)
        if action == _PRICE:
            added[row] = price(fleet, rider, itinerary, math.inf)
            continue
        if action == _TAKE_BACK:
            start = Mark(0, 0, state.objective)
        elif action == _UNBOOK:
            done = detach(fleet, rider)
        elif action == _BOOK or (action == _MOVE and detach(fleet, rider)):
            done = not is_booked(fleet, rider) and book(fleet, rider, itinerary)
        elif action == _BOOK_IN_ORDER:
            first = fleet.riders[rider].first_stop
            for index in range(first, first + 2 * count_legs(itinerary)):
                before = follows[index]
                while fleet.stops[before].vehicle == NONE and not first <= before < index:
                    before = follows[before]
                fleet.stops[index].previous = before
            done = attach(fleet, rider, itinerary)
        update_lost_time(fleet, done)
        added[row] = state.objective - start.objective if done else math.inf
        if then == _UNDO or not done or (then == _KEEP_IF_BETTER and added[row] >= -EPSILON):
            roll_back(fleet, start)
        elif then != _LEAVE_OPEN:
            commit(fleet)
