"""Books or unbooks several riders as one edit, and checks the routes only at its end.

Where one rider's stop is another's short cut, their journeys may fit only together.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.booking import take_back
from gpu_aco.routes.break_edits import lift_breaks, owing_breaks, place_breaks
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.linking import link, place_in_order, unlink, update_own_vehicle
from gpu_aco.routes.orders import StopOrder
from gpu_aco.routes.recount import recount
from gpu_aco.routes.retiming import AS_THEY_ARE, retime_vehicles
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import (
    arrival_of,
    blocks_of,
    booked_legs,
    count_legs,
    first_open_stop,
    is_boarding,
    legs_begun,
)
from gpu_aco.routes.undo import begin_edit, commit_edits

_NOBODY = StopOrder(np.empty(0, np.int64), np.empty((0, 1), np.int32), np.empty(0, np.int64))


def rearrange(fleet: Fleet, leaving: Ints, order: StopOrder = _NOBODY, *, for_good: bool = True) -> bool:
    """Unbook some riders, and book others in a given order. False, with nothing changed, if a rule breaks."""
    begin_edit(fleet)
    resting = _resting_vehicles(fleet, leaving, order)
    lift_breaks(fleet, resting)
    holds = not len(resting) or retime_vehicles(fleet, resting, AS_THEY_ARE)
    touched, broken = _relinked(fleet, leaving, order, np.ones(len(order.riders), np.bool_))
    holds = holds and not broken.any() and retime_vehicles(fleet, np.flatnonzero(touched), AS_THEY_ARE)
    slots = np.array([(order.break_slots or {}).get(vehicle, NONE) for vehicle in resting.tolist()], np.int64)
    holds = holds and bool(place_breaks(fleet, resting, slots, for_good=False).all())
    if holds and for_good:
        commit_edits(fleet)
    else:
        take_back(fleet)
    return holds


def lay_out(fleet: Fleet, order: StopOrder, whole: Bools) -> Bools:
    """Put journeys on empty routes, with no times yet. The breaks are left lifted.

    One that is not `whole` ends at a hub. Returns the vehicles that then break a rule needing no schedule.
    """
    lift_breaks(fleet, owing_breaks(fleet, np.arange(len(fleet.vehicles))))
    broken = _relinked(fleet, _NOBODY.riders, order, whole)[1]
    commit_edits(fleet)
    return broken


def _resting_vehicles(fleet: Fleet, leaving: Ints, order: StopOrder) -> Ints:
    """Those that the edit changes, and that have a break to come."""
    if not fleet.state["uses_breaks"][0]:
        return _NOBODY.riders
    ids = blocks_of(fleet.riders, leaving)
    ids = ids[
        ids - fleet.riders["first_stop"][fleet.stops["rider"][ids]]
        >= 2 * legs_begun(fleet.riders[fleet.stops["rider"][ids]])
    ]
    used = np.cumprod(order.itineraries[:, ::2] != NONE, axis=1, dtype=np.bool_)
    return owing_breaks(fleet, np.append(fleet.stops["vehicle"][ids], order.itineraries[:, ::2][used]))


def _relinked(fleet: Fleet, leaving: Ints, order: StopOrder, whole: Bools) -> tuple[Bools, Bools]:
    touched, broken = np.zeros((2, len(fleet.vehicles)), np.bool_)
    riders, leaving, follows = (
        np.ascontiguousarray(each, np.int64) for each in (order.riders, leaving, order.follows)
    )
    _relink(
        fleet,
        leaving,
        riders,
        np.ascontiguousarray(order.itineraries, np.int32),
        follows,
        whole,
        _Tally(touched, broken, np.zeros(len(touched), np.int64)),
    )
    return touched, broken


class _Tally(NamedTuple):
    """By vehicle."""

    touched: Bools
    broken: Bools
    boardings: Ints  # gained


@kernel
def _relink(
    fleet: Fleet, leaving: Ints, riders: Ints, itineraries: Ints, follows: Ints, whole: Bools, tally: _Tally
) -> None:
    fleet = reference(fleet)
    touched, broken, boardings = tally
    for index in leaving:
        rider = fleet.riders[index]
        for number in range(first_open_stop(rider), rider.first_stop + 2 * booked_legs(fleet, rider)):
            stop = fleet.stops[number]
            touched[stop.vehicle] = True
            boardings[stop.vehicle] -= is_boarding(stop)
            unlink(fleet, stop, rider)
        update_own_vehicle(fleet, rider)
    for row in range(len(riders)):
        rider, itinerary = fleet.riders[riders[row]], itineraries[row]
        stops = 2 * count_legs(itinerary)
        place_in_order(fleet, rider, itinerary, follows)
        for place in range(stops):
            stop = fleet.stops[first_open_stop(rider) + place]
            fits = link(fleet, stop, rider, itinerary, place, stops - 1 if whole[row] else NONE)
            broken[stop.vehicle] |= not fits
            touched[stop.vehicle] = True
            boardings[stop.vehicle] += is_boarding(stop)
    for vehicle in range(len(touched)):
        if touched[vehicle]:
            first, last = fleet.vehicles[vehicle].start, fleet.stops[arrival_of(vehicle)].previous
            broken[vehicle] |= not recount(fleet, first, last, boardings[vehicle])
    for index in riders:
        rider = fleet.riders[index]
        if not update_own_vehicle(fleet, rider):
            broken[fleet.stops[rider.first_stop].vehicle] = True
    for entry in range(fleet.state[0].queued):  # stops that have gained or lost a time lag or a stay
        if fleet.stops[fleet.queue[entry]].vehicle != NONE:
            touched[fleet.stops[fleet.queue[entry]].vehicle] = True
    fleet.state[0].queued = 0
