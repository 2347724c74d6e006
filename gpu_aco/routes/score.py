"""The ranking of plans."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.threads import spread
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.objective import Totals, driving_cost, fixed_cost, totals
from gpu_aco.routes.state import Routes
from gpu_aco.routes.timetable import timetable

_STOPS = 65_536  # for one thread at a time


class Score(NamedTuple):
    served_1: int
    served_2: int
    cost: float
    penalty: float
    short_legs: float = 0.0  # what the search adds for them; an estimate has that in `penalty`
    fixed_cost: float = 0.0
    with_cars: tuple[int, int] = 0, 0  # of those served in each class, the riders who have an own_vehicle

    @property
    def variable_cost(self) -> float:
        return self.cost + self.penalty + self.short_legs

    @property
    def objective(self) -> float:
        return self.variable_cost + self.fixed_cost

    @property
    def rank(self) -> tuple[int, int, int, float]:
        """Higher is better."""
        first, second = self.with_cars
        return self.served_1 - first, self.served_2 - second, first + second, -self.objective

    def beats(self, other: "Score") -> bool:
        return self.rank > other.rank


class Timed(NamedTuple):
    """Routes with their timetable, and the score of that plan."""

    routes: Routes
    times: Floats
    score: Score


def timed(routes: Routes, times: Floats | None = None) -> Timed:
    """With the cheapest timetable, unless one is given."""
    times = timetable(routes) if times is None else times
    return Timed(routes, times, _score(routes, totals(view_fleet(routes), times)))


def estimated(routes: Routes) -> Score:
    """A score from the bounds on lost time, with no timetable. Its objective is what the search lowers."""

    def add_up(part: slice) -> Totals:
        return totals(view_fleet(routes), ids=np.arange(part.start, part.stop))

    sums = spread(add_up, len(routes.stops), _STOPS, routes.threads)
    return _score(routes, Totals._make(map(sum, zip(*sums, strict=True))))


def _score(routes: Routes, sums: Totals) -> Score:
    prices, vehicles, riders = routes.prices, routes.vehicles, routes.riders
    kinds = (riders["rider_class"] + 2 * riders["has_car"])[routes.served]
    _, first, second, *with_cars = np.bincount(kinds, minlength=5).tolist()
    return Score(
        first + with_cars[0],
        second + with_cars[1],
        sums.cost(prices, driving_cost(vehicles, vehicles["direct_length"])),
        sums.penalty(prices),
        prices.time_price * sums.short_legs,
        fixed_cost(vehicles),
        (with_cars[0], with_cars[1]),
    )
