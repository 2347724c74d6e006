"""New legs for a rider whose journey has begun, and whose next vehicle is lost."""

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem
from gpu_aco.routes.booking import book_one
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.state import NONE, TRANSFER_OUT, Routes
from gpu_aco.routes.stops import stops_of
from gpu_aco.warm_start.restoring import Start

_TRIED = 16  # journeys with transfers


def halfway_riders(routes: Routes) -> list[int]:
    """Those whose booked legs end at a hub."""
    stops = routes.stops
    ends = np.flatnonzero((stops["vehicle"] != NONE) & (stops["role"] == TRANSFER_OUT))
    return list(stops["rider"][ends[stops["vehicle"][ends + 1] == NONE]].tolist())


def continue_journey(fleet: Fleet, finder: JourneyFinder, row: int) -> bool:
    """Book legs from where the begun ones end, by no vehicle or place used so far. False if none fit."""
    begun = fleet.stops[stops_of(fleet, row)]
    return any(
        not (np.isin(each[::2], begun["vehicle"]).any() or np.isin(each[1::2], begun["node"]).any())
        and book_one(fleet, row, each)
        for each in finder.journeys(fleet, row, _TRIED)
    )


def complete_journeys(problem: Problem, start: Start, finder: JourneyFinder) -> None:
    """Raises InputError if a rider is left halfway."""
    fleet = open_fleet(start.routes, start.roads.oracle())
    for row in halfway_riders(start.routes):
        if not continue_journey(fleet, finder, row):
            raise InputError(
                f"rider {problem.riders.id[row]!r} is on their way, their next vehicle is lost, and no other "
                "was found. Add a vehicle for them, or take the rider out"
            )
