"""Prices, books and unbooks riders from Python, one at a time."""

import math

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.edit_kernel import Action, Outcome, edit_each
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.state import EPSILON


def price_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """What each row's itinerary would add to the objective for that row's rider; inf if it does not fit."""
    return edit_each(fleet, Action.PRICE, Outcome.KEEP, riders, itineraries)


def try_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """As `price_each`, but with the full check. The fleet must be open for editing."""
    return edit_each(fleet, Action.BOOK, Outcome.UNDO, riders, itineraries)


def book_each(fleet: Fleet, riders: Ints, itineraries: Ints) -> Bools:
    """Book each row that fits, in turn, unless its rider is booked by then. Returns which rows were."""
    return edit_each(fleet, Action.BOOK, Outcome.KEEP, riders, itineraries) < math.inf


def book_one(fleet: Fleet, rider: int, itinerary: Ints, for_good: bool = True) -> bool:
    """Book an itinerary if it fits: for good, or until `take_back`."""
    added = edit_each(
        fleet,
        Action.BOOK,
        Outcome.KEEP if for_good else Outcome.LEAVE_OPEN,
        np.array([rider]),
        itinerary[None],
    )
    return bool(added[0] < math.inf)


def book_in_order(fleet: Fleet, order: StopOrder) -> None:
    """Book riders into a given order of stops, leaving out those who do not fit."""
    edit_each(fleet, Action.BOOK_IN_ORDER, Outcome.KEEP, *order[:3])


def move_each(fleet: Fleet, riders: Ints, itineraries: Ints, always: bool = False) -> Bools:
    """Move booked riders to these itineraries in turn, where that lowers the objective. Says which did."""
    added = edit_each(
        fleet, Action.MOVE, Outcome.KEEP if always else Outcome.KEEP_IF_BETTER, riders, itineraries
    )
    return added < (math.inf if always else -EPSILON)


def try_moves(fleet: Fleet, riders: Ints, itineraries: Ints) -> Floats:
    """What each such move would add to the objective; inf if it does not fit."""
    return edit_each(fleet, Action.MOVE, Outcome.UNDO, riders, itineraries)


def unbook(fleet: Fleet, riders: Ints) -> None:
    """Take these riders off their routes, but for any without whose stops a route would not hold."""
    edit_each(fleet, Action.UNBOOK, Outcome.KEEP, riders, np.empty((len(riders), 0), np.int32))


def take_back(fleet: Fleet) -> None:
    """Undo every edit that was not for good. The fleet's objective is left as it is."""
    edit_each(fleet, Action.TAKE_BACK, Outcome.KEEP, np.zeros(1, np.int64), np.empty((1, 0), np.int32))
