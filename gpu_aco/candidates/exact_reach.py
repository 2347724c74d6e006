"""What the exact search need look at for one rider: the vehicles and hubs within reach, and when."""

import math

from gpu_aco.candidates.exact_labels import Scratch, Windows
from gpu_aco.jit.decorators import inline, inner, kernel, unsigned
from gpu_aco.model.arrays import Record
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import EPSILON, NONE, NOT_LISTED, NOT_OWED
from gpu_aco.routes.suitability import suits
from gpu_aco.spatial.index import ROUNDING, SpatialIndex

ORIGIN = 0  # its place in Scratch.hubs


@inline
def least_time(index: SpatialIndex, direction: int, location: int, hub: int, pace: float) -> float:
    """A lower bound on the drive from a location to a hub (0), or back (1), by way of any stops."""
    if not index.metric:
        return 0.0
    return index.times[direction, unsigned(location), unsigned(hub)] * pace * (1 - ROUNDING)


@inline
def within_reach(index: SpatialIndex, vehicle: Record, hub: int, opens: float, closes: float) -> bool:
    """Whether a vehicle with no other stops could be at a hub within a window."""
    there = least_time(index, 0, index.location_of[vehicle.origin], hub, vehicle.pace)
    back = least_time(index, 1, index.location_of[vehicle.destination], hub, vehicle.pace)
    return max(vehicle.leaves + there, opens) <= min(vehicle.due - back, closes) + EPSILON


@inner
def mark_in_reach(index: SpatialIndex, vehicle: Record, windows: Windows) -> int:
    """As `within_reach`, for all landmarks at once. Returns how many are."""
    there = index.times[0, index.location_of[vehicle.origin]]
    back = index.times[1, index.location_of[vehicle.destination]]
    (opens, closes, in_reach), count = windows, 0
    pace = vehicle.pace * (1 - ROUNDING)
    leaves = vehicle.leaves
    due = vehicle.due
    unbounded = not index.metric
    for hub in range(len(opens)):
        first, last = max(leaves + there[hub] * pace, opens[hub]), min(due - back[hub] * pace, closes[hub])
        reached = ((first <= last + EPSILON) | unbounded) & (closes[hub] > -math.inf)
        in_reach[hub] = reached
        count += reached
    return count


@inline
def set_windows(scratch: Scratch, rider: Record, last_leg_next: bool) -> None:
    """For a round: a leg may start where there are labels, and end where the rider can still go on."""
    starts, ends = scratch.starts, scratch.ends
    for landmark in range(len(scratch.place_of)):
        starts.closes[landmark] = ends.closes[landmark] = -math.inf
    for place in range(ORIGIN + 1, scratch.counts[0].hubs):
        hub = scratch.hubs[place]
        scratch.place_of[hub.location], ends.opens[hub.location] = place, hub.reached
        ends.closes[hub.location] = hub.last_late if last_leg_next else hub.late
        if hub.labels != NONE:
            starts.opens[hub.location] = hub.loosest.early + rider.min_wait
            starts.closes[hub.location] = min(hub.loosest.late + rider.max_wait, hub.late)


@inner
def stop_times(
    fleet: Fleet, rider: Record, vehicle: Record, node: int, opens: float, closes: float
) -> tuple[float, float]:
    """The first and last time in a window at which a vehicle could be at a node with room for the rider.

    If there is none, they are inf and -inf.
    """
    stop, first, last = fleet.stops[vehicle.open_from], math.inf, -math.inf
    while stop.next != NONE and stop.early <= closes + EPSILON:
        after = fleet.stops[stop.next]
        if stop.free + EPSILON >= rider.demand and after.late + EPSILON >= opens:
            start, end = stop.early + stop.service, after.late
            if fleet.state[0].metric:
                start += travel(fleet.oracle, stop.node, node)[0] * vehicle.pace
                end -= travel(fleet.oracle, node, after.node)[0] * vehicle.pace
            start, end = max(start, opens), min(end, closes)
            if start <= end + EPSILON and start < math.inf:
                first, last = min(first, start), max(last, end)
        stop = after
    return first, last


@kernel
def list_vehicles(fleet: Fleet, scratch: Scratch) -> None:
    """Fill the scratch's lists of vehicles, but for the last ones."""
    _list_vehicles(fleet, scratch)


@inner
def _list_vehicles(fleet: Fleet, scratch: Scratch) -> None:
    """Apart from the kernel, whose every call of a function copies the fleet's tuple."""
    rider, counts = scratch.trip[0], scratch.counts[0]
    opens, closes = rider.pickup_opens, rider.pickup_closes
    counts.vehicles = counts.first_vehicles = 0
    for number in range(len(fleet.vehicles)):
        vehicle = fleet.vehicles[number]
        if (vehicle.due + EPSILON < opens) | (vehicle.leaves > rider.dropoff_closes + EPSILON):
            continue
        if vehicle.boardings_left > 0 and suits(fleet.loads, vehicle, rider):
            scratch.vehicles[counts.vehicles] = number
            counts.vehicles += 1
            if _can_stop(fleet, rider, vehicle, rider.origin, opens, closes):
                scratch.first_vehicles[counts.first_vehicles] = number
                counts.first_vehicles += 1


@inline
def _can_stop(fleet: Fleet, rider: Record, vehicle: Record, node: int, opens: float, closes: float) -> bool:
    """The driver's own trip is tried first, since that reads none of their stops."""
    if fleet.state[0].metric:
        there = travel(fleet.oracle, vehicle.origin, node)[0] * vehicle.pace
        back = travel(fleet.oracle, node, vehicle.destination)[0] * vehicle.pace
        if max(vehicle.leaves + there, opens) > min(vehicle.due - back, closes) + 4 * EPSILON:
            return False
    return (
        vehicle.break_place != NOT_OWED
        or stop_times(fleet, rider, vehicle, node, opens, closes)[0] < math.inf
    )


@inline
def list_hubs_in_reach(fleet: Fleet, index: SpatialIndex, scratch: Scratch, rider: Record) -> None:
    """And the last vehicles. With none of those, no hub is in reach."""
    counts, pace, closes = scratch.counts[0], math.inf, rider.dropoff_closes
    counts.last_vehicles, counts.hubs = 0, ORIGIN + 1
    for number in scratch.vehicles[: counts.vehicles]:
        vehicle = fleet.vehicles[number]
        pace = min(pace, vehicle.pace)
        if _can_stop(fleet, rider, vehicle, rider.destination, rider.dropoff_opens, closes):
            scratch.last_vehicles[counts.last_vehicles] = number
            counts.last_vehicles += 1
    origin, destination = index.location_of[rider.origin], index.location_of[rider.destination]
    scratch.hubs[ORIGIN].node, scratch.hubs[ORIGIN].location = rider.origin, origin
    for place in range(len(scratch.all_hubs) if counts.last_vehicles else 0):
        scratch.hubs[counts.hubs] = scratch.all_hubs[place]
        hub = scratch.hubs[counts.hubs]
        hub.reached = rider.pickup_opens + least_time(index, 0, origin, hub.location, pace)
        hub.late = closes - least_time(index, 1, destination, hub.location, pace) + EPSILON
        hub.labels, hub.new_labels, hub.last_legs = NONE, NONE, NOT_LISTED
        hub.last_late, hub.last_cost = hub.late, -math.inf
        counts.hubs += hub.node != rider.origin and hub.node != rider.destination and hub.reached <= hub.late
