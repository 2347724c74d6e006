"""Itineraries, and orders of stops, as arrays: read off the routes, or to be booked on them."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.break_edits import owing_breaks, present_slots
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import blocks_of, listed_before


class StopOrder(NamedTuple):
    """Journeys, and the places of their stops in the routes."""

    riders: Ints
    itineraries: Ints  # of the legs that each rider has not begun
    follows: Ints  # (stops,) for each of their stops, the one before it once all are booked
    break_slots: dict[int, int] | None = None  # by vehicle, where the order says

    def only(self, rows: Ints | Bools | slice) -> "StopOrder":
        return self._replace(riders=self.riders[rows], itineraries=self.itineraries[rows])


def order_of(routes: Routes | Fleet, riders: Ints) -> StopOrder:
    """Of booked riders who have not boarded."""
    follows, ids = np.empty(len(routes.stops), np.int64), blocks_of(routes.riders, riders)
    follows[ids] = listed_before(routes, ids)
    resting = owing_breaks(routes, routes.stops["vehicle"][ids])
    slots = dict(zip(resting.tolist(), present_slots(routes, resting).tolist(), strict=True))
    width = 2 * int(routes.riders["max_legs"][riders].max(initial=1)) - 1
    return StopOrder(riders, booked_itineraries(routes, riders, width), follows, slots)


def itinerary_width(routes: Routes | Fleet) -> int:
    return 2 * int(routes.riders["max_legs"].max(initial=1)) - 1


def booked_itineraries(routes: Routes | Fleet, riders: Ints, width: int | None = None) -> Ints:
    """The itinerary on which each of these riders is booked; all NONE for one who is not."""
    itineraries = np.full((len(riders), width or itinerary_width(routes)), NONE, np.int32)
    first, max_legs = routes.riders["first_stop"][riders], routes.riders["max_legs"][riders]
    vehicles, nodes = routes.stops["vehicle"], routes.stops["node"]
    itineraries[:, 0] = vehicles[first]
    for column in range(2, itineraries.shape[1], 2):
        rows = np.flatnonzero(column < 2 * max_legs)
        rows = rows[vehicles[first[rows] + column] != NONE]
        itineraries[rows, column - 1] = nodes[first[rows] + column]
        itineraries[rows, column] = vehicles[first[rows] + column]
    return itineraries


def transferring_riders(routes: Routes) -> Ints:
    """The riders who are booked with a transfer."""
    rows = np.flatnonzero(routes.riders["max_legs"] > 1)
    return rows[routes.stops["vehicle"][routes.riders["first_stop"][rows] + 2] != NONE]
