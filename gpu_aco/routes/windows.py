"""Holds routes to times that people were given: tests those times, admits them, and narrows windows to them.

`times` has an entry for each stop, on the route clock.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.booking import take_back
from gpu_aco.routes.breaks import admit_outer_break
from gpu_aco.routes.clock import real_times, shifted
from gpu_aco.routes.connected import connected_stops
from gpu_aco.routes.drives import ready_at_next
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.retiming import AFRESH, AS_THEY_ARE, retime_for_good, retime_vehicles
from gpu_aco.routes.state import NONE, POSITION
from gpu_aco.routes.stays import shorten_stays, stays_of
from gpu_aco.routes.undo import begin_edit


def mistimed(fleet: Fleet, times: Floats, tolerance: float) -> Bools:
    """The stops to come that have no time, or one that the stop before or a time lag does not allow."""
    found = np.zeros(len(fleet.stops), np.bool_)
    _find_mistimed(fleet, times, tolerance, found)
    stays = stays_of(fleet)
    found[stays.pickups[stays.lengths(fleet.periods, times) < stays.least - tolerance]] = True
    return found


def admit(fleet: Fleet, vehicles: Ints, times: Floats, tolerance: float) -> None:
    """Retime routes so that these times, which keep the rules but for rounding, are a schedule for them.

    It cannot fail: windows and time lags give way by as much as it takes. `times` is made exact in place.
    `vehicles` must include all that transfers connect to them.
    """
    vehicles = np.ascontiguousarray(vehicles, np.int64)
    _widen(fleet, vehicles, times, tolerance)
    if retime_for_good(fleet, vehicles, AFRESH):
        return
    # Time lags give way only now, since that would add up over many calls.
    stops, ids = fleet.stops, connected_stops(fleet, vehicles, further=0)[1]
    paired = ids[stops["paired"][ids] != NONE]
    apart = real_times(fleet.periods, times[paired]) - real_times(
        fleet.periods, times[stops["paired"][paired]]
    )
    stops["max_lag"][paired] = np.maximum(stops["max_lag"][paired], apart)
    shorten_stays(fleet, ids, times)
    if not retime_for_good(fleet, vehicles, AFRESH):  # in traffic, it can take too many steps
        stops["early"][ids] = stops["late"][ids] = times[ids]
        retime_for_good(fleet, vehicles)


def narrow(fleet: Fleet, ids: Ints, opens: Floats, closes: Floats, times: Floats) -> None:
    """Narrow these stops' windows, though not past `times`, which are a schedule."""
    stops = fleet.stops
    stops["opens"][ids] = np.maximum(stops["opens"][ids], np.minimum(opens, times[ids]))
    stops["closes"][ids] = np.minimum(stops["closes"][ids], np.maximum(closes, times[ids]))
    if not retime_for_good(fleet, stops["vehicle"][ids]):
        admit(fleet, connected_stops(fleet, stops["vehicle"][ids])[0], times, math.inf)


@contextmanager
def pinned(fleet: Fleet, ids: Ints, times: Floats) -> Iterator[bool]:
    """Hold these stops at their times for a trial, whose edits are all taken back. Says whether it could."""
    stops = fleet.stops
    windows = stops["opens"][ids], stops["closes"][ids]
    stops["opens"][ids] = stops["closes"][ids] = times[ids]
    try:
        begin_edit(fleet)
        yield retime_vehicles(fleet, np.unique(stops["vehicle"][ids]).astype(np.int64), AS_THEY_ARE)
    finally:
        take_back(fleet)
        stops["opens"][ids], stops["closes"][ids] = windows


@kernel
def _find_mistimed(fleet: Fleet, times: Floats, tolerance: float, found: Bools) -> None:
    fleet = reference(fleet)
    for vehicle in range(len(fleet.vehicles)):
        index, ready = fleet.vehicles[vehicle].start, -math.inf
        while index != NONE:
            stop = fleet.stops[index]
            time = stop.opens if stop.role == POSITION else times[index]
            found[index] |= not time >= ready - tolerance
            if (
                stop.paired != NONE
                and time > shifted(fleet.periods, times[stop.paired], stop.max_lag) + tolerance
            ):
                found[max(index, stop.paired)] = True  # the later of the two
            index, ready = stop.next, ready_at_next(fleet, stop, time)


@kernel
def _widen(fleet: Fleet, vehicles: Ints, times: Floats, tolerance: float) -> None:
    """A window is narrower than the instance's by what a direct drive takes, which a short cut can beat."""
    fleet = reference(fleet)
    for vehicle in vehicles:
        index, ready = fleet.vehicles[vehicle].start, -math.inf
        while index != NONE:
            stop = fleet.stops[index]
            time = stop.opens if stop.role == POSITION else max(ready, times[index])
            if time < stop.opens - tolerance:
                stop.opens = time
            time = times[index] = max(time, stop.opens)
            stop.closes = max(stop.closes, time)
            index, ready = stop.next, ready_at_next(fleet, stop, time)
        admit_outer_break(fleet, fleet.vehicles[vehicle])
