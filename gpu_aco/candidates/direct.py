"""Finds the vehicles that could carry a rider the whole way, if they carried nobody else."""

import math
from typing import NamedTuple

from gpu_aco.jit.decorators import inline, kernel, reference, unsigned
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.routes.drives import stop_time
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.routes.stops import whereabouts
from gpu_aco.routes.suitability import suits
from gpu_aco.spatial.index import ROUNDING, SpatialIndex, scattered_stride, visits_between

_BLOCK = 32  # visits that are read in a row
_ONLY_WITH_OTHERS = 1e300  # the detour of a vehicle that cannot take the rider alone


class Listing(NamedTuple):
    """How far to look for each rider."""

    visits: int  # at most, evenly spread over those of the index
    enough: int  # vehicles that fit
    phase: float  # the share of the visits at which to start


@inline
def _fits(
    vehicle: Record,
    rider: Record,
    start: tuple[int, float],
    to_pickup: float,
    ride: float,
    from_dropoff: float,
) -> bool:
    """Whether the windows and durations hold, given the vehicle's whereabouts and the drives at speed 1."""
    node, leaves = start
    to_pickup = to_pickup * vehicle.pace + stop_time(vehicle, node, rider.origin)
    ride = rider.service + ride * vehicle.pace + stop_time(vehicle, rider.origin, rider.destination)
    from_dropoff = rider.alight_service + from_dropoff * vehicle.pace
    board = max(rider.pickup_opens, leaves + to_pickup)
    alight = max(rider.dropoff_opens, board + ride)
    return (
        (board <= rider.pickup_closes + EPSILON)
        & (alight <= min(rider.dropoff_closes, vehicle.due - from_dropoff) + EPSILON)
        & (ride <= rider.max_ride + EPSILON)
        & (to_pickup + ride + from_dropoff <= vehicle.max_duration + EPSILON)
    )


@inline
def _detour(fleet: Fleet, vehicle: Record, rider: Record, ride: float) -> float:
    """What the ride adds to the vehicle's distance, apart from its own length; inf if it does not fit.

    With a matrix, another rider's stop may open a way that the vehicle alone does not have.
    """
    if (
        vehicle.seats + EPSILON < rider.demand
        or vehicle.max_riders == 0
        or not suits(fleet.loads, vehicle, rider)
    ):
        return math.inf
    from_dropoff, back = travel(fleet.oracle, rider.destination, vehicle.destination)
    start = whereabouts(fleet, vehicle)
    if _fits(vehicle, rider, start, 0.0, ride, from_dropoff):
        to_pickup, there = travel(fleet.oracle, start[0], rider.origin)
        is_short = there + back <= vehicle.max_distance + EPSILON and there + back < math.inf
        if is_short and _fits(vehicle, rider, start, to_pickup, ride, from_dropoff):
            if start[0] == vehicle.origin:
                return there + back - vehicle.direct_length
            return there + back - travel(fleet.oracle, start[0], vehicle.destination)[1]
    return (
        _ONLY_WITH_OTHERS
        if not fleet.state[0].metric and _fits(vehicle, rider, start, 0.0, ride, 0.0)
        else math.inf
    )


@inline
def _keep_sorted(best: Ints, detours: Floats, count: int, vehicle: int, detour: float) -> None:
    slot = min(count, len(best))
    while slot and detours[slot - 1] > detour:
        if slot < len(best):
            best[slot], detours[slot] = best[slot - 1], detours[slot - 1]
        slot -= 1
    if slot < len(best):
        best[slot], detours[slot] = vehicle, detour


@kernel
def list_direct(
    index: SpatialIndex,
    fleet: Fleet,
    rows: Ints,
    listing: Listing,
    found: Ints,
    complete: Bools,
    detours: Floats,
) -> None:
    """Fill each rider's row of `found` with vehicles, least detour first, then NONE.

    `complete` says whether those are all that fit. `detours` is scratch, as long as a row.
    """
    fleet = reference(fleet)
    for row in range(len(rows)):
        rider, best, count = fleet.riders[rows[row]], found[row], 0
        ride = travel(fleet.oracle, rider.origin, rider.destination)[0]
        onward = index.times[0, index.location_of[rider.destination]]
        opens, handling = rider.pickup_opens, rider.service + rider.alight_service - EPSILON
        start, end = visits_between(index, rider.origin, opens, rider.pickup_closes)
        blocks = (end - start + _BLOCK - 1) // _BLOCK
        block, stride, done = int(listing.phase * blocks), scattered_stride(blocks), 0
        while done < blocks and done * _BLOCK < listing.visits and count < listing.enough:
            for place in range(start + block * _BLOCK, min(start + (block + 1) * _BLOCK, end)):
                visit = index.visits[unsigned(place)]
                route_end = index.route_ends[unsigned(visit.vehicle)]
                drives = ride + (onward[unsigned(route_end.landmark)] if route_end.landmark != NONE else 0.0)
                ends = max(opens, visit.early) + handling + drives * route_end.pace * (1 - 4 * ROUNDING)
                if (visit.late >= opens) & (ends <= route_end.due):
                    detour = _detour(fleet, fleet.vehicles[visit.vehicle], rider, ride)
                    if detour < math.inf:
                        _keep_sorted(best, detours, count, visit.vehicle, detour)
                        count += 1
            block, done = (block + stride) % blocks, done + 1
        for slot in range(count, len(best)):
            best[slot] = NONE
        complete[row] = done == blocks and count <= len(best)


@kernel
def can_visit(
    index: SpatialIndex, oracle: Oracle, vehicles: Records, nodes: Ints, windows: Records, answers: Bools
) -> None:
    """Whether any driver could stop at each node. `windows` has the fields opens, closes and service."""
    oracle = reference(oracle)
    for row in range(len(nodes)):
        window = windows[row]
        start, end = visits_between(index, nodes[row], window.opens, window.closes)
        answers[row] = False
        for place in range(end - 1, start - 1, -1):
            if index.visits[place].late < window.opens:
                continue
            vehicle = vehicles[index.visits[place].vehicle]
            if vehicle.at_home and vehicle.owner == NONE:  # a spare record
                continue
            time = max(
                window.opens, vehicle.leaves + travel(oracle, vehicle.origin, nodes[row])[0] * vehicle.pace
            )
            home = time + window.service + travel(oracle, nodes[row], vehicle.destination)[0] * vehicle.pace
            if time <= window.closes + EPSILON and home <= vehicle.due + EPSILON and home < math.inf:
                answers[row] = True
                break
