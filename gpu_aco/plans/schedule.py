"""The times that people were given, and new times that keep as close to them as they can."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.booking import take_back
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.connected import EVERY, connected_routes, connected_stops
from gpu_aco.routes.retiming import retime_vehicles
from gpu_aco.routes.state import NONE, PICKUP, TRANSFER_IN, Fleet, Routes
from gpu_aco.routes.timetable import Aims, first_times, timetable

TOLERANCE = 1e-6  # to which a plan's times hold
_SAME_TIME = 3e-7  # a time that is worked out this close to a given one is that one


def rounding(times: Floats) -> Floats:
    """How far times in a plan may be from the exact ones. It matters for Unix times with fractions."""
    return np.where(times == np.floor(times), 0.0, np.spacing(np.abs(times)))


def last_made(now: float) -> float:
    """The time until which stops are in the past. Of those that only rounding parts, all are or none is."""
    return now + TOLERANCE / 2


def retime_for_good(fleet: Fleet, vehicles: Ints, *, afresh: bool = False) -> bool:
    """Retime vehicles between two edits. If that fails, the routes are spoilt."""
    feasible = retime_vehicles(fleet, np.unique(vehicles).astype(np.int64), afresh)
    fleet.state["logged_stops"] = fleet.state["logged_vehicles"] = 0
    return feasible


class Retimed(NamedTuple):
    """New times for some whole routes."""

    vehicles: Ints
    stops: Ints
    readings: Floats  # on the route clock
    times: Floats  # as the plan shows them


class Schedule:
    """Arrays have an entry for each stop, which is NaN if the stop has no such time."""

    def __init__(self, clock: RouteClock, max_shift: float, stops: int) -> None:
        self.clock, self.max_shift = clock, max_shift
        self.reach = EVERY  # how many other vehicles are timed with those of an edit, unless more must be
        self.times: Floats = np.full(stops, math.nan)  # as last given, in the instance's terms
        self.promised: Floats = np.full(stops, math.nan)  # of a boarding: as first given
        self.readings: Floats = np.full(stops, math.nan)  # `times` on the route clock, free of rounding

    def make_room(self, stops: int) -> None:
        if stops > len(self.times):
            more = np.full(stops - len(self.times), math.nan)
            self.times, self.promised, self.readings = (
                np.append(each, more) for each in (self.times, self.promised, self.readings)
            )

    def forget(self, stops: slice) -> None:
        self.times[stops] = self.promised[stops] = self.readings[stops] = math.nan

    def reading_of(self, times: Floats) -> Floats:
        """On the route clock, erring early so that rounding delays no later stop."""
        return self.clock.from_instance(times - rounding(times))

    def window(self, promised: Floats) -> tuple[Floats, Floats]:
        """What max_shift leaves around these times, on the route clock."""
        shift = self.max_shift + rounding(promised)
        return self.clock.from_instance(promised - shift), self.clock.from_instance(promised + shift)

    def hold_pickups(self, riders: Records, rows: Ints) -> None:
        """Narrow these riders' windows to what max_shift allows on any vehicle."""
        opens, closes = self.window(self.promised[riders["first_stop"][rows]])
        riders["pickup_opens"][rows] = np.fmax(riders["pickup_opens"][rows], opens)
        riders["pickup_closes"][rows] = np.fmin(riders["pickup_closes"][rows], closes)

    def hold_boardings(self, fleet: Fleet, ids: Ints, valid: Floats) -> None:
        """Narrow the windows of the promised ones among these stops, though not past their valid times."""
        held = ~np.isnan(self.promised[ids]) & (fleet.stops["vehicle"][ids] != NONE)
        if self.max_shift < math.inf and held.any():
            stops, ids, valid = fleet.stops, ids[held], valid[held]
            opens, closes = self.window(self.promised[ids])
            stops["opens"][ids] = np.maximum(stops["opens"][ids], np.minimum(opens, valid))
            stops["closes"][ids] = np.minimum(stops["closes"][ids], np.maximum(closes, valid))
            retime_for_good(fleet, stops["vehicle"][ids])

    @contextmanager
    def sparing(self, fleet: Fleet, vehicles: Ints, *, for_good: bool) -> Iterator[bool]:
        """For a while, let no edit of these vehicles move a promised boarding. Says whether there is any.

        Unless the edits are `for_good`, they are all taken back.
        """
        stops, ids = fleet.stops, connected_stops(fleet, vehicles, further=0)[1]
        ids = np.append(ids, stops["paired"][ids][stops["paired"][ids] != NONE])
        ids = ids[~np.isnan(self.promised[ids]) & (stops["opens"][ids] < stops["closes"][ids])]
        if not len(ids):
            yield False
            return
        windows, held = (stops["opens"][ids], stops["closes"][ids]), np.unique(stops["vehicle"][ids])
        stops["opens"][ids] = stops["closes"][ids] = self.readings[ids]
        try:
            fleet.state["edit"] += 1  # so that the undo log takes the old times
            retime_vehicles(fleet, held.astype(np.int64), False)
            if for_good:
                fleet.state["logged_stops"] = 0
            yield True
        finally:
            take_back(fleet)
            stops["opens"][ids], stops["closes"][ids] = windows
            if for_good:  # afresh, since two stops with a tight time lag would hold each other fast
                retime_for_good(fleet, connected_stops(fleet, held)[0], afresh=True)

    def propose(self, routes: Routes, vehicles: Ints, *, firm: bool = True) -> Retimed:
        """Times for these vehicles, and for those within `reach` that transfers connect to them."""
        part, vehicles, ids = connected_routes(routes, vehicles, self.reach, self.readings)
        given, promised = self.times[ids], self.promised[ids]
        aims = np.where(np.isnan(promised) | (not firm), given, promised)
        readings = timetable(part, Aims(self.clock.from_instance(aims), firm))
        times = self.clock.to_instance(readings)
        fixed = part.stops["opens"] == part.stops["closes"]
        for known in (promised, given):
            times = np.where(np.abs(times - known) <= _SAME_TIME + fixed * TOLERANCE, known, times)
        before = np.where((part.stops["previous"] == NONE) | fixed, part.stops["id"], part.stops["previous"])
        while (times < times[before]).any():  # by rounding
            times = np.maximum(times, times[before])
        return Retimed(vehicles, ids, readings, times)

    def work_out(self, routes: Routes, vehicles: Ints) -> list[int]:
        """Make the readings valid, halfway through an edit. Returns the vehicles whose times are now due."""
        retimed = self.propose(routes, vehicles[vehicles != NONE])
        self.readings[retimed.stops] = retimed.readings
        return list(retimed.vehicles.tolist())

    def adopt(self, routes: Routes, retimed: Retimed, now: float) -> None:
        """Give these times out. The first that a boarding gets is promised."""
        ids, given = retimed.stops, self.times[retimed.stops]
        times = np.where(retimed.times == given, given, np.maximum(retimed.times, now))
        self.times[ids], self.readings[ids] = times, retimed.readings
        roles = routes.stops["role"][ids]
        new = ((roles == PICKUP) | (roles == TRANSFER_IN)) & np.isnan(self.promised[ids])
        self.promised[ids[new]] = times[new]

    def unsettled(self, routes: Routes) -> Ints:
        """The vehicles with a stop that has no time, or cannot keep it. `readings` become valid ones."""
        self.readings = first_times(routes, self.reading_of(self.times))
        kept = np.abs(self.clock.to_instance(self.readings) - self.times) <= TOLERANCE / 2
        vehicles = routes.stops["vehicle"]
        return np.unique(vehicles[~kept & (vehicles != NONE)])
