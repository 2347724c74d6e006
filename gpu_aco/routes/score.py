"""The ranking of plans."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.objective import Totals, totals
from gpu_aco.routes.state import Routes
from gpu_aco.routes.timetable import timetable


class Score(NamedTuple):
    served_1: int
    served_2: int
    cost: float
    penalty: float
    short_legs: float = 0.0  # what the search adds for them; an estimate has that in `penalty`

    @property
    def objective(self) -> float:
        return self.cost + self.penalty + self.short_legs

    def beats(self, other: "Score") -> bool:
        return (*self[:2], -self.objective) > (*other[:2], -other.objective)


class Timed(NamedTuple):
    """Routes with their timetable, and the score of that plan."""

    routes: Routes
    times: Floats
    score: Score


def timed(routes: Routes, rider_class: Ints, times: Floats | None = None) -> Timed:
    """With the cheapest timetable, unless one is given."""
    times = timetable(routes) if times is None else times
    return Timed(routes, times, _score(routes, rider_class, totals(view_fleet(routes), times)))


def estimated(routes: Routes, rider_class: Ints) -> Score:
    """A score from the bounds on lost time, with no timetable. Its objective is what the search lowers."""
    return _score(routes, rider_class, totals(view_fleet(routes)))


def _score(routes: Routes, rider_class: Ints, sums: Totals) -> Score:
    _, first, second = np.bincount(rider_class[routes.served], minlength=3).tolist()
    prices, direct = routes.prices, float(routes.vehicles["direct_length"].sum())
    return Score(
        first, second, sums.cost(prices, direct), sums.penalty(prices), prices.time_price * sums.short_legs
    )
