"""Finds and times journeys for one rider, booking none."""

from functools import partial
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.live.day import Day
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Leg
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.booking import book_one, take_back
from gpu_aco.routes.clock import elapsed
from gpu_aco.routes.schedule import ready_at_next
from gpu_aco.routes.state import NONE, TRANSFER_IN, TRANSFER_OUT, Fleet

_MOST_WITH_TRANSFERS = 64


class Trial(NamedTuple):
    """A journey that passed the full check, with the times that it would get."""

    itinerary: Ints
    legs: list[Leg]
    cost: float  # the rider's own
    added_cost: float  # to the plan
    added_objective: float  # that and the added penalty


def best_trials(
    day: Day, fleet: Fleet, network: Network, rider: int, count: int, only: int | None = None
) -> list[Trial]:
    """Direct rides, best first, then journeys with transfers if those are too few; or `only` one vehicle."""
    if only is None:
        itineraries = day.finder.journeys(fleet, rider, min(count + 1, _MOST_WITH_TRANSFERS))
    else:
        itineraries = iter([np.array([only], np.int32)] if only != NONE else [])
    trials: list[Trial] = []
    for itinerary in itineraries:
        attempt = partial(_try, day, fleet, network, rider, itinerary)
        if trial := day.sparingly(fleet, itinerary, attempt, for_good=False):
            trials.append(trial)
            if len(trials) == count:
                break
    return sorted(trials, key=lambda trial: (len(trial.legs), trial.added_objective))


def _try(day: Day, fleet: Fleet, network: Network, rider: int, itinerary: Ints) -> Trial | None:
    schedule, progress = day.schedule, day.past.progress
    try:
        if not book_one(fleet, rider, itinerary, for_good=False):
            return None
        ids, readings = day.stops_of(rider), np.empty(len(fleet.stops))
        retimed = schedule.propose(day.growing.with_spare_rows(), fleet.stops["vehicle"][ids[::2]])
        readings[retimed.stops] = retimed.readings
        times = retimed.times[(retimed.stops == ids[:, None]).argmax(axis=1)]
        legs = day.legs(rider, network, np.maximum(times, day.past.now))
        cost, penalty, own = _totals(fleet, progress, retimed.vehicles, readings, rider)
    finally:
        take_back(fleet)
    cost_before, penalty_before, _ = _totals(fleet, progress, retimed.vehicles, schedule.readings, NONE)
    return Trial(itinerary, legs, own, cost - cost_before, cost - cost_before + penalty - penalty_before)


@kernel
def _totals(
    fleet: Fleet, progress: Records, vehicles: Ints, readings: Floats, rider: int
) -> tuple[float, float, float]:
    """These routes' cost and penalty, but for constants, and one rider's own cost on them."""
    state, periods, cost, lost, own = fleet.state[0], fleet.periods, 0.0, 0.0, 0.0
    for number in vehicles:
        stop, unit_cost, aboard = fleet.stops[2 * number], fleet.vehicles[number].unit_cost, False
        while stop.next != NONE:
            following, length, time, wait = fleet.stops[stop.next], stop.length, readings[stop.id], 0.0
            if stop.id == progress[number].last:  # a plan counts the direct way from the last stop made
                length = travel(fleet.oracle, progress[number].last_node, following.node)[1]
            if stop.role == TRANSFER_IN:  # each end of a wait counts alone, as the other may be elsewhere
                wait, lost = state.time_price * elapsed(periods, 0.0, time), lost + state.transfer_penalty
            elif stop.role == TRANSFER_OUT:
                wait = -state.time_price * elapsed(periods, 0.0, time)
            if stop.prefers_late and stop.rider != NONE:
                lost += elapsed(periods, time, fleet.riders[stop.rider].wanted_at)
            lost += stop.aboard * elapsed(periods, ready_at_next(fleet, stop, time), readings[stop.next])
            aboard ^= (stop.rider == rider) & (rider != NONE)
            cost += length * (state.detour_cost + unit_cost * stop.aboard) + wait
            own += aboard * length * unit_cost + wait * (stop.rider == rider)
            stop = following
    return cost, state.time_price * lost, own
