"""Retimes whole routes, after their windows or time lags have changed."""

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Ints
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.schedule import MAX_CROSSINGS, enqueue, note_retimed, propagate
from gpu_aco.routes.state import NONE, Fleet, Routes, open_fleet


@kernel
def retime_vehicles(fleet: Fleet, vehicles: Ints, afresh: bool) -> bool:
    """False if there is no schedule. Call it before any edit, since it cannot be undone.

    `afresh` forgets the vehicles' times first.
    """
    fleet = reference(fleet)
    for vehicle in vehicles:
        note_retimed(fleet, vehicle)
        index = 2 * vehicle
        while index != NONE:
            stop = fleet.stops[index]
            if afresh:
                stop.early, stop.late = stop.opens, stop.closes
            enqueue(fleet, index)
            index = stop.next
    feasible = propagate(fleet, MAX_CROSSINGS * (len(vehicles) + 1000))
    update_lost_time(fleet, feasible)
    return feasible


def retime(routes: Routes, vehicles: Ints | None = None) -> bool:
    """Retime some vehicles, or else all of them from their windows alone. False if there is no schedule."""
    fleet = open_fleet(routes, Oracle(TABLE))  # no road is looked up
    if vehicles is None:
        return retime_vehicles(fleet, np.arange(len(routes.vehicles)), True)
    return retime_vehicles(fleet, vehicles.astype(np.int64), False)
