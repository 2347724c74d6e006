"""The ranking of plans."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.clock import elapsed
from gpu_aco.routes.lost_time import booked_short_leg_time
from gpu_aco.routes.schedule import is_boarding, ready_at_next
from gpu_aco.routes.state import NONE, TRANSFER_IN, Fleet, Routes, view_fleet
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
    times, prices = timetable(routes) if times is None else times, routes.prices
    transfers, waits, idle, early, short = _lost_times(view_fleet(routes, Oracle(TABLE)), times)
    cost = _totals(routes)[0] + prices.time_price * waits
    penalty = prices.time_price * (transfers * prices.transfer_penalty + idle + early)
    return Timed(
        routes, times, Score(*served_by_class(routes, rider_class), cost, penalty, prices.time_price * short)
    )


def estimated(routes: Routes, rider_class: Ints) -> Score:
    """A score from the bounds on lost time, with no timetable. Its objective is what the search lowers."""
    prices, (driving, transfers, at_transfers, elsewhere) = routes.prices, _totals(routes)
    waits = at_transfers - transfers * prices.transfer_penalty
    penalty = prices.time_price * (transfers * prices.transfer_penalty + elsewhere)
    return Score(*served_by_class(routes, rider_class), driving + prices.time_price * waits, penalty)


def served_by_class(routes: Routes, rider_class: Ints) -> tuple[int, int]:
    _, first, second = np.bincount(rider_class[routes.served], minlength=3).tolist()
    return first, second


def _totals(routes: Routes) -> tuple[float, int, float, float]:
    """The cost of driving, the transfers, and the bounds on time lost at them and elsewhere."""
    vehicles, detour_cost = routes.vehicles, routes.prices.detour_cost
    driving, transfers, at_transfers, elsewhere = _add_up(routes.stops, vehicles, detour_cost)
    return driving - detour_cost * float(vehicles["direct_length"].sum()), transfers, at_transfers, elsewhere


@kernel
def _add_up(stops: Records, vehicles: Records, detour_cost: float) -> tuple[float, int, float, float]:
    driving, transfers, at_transfers, elsewhere = 0.0, 0, 0.0, 0.0
    for index in range(len(stops)):
        stop = stops[index]
        if stop.vehicle == NONE:
            continue
        ridden = vehicles[stop.vehicle].unit_cost * stop.aboard if stop.aboard else 0.0
        driving += stop.length * (detour_cost + ridden)
        if stop.role == TRANSFER_IN:
            transfers, at_transfers = transfers + 1, at_transfers + stop.lost
        else:
            elsewhere += stop.lost
    return driving, transfers, at_transfers, elsewhere


@kernel
def _lost_times(fleet: Fleet, times: Floats) -> tuple[int, float, float, float, float]:
    fleet = reference(fleet)
    transfers, waits, idle, early, short = 0, 0.0, 0.0, 0.0, 0.0
    for index in range(2 * len(fleet.vehicles), len(fleet.stops)):
        stop = fleet.stops[index]
        if stop.vehicle == NONE:
            continue
        if stop.aboard:
            ready = ready_at_next(fleet, stop, times[index])
            idle += stop.aboard * max(elapsed(fleet.periods, ready, times[stop.next]), 0.0)
        if stop.role == TRANSFER_IN:
            transfers, waits = transfers + 1, waits + elapsed(fleet.periods, times[index - 1], times[index])
        if stop.prefers_late:
            early += max(elapsed(fleet.periods, times[index], fleet.riders[stop.rider].wanted_at), 0.0)
        if is_boarding(stop):
            short += booked_short_leg_time(fleet, stop)
    return transfers, waits, idle, early, short
