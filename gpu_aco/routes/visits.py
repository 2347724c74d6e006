"""Lists the stops as a plan does: route by route, those made and then those to come."""

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Records
from gpu_aco.model.problem import OPEN_END
from gpu_aco.model.threads import spread
from gpu_aco.routes.records import joined, take
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import departure_of, is_listed

# `odometer` is how far the vehicle has driven. An open end has the node of the stop before it.
_VISIT = np.dtype(
    [(name, "i4") for name in ("stop", "vehicle", "node", "rider", "role")] + [("odometer", "f8")]
)
_VEHICLES = 4_096  # for one thread at a time


def list_visits(routes: Routes) -> Records:
    """Vehicles at home have no stops."""

    def walk(part: slice) -> Records:
        visits = np.empty(len(routes.stops), _VISIT)
        return take(visits[: _walk(routes.stops, routes.vehicles, part.start, part.stop, visits)])

    return joined(*spread(walk, len(routes.vehicles), _VEHICLES, routes.threads))


@kernel
def _walk(stops: Records, vehicles: Records, first: int, end: int, visits: Records) -> int:
    count = 0
    for vehicle in range(first, end):
        index, driven = NONE if vehicles[vehicle].at_home else departure_of(vehicle), 0.0
        while index != NONE:
            stop, visit = stops[index], visits[count]
            if not is_listed(stop):
                index, driven = stop.next, driven + stop.length
                continue
            visit.stop, visit.vehicle, visit.rider, visit.role = index, vehicle, stop.rider, stop.role
            visit.node = visits[count - 1].node if stop.node == OPEN_END else stop.node
            visit.odometer = driven
            count, index, driven = count + 1, stop.next, driven + stop.length
    return count
