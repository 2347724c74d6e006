"""The one kernel behind booking.py, so that insertion and the edits beneath it are compiled once."""

import math
from enum import IntEnum

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.edit import attach, detach
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.insertion import book, price
from gpu_aco.routes.linking import place_in_order
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.state import EPSILON
from gpu_aco.routes.stops import lacks_legs
from gpu_aco.routes.undo import Mark, commit, roll_back

_NO_ORDER = np.empty(0, np.int64)


class Action(IntEnum):
    PRICE, BOOK, BOOK_IN_ORDER, UNBOOK, MOVE, TAKE_BACK = range(6)


class Outcome(IntEnum):
    """What becomes of each edit."""

    KEEP, KEEP_IF_BETTER, LEAVE_OPEN, UNDO = range(4)


def edit_each(
    fleet: Fleet, action: Action, then: Outcome, riders: Ints, itineraries: Ints, follows: Ints = _NO_ORDER
) -> Floats:
    """What each row added to the objective; inf where it could not be done."""
    added = np.empty(len(riders))
    rows = np.ascontiguousarray(riders, np.int64), np.ascontiguousarray(itineraries, np.int32)
    _edit_each(fleet, int(action), int(then), *rows, np.ascontiguousarray(follows, np.int64), added)
    return added


@inline
def _edit(fleet: Fleet, action: int, index: int, itinerary: Ints, follows: Ints) -> bool:
    rider = fleet.riders[index]
    if action == Action.UNBOOK or action == Action.MOVE:
        detached = detach(fleet, index)
        if action == Action.UNBOOK or not detached:
            return detached
    if not lacks_legs(fleet, rider):
        return False
    if action == Action.BOOK_IN_ORDER:
        place_in_order(fleet, rider, itinerary, follows)
        return attach(fleet, index, itinerary)
    return book(fleet, index, itinerary, math.inf)


@kernel
def _edit_each(
    fleet: Fleet, action: int, then: int, riders: Ints, itineraries: Ints, follows: Ints, added: Floats
) -> None:
    fleet = reference(fleet)
    state = fleet.state[0]
    for row in range(len(riders)):
        if action == Action.PRICE:
            added[row] = price(fleet, riders[row], itineraries[row], math.inf)
            continue
        start, done = Mark(0, 0, state.objective), False
        if action != Action.TAKE_BACK:
            start = Mark(state.logged_stops, state.logged_vehicles, state.objective)
            done = _edit(fleet, action, riders[row], itineraries[row], follows)
        update_lost_time(fleet, done)
        added[row] = state.objective - start.objective if done else math.inf
        if then == Outcome.UNDO or not done or (then == Outcome.KEEP_IF_BETTER and added[row] >= -EPSILON):
            roll_back(fleet, start)
        elif then != Outcome.LEAVE_OPEN:
            commit(fleet)
