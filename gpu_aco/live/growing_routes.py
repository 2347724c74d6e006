"""Routes that take new riders without being copied each time."""

from dataclasses import replace

import numpy as np

from gpu_aco.model.arrays import Records
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.build import blank_stops
from gpu_aco.routes.state import MAX_LEGS, Fleet, Routes, joined, open_fleet


class GrowingRoutes:
    """The next free row holds a new rider, who can be tried on the routes, and then kept or overwritten."""

    def __init__(self, routes: Routes, oracle: Oracle) -> None:
        self.routes = routes  # without the new rider
        self._grow(oracle)

    def with_new_rider(self, rider: Records, oracle: Oracle) -> tuple[Fleet, int]:
        """The open fleet, and the new rider's row."""
        row, first = len(self.routes.riders), len(self.routes.stops)
        if row == len(self._fleet.riders) or first + 2 * MAX_LEGS > len(self._fleet.stops):
            self._grow(oracle)
        self._fleet.riders[row] = rider[0]
        self._fleet.riders["first_stop"][row] = first
        self._fleet.stops["rider"][first : first + 2 * MAX_LEGS] = row
        return self.fleet(oracle), row

    def keep_new_rider(self) -> None:
        row = len(self.routes.riders)
        self._show(len(self.routes.stops) + 2 * int(self._fleet.riders["max_legs"][row]), row + 1)

    def fleet(self, oracle: Oracle) -> Fleet:
        return self._fleet._replace(oracle=oracle)

    def _grow(self, oracle: Oracle) -> None:
        old, spare = self.routes, 64 + len(self.routes.riders) // 8
        stops = joined(old.stops, blank_stops(len(old.stops), 2 * MAX_LEGS * spare))
        riders = joined(old.riders, np.zeros(spare, old.riders.dtype))
        self._fleet: Fleet = open_fleet(replace(old, stops=stops, riders=riders), oracle)
        self._show(len(old.stops), len(old.riders))

    def _show(self, stops: int, riders: int) -> None:
        self.routes = replace(
            self.routes, stops=self._fleet.stops[:stops], riders=self._fleet.riders[:riders]
        )
