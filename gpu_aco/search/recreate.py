"""Recreate: cheapest insertion of riders on their candidates, with linked riders all served or none."""

import math

from gpu_aco.candidates.lists import count_candidates
from gpu_aco.jit.decorators import inline, inner
from gpu_aco.jit.prefetch import prefetch
from gpu_aco.model.arrays import Record
from gpu_aco.routes.edit import detach
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.insertion import book, price
from gpu_aco.routes.rng import below, uniform
from gpu_aco.routes.state import NONE, PROMISED
from gpu_aco.routes.stops import count_legs, departure_of, is_booked
from gpu_aco.search.part import LIST_PLACES, Part, holds, load_candidate, push
from gpu_aco.search.tuning import Tuning

_AT_ONCE, _CACHED_VEHICLES = 8, 1024  # routes that are prefetched together, in a fleet larger than this
_ATTEMPTS = 4  # candidates tried, when the full check refuses what looked as if it would fit
NOTHING_REFUSED = -math.inf, NONE


@inline
def _count_joint(part: Part, rider: Record) -> int:
    """How many of the step's joint itineraries the rider may take."""
    state = part.state[0]
    if state.joint_count == 0 or rider.max_legs < count_legs(part.joint[0]) or rider.priority == PROMISED:
        return 0
    for leg in range(1, count_legs(part.joint[0])):
        if part.joint[0, 2 * leg - 1] == rider.origin or part.joint[0, 2 * leg - 1] == rider.destination:
            return 0
    return state.joint_count


@inline
def _prefetch_routes(fleet: Fleet, part: Part, rider: int, first: int, end: int) -> None:
    """In a large fleet, waiting for each route in turn would take longer than pricing it."""
    direct = part.lists.lengths[rider].direct
    for candidate in range(first, end):
        vehicle = (
            part.lists.direct[rider, candidate]
            if candidate < direct
            else part.lists.pool[rider, candidate - direct, 0]
        )
        prefetch(fleet.vehicles, vehicle)
        prefetch(fleet.stops, departure_of(vehicle))
    for candidate in range(first, end):
        vehicle = (
            part.lists.direct[rider, candidate]
            if candidate < direct
            else part.lists.pool[rider, candidate - direct, 0]
        )
        if part.partition.of_vehicle[vehicle] == part.number:
            prefetch(fleet.stops, fleet.stops[departure_of(vehicle)].next)


@inner
def cheapest(
    fleet: Fleet, part: Part, tuning: Tuning, rider: int, bound: float, refused: tuple[float, int]
) -> tuple[float, int]:
    """The price and number of the cheapest candidate below `bound` and after `refused`, or else NONE."""
    direct, own = part.lists.lengths[rider].direct, count_candidates(part.lists, rider)
    end = own + _count_joint(part, fleet.riders[rider])
    best_cost, best, candidate, fits = bound, NONE, -1, 0
    while candidate + 1 < end and fits < tuning.compared:
        candidate += 1
        if candidate == direct < own and best != NONE and uniform(fleet) >= tuning.transfer_chance:
            candidate = own - 1
            continue
        if candidate % _AT_ONCE == 0 and len(fleet.vehicles) > _CACHED_VEHICLES:
            _prefetch_routes(fleet, part, rider, candidate, min(candidate + _AT_ONCE, own))
        if not load_candidate(part, rider, candidate) or (best != NONE and uniform(fleet) < tuning.blink):
            continue
        cost = price(fleet, rider, part.itinerary, best_cost)
        fits += cost < best_cost or best != NONE
        if cost < best_cost and (cost > refused[0] or (cost == refused[0] and candidate > refused[1])):
            best_cost, best = cost, candidate
    return best_cost, best


@inner
def insert(fleet: Fleet, part: Part, tuning: Tuning, rider: int, bound: float) -> bool:
    """Book the cheapest candidate that fits, if it adds less than `bound` to the objective."""
    found = NOTHING_REFUSED
    for _ in range(_ATTEMPTS):
        found = cheapest(fleet, part, tuning, rider, bound, found)
        if found[1] == NONE:
            return False
        if load_candidate(part, rider, found[1]) and book(fleet, rider, part.itinerary, math.inf):
            return True
    return False


@inline
def _all_alike(fleet: Fleet, rider: int) -> bool:
    """Whether the riders linked to this one are all served if it is, and all unserved if it is not."""
    member, alike = fleet.riders[rider].next_linked, True
    while member != rider:
        alike &= is_booked(fleet, member) == is_booked(fleet, rider)
        member = fleet.riders[member].next_linked
    return alike


@inner
def mend_link(fleet: Fleet, part: Part, tuning: Tuning, rider: int) -> bool:
    """Book the rest of a rider's linked group, or else unbook it all. False if neither can be done."""
    state, member = part.state[0], fleet.riders[rider].next_linked
    while member != rider:
        if part.partition.of_rider[member] != part.number and part.partition.of_rider[member] != NONE:
            return is_booked(fleet, rider) == holds(state.removed, rider)  # another thread has that member
        member = fleet.riders[member].next_linked
    for books in (True, False):
        member = rider
        while not _all_alike(fleet, rider):
            member = fleet.riders[member].next_linked
            if is_booked(fleet, member) == books:
                continue
            if (
                part.partition.of_rider[member] != part.number
                or max(state.added.count, state.removed.count) == LIST_PLACES
            ):
                break
            if not (insert(fleet, part, tuning, member, math.inf) if books else detach(fleet, member)):
                break
            if not (holds(state.removed, member) or holds(state.added, member)):
                push(state.added if books else state.removed, member, NONE)
    return _all_alike(fleet, rider)


@inline
def order_removed(fleet: Fleet, part: Part, sorted_share: float) -> None:
    """Shuffle the removed riders. In some steps, then sort them: by trip, slack, start or deadline."""
    removed = part.state[0].removed
    for place in range(removed.count - 1, 0, -1):
        _swap(removed, place, below(fleet, place + 1))
    if uniform(fleet) >= sorted_share:
        return
    rule = uniform(fleet)
    for place in range(1, removed.count):
        key = _sort_key(fleet.riders[removed.riders[place]], rule)
        while place and _sort_key(fleet.riders[removed.riders[place - 1]], rule) > key:
            _swap(removed, place, place - 1)
            place -= 1


@inline
def _swap(entries: Record, one: int, other: int) -> None:
    entries.riders[one], entries.riders[other] = entries.riders[other], entries.riders[one]
    entries.values[one], entries.values[other] = entries.values[other], entries.values[one]


@inline
def _sort_key(rider: Record, rule: float) -> float:
    if rule < 0.4:
        return -rider.direct_time
    if rule < 0.6:
        return rider.dropoff_closes - rider.pickup_opens - rider.direct_time
    return rider.pickup_opens if rule < 0.8 else -rider.dropoff_closes
