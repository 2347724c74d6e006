"""The fleet's routes, as records.

A route is a linked list of stops. Vehicle `c` departs at stop `2c` and arrives at stop `2c + 1`. Each rider
owns a block of later stops: board, alight, board, alight and so on, of which a journey uses the first few.

Times count from the instance's first given time, so a plan does not depend on where the clock starts.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Ints, Records
from gpu_aco.roads.oracle import Oracle

NONE = -1
EPSILON = 1e-7  # times and loads this close are equal: above float noise, below the plan's 1e-6
MAX_LEGS = 8
INSERTIONS = 12  # how many ways of fitting one leg into its route are kept, cheapest first

# A rider's priority says whom the search may trade for whom: never a lower priority for a higher one.
PROMISED, CLASS_1, CLASS_2 = 0, 1, 2
PRIORITIES = 3

STOP = np.dtype(
    [
        ("node", "i4"),
        ("vehicle", "i4"),  # NONE while the stop is on no route
        ("next", "i4"),
        ("aboard", "i4"),  # riders in the vehicle when it leaves
        ("early", "f8"),  # the earliest start of the action; together, these are a valid schedule
        ("late", "f8"),  # the latest start that keeps every later promise
        ("service", "f8"),  # how long the action holds the vehicle
        ("drive", "f8"),  # this vehicle's time to the next stop
        ("length", "f8"),  # the distance to the next stop
        ("free", "f8"),  # spare capacity when the vehicle leaves
        ("opens", "f8"),  # the stop's own window
        ("closes", "f8"),
        ("load_change", "f8"),  # the capacity taken here; negative at an alighting
        ("cost", "f8"),  # of the drive to the next stop, riders included
        ("wait", "f8"),  # at a transfer's boarding, the shortest wait that the two routes allow
        # A time lag joins a transfer's two stops, or the two ends of a journey with a longest ride:
        # min_lag <= this stop's time - the tied stop's time <= max_lag.
        ("min_lag", "f8"),
        ("max_lag", "f8"),
        ("paired", "i4"),
        ("previous", "i4"),
        ("rider", "i4"),  # NONE at a route's ends, and for a rider who must not be moved
        ("id", "i4"),  # the stop's own index, for the undo log
        ("logged", "i4"),  # the last edit that saved this stop to the undo log
        ("role", "i4"),
    ],
    align=True,
)
DEPART, PICKUP, TRANSFER_OUT, TRANSFER_IN, DROPOFF, ARRIVE = range(6)

VEHICLE = np.dtype(
    [
        ("origin", "i4"),
        ("destination", "i4"),
        ("leaves", "f8"),  # the earliest departure
        ("due", "f8"),  # the latest arrival
        ("pace", "f8"),  # 1 / speed
        ("seats", "f8"),  # capacity less the load already aboard
        ("unit_cost", "f8"),
        ("direct_length", "f8"),
        ("queued", "i4"),  # waiting to be retimed
        ("next_queued", "i4"),
    ],
    align=True,
)

RIDER = np.dtype(
    [
        ("origin", "i4"),
        ("destination", "i4"),
        ("first_stop", "i4"),
        ("max_legs", "i4"),  # the block holds two stops for each
        ("demand", "f8"),
        ("service", "f8"),
        ("pickup_opens", "f8"),
        ("pickup_closes", "f8"),
        ("dropoff_opens", "f8"),
        ("dropoff_closes", "f8"),
        ("max_ride", "f8"),
        ("min_wait", "f8"),  # from the start of alighting to the start of the next boarding
        ("max_wait", "f8"),
        ("direct_time", "f8"),  # in a private car at the fleet's top speed
        ("absences", "i8"),  # how often the search has failed to seat this rider
        ("priority", "i4"),
    ],
    align=True,
)

# One way of fitting a leg into a route, given one way of fitting the legs before it.
INSERTION = np.dtype(
    [
        ("parent", "i4"),
        ("board_after", "i4"),
        ("alight_after", "i4"),  # equal to board_after: straight after boarding
        ("cost", "f8"),  # added by the journey so far
        ("early", "f8"),  # the range of times for alighting
        ("late", "f8"),
        ("riding", "f8"),  # the least time since the first boarding
        ("latest_start", "f8"),  # of the first boarding
    ],
    align=True,
)

EDIT_STATE = np.dtype(
    [
        ("cost", "f8"),  # the change since the fleet was opened
        ("detour_cost", "f8"),
        ("wait_price", "f8"),
        ("random", "u8"),
        ("log_length", "i8"),
        ("edit", "i4"),  # counts edits, to tell whether a stop is already in the log
        ("queue_head", "i4"),
        ("queue_tail", "i4"),
        ("delayed", "i4"),  # some stop has become later while the queue was worked
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Routes:
    """Everything that is booked, and all that is needed to price it."""

    stops: Records  # STOP
    vehicles: Records  # VEHICLE
    riders: Records  # RIDER
    detour_cost: float
    wait_price: float

    def copy(self) -> "Routes":
        return replace(self, stops=take(self.stops), vehicles=take(self.vehicles), riders=take(self.riders))

    @property
    def served(self) -> Bools:
        return self.stops["vehicle"][self.riders["first_stop"]] != NONE


def take(records: Records, rows: Ints | None = None) -> Records:
    """A copy of some records, or of all. As raw bytes, NumPy copies them several times faster."""
    raw = records.view(f"V{records.itemsize}")
    return (raw.copy() if rows is None else raw.take(rows)).view(records.dtype)


def joined(head: Records, tail: Records) -> Records:
    return np.concatenate([head.view(np.uint8), tail.view(np.uint8)]).view(head.dtype)


class Fleet(NamedTuple):
    """Routes opened for compiled code to edit in place, with its scratch space. For one thread."""

    stops: Records
    vehicles: Records
    riders: Records
    oracle: Oracle
    log: Records  # STOP: old values, for undoing
    insertions: Records  # INSERTION: a run of INSERTIONS for the journey's start, then one for each leg
    edit_state: Records  # LEDGER, one record


def view_fleet(routes: Routes, oracle: Oracle) -> Fleet:
    """Ready the routes for pricing only, which many threads may do at once. With no log, edits fail."""
    edit_state = np.zeros(1, EDIT_STATE)
    edit_state["detour_cost"], edit_state["wait_price"] = routes.detour_cost, routes.wait_price
    edit_state["queue_head"] = NONE
    insertions = np.empty((MAX_LEGS + 1) * INSERTIONS, INSERTION)
    return Fleet(
        routes.stops, routes.vehicles, routes.riders, oracle, np.empty(0, STOP), insertions, edit_state
    )


def open_fleet(routes: Routes, oracle: Oracle, seed: int = 0) -> Fleet:
    """Ready the routes for editing. Edits through the result change `routes`."""
    fleet = view_fleet(routes, oracle)
    fleet.edit_state["random"] = seed
    routes.stops["logged"] = 0
    # One edit saves each stop once at most. Pages of the log that are never reached take no memory.
    return fleet._replace(log=np.empty(2 * len(routes.stops) + 16_384, STOP))
