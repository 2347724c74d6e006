"""Settles linked groups that a search has left partly served."""

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.plans.past import Past
from gpu_aco.routes.state import NONE, Routes, open_fleet


def stranded_riders(problem: Problem, routes: Routes) -> Ints:
    """The served riders who are linked to an unserved one. Only a booking or an initial plan leaves any.

    Raises InputError if one of them is booked in the instance.
    """
    served, riders = routes.served, problem.riders
    rows = np.flatnonzero(routes.riders["next_linked"] != NONE)
    broken = set(riders.linked[rows[~served[rows]]].tolist())
    stranded = np.array(
        [row for row in rows[served[rows]].tolist() if riders.linked[row] in broken], np.int64
    )
    for row in stranded[riders.vehicle[stranded] != NO_VEHICLE].tolist():
        others = ", ".join(
            repr(riders.id[each])
            for each in rows[(riders.linked[rows] == riders.linked[row]) & ~served[rows]]
        )
        raise InputError(
            f"the bookings on vehicle {problem.vehicles.id[riders.vehicle[row]]!r} cannot all be kept: rider "
            f"{riders.id[row]!r} is linked to {others}, for whom no journey was found"
        )
    return stranded


def drop_stranded(problem: Problem, routes: Routes, past: Past, stranded: Ints) -> None:
    """Raises InputError if one of them has boarded, or the routes hold only by way of their stops."""
    boarding = routes.riders["first_stop"][stranded]
    boarded = past.has_made(routes, boarding)
    if boarded.any() or not past.unbook(open_fleet(routes, past.roads.oracle()), stranded):
        row = stranded[boarded.argmax()]
        raise InputError(
            f"rider {problem.riders.id[row]!r} can no longer be left out, and no journey was found for "
            f"another rider linked as {problem.riders.linked[row]!r}. Add a vehicle, or take away the link"
        )
