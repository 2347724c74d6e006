"""Finds the vehicles that could carry a rider the whole way, if they carried nobody else."""

import math

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.spatial.index import SpatialIndex, at_least, scattered_stride, visits_between


@inline
def _fits(vehicle: Record, rider: Record, to_pickup: float, ride: float, from_dropoff: float) -> bool:
    """Whether the windows hold, given the three drives at speed 1."""
    board = max(rider.pickup_opens, vehicle.leaves + to_pickup * vehicle.pace)
    alight = max(rider.dropoff_opens, board + rider.service + ride * vehicle.pace)
    return (
        board <= rider.pickup_closes + EPSILON
        and alight
        <= min(rider.dropoff_closes, vehicle.due - rider.service - from_dropoff * vehicle.pace) + EPSILON
        and rider.service + ride * vehicle.pace <= rider.max_ride + EPSILON
    )


@kernel
def list_direct(
    index: SpatialIndex,
    oracle: Oracle,
    vehicles: Records,
    riders: Records,
    effort: int,
    phase: float,
    found: Ints,
    complete: Bools,
    detours: Floats,
) -> None:
    """Fill each rider's row of `found` with vehicles, least detour first.

    It looks at `effort` vehicles for a rider, evenly spread and starting at the share `phase` of their list.
    `complete` says whether that was all of them.
    """
    for row in range(len(riders)):
        rider, best, count = riders[row], found[row], 0
        origin, destination = index.location_of[rider.origin], index.location_of[rider.destination]
        ride = travel(oracle, rider.origin, rider.destination)[0]
        start, end = visits_between(index, rider.origin, rider.pickup_opens, rider.pickup_closes)
        place, stride, left = int(phase * (end - start)), scattered_stride(end - start), effort
        for _ in range(end - start):
            visit = index.visits[start + place]
            place += stride if place + stride < end - start else stride - (end - start)
            if visit.late < rider.pickup_opens:
                continue
            left -= 1
            if left < 0:
                break
            vehicle = vehicles[visit.vehicle]
            if vehicle.seats + EPSILON < rider.demand:
                continue
            from_dropoff = at_least(index, 1, index.location_of[vehicle.destination], destination)
            if not _fits(vehicle, rider, (visit.early - vehicle.leaves) / vehicle.pace, ride, from_dropoff):
                continue
            if not _fits(
                vehicle,
                rider,
                at_least(index, 0, index.location_of[vehicle.origin], origin),
                ride,
                from_dropoff,
            ):
                continue
            to_pickup, there = travel(oracle, vehicle.origin, rider.origin)
            from_dropoff, back = travel(oracle, rider.destination, vehicle.destination)
            detour = there + back - vehicle.direct_length
            if detour < math.inf and _fits(vehicle, rider, to_pickup, ride, from_dropoff):
                slot, count = count, min(count + 1, len(best))
                while slot and detours[slot - 1] > detour:
                    if slot < len(best):
                        best[slot], detours[slot] = best[slot - 1], detours[slot - 1]
                    slot -= 1
                if slot < len(best):
                    best[slot], detours[slot] = visit.vehicle, detour
        for slot in range(count, len(best)):
            best[slot] = NONE
        complete[row] = left >= 0


@kernel
def can_visit(
    index: SpatialIndex, oracle: Oracle, vehicles: Records, nodes: Ints, windows: Floats, answers: Bools
) -> None:
    """Whether any driver could stop at each node. A row of `windows` is opens, closes and service time."""
    for row in range(len(nodes)):
        opens, closes, service = windows[row, 0], windows[row, 1], windows[row, 2]
        start, end = visits_between(index, nodes[row], opens, closes)
        answers[row] = False
        for place in range(end - 1, start - 1, -1):
            if index.visits[place].late < opens:
                continue
            vehicle = vehicles[index.visits[place].vehicle]
            time = max(opens, vehicle.leaves + travel(oracle, vehicle.origin, nodes[row])[0] * vehicle.pace)
            home = time + service + travel(oracle, nodes[row], vehicle.destination)[0] * vehicle.pace
            if time <= closes + EPSILON and home <= vehicle.due + EPSILON and home < math.inf:
                answers[row] = True
                break
