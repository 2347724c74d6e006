"""A step of ruin and recreate: removes a few related bookings and makes them again, so that one rider can
make room for another.

A step never serves fewer riders of a priority unless it serves more of an earlier one. Between plans that
serve as many, it serves those with the most absences, since the others are easier to place again. Between
plans that serve the same riders, it anneals the objective.
"""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.insertion import book
from gpu_aco.routes.lost_time import update_lost_time
from gpu_aco.routes.rng import below, uniform
from gpu_aco.routes.state import CLASS_2, EPSILON, NONE, PRIORITIES
from gpu_aco.routes.stops import booked_legs, count_legs, is_booked
from gpu_aco.routes.undo import Mark, commit, mark, roll_back
from gpu_aco.search.part import Part, list_retries, load_candidate, push, update_bank
from gpu_aco.search.recreate import insert, mend_link, order_removed
from gpu_aco.search.ruin import add_target, draw_unused_vehicle, remove, ruin, target_candidate
from gpu_aco.search.tails import try_tail_swap
from gpu_aco.search.trials import BY_ABSENCES, BY_OBJECTIVE, BY_RIDERS, REJECTED, UNCHANGED
from gpu_aco.search.tuning import Tuning

_TAIL_NOISE = 5.0  # in temperatures
_RUIN_AFTER_SWAP = 0.5  # the chance that a swap of tails that costs too much goes on to a ruin
_MOST_MERGED = 4  # routes that are emptied to open another vehicle
_NO_CHANGE = 1e-4  # in temperatures
_PRIORITY_BITS = 13  # in a gain, a rider outweighs 2 ** this of the next priority


@inline
def choose_seed(fleet: Fleet, part: Part, tuning: Tuning) -> int:
    """Any rider, or the one with fewer absences of two who are unserved."""
    unserved = part.state[0].unserved_count
    if uniform(fleet) >= tuning.unserved_seeds * min(
        1.0, unserved * tuning.unserved_weight / len(part.riders)
    ):
        return part.riders[below(fleet, len(part.riders))]
    one, other = part.unserved[below(fleet, unserved)], part.unserved[below(fleet, unserved)]
    one = other if fleet.riders[other].absences < fleet.riders[one].absences else one
    for _ in range(tuning.redraws):
        if fleet.riders[one].priority < CLASS_2:
            one = part.unserved[below(fleet, unserved)]
    return one


@inline
def _choose_targets(fleet: Fleet, part: Part, tuning: Tuning, seed: int) -> int:
    """The seed rider's vehicles, and those of one candidate, which it returns."""
    rider = fleet.riders[seed]
    for leg in range(booked_legs(fleet, rider)):
        add_target(part, seed, fleet.stops[rider.first_stop + 2 * leg].vehicle)
    member = NONE if is_booked(fleet, seed) else rider.next_linked
    while member != NONE and member != seed and part.partition.of_rider[member] == part.number:
        target_candidate(fleet, part, tuning, member)
        member = fleet.riders[member].next_linked
    return target_candidate(fleet, part, tuning, seed)


@inline
def _share_transfer(part: Part) -> None:
    """Open the itinerary in hand and its reverse to the removed riders, so that several use one hub."""
    itinerary = part.itinerary
    state, last = part.state[0], 2 * count_legs(itinerary) - 2
    for column in range(part.joint.shape[1]):
        part.joint[0, column] = itinerary[column] if column <= last else NONE
        part.joint[1, column] = itinerary[last - column] if column <= last else NONE
    state.joint_count = 2 if last else 0


@inline
def _is_unserved_of(fleet: Fleet, rider: int, priority: int) -> bool:
    return fleet.riders[rider].priority == priority and not is_booked(fleet, rider)


@inline
def _recreate(fleet: Fleet, part: Part, tuning: Tuning, limit: float) -> bool:
    """Insert the removed riders and the retries, by priority. False as soon as the step is sure to fail.

    Where no rider can be gained, so that only the objective counts, it must end below `limit`.
    """
    state, decided = part.state[0], False
    removed, retries, added = state.removed, state.retries, state.added
    returns = added.count > 0 and uniform(fleet) < tuning.returns
    for priority in range(PRIORITIES):
        gained = added.count if added.count and fleet.riders[added.riders[0]].priority == priority else 0
        for place in range(removed.count if returns else 0):
            if _is_unserved_of(fleet, removed.riders[place], priority):
                book(fleet, removed.riders[place], part.former[removed.values[place]], math.inf)
        for place in range(removed.count):
            rider, bound = removed.riders[place], limit - fleet.state[0].objective
            if _is_unserved_of(fleet, rider, priority) and not insert(fleet, part, tuning, rider, bound):
                gained -= 1
                if limit < math.inf or (gained <= -tuning.most_lost and not decided):
                    return False
        for place in range(retries.count):
            rider = retries.riders[place]
            if (
                _is_unserved_of(fleet, rider, priority)
                and load_candidate(part, rider, retries.values[place])
                and book(fleet, rider, part.itinerary, math.inf)
            ):
                push(added, rider, NONE)
                gained += 1
        if gained < 0 and not decided:
            return False
        decided |= gained > 0
    return True


@inner
def _mend_links(fleet: Fleet, part: Part, tuning: Tuning) -> bool:
    state, mended = part.state[0], True
    for entries in (state.added, state.removed):
        for place in range(entries.count):
            if mended and fleet.riders[entries.riders[place]].next_linked != NONE:
                mended = mend_link(fleet, part, tuning, entries.riders[place])
    return mended


@inner
def _balance(fleet: Fleet, part: Part) -> tuple[int, int]:
    """What the step gained: riders, weighted by priority, and their absences."""
    state, gain, absences = part.state[0], 0, 0
    for entries, was_booked in ((state.added, 0), (state.removed, 1)):
        for place in range(entries.count):
            rider = fleet.riders[entries.riders[place]]
            change = int(is_booked(fleet, entries.riders[place])) - was_booked
            gain += change << _PRIORITY_BITS * (PRIORITIES - 1 - rider.priority)
            absences += change * rider.absences
    return gain, absences


@inline
def _begin(part: Part) -> None:
    state = part.state[0]
    state.targets.count = state.removed.count = state.retries.count = state.added.count = 0
    state.joint_count = 0


@inline
def take_step(fleet: Fleet, part: Part, tuning: Tuning, seed: int, temperature: float) -> int:
    """Call it between `mark` and `end_step`. Returns what it was worth."""
    _begin(part)
    state, objective, worth = part.state[0], fleet.state[0].objective, REJECTED
    limit, was_booked = objective - temperature * math.log(1.0 - uniform(fleet)), is_booked(fleet, seed)
    whole_routes, opened = 0, NONE
    if was_booked and tuning.whole_routes and uniform(fleet) < tuning.whole_routes:
        opened = draw_unused_vehicle(fleet, part, seed) if uniform(fleet) < 0.5 else NONE
        whole_routes = 1 if opened == NONE else 1 + below(fleet, _MOST_MERGED)
    swapped = (
        not whole_routes and was_booked and uniform(fleet) < tuning.tail_swap and fleet.loads.shape[1] == 0
    )
    swapped = swapped and try_tail_swap(fleet, part, seed, _TAIL_NOISE * temperature)
    candidate, ruined, accepted = NONE, 0, True
    if was_booked and not (swapped or whole_routes) and uniform(fleet) < tuning.relocate:
        remove(fleet, part, seed)
    elif not swapped or (fleet.state[0].objective > limit and uniform(fleet) < _RUIN_AFTER_SWAP):
        candidate = _choose_targets(fleet, part, tuning, seed)
        ruined = ruin(fleet, part, tuning, whole_routes)
        candidate = opened if whole_routes else candidate

    if (
        candidate != NONE
        and not is_booked(fleet, seed)
        and (whole_routes or uniform(fleet) < (tuning.move if was_booked else tuning.push_in))
    ):
        load_candidate(part, seed, candidate)
        if not book(fleet, seed, part.itinerary, math.inf):
            accepted = was_booked
        elif not was_booked:
            push(state.added, seed, NONE)
        if uniform(fleet) < tuning.joint:
            _share_transfer(part)
    if accepted:
        order_removed(fleet, part, tuning.sorted_share)
        list_retries(fleet, part, ruined, tuning.retries)
        can_gain = state.retries.count + state.added.count > 0
        accepted = _recreate(fleet, part, tuning, math.inf if can_gain else limit) and _mend_links(
            fleet, part, tuning
        )
    if accepted:
        gain, absences = _balance(fleet, part)
        absences *= tuning.by_absences
        update_lost_time(fleet, gain >= 0)
        change = fleet.state[0].objective - objective
        if gain > 0 or (gain == 0 and absences > 0):
            worth = BY_RIDERS if gain else BY_ABSENCES
        elif gain == 0 and absences == 0 and fleet.state[0].objective <= limit:
            worth = BY_OBJECTIVE if abs(change) > _NO_CHANGE * temperature else UNCHANGED
        state.gain += gain * (worth == BY_RIDERS and not state.trying)
    return worth


@inline
def end_step(fleet: Fleet, part: Part, start: Mark, kept: bool) -> None:
    """Make a step final, or undo it."""
    if kept:
        for entries in (part.state[0].removed, part.state[0].added):
            for place in range(entries.count):
                update_bank(fleet, part, entries.riders[place])
    else:
        roll_back(fleet, start)
        update_lost_time(fleet, False)
    commit(fleet)


@inline
def insert_newcomer(fleet: Fleet, part: Part, tuning: Tuning, trial: Record, may_price: bool) -> bool:
    """On the trial's candidate if its price has not risen, or else, if it `may_price`, on the cheapest."""
    rider = trial.rider
    if is_booked(fleet, rider):
        return True
    _begin(part)
    start = mark(fleet)
    booked = trial.candidate != NONE and load_candidate(part, rider, trial.candidate)
    booked = booked and book(fleet, rider, part.itinerary, trial.cost + EPSILON)
    if booked or (may_price and insert(fleet, part, tuning, rider, math.inf)):
        push(part.state[0].added, rider, NONE)
        booked = _mend_links(fleet, part, tuning) and _balance(fleet, part)[0] > 0
        if not booked:
            roll_back(fleet, start)
    update_lost_time(fleet, True)
    commit(fleet)
    return booked
