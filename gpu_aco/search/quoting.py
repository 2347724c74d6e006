"""Finds and times journeys for one rider, booking none."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.fleet.state import MAX_LEGS, NONE, Fleet
from gpu_aco.fleet.trim import book_one, price_each
from gpu_aco.fleet.undo import take_back
from gpu_aco.index.catchment import Catchment
from gpu_aco.index.direct import list_direct
from gpu_aco.index.exact import Exact
from gpu_aco.model.arrays import Ints

_DIRECT_CARS = 1024


class Trial(NamedTuple):
    """A journey that passed the full check. The lists have an entry for each boarding and alighting."""

    added_cost: float  # to the plan
    cost: float  # the rider's own
    cars: list[int]
    nodes: list[int]
    times: list[float]


def best_trials(
    fleet: Fleet, index: Catchment, exact: Exact, rider: int, only_car: int | None, count: int
) -> list[Trial]:
    """Direct rides, cheapest first, then journeys with transfers if those are too few."""
    trials: list[Trial] = []

    def try_in_turn(itineraries: Ints) -> None:
        for itinerary in itineraries:
            if len(trials) < count and (trial := _try(fleet, rider, itinerary)):
                trials.append(trial)

    try_in_turn(_direct_rides(fleet, index, rider, only_car))
    if len(trials) < count and fleet.riders["max_legs"][rider] > 1:
        try_in_turn(exact.search(fleet, index, rider, min(2 * count, 64), 2 * MAX_LEGS - 1)[0])
    return sorted(trials, key=lambda trial: (len(trial.cars), trial.added_cost))


def _direct_rides(fleet: Fleet, index: Catchment, rider: int, only_car: int | None) -> Ints:
    found = np.full((1, _DIRECT_CARS), NONE, np.int32)
    if only_car is None:
        own = fleet.riders[rider : rider + 1]
        scratch = np.zeros(1, np.bool_), np.empty(_DIRECT_CARS)
        list_direct(index, fleet.oracle, fleet.cars, own, len(fleet.cars), 0.0, found, *scratch)
    else:
        found[0, 0] = only_car
    cars = found[found != NONE][:, None]
    costs = np.empty(len(cars))
    price_each(fleet, np.full(len(cars), rider), cars, costs)
    return cars[np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]]


def _try(fleet: Fleet, rider: int, itinerary: Ints) -> Trial | None:
    before = float(fleet.ledger["cost"][0])
    try:
        if book_one(fleet, rider, itinerary, False):
            return _read(fleet, rider, float(fleet.ledger["cost"][0]) - before)
        return None
    finally:
        take_back(fleet, before)


def _read(fleet: Fleet, rider: int, added_cost: float) -> Trial:
    """The earliest arrival, with each stop before it as late as that allows."""
    first, most = (int(fleet.riders[name][rider]) for name in ("first_stop", "max_legs"))
    own = fleet.stops[first : first + 2 * most]
    own = own[own["car"] != NONE]
    times, cost = own["early"].tolist(), 0.0
    for place in reversed(range(len(own) - 1)):
        if place % 2:
            times[place] = min(own["late"][place], times[place + 1] - own["tie_min"][place + 1])
            cost += fleet.ledger["wait_price"][0] * (times[place + 1] - times[place])
            continue
        stop, driving = own[place], 0.0
        while stop["id"] != first + place + 1:
            driving += stop["service"] + stop["drive"]
            cost += fleet.cars["unit_cost"][stop["car"]] * stop["length"]
            stop = fleet.stops[stop["next"]]
        times[place] = min(own["late"][place], times[place + 1] - driving)
    return Trial(added_cost, float(cost), own["car"].tolist(), own["node"].tolist(), list(map(float, times)))
