"""Retimes whole routes, after their windows or time lags have changed."""

import math

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.pending import enqueue, note_retimed
from gpu_aco.routes.propagation import MAX_CROSSINGS, propagate
from gpu_aco.routes.state import EPSILON, NONE, Routes
from gpu_aco.routes.undo import commit_edits, save

AS_THEY_ARE, AFRESH = False, True  # whether the stops' earliest and latest times are first forgotten


@kernel
def retime_vehicles(fleet: Fleet, vehicles: Ints, afresh: bool) -> bool:
    """False if there is no schedule. It is part of the edit under way, if there is one."""
    fleet, possible = reference(fleet), True
    for vehicle in vehicles:
        note_retimed(fleet, vehicle)
        index = fleet.vehicles[vehicle].start
        while index != NONE:
            stop = fleet.stops[index]
            if afresh:
                save(fleet, stop)
                stop.early, stop.late = stop.opens, stop.closes
            possible &= (stop.opens <= stop.closes + EPSILON) & (stop.drive < math.inf)
            enqueue(fleet, index)
            index = stop.next
    feasible = propagate(fleet, MAX_CROSSINGS * (len(vehicles) + 1000)) and possible
    update_lost_time(fleet, feasible)
    return feasible


def retime_for_good(fleet: Fleet, vehicles: Ints, afresh: bool = AS_THEY_ARE) -> bool:
    """Between two edits. If there is no schedule, the vehicles' times are left invalid."""
    feasible = retime_vehicles(fleet, np.unique(vehicles).astype(np.int64), afresh)
    commit_edits(fleet)
    return feasible


def retime(routes: Routes, vehicles: Ints | None = None) -> bool:
    """Retime some vehicles, or else all of them from their windows alone. False if there is no schedule."""
    if vehicles is None:
        return retime_vehicles(open_fleet(routes), np.arange(len(routes.vehicles)), AFRESH)
    return retime_vehicles(open_fleet(routes), vehicles.astype(np.int64), AS_THEY_ARE)
