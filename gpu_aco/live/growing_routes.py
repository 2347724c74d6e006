"""Routes that take new riders without being copied each time."""

from dataclasses import replace

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.problem import Problem
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.build import Frame, blank_stops
from gpu_aco.routes.further import NEEDED, encode_rows, encode_suitability
from gpu_aco.routes.state import MAX_LEGS, NONE, Fleet, Routes, joined, open_fleet


class GrowingRoutes:
    """The next free row holds a new rider, who can be tried on the routes, and then kept or overwritten.

    The table of further amounts has a row for each vehicle record, and then one for each rider.
    """

    def __init__(self, routes: Routes, problem: Problem, frame: Frame, oracle: Oracle) -> None:
        self.routes = routes  # without the new rider
        self.encode(problem, frame, oracle)

    def encode(self, problem: Problem, frame: Frame, oracle: Oracle) -> None:
        """Take up the problem's tags and kinds of room anew."""
        vehicles, riders, rows = self.routes.vehicles, self.routes.riders, frame.vehicle_rows
        self.tags = sorted(frozenset().union(*problem.vehicles.offers, *problem.riders.needs))
        self.kinds = problem.capacity_names
        offers, riders["needs"], further = encode_suitability(problem, self.tags)
        capacities, demands = np.split(further, [len(problem.vehicles)])
        vehicles["offers"], vehicles["further"] = np.append(offers, 0)[rows], vehicles["id"]
        riders["further"] = np.where(demands.any(axis=1), len(vehicles) + np.arange(len(riders)), NONE)
        capacities = np.pad(capacities, ((0, 1), (0, 0)))[rows]  # a spare record gets the last row
        self.routes = replace(self.routes, further=np.vstack([capacities, demands]))
        self._grow(oracle)

    def suitability_of(self, problem: Problem, rows: slice | Ints) -> tuple[Ints, Floats]:
        """These riders' needs, and their further demands. The problem may have kinds of room that are new."""
        demands = problem.riders.further_demand[rows, : len(self.kinds)]
        return encode_rows(self.tags, problem.riders.needs[rows], demands, NEEDED)

    def is_known(self, problem: Problem, row: int) -> bool:
        """Whether a rider asks only for tags and kinds of room that somebody has named before."""
        riders = problem.riders
        return (
            riders.needs[row].issubset(self.tags) and not riders.further_demand[row, len(self.kinds) :].any()
        )

    def with_new_rider(self, rider: Records, problem: Problem, oracle: Oracle) -> tuple[Fleet, int]:
        """The open fleet, and the row of the new rider, who is the problem's last."""
        row, first = len(self.routes.riders), len(self.routes.stops)
        if row == len(self._fleet.riders) or first + 2 * MAX_LEGS > len(self._fleet.stops):
            self._grow(oracle)
        fleet, further_row = self._fleet, len(self._fleet.vehicles) + row
        rider["needs"], demands = self.suitability_of(problem, slice(-1, None))
        rider["first_stop"], rider["further"] = first, further_row if demands.any() else NONE
        fleet.riders[row], fleet.further[further_row] = rider[0], demands[0]
        fleet.stops["rider"][first : first + 2 * MAX_LEGS] = row
        return self.fleet(oracle), row

    def keep_new_rider(self) -> None:
        row = len(self.routes.riders)
        self._show(len(self.routes.stops) + 2 * int(self._fleet.riders["max_legs"][row]), row + 1)

    def fleet(self, oracle: Oracle) -> Fleet:
        return self._fleet._replace(oracle=oracle)

    def set_time_price(self, price: float) -> None:
        self.routes = replace(self.routes, prices=self.routes.prices._replace(time_price=price))
        self._fleet.state["time_price"] = price

    def with_spare_rows(self) -> Routes:
        return replace(self.routes, stops=self._fleet.stops, riders=self._fleet.riders)

    def _grow(self, oracle: Oracle) -> None:
        old, spare = self.routes, 64 + len(self.routes.riders) // 8
        stops = joined(old.stops, blank_stops(len(old.stops), 2 * MAX_LEGS * spare))
        riders = joined(old.riders, np.zeros(spare, old.riders.dtype))
        further = np.pad(old.further[: len(old.vehicles) + len(old.riders)], ((0, spare), (0, 0)))
        self._fleet: Fleet = open_fleet(replace(old, stops=stops, riders=riders, further=further), oracle)
        self._show(len(old.stops), len(old.riders))

    def _show(self, stops: int, riders: int) -> None:
        fleet = self._fleet
        self.routes = replace(
            self.routes, stops=fleet.stops[:stops], riders=fleet.riders[:riders], further=fleet.further
        )
