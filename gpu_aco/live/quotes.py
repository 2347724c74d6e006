"""Finds and times journeys for one rider, booking none."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from gpu_aco.live.state import LiveState
from gpu_aco.model.arrays import Ints
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Leg
from gpu_aco.routes.booking import book_one, take_back
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.objective import fixed_cost, rider_costs, totals
from gpu_aco.routes.orders import StopOrder, order_of
from gpu_aco.routes.state import NONE
from gpu_aco.routes.stops import own_stops
from gpu_aco.routes.together import rearrange
from gpu_aco.routes.windows import pinned
from gpu_aco.warm_start.promised_times import Retimed

_FEWEST_WITH_TRANSFERS, _MOST_WITH_TRANSFERS = 4, 64  # itineraries to try, since the full check may fail some


class Trial(NamedTuple):
    """A journey that passed the full check, with the places and the times that it would get."""

    order: StopOrder
    retimed: Retimed
    legs: list[Leg]
    cost: float  # the rider's own
    added_cost: float  # to the plan
    added_objective: float  # that, and the added penalty and fixed cost

    def book(self, fleet: Fleet) -> bool:
        return rearrange(fleet, self.order.riders[:0], self.order)


def best_trials(
    state: LiveState, fleet: Fleet, network: Network, rider: int, count: int, only: int | None = None
) -> list[Trial]:
    """Direct rides, best first, then journeys with transfers if those are too few; or `only` one vehicle."""
    if only is None:
        most = min(max(count + 1, _FEWEST_WITH_TRANSFERS), _MOST_WITH_TRANSFERS)
        itineraries = state.finder.journeys(fleet, rider, most)
    else:
        itineraries = iter([np.array([only], np.int32)] if only != NONE else [])
    trials = filter(None, (try_itinerary(state, fleet, network, rider, each) for each in itineraries))
    return sorted(islice(trials, count), key=lambda trial: (len(trial.legs), trial.added_objective))


def try_itinerary(
    state: LiveState, fleet: Fleet, network: Network, rider: int, itinerary: Ints
) -> Trial | None:
    """With no promised boarding moved, and only if that fails with them free to move."""
    if len(ids := state.times.movable_promises(fleet, itinerary[::2][itinerary[::2] != NONE])):
        with pinned(fleet, ids, state.times.readings) as holds:
            if holds and (trial := _try(state, fleet, network, rider, itinerary)):
                return trial
    return _try(state, fleet, network, rider, itinerary)


def _try(state: LiveState, fleet: Fleet, network: Network, rider: int, itinerary: Ints) -> Trial | None:
    times, rows, prices = state.times, np.array([rider]), state.routes.prices
    changed = np.append(itinerary[::2], fleet.riders["own_vehicle"][rider])
    changed = changed[changed != NONE]
    try:
        if not book_one(fleet, rider, itinerary, for_good=False):
            return None
        retimed = times.propose(state.growing.with_spare_rows(), itinerary[::2][itinerary[::2] != NONE])
        readings, shown = times.readings.copy(), times.shown.copy()
        readings[retimed.stops], shown[retimed.stops] = retimed.readings, retimed.times
        # The stops whose share of the objective can change: these, the last made, partners and own stops.
        others = np.append(
            fleet.progress["last_made"][retimed.vehicles], fleet.stops["paired"][retimed.stops]
        )
        others = np.append(others, own_stops(fleet, retimed.vehicles))
        ids = np.union1d(retimed.stops, others[others != NONE])
        fixed = fixed_cost(fleet.vehicles[changed])
        order, legs = order_of(fleet, rows), state.legs(rider, network, shown)
        after, own = totals(fleet, readings, ids), float(rider_costs(fleet, rows, shown)[0])
    finally:
        take_back(fleet)
    before = totals(fleet, times.readings, ids)
    cost = after.cost(prices) - before.cost(prices)
    return Trial(
        order,
        retimed,
        legs,
        own,
        cost,
        cost + after.penalty(prices) - before.penalty(prices) + fixed - fixed_cost(fleet.vehicles[changed]),
    )
