"""The ranking of plans."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.clock import elapsed
from gpu_aco.routes.schedule import ready_at_next
from gpu_aco.routes.state import NONE, TRANSFER_IN, Fleet, Routes, view_fleet
from gpu_aco.routes.timetable import timetable


class Score(NamedTuple):
    served_1: int
    served_2: int
    cost: float
    penalty: float

    @property
    def objective(self) -> float:
        return self.cost + self.penalty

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
    transfers, waits, idle, early = _lost_times(view_fleet(routes, Oracle(TABLE)), times)
    cost = _driving_cost(routes) + prices.time_price * waits
    penalty = prices.time_price * (transfers * prices.transfer_penalty + idle + early)
    return Timed(routes, times, Score(*served_by_class(routes, rider_class), cost, penalty))


def estimated_objective(routes: Routes) -> float:
    """A lower bound on cost + penalty that needs no timetable. It is what the search lowers."""
    lost = routes.stops["lost"].sum(dtype=np.float64, where=routes.stops["vehicle"] != NONE)
    return _driving_cost(routes) + routes.prices.time_price * float(lost)


def served_by_class(routes: Routes, rider_class: Ints) -> tuple[int, int]:
    _, first, second = np.bincount(rider_class[routes.served], minlength=3).tolist()
    return first, second


def _driving_cost(routes: Routes) -> float:
    stops, vehicles, detour_cost = routes.stops, routes.vehicles, routes.prices.detour_cost
    return _drive_costs(stops, vehicles, detour_cost) - detour_cost * float(vehicles["direct_length"].sum())


@kernel
def _drive_costs(stops: Records, vehicles: Records, detour_cost: float) -> float:
    cost = 0.0
    for index in range(len(stops)):
        stop = stops[index]
        if stop.vehicle != NONE:
            cost += stop.length * (
                detour_cost + (vehicles[stop.vehicle].unit_cost * stop.aboard if stop.aboard else 0.0)
            )
    return cost


@kernel
def _lost_times(fleet: Fleet, times: Floats) -> tuple[int, float, float, float]:
    transfers, waits, idle, early = 0, 0.0, 0.0, 0.0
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
    return transfers, waits, idle, early
