"""Books or unbooks several riders as one edit, and checks the routes only at its end.

Where one rider's stop is another's short cut, their journeys may fit only together.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Bools, Ints, Record
from gpu_aco.routes.booking import take_back
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.linking import link, place_in_order, unlink, update_own_vehicle
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.recount import recount
from gpu_aco.routes.retiming import AS_THEY_ARE, retime_vehicles
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import arrival_of, booked_legs, count_legs, first_open_stop, is_boarding
from gpu_aco.routes.undo import commit_edits, mark

_NOBODY = StopOrder(np.empty(0, np.int64), np.empty((0, 1), np.int32), np.empty(0, np.int64))


def rearrange(fleet: Fleet, leaving: Ints, order: StopOrder = _NOBODY, *, for_good: bool = True) -> bool:
    """Unbook some riders, and book others in a given order. False, with nothing changed, if a rule breaks."""
    touched, broken = _relinked(fleet, leaving, order, np.ones(len(order.riders), np.bool_))
    holds = not broken.any() and retime_vehicles(fleet, np.flatnonzero(touched), AS_THEY_ARE)
    if holds and for_good:
        commit_edits(fleet)
    else:
        take_back(fleet)
    return holds


def lay_out(fleet: Fleet, order: StopOrder, whole: Bools) -> Bools:
    """Put journeys on empty routes, with no times yet. One that is not `whole` ends at a hub.

    Returns the vehicles that then break a rule which needs no schedule.
    """
    broken = _relinked(fleet, _NOBODY.riders, order, whole)[1]
    commit_edits(fleet)
    return broken


def _relinked(fleet: Fleet, leaving: Ints, order: StopOrder, whole: Bools) -> tuple[Bools, Bools]:
    touched, broken = np.zeros((2, len(fleet.vehicles)), np.bool_)
    riders, leaving, follows = (
        np.ascontiguousarray(each, np.int64) for each in (order.riders, leaving, order.follows)
    )
    order = StopOrder(riders, np.ascontiguousarray(order.itineraries, np.int32), follows)
    _relink(fleet, leaving, order, whole, _Tally(touched, broken, np.zeros(len(touched), np.int64)))
    return touched, broken


class _Tally(NamedTuple):
    """By vehicle."""

    touched: Bools
    broken: Bools
    boardings: Ints  # gained


@inline
def _touch_leg_under_way(fleet: Fleet, rider: Record, touched: Bools) -> None:
    """Its alighting has gained or lost a time lag."""
    if rider.made % 2:
        touched[fleet.stops[rider.first_stop + rider.made].vehicle] = True


@kernel
def _relink(fleet: Fleet, leaving: Ints, order: StopOrder, whole: Bools, tally: _Tally) -> None:
    fleet = reference(fleet)
    touched, broken, boardings = tally
    mark(fleet)
    for index in leaving:
        rider = fleet.riders[index]
        for number in range(first_open_stop(rider), rider.first_stop + 2 * booked_legs(fleet, rider)):
            stop = fleet.stops[number]
            touched[stop.vehicle] = True
            boardings[stop.vehicle] -= is_boarding(stop)
            unlink(fleet, stop, rider)
        _touch_leg_under_way(fleet, rider, touched)
        update_own_vehicle(fleet, rider)
    for row in range(len(order.riders)):
        rider, itinerary = fleet.riders[order.riders[row]], order.itineraries[row]
        stops = 2 * count_legs(itinerary)
        place_in_order(fleet, rider, itinerary, order.follows)
        for place in range(stops):
            stop = fleet.stops[first_open_stop(rider) + place]
            fits = link(fleet, stop, rider, itinerary, place, stops - 1 if whole[row] else NONE)
            broken[stop.vehicle] |= not fits
            touched[stop.vehicle] = True
            boardings[stop.vehicle] += is_boarding(stop)
        _touch_leg_under_way(fleet, rider, touched)
    for vehicle in range(len(touched)):
        if touched[vehicle]:
            first, last = fleet.vehicles[vehicle].start, fleet.stops[arrival_of(vehicle)].previous
            broken[vehicle] |= not recount(fleet, first, last, boardings[vehicle])
    for index in order.riders:
        rider = fleet.riders[index]
        if not update_own_vehicle(fleet, rider):
            broken[fleet.stops[rider.first_stop].vehicle] = True
    fleet.state[0].queued = 0
