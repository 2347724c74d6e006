"""Swaps the tails of two routes, at points where both vehicles are empty (2-opt*).

Removing strings cannot do this on long routes, since it would have to move dozens of riders at once.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.edit import are_alike, swap_tails
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.rng import uniform
from gpu_aco.routes.state import DROPOFF, NONE, PICKUP, PROMISED
from gpu_aco.routes.stops import is_for_rider
from gpu_aco.search.part import Part


@inline
def _can_move(fleet: Fleet, part: Part, stop: Record) -> bool:
    """Whether all riders after this stop may change to another vehicle."""
    stop = fleet.stops[stop.next]
    while is_for_rider(stop):
        direct = stop.role == PICKUP or stop.role == DROPOFF
        if (
            not direct
            or part.partition.of_rider[stop.rider] != part.number
            or fleet.riders[stop.rider].priority == PROMISED
        ):
            return False
        stop = fleet.stops[stop.next]
    return True


@inline
def _link_length(fleet: Fleet, stop: Record, following: Record) -> float:
    """Of a drive between two stops of different routes; inf if it comes too late."""
    time, length = travel(fleet.oracle, stop.node, following.node)
    in_time = stop.early + stop.service + time * fleet.vehicles[stop.vehicle].pace <= following.late
    return length if in_time else math.inf


@inner
def try_tail_swap(fleet: Fleet, part: Part, rider: int, noise: float) -> bool:
    """Cut a booked rider's route before they board, and swap the rest with the best tail of another.

    Each swap's added cost is blurred by `noise`. False if there was none.
    """
    stops = fleet.stops
    cut = stops[stops[fleet.riders[rider].first_stop].previous]
    while cut.aboard and cut.previous != NONE:
        cut = stops[cut.previous]
    following, best, least = stops[cut.next], NONE, math.inf
    for slot in range(part.lists.lengths[rider].direct):
        vehicle = part.lists.direct[rider, slot]
        if vehicle == cut.vehicle or part.partition.of_vehicle[vehicle] != part.number:
            continue
        other = stops[fleet.vehicles[vehicle].open_from]
        while other.next != NONE and other.early <= following.late:
            after = stops[other.next]
            if (
                other.aboard == 0
                and after.late >= cut.early
                and (cut.previous != NONE or other.previous != NONE)
            ):
                added = _link_length(fleet, cut, after) + _link_length(fleet, other, following) - other.length
                added = added * fleet.vehicles[vehicle].detour_cost + noise * uniform(fleet)
                if added < least and are_alike(fleet.vehicles[vehicle], fleet.vehicles[cut.vehicle]):
                    best, least = other.id, added
            other = after
    movable = (
        best != NONE
        and cut.aboard == 0
        and _can_move(fleet, part, cut)
        and _can_move(fleet, part, stops[best])
    )
    return movable and swap_tails(fleet, cut.id, best)
