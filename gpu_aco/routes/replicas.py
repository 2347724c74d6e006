"""Copies of routes that are being edited, on which threads can try edits and undo them.

The routes that they follow are the original. A replica catches up by the records listed as changed.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference, inline, inner, kernel, reference
from gpu_aco.jit.equality import same_bytes
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.records import new_records
from gpu_aco.routes.state import STOP, VEHICLE, Routes

_LISTED_SHARE = 3  # a replica that is behind by a larger part of the records than one in this takes them all


@by_reference
class Original(NamedTuple):
    """As one replica sees it."""

    stops: Records
    vehicles: Records
    changed: Ints  # a ring of the latest changes: a stop's id, or the complement of a vehicle's
    listed: Ints  # one number: how many there have been in all
    taken: Ints  # one number: how many of them the replica has


NO_ORIGINAL = Original(np.zeros(0, STOP), np.zeros(0, VEHICLE), *np.zeros((3, 1), np.int64))


class Replicas:
    """They are numbered, made when first opened, and kept for later routes of the same instance."""

    def __init__(self) -> None:
        self.original = NO_ORIGINAL
        self._kept: dict[int, tuple[Fleet, Ints]] = {}

    def follow(self, routes: Routes, oracle: Oracle) -> None:
        """For routes that have just been opened. Replica 0 must have caught up whenever another one did."""
        self._routes, self._oracle = routes, oracle
        if self.original is NO_ORIGINAL:
            ring = np.empty((len(routes.stops) + len(routes.vehicles)) // _LISTED_SHARE + 1, np.int64)
            self.original = self.original._replace(changed=ring, listed=np.zeros(1, np.int64))
        self.original = self.original._replace(stops=routes.stops, vehicles=routes.vehicles)
        if 0 in self._kept:
            _list_differences(self._kept[0][0].stops, self._kept[0][0].vehicles, self.original)

    def open(self, number: int) -> tuple[Fleet, Original]:
        """A replica, which has yet to catch up."""
        routes = self._routes
        if number not in self._kept:
            stops, vehicles = (new_records(len(each), each.dtype) for each in (routes.stops, routes.vehicles))
            fleet = open_fleet(replace(routes, stops=stops, vehicles=vehicles), self._oracle, shared=True)
            self._kept[number] = fleet, np.array([-len(self.original.changed) - 1])
        fleet, taken = self._kept[number]
        fleet.state["edit"] = 0
        return fleet._replace(riders=routes.riders, progress=routes.progress), self.original._replace(
            taken=taken
        )


@inline
def list_change(original: Original, index: int) -> None:
    """Of a stop, or of the vehicle with the complement of this id."""
    if len(original.stops):
        original.changed[original.listed[0] % len(original.changed)] = index
        original.listed[0] += 1


@inline
def list_edits(original: Original, fleet: Fleet) -> None:
    """List the records in the undo log of the original's fleet."""
    for entry in range(fleet.state[0].logged_stops if len(original.stops) else 0):
        list_change(original, fleet.stop_log[entry].id)
    for entry in range(fleet.state[0].logged_vehicles):
        list_change(original, ~fleet.vehicle_log[entry].id)


@kernel
def _list_differences(stops: Records, vehicles: Records, original: Original) -> None:
    original = reference(original)
    for index in range(len(stops)):
        if not same_bytes(stops[index], original.stops[index]):
            list_change(original, index)
    for index in range(len(vehicles)):
        if not same_bytes(vehicles[index], original.vehicles[index]):
            list_change(original, ~index)


@inner
def catch_up(replica: Fleet, original: Original) -> None:
    """Its records then bear no mark of an edit."""
    listed, ring = original.listed[0], original.changed
    takes_all = listed - original.taken[0] > len(ring)
    first, end = (-len(original.vehicles), len(original.stops)) if takes_all else (original.taken[0], listed)
    for place in range(first, end):
        index = place if takes_all else ring[place % len(ring)]
        if index >= 0:
            replica.stops[index] = original.stops[index]
            replica.stops[index].logged = 0
        else:
            replica.vehicles[~index] = original.vehicles[~index]
            replica.vehicles[~index].logged = 0
    original.taken[0] = listed
