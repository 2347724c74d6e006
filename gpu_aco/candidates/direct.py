"""Finds the vehicles that could carry a rider the whole way, if they carried nobody else."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.jit.prefetch import prefetch
from gpu_aco.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.drives import stop_time
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.rng import below
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.routes.stops import whereabouts
from gpu_aco.routes.suitability import suits
from gpu_aco.spatial.index import SpatialIndex
from gpu_aco.spatial.openings import AS_IF_EMPTY, Openings, has_opening
from gpu_aco.spatial.rides import RIDE, Bounds, aim_at, has_time, zone_end
from gpu_aco.spatial.rings import RINGS, Rings, fill_rings
from gpu_aco.spatial.shortlist import Shortlist, draw_up

_ONLY_WITH_OTHERS = 1e300  # the detour of a vehicle that cannot take the rider alone
_FIRST_WIDTH = 64  # of the rows in which all of a rider's vehicles are sought
_MOST_TESTED = 512  # with openings, a rider who has tested so many vehicles begins no further layer


class Listed(NamedTuple):
    vehicles: Ints  # a row for each rider: least detour first, then NONE
    complete: Bools  # the row holds all that fit, in the layers that were read


def list_vehicles(
    index: SpatialIndex, fleet: Fleet, rows: Ints, most: int, compared: int, openings: Openings = AS_IF_EMPTY
) -> Listed:
    """The best of the first `compared` vehicles that fit, in the index's order of detours.

    The fleet's seed breaks ties. With `openings`, most vehicles that have no room are left out, and so may be
    some layers. It is quickest with the riders in order of zone.
    """
    listed = Listed(np.empty((len(rows), most), np.int32), np.empty(len(rows), np.bool_))
    scratch = Shortlist.empty(index, openings), Rings.empty(index), np.empty(len(rows), RIDE), np.empty(most)
    _list_vehicles(index, fleet, np.ascontiguousarray(rows, np.int64), compared, listed, *scratch)
    return listed


def all_vehicles(
    index: SpatialIndex, fleet: Fleet, rows: Ints, openings: Openings = AS_IF_EMPTY
) -> tuple[Ints, Ints]:
    """As `list_vehicles`, with no limit: the rider and the vehicle of each pair."""
    pairs: list[tuple[Ints, Ints]] = [(rows[:0], np.empty(0, np.int32))]
    most = _FIRST_WIDTH
    while len(rows):
        found, complete = list_vehicles(index, fleet, rows, most, most + 1, openings)
        owners, columns = np.nonzero((found != NONE) & complete[:, None])
        pairs.append((rows[owners], found[owners, columns]))
        rows, most = rows[~complete], 8 * most
    riders, vehicles = zip(*pairs, strict=True)
    return np.concatenate(riders), np.concatenate(vehicles)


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


@inline
def _describe(fleet: Fleet, rider: Record, ride: Record) -> None:
    ride.origin, ride.destination, ride.demand = rider.origin, rider.destination, rider.demand
    ride.time = travel(fleet.oracle, rider.origin, rider.destination)[0]
    ride.opens, ride.closes, ride.ends_by = rider.pickup_opens, rider.pickup_closes, rider.dropoff_closes
    ride.service = rider.service + rider.alight_service


@inline
def _draw(
    fleet: Fleet, shortlist: Shortlist, rings: Rings, first: int, wanted: int, ride: Bounds
) -> tuple[int, int]:
    """Go on through the rings from a place until so many vehicles pass the index's tests, or all are read.

    It puts them in `shortlist.places`, and returns their number and the next place. Within a ring that holds
    more than are wanted, the order is random.
    """
    places, times, count = rings.places, shortlist.times, 0
    for end in rings.starts[1 : RINGS + 1]:
        while first < end:
            if end - first > wanted - count:
                other = first + below(fleet, end - first)
                places[first], places[other] = places[other], places[first]
            trip, first = shortlist.trips[places[first]], first + 1
            if has_time(trip, times, ride) and has_opening(shortlist.openings, times, trip, ride):
                prefetch(fleet.vehicles, trip.vehicle)
                shortlist.places[count], count = trip.vehicle, count + 1
                if count == wanted:
                    return count, first
    return count, first


@kernel
def _list_vehicles(
    index: SpatialIndex,
    fleet: Fleet,
    rows: Ints,
    compared: int,
    listed: Listed,
    shortlist: Shortlist,
    rings: Rings,
    rides: Records,
    detours: Floats,
) -> None:
    index, fleet, shortlist = reference(index), reference(fleet), reference(shortlist)
    layers, first, end, first_layer = len(index.layers) - 1, 0, 0, 0
    for row in range(len(rows)):
        _describe(fleet, fleet.riders[rows[row]], rides[row])
    for row in range(len(rows)):
        if row == end:
            first, end, first_layer = row, zone_end(index, rides, row), below(fleet, layers)
            draw_up(index, shortlist, rides[first:end])
        rider, best = fleet.riders[rows[row]], listed.vehicles[row]
        ride = aim_at(index, shortlist.times, rides[row : row + 1])
        # A zone's riders start in different layers.
        own_layer = first_layer + (row - first) * layers // (end - first)
        count, wanted, tested = 0, compared, 0
        for layer in range(own_layer, own_layer + layers):
            fill_rings(shortlist, rings, layer % layers, ride)
            place = 0
            while wanted and place < rings.starts[RINGS]:
                drawn, place = _draw(fleet, shortlist, rings, place, wanted, ride)
                for vehicle in shortlist.places[:drawn]:
                    detour = _detour(fleet, fleet.vehicles[vehicle], rider, rides[row].time)
                    if detour < math.inf:
                        _keep_sorted(best, detours, count, vehicle, detour)
                        count, wanted = count + 1, wanted - (detour < _ONLY_WITH_OTHERS)
            tested += place
            if not wanted or (tested >= _MOST_TESTED and len(shortlist.openings.starts)):
                break
        for slot in range(count, len(best)):
            best[slot] = NONE
        listed.complete[row] = wanted > 0 and count <= len(best)
