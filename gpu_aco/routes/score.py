"""The ranking of plans."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import NONE, TRANSFER_IN, Routes
from gpu_aco.routes.timetable import timetable


class Score(NamedTuple):
    served_1: int
    served_2: int
    cost: float

    def beats(self, other: "Score") -> bool:
        return (self.served_1, self.served_2, -self.cost) > (other.served_1, other.served_2, -other.cost)


def score(routes: Routes, rider_class: Ints) -> Score:
    """The figures that a plan of these routes would have."""
    stops = routes.stops
    used = stops["vehicle"] != NONE
    cost = stops["cost"][used].sum() - routes.detour_cost * routes.vehicles["direct_length"].sum()
    boardings = np.flatnonzero(used & (stops["role"] == TRANSFER_IN))
    if len(boardings):
        times = timetable(routes)
        cost += routes.wait_price * (times[boardings] - times[boardings - 1]).sum()
    served = np.bincount(rider_class[routes.served], minlength=3)
    return Score(int(served[1]), int(served[2]), float(cost))
