"""Routes that take new riders without being copied each time."""

from dataclasses import replace

import numpy as np

from gpu_aco.model.arrays import Ints, Objects, Records
from gpu_aco.model.problem import Problem, Riders, time_price
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.groups import form_groups
from gpu_aco.routes.records import joined
from gpu_aco.routes.riders import note_owners
from gpu_aco.routes.state import MAX_LEGS, NONE, Routes, Uses
from gpu_aco.routes.stays import tie_riders
from gpu_aco.routes.stops import blank_stops
from gpu_aco.routes.suitability import Encoding, encoded


class GrowingRoutes:
    """The next free row holds a new rider, who can be tried on the routes, and then kept or overwritten."""

    _fleet: Fleet

    def __init__(self, routes: Routes, problem: Problem, frame: Frame) -> None:
        self.routes = routes  # without the new rider
        self.encode(problem, frame)

    def encode(self, problem: Problem, frame: Frame) -> None:
        """Take up the problem's skills and load dimensions anew."""
        self.encoding = Encoding.of(problem, with_offered=True)
        self.routes = encoded(self.routes, problem, frame.vehicle_rows, self.encoding)
        self._grow()

    def fleet(self, oracle: Oracle) -> Fleet:
        """With the spare rows."""
        return self._fleet._replace(oracle=oracle)

    def with_spare_rows(self) -> Routes:
        return replace(self.routes, stops=self._fleet.stops, riders=self._fleet.riders)

    def offer_rider(self, terms: Records, given: Riders) -> int:
        """Put the last of the given riders in the next free row, and return that."""
        row, first = len(self.routes.riders), len(self.routes.stops)
        if row == len(self._fleet.riders) or first + 2 * MAX_LEGS > len(self._fleet.stops):
            self._grow()
        terms["first_stop"] = first
        self._fleet.riders[row], self._fleet.stops["rider"][first : first + 2 * MAX_LEGS] = terms[0], row
        self.encoding.set_riders(self._fleet, np.array([row]), given, np.array([-1]))
        self._use(Uses.of(self.routes.vehicles[:0], terms)._replace(stays=bool(given.after[-1])))
        return row

    def tie(self, ids: list[str], after: Objects) -> None:
        """Take up the stays of the riders, with or without the one who is offered."""
        self._fleet.riders["after"][len(ids) :] = NONE
        tie_riders(self._fleet.riders[: len(ids)], ids, after)

    def keep_rider(self, problem: Problem, frame: Frame) -> None:
        """The one who was offered, and who is now the problem's last."""
        row = len(self.routes.riders)
        self._show(len(self.routes.stops) + 2 * int(self._fleet.riders["max_legs"][row]), row + 1)
        note_owners(self.routes, np.array([row]))
        if problem.riders.linked[row]:
            form_groups(self.routes.riders, problem.riders.linked)
        if problem.capacity_names != self.encoding.dimensions:
            self.encode(problem, frame)

    def fleet_changed(self, problem: Problem, frame: Frame, added: Ints) -> None:
        """Take up the problem's vehicles, after one has gone or the `added` records were installed."""
        given, rows, known = problem.vehicles, frame.vehicle_rows[added], self.encoding
        self.routes = replace(self.routes, prices=self.routes.prices._replace(time_price=time_price(problem)))
        self._fleet.state["time_price"] = self.routes.prices.time_price
        self._use(Uses.of(self.routes.vehicles[added], self.routes.riders[:0]))
        offered = frozenset[str]().union(*given.offers[-1:])
        if problem.capacity_names == known.dimensions and offered.issubset(known.skills):
            known.set_vehicles(self.routes, added, given, rows)
        else:
            self.encode(problem, frame)

    def _use(self, more: Uses) -> None:
        uses = Uses._make(map(max, self.routes.uses, more))
        if uses != self.routes.uses:
            self.routes = replace(self.routes, uses=uses)
            self._fleet = open_fleet(self.with_spare_rows())

    def _grow(self) -> None:
        old, spare = self.routes, 64 + len(self.routes.riders) // 8
        stops = joined(old.stops, blank_stops(len(old.stops), 2 * MAX_LEGS * spare))
        riders = joined(old.riders, np.zeros(spare, old.riders.dtype))
        riders["after"][len(old.riders) :] = NONE
        loads = np.pad(old.loads[: len(old.vehicles) + len(old.riders)], ((0, spare), (0, 0)))
        self._fleet = open_fleet(replace(old, stops=stops, riders=riders, loads=loads))
        self._show(len(old.stops), len(old.riders))

    def _show(self, stops: int, riders: int) -> None:
        fleet = self._fleet
        self.routes = replace(
            self.routes, stops=fleet.stops[:stops], riders=fleet.riders[:riders], loads=fleet.loads
        )
