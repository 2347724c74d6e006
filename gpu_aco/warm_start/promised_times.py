"""The times that people were given, and new times that keep as close to them as they can."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.roads.base import Roads
from gpu_aco.routes.break_edits import time_outer_breaks
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.connected import EVERY, connected_routes, connected_stops
from gpu_aco.routes.fleet import Fleet, view_fleet
from gpu_aco.routes.past import courses, drive_on, hold_departures, make_stops, vehicles_due
from gpu_aco.routes.retiming import retime_for_good
from gpu_aco.routes.riders import narrow_pickups
from gpu_aco.routes.state import NONE, PICKUP, POSITION, TRANSFER_IN, Routes
from gpu_aco.routes.stops import arrivals
from gpu_aco.routes.timetable import Aims, timetable
from gpu_aco.routes.windows import admit, mistimed, narrow

TOLERANCE = 1e-6  # to which a plan's times hold
_SAME_TIME = 3e-7  # a time that is worked out this close to a given one is that one


def tolerance(times: Floats) -> float:
    """More, where times are so large that float64 cannot hold them so finely."""
    return max(TOLERANCE, 4 * float(np.spacing(np.nanmax(np.abs(times), initial=0.0))))


def rounding(times: Floats) -> Floats:
    """How far times in a plan may be from the exact ones. It matters for Unix times with fractions."""
    return np.where(times == np.floor(times), 0.0, np.spacing(np.abs(times)))


def last_made(now: float) -> float:
    """The time until which stops are in the past. Of those that only rounding parts, all are or none is."""
    return now + TOLERANCE / 2


class Retimed(NamedTuple):
    """New times for some whole routes."""

    vehicles: Ints
    stops: Ints
    readings: Floats  # on the route clock
    times: Floats  # as the plan shows them


class PromisedTimes:
    """Arrays have an entry for each stop, which is NaN if the stop has no such time."""

    def __init__(self, clock: RouteClock, max_shift: float, stops: int) -> None:
        self.clock, self.max_shift, self.now = clock, max_shift, -math.inf
        self.reach = EVERY  # how many other vehicles are timed with those of an edit, unless more must be
        self.shown: Floats = np.full(stops, math.nan)  # as last given, in the instance's terms
        self.promised: Floats = np.full(stops, math.nan)  # of a boarding: as first given
        self.readings: Floats = np.full(stops, math.nan)  # `shown` on the route clock, free of rounding

    @property
    def now_reading(self) -> float:
        return float(self.clock.from_instance(np.array([self.now]))[0])

    @property
    def tolerance(self) -> float:
        """On the route clock."""
        return tolerance(self.shown) * self.clock.fastest_rate

    def make_room(self, stops: int) -> None:
        if stops > len(self.shown):
            more = np.full(stops - len(self.shown), math.nan)
            self.shown, self.promised, self.readings = (
                np.append(each, more) for each in (self.shown, self.promised, self.readings)
            )

    def forget(self, ids: Ints) -> None:
        self.shown[ids] = self.promised[ids] = self.readings[ids] = math.nan

    def reading_of(self, times: Floats) -> Floats:
        """On the route clock, erring early so that rounding delays no later stop."""
        return self.clock.from_instance(times - rounding(times))

    def window(self, promised: Floats) -> tuple[Floats, Floats]:
        """What max_shift leaves around these times, on the route clock."""
        shift = self.max_shift + rounding(promised)
        return self.clock.from_instance(promised - shift), self.clock.from_instance(promised + shift)

    def hold_pickups(self, riders: Records, rows: Ints) -> None:
        """Narrow these riders' windows to what max_shift allows on any vehicle."""
        narrow_pickups(riders, rows, *self.window(self.promised[riders["first_stop"][rows]]))

    def hold_boardings(self, fleet: Fleet, vehicles: Ints) -> None:
        """Narrow the windows of these vehicles' promised boardings to what max_shift allows."""
        if self.max_shift < math.inf and len(ids := self.movable_promises(fleet, vehicles)):
            narrow(fleet, ids, *self.window(self.promised[ids]), self.readings)

    def movable_promises(self, fleet: Fleet, vehicles: Ints) -> Ints:
        """The promised boardings that an edit of these vehicles could move first."""
        stops, ids = fleet.stops, connected_stops(fleet, vehicles, further=0)[1]
        ids = np.union1d(ids, stops["paired"][ids][stops["paired"][ids] != NONE])
        return ids[~np.isnan(self.promised[ids]) & (stops["opens"][ids] < stops["closes"][ids])]

    def unsettled(self, routes: Routes) -> Ints:
        """The vehicles with a stop that has no time, or cannot keep it."""
        stops, given, margin = routes.stops, self.clock.from_instance(self.shown), self.tolerance
        outside = (given < stops["opens"] - margin) | (given > stops["closes"] + margin)
        wrong = mistimed(view_fleet(routes), given, margin) | (outside & (stops["role"] != POSITION))
        return np.unique(stops["vehicle"][wrong & (stops["vehicle"] != NONE)])

    def propose(self, routes: Routes, vehicles: Ints, *, firm: bool = True) -> Retimed:
        """Times for these vehicles, and for those within `reach` that transfers connect to them."""
        part, vehicles, ids = connected_routes(routes, vehicles, self.reach, self.readings)
        given, promised = (np.where(ids == NONE, math.nan, each[ids]) for each in (self.shown, self.promised))
        aims = np.where(np.isnan(promised) | (not firm), given, promised)
        readings = timetable(part, Aims(self.clock.from_instance(aims), firm))
        times = np.maximum(self.clock.to_instance(readings), self.now)
        for known in (promised, given):
            same = (np.abs(times - known) <= np.maximum(_SAME_TIME, rounding(known))) & (known >= self.now)
            times = np.where(same, known, times)
        times[part.stops["role"] == POSITION] = self.now
        before = np.where(part.stops["previous"] == NONE, part.stops["id"], part.stops["previous"])
        while (times < times[before]).any():  # by rounding
            times = np.maximum(times, times[before])
        ahead = (part.stops["role"] != POSITION) & (ids != NONE)
        ahead[arrivals(np.arange(len(vehicles)))] = (
            ~routes.progress["arrived"][vehicles] if len(routes.progress) else True
        )
        return Retimed(vehicles, ids[ahead], readings[ahead], times[ahead])

    def work_out(self, routes: Routes, vehicles: Ints) -> list[int]:
        """Make the readings valid, halfway through an edit. Returns the vehicles whose times are now due."""
        retimed = self.propose(routes, vehicles)
        self.readings[retimed.stops] = retimed.readings
        return list(retimed.vehicles.tolist())

    def adopt(self, routes: Routes, retimed: Retimed) -> None:
        """Give these times out. The first that a boarding gets is promised."""
        ids = retimed.stops
        self.readings[ids], self.shown[ids] = retimed.readings, retimed.times
        new = ids[np.isin(routes.stops["role"][ids], (PICKUP, TRANSFER_IN)) & np.isnan(self.promised[ids])]
        self.promised[new] = self.shown[new]
        breaks = time_outer_breaks(routes, retimed.vehicles, self.shown)
        self.readings[breaks] = self.reading_of(self.shown[breaks])

    def advance(self, fleet: Fleet, roads: Roads, now: float, vehicles: Ints) -> None:
        """Bring these vehicles up to a time: they make the stops timed until then, and drive on."""
        due = self.shown <= last_made(now)
        if now == -math.inf or (now == self.now and not len(vehicles := vehicles_due(fleet, vehicles, due))):
            return
        self.now, vehicles = now, connected_stops(fleet, vehicles)[0]
        make_stops(fleet, vehicles, due, self.readings)
        drive_on(fleet, roads, courses(fleet, vehicles), self.now_reading)
        hold_departures(fleet, vehicles, self.now_reading)
        at_home = fleet.vehicles["at_home"][vehicles]
        admit(fleet, vehicles[~at_home], self.readings, math.inf)
        retime_for_good(fleet, vehicles[at_home])
