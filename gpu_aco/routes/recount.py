"""Brings a route's drives, loads, slack and cost up to date, after its order of stops has changed."""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.routes.drives import drive_to_stop, measure_from_position
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.objective import drive_rate, update_use
from gpu_aco.routes.pending import enqueue, note_retimed
from gpu_aco.routes.state import DEPART, EPSILON, NO_LIMIT, NONE, PICKUP, POSITION
from gpu_aco.routes.stops import carries_nobody, departure_of, is_alighting, is_boarding
from gpu_aco.routes.suitability import keeps_load_dimensions
from gpu_aco.routes.undo import save, save_vehicle

UNMEASURED = -1.0  # the length of a drive between two stops that have just become neighbours


@inline
def forget_drive(fleet: Fleet, stop: Record) -> None:
    """Take the drive from a stop out of the objective, until `recount` has measured it again."""
    save(fleet, stop)
    if stop.length != UNMEASURED:
        fleet.state[0].objective -= stop.length * drive_rate(fleet.vehicles[stop.vehicle], stop)
        stop.length = UNMEASURED


@inline
def _starts_a_duration(stop: Record) -> bool:
    """Whether a longest ride or a longest detour counts from this stop."""
    return (stop.paired != NONE) & ((stop.role == DEPART) | (stop.role == PICKUP))


@inner
def _update_slack(fleet: Fleet, first: int, last: int) -> bool:
    """For the drives from these stops and all between. False if a duration is too long with no waiting."""
    stops = fleet.stops
    while stops[first].previous != NONE and stops[stops[first].previous].slack < math.inf:
        first = stops[first].previous
    end = stops[last].next
    while stops[end].slack < math.inf:
        end = stops[end].next
    index = first
    while index != end:
        save(fleet, stops[index])
        stops[index].slack, index = math.inf, stops[index].next
    while first != end:
        start, first = stops[first], stops[first].next
        if _starts_a_duration(start) and stops[start.paired].vehicle == start.vehicle:
            stop, slack = start, stops[start.paired].max_lag * fleet.state[0].fastest_rate + EPSILON
            while stop.id != start.paired:
                stop, slack = stops[stop.next], slack - stop.service - stop.drive
            if slack < 0:
                return False
            stop = start
            while stop.id != start.paired:
                stop.slack = min(stop.slack, slack)
                stop = stops[stop.next]
    return True


@inline
def _intrudes(fleet: Fleet, stop: Record, following: Record) -> bool:
    """Whether this drive ends the leg of a rider who rides alone, and somebody else has had a part in it."""
    if not (is_alighting(following) and fleet.riders[following.rider].alone):
        return False
    return stop.aboard > 1 or not (stop.id == following.id - 1 or stop.role == POSITION)


@inner
def _update_distance(fleet: Fleet, vehicle: Record) -> bool:
    """False if the route, as a plan lists it, is longer than max_distance."""
    stop, left = fleet.stops[departure_of(vehicle.id)], vehicle.max_distance
    while stop.next != NONE:
        stop, left = fleet.stops[stop.next], left - stop.length
    save_vehicle(fleet, vehicle)
    vehicle.distance_left = left
    return left >= -EPSILON


@inner
def recount(fleet: Fleet, first: int, last: int, boardings: int) -> bool:
    """For the drives from two stops of a route and all between, after it gained so many boardings.

    False if the route then breaks a rule that needs no schedule. The stops to retime are queued.
    """
    stop, state, limited, holds = fleet.stops[first], fleet.state[0], False, True
    vehicle = fleet.vehicles[stop.vehicle]
    note_retimed(fleet, stop.vehicle)
    while True:
        following = fleet.stops[stop.next]
        if stop.length == UNMEASURED:
            if stop.role == POSITION:
                measure_from_position(fleet, stop)
            else:
                stop.drive, stop.length = drive_to_stop(fleet, vehicle, stop.node, following)
            state.objective += stop.length * drive_rate(vehicle, stop)
            if state.queued == 0 or fleet.queue[state.queued - 1] != stop.id:
                enqueue(fleet, stop.id)
            enqueue(fleet, following.id)
        holds &= (stop.free >= -EPSILON) & (stop.drive < math.inf)
        holds &= not (state.uses_alone and _intrudes(fleet, stop, following))
        limited |= (stop.slack < math.inf) | _starts_a_duration(stop)
        if stop.id == last:
            break
        save(fleet, following)
        aboard = stop.aboard + is_boarding(following) - is_alighting(following)
        if following.length != UNMEASURED:
            state.objective += following.length * vehicle.unit_cost * (aboard - following.aboard)
        following.free, following.aboard = stop.free - following.load_change, aboard
        stop = following
    if vehicle.max_riders != NO_LIMIT:
        save_vehicle(fleet, vehicle)
        vehicle.boardings_left -= boardings
    update_use(fleet, vehicle)
    if vehicle.max_distance < math.inf:
        holds &= _update_distance(fleet, vehicle)
    if not holds or vehicle.boardings_left < 0 or (vehicle.at_home and not carries_nobody(fleet, vehicle.id)):
        return False
    if limited and not _update_slack(fleet, first, last):
        return False
    return fleet.loads.shape[1] == 0 or keeps_load_dimensions(fleet, vehicle)
