"""Copies out the routes that transfers and stays connect to some vehicles. No other bears on their times."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.records import new_records, take
from gpu_aco.routes.retiming import retime
from gpu_aco.routes.state import NONE, Prices, Routes, Uses
from gpu_aco.routes.stays import stays_of, with_ties
from gpu_aco.routes.stops import are_made, arrival_of, departure_of

EVERY = 2**40  # as a number of vehicles


class Connected(NamedTuple):
    routes: Routes  # numbered afresh, and fit only for timing
    vehicles: Ints  # their numbers in the whole fleet
    stops: Ints  # NONE for a TIE


def _by_transfers(routes: Routes | Fleet, vehicles: Ints, further: int = EVERY) -> tuple[Ints, Ints]:
    group = np.empty(len(routes.vehicles) + len(vehicles), np.int64)
    group[: len(vehicles)] = vehicles
    seen, ids = np.zeros(len(routes.vehicles), np.bool_), np.empty(len(routes.stops), np.int64)
    vehicle_count, stop_count = _list(routes.stops, routes.vehicles, group, len(vehicles), further, seen, ids)
    return group[:vehicle_count].copy(), ids[:stop_count].copy()


def connected_stops(routes: Routes | Fleet, vehicles: Ints, further: int = EVERY) -> tuple[Ints, Ints]:
    """These vehicles and about so many further ones, the fewest transfers away first; and their stops."""
    most, (group, ids) = len(vehicles) + further, _by_transfers(routes, vehicles, further)
    if further and len((stays := stays_of(routes)).least):
        ends = np.array([stays.dropoffs, stays.pickups])
        ends = routes.stops["vehicle"][ends[:, ~are_made(routes, ends).any(axis=0)]]
        while len(group) < most and len(
            more := np.setdiff1d(ends[:, np.isin(ends, group).any(axis=0)], group)
        ):
            group, ids = _by_transfers(routes, np.append(group, more), max(most - len(group) - len(more), 0))
    return group, ids


def connected_routes(routes: Routes, vehicles: Ints, further: int, times: Floats) -> Connected:
    """Connected routes beyond the `further` nearest keep their `times`, unless that leaves no schedule."""
    group, ids = connected_stops(routes, vehicles, further)
    stops, records = new_records(len(ids), routes.stops.dtype), take(routes.vehicles, group)
    part = replace(
        routes,
        stops=stops,
        vehicles=records,
        riders=routes.riders[:0],
        progress=routes.progress[:0],
        prices=Prices(0.0, 0.0),
        uses=Uses(),
    )
    beyond = np.empty(len(ids), np.int64)
    _copy(routes.stops, ids, np.empty(len(routes.stops), np.int32), stops, records, beyond)
    if len(cut := np.flatnonzero(beyond != NONE)):
        fixed, lag = times[beyond[cut]], routes.stops["max_lag"][beyond[cut]]
        opens = np.maximum(stops["opens"][cut], routes.clock.shifted(fixed, -lag))
        closes = np.minimum(stops["closes"][cut], routes.clock.shifted(fixed, stops["max_lag"][cut]))
        stops["opens"][cut], stops["closes"][cut] = opens, closes
    is_cut = bool(len(cut))
    if len((stays := stays_of(routes)).least):
        number_of = np.full(len(routes.stops), NONE)
        number_of[ids] = np.arange(len(ids))
        numbers = number_of[[stays.dropoffs, stays.pickups]]
        ends, outside = np.array([stays.dropoffs, stays.pickups]), (numbers == NONE) & (numbers[::-1] != NONE)
        is_cut |= not are_made(routes, ends[outside]).all()
        part = with_ties(part, stays, numbers, times)
    if is_cut and not retime(part):
        return connected_routes(routes, vehicles, 8 * (further + 1), times)
    return Connected(part, group, np.pad(ids, (0, len(part.stops) - len(ids)), constant_values=NONE))


@kernel
def _list(
    stops: Records, vehicles: Records, group: Ints, given: int, further: int, seen: Bools, ids: Ints
) -> tuple[int, int]:
    """Extend `group` from its first few vehicles, and list their stops, ends first. Returns both counts."""
    count, done = 0, 0
    for seed in range(given):
        if not seen[group[seed]]:
            group[count] = group[seed]
            seen[group[count]] = True
            count += 1
    most = count + further
    while done < count < most:
        stop, done = stops[vehicles[group[done]].start], done + 1
        while stop.next != NONE:
            if stop.paired != NONE and not seen[stops[stop.paired].vehicle] and count < most:
                group[count] = stops[stop.paired].vehicle
                seen[group[count]] = True
                count += 1
            stop = stops[stop.next]
    listed = 2 * count
    for number in range(count):
        start = vehicles[group[number]].start
        ids[departure_of(number)], ids[arrival_of(number)] = start, arrival_of(group[number])
        stop = stops[stops[start].next]
        while stop.next != NONE:
            ids[listed] = stop.id
            stop, listed = stops[stop.next], listed + 1
    return count, listed


@kernel
def _copy(
    stops: Records, ids: Ints, new_id: Ints, new_stops: Records, vehicles: Records, beyond: Ints
) -> None:
    """Copy stops, and renumber them and the vehicles. `beyond` gets each paired stop that is left out."""
    for index in ids:
        if stops[index].paired != NONE:
            new_id[stops[index].paired] = NONE
    for index in range(len(ids)):
        new_id[ids[index]] = index
    for index in range(len(ids)):
        new_stops[index] = stops[ids[index]]
        stop = new_stops[index]
        beyond[index] = stop.paired if stop.paired != NONE and new_id[stop.paired] == NONE else NONE
        stop.id, stop.vehicle = index, new_id[arrival_of(stop.vehicle)] // 2
        stop.next = NONE if stop.next == NONE else new_id[stop.next]
        stop.previous = NONE if stop.previous == NONE else new_id[stop.previous]
        stop.paired = NONE if stop.paired == NONE else new_id[stop.paired]
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        vehicle.id = number
        vehicle.start = new_id[vehicle.start]
        vehicle.open_from = new_id[vehicle.open_from]
