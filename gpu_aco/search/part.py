"""What ruin and recreate knows of one part: its riders, who is unserved, and the step in hand."""

from typing import Any, NamedTuple

import numpy as np

from gpu_aco.candidates.lists import CandidateLists, copy_candidate, count_candidates
from gpu_aco.jit.decorators import by_reference, inline, inner
from gpu_aco.model.arrays import Ints, Record, Records
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.parts import Partition
from gpu_aco.routes.records import new_records, take
from gpu_aco.routes.rng import below
from gpu_aco.routes.state import MAX_LEGS, NONE, Routes
from gpu_aco.routes.stops import count_legs, is_booked
from gpu_aco.search.partition import part_of

LIST_PLACES = 96
_SPARE_USES = 1 << 16

# A short list of riders. `values` holds a vehicle or a candidate for each, as the list's comment says.
RIDER_LIST = np.dtype([("count", "i8"), ("riders", "i4", LIST_PLACES), ("values", "i4", LIST_PLACES)])
PART_STATE = np.dtype(
    [
        ("targets", RIDER_LIST),  # vehicles to ruin, each near the trip of a rider
        ("removed", RIDER_LIST),  # riders who were served when the step began, and their row of `former`
        ("retries", RIDER_LIST),  # candidates of unserved riders that use the ruined vehicles
        ("added", RIDER_LIST),  # riders who were unserved when the step began, and have been booked
        ("joint_count", "i8"),
        ("started", "?"),  # the unserved riders have been listed
        ("trying", "?"),  # steps are undone, and other threads may be reading the bank and the uses
        ("unserved_count", "i8"),
        ("use_count", "i8"),
        ("gain", "i8"),  # riders served since the round began, weighted by priority
        ("best_gain", "i8"),
        ("best_objective", "f8"),
    ],
    align=True,
)
# A candidate of an unserved rider, in the linked list of one of its vehicles.
USE = np.dtype([("rider", "i4"), ("candidate", "i4"), ("generation", "i4"), ("next", "i4")])
# A rider's entry in the request bank. Each insertion starts a new generation, and makes their uses stale.
BANK_ENTRY = np.dtype([("slot", "i4"), ("generation", "i4")])


@by_reference
class Part(NamedTuple):
    """For one thread."""

    number: int
    partition: Partition
    lists: CandidateLists
    riders: Ints  # those of this part
    unserved: Ints  # the first `unserved_count` are those of `riders` who are
    bank: Records  # (all riders,) BANK_ENTRY: the slot in `unserved`, or NONE
    first_use: Ints  # (all vehicles,)
    uses: Records  # USE
    itinerary: Ints  # the candidate in hand
    joint: Ints  # the first `joint_count` rows are itineraries that every removed rider may also take
    former: Ints  # the itineraries that the removed riders had
    state: Records  # PART_STATE, one record


def new_part(routes: Routes, lists: CandidateLists, partition: Partition, number: int) -> Part:
    """Nobody is listed as unserved yet."""
    riders = np.flatnonzero(partition.of_rider == number)
    bank = np.zeros(len(routes.riders), BANK_ENTRY)
    bank["slot"] = NONE
    each = lists.direct.shape[1] + lists.pool.shape[1] * MAX_LEGS
    uses = np.empty(min(len(riders) * each, 2**26) + _SPARE_USES, USE)  # pages never reached take no memory
    first_use = np.full(len(routes.vehicles), NONE, np.int32)
    scratch = _scratch(lists, np.zeros(1, PART_STATE))
    return Part(number, partition, lists, riders, np.empty_like(riders), bank, first_use, uses, **scratch)


def with_own_scratch(part: Part) -> Part:
    """For a further thread, which leaves the bank and the uses as they are."""
    return part._replace(**_scratch(part.lists, part.state))


def _scratch(lists: CandidateLists, state: Records) -> dict[str, Any]:
    # Rows as long as a cache line, so that no other thread's data shares one.
    rows = new_records((3 + LIST_PLACES) * 16, np.dtype(np.int32)).reshape(-1, 16)
    itinerary = rows[0, : lists.pool.shape[2]]
    return {"itinerary": itinerary, "joint": rows[1:3], "former": rows[3:], "state": take(state)}


@inline
def push(entries: Record, rider: int, value: int) -> None:
    """Add to a RIDER_LIST, unless it is full."""
    if entries.count < LIST_PLACES:
        entries.riders[entries.count], entries.values[entries.count] = rider, value
        entries.count += 1


@inline
def holds(entries: Record, rider: int) -> bool:
    found = False
    for place in range(entries.count):
        found |= entries.riders[place] == rider
    return found


@inline
def load_candidate(part: Part, rider: int, candidate: int) -> bool:
    """Put a candidate in `part.itinerary`. False if it uses a vehicle of another part.

    The step's joint itineraries are numbered after the rider's own candidates.
    """
    own = count_candidates(part.lists, rider)
    if candidate < own:
        copy_candidate(part.lists, rider, candidate, part.itinerary)
    for column in range(0 if candidate < own else len(part.itinerary)):
        part.itinerary[column] = part.joint[candidate - own, column]
    return part_of(part.partition, part.itinerary) == part.number


@inner
def draw_candidate(fleet: Fleet, part: Part, rider: int, direct_only: bool) -> int:
    """Load one of the rider's candidates inside the part, and return its number; NONE if there is none."""
    direct = part.lists.lengths[rider].direct
    count = direct if direct_only and direct else count_candidates(part.lists, rider)
    candidate = below(fleet, count)
    for _ in range(count):
        if load_candidate(part, rider, candidate):
            return candidate
        candidate = candidate + 1 if candidate + 1 < count else 0
    return NONE


@inline
def _list_uses(part: Part, rider: int) -> None:
    """Once `uses` is full, further riders are tried only as seeds."""
    state = part.state[0]
    for candidate in range(count_candidates(part.lists, rider)):
        if load_candidate(part, rider, candidate) and state.use_count + MAX_LEGS <= len(part.uses):
            for leg in range(count_legs(part.itinerary)):
                use, vehicle = part.uses[state.use_count], part.itinerary[2 * leg]
                use.rider, use.candidate, use.generation = rider, candidate, part.bank[rider].generation
                use.next, part.first_use[vehicle] = part.first_use[vehicle], state.use_count
                state.use_count += 1


@inner
def update_bank(fleet: Fleet, part: Part, rider: int) -> None:
    """List a rider as unserved, or no longer, as the routes now stand."""
    state, entry = part.state[0], part.bank[rider]
    if is_booked(fleet, rider):
        if entry.slot != NONE:
            state.unserved_count -= 1
            moved = part.unserved[state.unserved_count]
            part.unserved[entry.slot], part.bank[moved].slot = moved, entry.slot
            entry.slot, entry.generation = NONE, entry.generation + 1
    elif entry.slot == NONE:
        part.unserved[state.unserved_count], entry.slot = rider, state.unserved_count
        state.unserved_count += 1
        _list_uses(part, rider)


@inline
def list_retries(fleet: Fleet, part: Part, vehicles: int, most: int) -> None:
    """Draw up to `most` candidates of unserved riders that use the first few target vehicles."""
    state, seen = part.state[0], 0
    retries = state.retries
    for target in range(vehicles):
        vehicle, before = state.targets.values[target], NONE
        index, left = part.first_use[vehicle], 4 * most
        while index != NONE and left:
            use = part.uses[index]
            if use.generation == part.bank[use.rider].generation:
                seen, left, before = seen + 1, left - 1, index
                place = below(fleet, seen)
                if seen <= most:
                    push(retries, retries.riders[place], retries.values[place])
                if place < most:
                    retries.riders[place], retries.values[place] = use.rider, use.candidate
            elif state.trying:
                pass
            elif before == NONE:
                part.first_use[vehicle] = use.next
            else:
                part.uses[before].next = use.next
            index = use.next
