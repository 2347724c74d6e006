"""Settles linked groups that a search has left partly served."""

from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.roads.base import Roads
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.groups import group_of, partly_served
from gpu_aco.routes.state import Routes
from gpu_aco.routes.together import rearrange


def drop_partly_served(problem: Problem, roads: Roads, routes: Routes) -> None:
    """Unbook the riders who are linked to an unserved one. Only a booking or an earlier plan leaves any.

    Raises InputError if one of them is booked in the instance or has boarded, or a route needs their stops.
    """
    rows, riders = partly_served(routes), problem.riders
    if len(booked := rows[riders.vehicle[rows] != NO_VEHICLE]):
        row, served = int(booked[0]), routes.served
        others = ", ".join(
            repr(riders.id[each]) for each in sorted(group_of(routes.riders, row)) if not served[each]
        )
        raise InputError(
            f"the bookings on vehicle {problem.vehicles.id[riders.vehicle[row]]!r} cannot all be kept: rider "
            f"{riders.id[row]!r} is linked to {others}, for whom no journey was found"
        )
    boarded = routes.riders["made"][rows] > 0
    if len(rows) and (boarded.any() or not rearrange(open_fleet(routes, roads.oracle()), rows)):
        row = rows[boarded.argmax()]
        raise InputError(
            f"rider {riders.id[row]!r} can no longer be left out, and no journey was found for "
            f"another rider linked as {riders.linked[row]!r}. Add a vehicle, or take away the link"
        )
