"""Finds the cheapest places in the routes for an itinerary's stops, and books it there.

The paper calls this trimming. Prices come from the routes' earliest and latest times, so the penalty in them
is an estimate, and `attach` can still refuse an insertion.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.edit import attach
from gpu_aco.routes.fleet import INSERTIONS, Fleet
from gpu_aco.routes.leg_insertion import START, list_insertions
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import count_legs, first_open_stop, is_empty


@inner
def _list_journeys(fleet: Fleet, rider_index: int, itinerary: Ints, bound: float) -> tuple[int, int]:
    """Find insertions that cost less than `bound`. Returns the range of those that end the journey."""
    rider, legs = fleet.riders[rider_index], count_legs(itinerary)
    if rider.own_vehicle != NONE and not is_empty(fleet, rider.own_vehicle):
        return 0, 0
    start, count, next_hub = fleet.insertions[START], 1, NONE
    start.cost, start.riding, start.latest_start = 0.0, 0.0, math.inf
    if rider.own_vehicle != NONE and not rider.made:  # it will stay at home
        start.cost = (
            fleet.vehicles[rider.own_vehicle].opening_cost - fleet.vehicles[rider.own_vehicle].fixed_cost
        )
    if rider.made:
        alighting = fleet.stops[first_open_stop(rider) - 1]
        start.early, start.late, next_hub = alighting.early, alighting.late, alighting.node
        start.latest_start = fleet.stops[rider.first_stop].late
    for leg in range(legs):
        parents, count, hub = count, 0, next_hub
        next_hub = itinerary[2 * leg + 1] if leg < legs - 1 else NONE
        for parent in range(leg * INSERTIONS, leg * INSERTIONS + parents):
            count = list_insertions(fleet, rider, itinerary[2 * leg], hub, next_hub, parent, count, bound)
    return legs * INSERTIONS, legs * INSERTIONS + count


@inline
def price(fleet: Fleet, rider: int, itinerary: Ints, bound: float) -> float:
    """What an itinerary would add to the objective; inf if it does not fit, or only at `bound` or more."""
    start, end = _list_journeys(fleet, rider, itinerary, bound)
    cost = math.inf
    for slot in range(start, end):
        cost = min(cost, fleet.insertions[slot].cost)
    return cost


@inner
def book(fleet: Fleet, rider: int, itinerary: Ints, bound: float) -> bool:
    """Book an itinerary at its cheapest insertion that holds, of those priced below `bound`."""
    start, end = _list_journeys(fleet, rider, itinerary, bound)
    first_stop = first_open_stop(fleet.riders[rider])
    for _ in range(start, end):
        slot = start
        for other in range(start, end):
            if fleet.insertions[other].cost < fleet.insertions[slot].cost:
                slot = other
        fleet.insertions[slot].cost = math.inf
        while slot != START:
            insertion = fleet.insertions[slot]
            board = first_stop + 2 * (slot // INSERTIONS - 1)
            at_once = insertion.alight_after == insertion.board_after
            fleet.stops[board].previous = insertion.board_after
            fleet.stops[board + 1].previous = board if at_once else insertion.alight_after
            slot = insertion.parent
        if attach(fleet, rider, itinerary):
            return True
    return False
