"""Parts of the fleet that share no record, so that threads and workers can edit them at once."""

from typing import NamedTuple

from gpu_aco.jit.decorators import by_reference, inline
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import count_legs


@by_reference
class Partition(NamedTuple):
    """Parts are numbered from 0."""

    of_vehicle: Ints  # int16
    of_rider: Ints  # int16; NONE for a rider who stays put


@inline
def only_vehicle_changed(fleet: Fleet, rider: Record, itinerary: Ints) -> int:
    """The one vehicle that booking an itinerary can change; NONE if it can change several."""
    if (
        count_legs(itinerary) > 1
        or max(rider.next_linked, rider.own_vehicle) != NONE
        or fleet.state[0].uses_stays
    ):
        return NONE
    vehicle, index = itinerary[0], fleet.vehicles[itinerary[0]].start
    while index != NONE:
        stop = fleet.stops[index]
        if stop.paired != NONE and fleet.stops[stop.paired].vehicle != vehicle:
            return NONE
        index = stop.next
    return vehicle
