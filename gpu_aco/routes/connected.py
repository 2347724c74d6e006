"""Copies out the routes that transfers connect to some vehicles. No other route bears on their times."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Ints, Records
from gpu_aco.routes.state import NONE, Fleet, Prices, Routes, new_records


class Connected(NamedTuple):
    routes: Routes  # numbered afresh, and fit only for timing
    vehicles: Ints  # their numbers in the whole fleet
    stops: Ints


def connected_stops(routes: Routes | Fleet, vehicles: Ints) -> tuple[Ints, Ints]:
    """These vehicles and all that are connected to them, and their stops: first the two ends of each."""
    group, ids = (
        np.empty(len(routes.vehicles) + len(vehicles), np.int64),
        np.empty(len(routes.stops), np.int64),
    )
    group[: len(vehicles)] = vehicles
    seen = np.zeros(len(routes.vehicles), np.bool_)
    vehicle_count, stop_count = _list(routes.stops, group, len(vehicles), seen, ids)
    return group[:vehicle_count].copy(), ids[:stop_count].copy()


def connected_routes(routes: Routes, vehicles: Ints) -> Connected:
    group, ids = connected_stops(routes, vehicles)
    part = replace(
        routes,
        stops=new_records(len(ids), routes.stops.dtype),
        vehicles=new_records(len(group), routes.vehicles.dtype),
        riders=routes.riders[:0],
        prices=Prices(0.0, 0.0, 0.0),
    )
    new_id = np.empty(len(routes.stops), np.int32)
    _copy(routes.stops, routes.vehicles, group, ids, new_id, part.stops, part.vehicles)
    return Connected(part, group, ids)


@kernel
def _list(stops: Records, group: Ints, given: int, seen: Bools, ids: Ints) -> tuple[int, int]:
    """Extend `group` from its first few vehicles, and list their stops. Returns the two counts."""
    count, done = 0, 0
    for seed in range(given):
        if not seen[group[seed]]:
            group[count] = group[seed]
            seen[group[count]] = True
            count += 1
    while done < count:
        stop, done = stops[2 * group[done]], done + 1
        while stop.next != NONE:
            if stop.paired != NONE and not seen[stops[stop.paired].vehicle]:
                group[count] = stops[stop.paired].vehicle
                seen[group[count]] = True
                count += 1
            stop = stops[stop.next]
    listed = 2 * count
    for number in range(count):
        ids[2 * number], ids[2 * number + 1] = 2 * group[number], 2 * group[number] + 1
        stop = stops[stops[2 * group[number]].next]
        while stop.next != NONE:
            ids[listed] = stop.id
            stop, listed = stops[stop.next], listed + 1
    return count, listed


@kernel
def _copy(
    stops: Records,
    vehicles: Records,
    group: Ints,
    ids: Ints,
    new_id: Ints,
    new_stops: Records,
    new_vehicles: Records,
) -> None:
    for index in range(len(ids)):
        new_id[ids[index]] = index
    for index in range(len(ids)):
        new_stops[index] = stops[ids[index]]
        stop = new_stops[index]
        stop.id, stop.vehicle = index, new_id[2 * stop.vehicle] // 2
        stop.next = NONE if stop.next == NONE else new_id[stop.next]
        stop.previous = NONE if stop.previous == NONE else new_id[stop.previous]
        stop.paired = NONE if stop.paired == NONE else new_id[stop.paired]
    for number in range(len(group)):
        new_vehicles[number] = vehicles[group[number]]
        vehicle = new_vehicles[number]
        vehicle.id, vehicle.open_from = number, new_id[vehicle.open_from]
