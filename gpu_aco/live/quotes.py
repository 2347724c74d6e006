"""Finds and times journeys for one rider, booking none."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.direct import Listing
from gpu_aco.candidates.direct_lists import vehicles_for
from gpu_aco.candidates.exact import ExactSearch
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.booking import book_one, price_each, take_back
from gpu_aco.routes.state import MAX_LEGS, NONE, Fleet
from gpu_aco.spatial.index import SpatialIndex

_DIRECT_VEHICLES = 1024


class Trial(NamedTuple):
    """A journey that passed the full check. The lists have an entry for each boarding and alighting."""

    added_cost: float  # to the plan
    cost: float  # the rider's own
    vehicles: list[int]
    nodes: list[int]
    times: list[float]


def best_trials(
    fleet: Fleet, index: SpatialIndex, exact: ExactSearch, rider: int, only_vehicle: int | None, count: int
) -> list[Trial]:
    """Direct rides, cheapest first, then journeys with transfers if those are too few."""
    trials: list[Trial] = []

    def try_in_turn(itineraries: Ints) -> None:
        for itinerary in itineraries:
            if len(trials) < count and (trial := _try(fleet, rider, itinerary)):
                trials.append(trial)

    try_in_turn(_direct_rides(fleet, index, rider, only_vehicle))
    if len(trials) < count and fleet.riders["max_legs"][rider] > 1:
        try_in_turn(exact.search(fleet, index, rider, min(2 * count, 64), 2 * MAX_LEGS - 1)[0])
    return sorted(trials, key=lambda trial: (len(trial.vehicles), trial.added_cost))


def _direct_rides(fleet: Fleet, index: SpatialIndex, rider: int, only_vehicle: int | None) -> Ints:
    found: Ints = np.full((1, _DIRECT_VEHICLES), NONE, np.int32)
    if only_vehicle is None:
        found = vehicles_for(index, fleet, np.array([rider]), _DIRECT_VEHICLES, Listing(2**31, 2**31, 0.0))[0]
    else:
        found[0, 0] = only_vehicle
    vehicles = found[found != NONE][:, None]
    costs = price_each(fleet, np.full(len(vehicles), rider), vehicles)
    return vehicles[np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]]


def _try(fleet: Fleet, rider: int, itinerary: Ints) -> Trial | None:
    before = float(fleet.state["objective"][0])
    try:
        if book_one(fleet, rider, itinerary, False):
            return _read(fleet, rider, float(fleet.state["objective"][0]) - before)
        return None
    finally:
        take_back(fleet)


def _read(fleet: Fleet, rider: int, added_cost: float) -> Trial:
    """The earliest arrival, with each stop before it as late as that allows."""
    first, most = (int(fleet.riders[name][rider]) for name in ("first_stop", "max_legs"))
    own = fleet.stops[first : first + 2 * most]
    own = own[own["vehicle"] != NONE]
    times, cost = own["early"].tolist(), 0.0
    for place in reversed(range(len(own) - 1)):
        if place % 2:
            times[place] = min(own["late"][place], times[place + 1] + own["max_lag"][place])
            cost += fleet.state["time_price"][0] * (times[place + 1] - times[place])
            continue
        stop, driving = own[place], 0.0
        while stop["id"] != first + place + 1:
            driving += stop["service"] + stop["drive"]
            cost += fleet.vehicles["unit_cost"][stop["vehicle"]] * stop["length"]
            stop = fleet.stops[stop["next"]]
        times[place] = min(own["late"][place], times[place + 1] - driving)
    return Trial(
        added_cost, float(cost), own["vehicle"].tolist(), own["node"].tolist(), list(map(float, times))
    )
