"""A patch holds the records that some edits changed, so that other routes can take them without the edits.

It holds in routes that have changed meanwhile, if no stop or vehicle that its own stops are tied to has.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.atomic import fetch_add
from gpu_aco.jit.decorators import by_reference, inline, inner
from gpu_aco.jit.equality import same_bytes
from gpu_aco.model.arrays import Ints, Record, Records
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.records import new_records
from gpu_aco.routes.replicas import Original, list_change
from gpu_aco.routes.state import NONE, STOP, VEHICLE

_MOST_STOPS, _MOST_VEHICLES = 128, 16  # in one patch

# Where a patch's records are. With no stops, there is no patch.
PATCH = np.dtype([("first_stop", "i4"), ("stops", "i4"), ("first_vehicle", "i4"), ("vehicles", "i4")])


@by_reference
class Patches(NamedTuple):
    """Many threads may write here at once."""

    stops: Records
    vehicles: Records
    used: Ints  # how many of each

    @classmethod
    def with_room(cls, count: int) -> "Patches":
        """Pages that are never reached take no memory."""
        stops, vehicles = new_records(count * _MOST_STOPS, STOP), new_records(count * _MOST_VEHICLES, VEHICLE)
        return cls(stops, vehicles, np.zeros(2, np.int64))


@inline
def _has_changed(record: Record, logged: Record, first_edit: int) -> bool:
    """Whether this is a record's first entry in the undo log, and the record now differs from it."""
    record.logged = logged.logged
    return logged.logged < first_edit and not same_bytes(record, logged)


@inner
def write_patch(fleet: Fleet, patches: Patches, patch: Record, first_edit: int) -> None:
    """Keep what the edits in the undo log have changed, unless that is too much. They must then be undone.

    Stays tie stops that are not paired, so routes with stays get no patches.
    """
    state, stops, vehicles = fleet.state[0], 0, 0
    stop_log, vehicle_log = fleet.stop_log[: state.logged_stops], fleet.vehicle_log[: state.logged_vehicles]
    for stop in stop_log:
        stops += _has_changed(fleet.stops[stop.id], stop, first_edit)
    for vehicle in vehicle_log:
        vehicles += _has_changed(fleet.vehicles[vehicle.id], vehicle, first_edit)
    if stops > _MOST_STOPS or vehicles > _MOST_VEHICLES or state.uses_stays:
        return
    patch.first_stop = fetch_add(patches.used, 0, stops)
    patch.first_vehicle = fetch_add(patches.used, 1, vehicles)
    for stop in stop_log:
        if _has_changed(fleet.stops[stop.id], stop, first_edit):
            patches.stops[patch.first_stop + patch.stops] = fleet.stops[stop.id]
            patch.stops += 1
    for vehicle in vehicle_log:
        if _has_changed(fleet.vehicles[vehicle.id], vehicle, first_edit):
            patches.vehicles[patch.first_vehicle + patch.vehicles] = fleet.vehicles[vehicle.id]
            patch.vehicles += 1


@inner
def _is_unchanged(fleet: Fleet, vehicle: int, last_edit: int) -> bool:
    """Whether no later edit has changed a vehicle, one of its stops, or a stop that is paired with one."""
    index, latest = fleet.vehicles[vehicle].start, fleet.vehicles[vehicle].logged
    while index != NONE:
        stop = fleet.stops[index]
        latest, index = max(latest, stop.logged), stop.next
        if stop.paired != NONE:
            latest = max(latest, fleet.stops[stop.paired].logged)
    return latest <= last_edit


@inline
def apply_patch(fleet: Fleet, original: Original, patches: Patches, patch: Record, last_edit: int) -> bool:
    """Take a patch that was made on these routes as they were after `last_edit`, if it still holds."""
    stops = patches.stops[patch.first_stop : patch.first_stop + patch.stops]
    vehicles = patches.vehicles[patch.first_vehicle : patch.first_vehicle + patch.vehicles]
    holds, checked = len(stops) > 0, NONE
    for stop in stops:
        holds = holds and fleet.stops[stop.id].logged <= last_edit
        if holds and stop.vehicle != NONE and stop.vehicle != checked:
            holds, checked = _is_unchanged(fleet, stop.vehicle, last_edit), stop.vehicle
    for vehicle in vehicles:
        holds = holds and _is_unchanged(fleet, vehicle.id, last_edit)
    if holds:
        fleet.state[0].edit += 1
        for stop in stops:
            stop.logged = fleet.state[0].edit
            fleet.stops[stop.id] = stop
            list_change(original, stop.id)
        for vehicle in vehicles:
            vehicle.logged = fleet.state[0].edit
            fleet.vehicles[vehicle.id] = vehicle
            list_change(original, ~vehicle.id)
    return holds
