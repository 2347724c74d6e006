"""New legs for a rider whose journey has begun, and whose next vehicle is lost.

For as long as it takes, the rider's record stands for just the legs that are kept, or just the rest.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.model.arrays import Ints, Record
from gpu_aco.plans.past import Past
from gpu_aco.plans.schedule import retime_for_good
from gpu_aco.routes.booking import book_in_order, book_one
from gpu_aco.routes.state import DROPOFF, NONE, TRANSFER_IN, TRANSFER_OUT, Fleet

_TRIED = 16  # journeys with transfers


@contextmanager
def _altered(fleet: Fleet, row: int) -> Iterator[Record]:
    whole = fleet.riders[row].copy()
    try:
        yield fleet.riders[row]
    finally:
        fleet.riders[row] = whole


@contextmanager
def _later_legs(fleet: Fleet, row: int, legs: int) -> Iterator[Record]:
    with _altered(fleet, row) as rest:
        rest["first_stop"] += 2 * legs
        rest["max_legs"] -= legs
        rest["own_vehicle"] = NONE
        yield rest


def book_first_legs(fleet: Fleet, row: int, itinerary: Ints, follows: Ints, hub: int) -> None:
    """Book, in a given order of stops, legs that end at a hub."""
    with _altered(fleet, row) as start:
        start["destination"], start["dropoff_opens"], start["max_ride"] = hub, -math.inf, math.inf
        start["wanted_role"] = NONE if start["wanted_role"] == DROPOFF else start["wanted_role"]
        book_in_order(fleet, np.array([row]), itinerary[None], follows)
        fleet.stops["role"][start["first_stop"] + np.count_nonzero(itinerary != NONE)] = TRANSFER_OUT


def cut_journey(fleet: Fleet, past: Past, row: int, legs: int) -> bool:
    """Unbook all but the first few legs. If that is False, the routes may be spoilt."""
    first = fleet.riders["first_stop"][row]
    fleet.stops["paired"][[first, first + 2 * legs - 1]] = NONE
    with _later_legs(fleet, row, legs):
        unbooked = past.unbook(fleet, np.array([row]))
    return unbooked and retime_for_good(fleet, fleet.stops["vehicle"][first : first + 2 * legs])


def continue_journey(fleet: Fleet, past: Past, finder: JourneyFinder, row: int, legs: int) -> bool:
    """Book legs from where the kept ones end. False if none fit."""
    stops, rider, rate = fleet.stops, fleet.riders[row], past.clock.fastest_rate
    alighting, vehicle = stops[rider["first_stop"] + 2 * legs - 1], np.empty(1, np.int64)
    vehicle[0], window, booked = alighting["vehicle"], (alighting["opens"], alighting["closes"]), False
    for time in dict.fromkeys([float(alighting["early"]), float(alighting["late"])]):
        if not booked and time < math.inf:
            alighting["opens"] = alighting["closes"] = time
            booked = retime_for_good(fleet, vehicle) and _book_onward(fleet, past, finder, row, legs, time)
            alighting["opens"], alighting["closes"] = window
            if booked:
                boarding = stops[alighting["id"] + 1]
                boarding["role"], boarding["paired"], alighting["paired"] = (
                    TRANSFER_IN,
                    alighting["id"],
                    boarding["id"],
                )
                boarding["max_lag"], alighting["max_lag"] = rider["max_wait"] / rate, -rider["min_wait"]
            retime_for_good(fleet, vehicle)
    return booked


def _book_onward(
    fleet: Fleet, past: Past, finder: JourneyFinder, row: int, legs: int, alights: float
) -> bool:
    whole, stops, clock = fleet.riders[row].copy(), fleet.stops, past.clock
    alighting = stops[whole["first_stop"] + 2 * legs - 1]
    starts = np.array([alights, alights, stops["opens"][whole["first_stop"]]])
    limits = np.array([whole["min_wait"], whole["max_wait"], whole["max_ride"]])
    opens, closes, due = clock.shifted(starts, limits / (1, clock.fastest_rate, clock.fastest_rate))
    with _later_legs(fleet, row, legs) as rest:
        rest["origin"] = past.node_of(alighting)
        rest["pickup_opens"], rest["pickup_closes"] = max(opens, past.reading), closes
        rest["dropoff_closes"], rest["max_ride"] = min(rest["dropoff_closes"], due), math.inf
        rest["wanted_role"] = DROPOFF if rest["wanted_role"] == DROPOFF else NONE
        return any(
            each[0] != alighting["vehicle"]
            and whole["origin"] not in each[1::2]
            and book_one(fleet, row, each)
            for each in finder.journeys(fleet, row, _TRIED)
        )
