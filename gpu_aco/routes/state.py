"""The fleet's routes, as records. Only this package writes them.

A route is a linked list of stops, from a vehicle's `start` to its arrival. The start is the departure, and
once that is made, the vehicle's position. Stops that are made leave the route, and no edit reaches them.
Following `next` from the departure gives the stops as a plan lists them: those made, and then those to come.

The departures and arrivals come first in `Routes.stops`, then any positions and breaks, then a block for each
rider: board, alight, board, alight and so on, of which a journey uses the first few. stops.py finds them.

Moments are on the route clock (clock.py). Durations that a rule gives, such as a service time, are real.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Records
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.records import CACHE_LINE, as_bytes, copied

NONE = -1  # in any field that holds an index
NOT_LISTED = -2  # in a linked list, which NONE ends
EPSILON = 1e-7  # times and loads this close are equal: above float noise, below the plan's 1e-6
MAX_LEGS = 8
NO_LIMIT = 2**31 - 1  # of a vehicle's boardings

# A rider is never given up for any number of riders of a later priority. PROMISED riders keep their
# itineraries, and LINKED_TO_PROMISED ones must be served for those to be. Those with a car arrive anyway.
PRIORITIES = 5
PROMISED, LINKED_TO_PROMISED, CLASS_1, CLASS_2, HAS_CAR = range(PRIORITIES)
EVERYONE = PRIORITIES - 1  # as the last priority of some riders

# The roles of a stop. A POSITION is the node at which a vehicle under way can next turn, and its time is when
# the vehicle is ready to go on from there. A TIE is only in copies that are timed: see stays.py.
ROLES = 9
DEPART, PICKUP, TRANSFER_OUT, TRANSFER_IN, DROPOFF, TIE, ARRIVE, POSITION, BREAK = range(ROLES)

LATER, EARLIER = 1, -1  # which way somebody would like a stop to move; 0 is neither

# Where a vehicle's break is. NOT_OWED: it has none, or has taken it. LIFTED: nowhere, during an edit.
NOT_OWED, LIFTED, AFTER_STOP, BEFORE_STOP, BEFORE_DEPARTURE, AFTER_ARRIVAL = range(6)

STOP = np.dtype(
    [
        ("node", "i4"),
        ("next", "i4"),
        ("vehicle", "i4"),  # NONE while the stop is neither on a route nor made
        ("aboard", "i2"),  # riders in the vehicle when it leaves
        ("role", "i1"),
        ("leaning", "i1"),  # LATER, EARLIER or 0
        ("early", "f8"),  # the earliest start of the action; together, these are a valid schedule
        ("late", "f8"),  # the latest start from which the rest of the schedule can be kept
        ("service", "f8"),  # how long the action holds the vehicle
        ("drive", "f8"),  # this vehicle's time to the next stop, with its stop_time there
        ("length", "f8"),  # the distance to the next stop
        ("free", "f8"),  # spare capacity when the vehicle leaves
        ("slack", "f8"),  # how much longer `drive` can take, by the longest rides and the longest detour
        ("opens", "f8"),  # the stop's own window
        ("closes", "f8"),
        ("load_change", "f8"),  # the demand at a boarding, and its negative at an alighting
        # A time lag pairs a transfer's two stops, or the two ends of a journey or route of limited duration:
        # this stop's time - the paired stop's time <= max_lag.
        ("max_lag", "f8"),
        ("paired", "i4"),
        ("previous", "i4"),
        ("rider", "i4"),  # whose block it is in; NONE for a vehicle's own stops
        ("id", "i4"),  # the stop's own index
        ("logged", "i4"),  # the last edit that saved this stop to the undo log
        # A lower bound on the rider's lost time that ends here: the wait and the transfer penalty at a
        # transfer's boarding, idle time and a short leg at an alighting, and time too early or late anywhere.
        ("lost", "f4"),
    ],
    align=True,
)

VEHICLE = np.dtype(
    [
        ("pace", "f8"),  # route-clock time for one unit of road time
        ("stop_time", "f8"),
        ("unit_cost", "f8"),
        ("detour_cost", "f8"),
        ("opening_cost", "f8"),  # its fixed_cost while it does not drive, and otherwise 0
        ("distance_left", "f8"),  # of its max_distance
        ("offers", "u4"),  # a bit for each skill
        ("boardings_left", "i4"),
        ("id", "i4"),
        ("open_from", "i4"),  # new stops may only follow this one: the start, or a next stop that is settled
        ("start", "i4"),  # the first stop of its route
        ("break_place", "i1"),
        ("former_break_place", "i1"),  # before the break was lifted
        ("at_home", "?"),  # the owner rides, so nobody can board
        ("has_trip", "?"),  # of its own. With none, it drives only if it carries someone
        ("max_riders", "i4"),
        ("owner", "i4"),  # the rider whose own vehicle this is
        ("logged", "i4"),
        ("break_stop", "i4"),  # or NONE
        ("origin", "i4"),  # this and the next six are of the driver's own trip, however far it has got
        ("destination", "i4"),  # or OPEN_END
        ("leaves", "f8"),  # the earliest departure
        ("due", "f8"),  # the latest arrival
        ("max_duration", "f8"),  # from departure to arrival, on the route clock at its fastest
        ("direct_length", "f8"),
        ("direct_time", "f8"),
        ("seats", "f8"),  # capacity less the load already aboard
        ("max_distance", "f8"),
        ("fixed_cost", "f8"),
        ("break_duration", "f8"),
        ("bound_without_break", "f8"),  # of the departure or the arrival, while a break narrows its window
        ("padding", "i8", 2),
    ],
    align=True,
)
# Threads edit neighbouring stops and vehicles, so each of those records fills whole cache lines.
assert STOP.itemsize % CACHE_LINE == VEHICLE.itemsize % CACHE_LINE == 0

# How far a vehicle has got.
PROGRESS = np.dtype(
    [
        ("last_made", "i4"),  # the last stop that it has made, the arrival apart; NONE before the departure
        ("arrived", "?"),
        ("reached", "f8"),  # when it comes to its position; at the last stop made, when that stop ends
    ],
    align=True,
)

RIDER = np.dtype(
    [
        ("origin", "i4"),
        ("destination", "i4"),
        ("first_stop", "i4"),
        ("max_legs", "i4"),  # the block holds two stops for each
        ("priority", "i4"),
        ("needs", "u4"),  # a bit for each skill
        ("load_row", "i4"),  # of Routes.loads; NONE if that is all 0
        ("own_vehicle", "i4"),
        ("demand", "f8"),
        ("service", "f8"),  # of a boarding
        ("alight_service", "f8"),
        ("pickup_opens", "f8"),
        ("pickup_closes", "f8"),
        ("dropoff_opens", "f8"),
        ("dropoff_closes", "f8"),
        ("min_wait", "f8"),  # from the start of alighting to the start of the next boarding
        ("max_wait", "f8"),  # these two are on the route clock at its fastest
        ("max_ride", "f8"),
        ("direct_time", "f8"),  # on the route clock, in a private car at the fleet's top speed
        ("min_stay", "f8"),  # from the last alighting of the rider `after`
        ("wanted_at", "f8"),  # the time at the rider's anchor
        ("wanted_role", "i4"),  # the stop that `wanted_at` is for: PICKUP, DROPOFF or NONE
        ("next_linked", "i4"),  # linked riders form a ring
        ("after", "i4"),  # or NONE
        ("first_follower", "i4"),  # those who come after this rider are a list of `next_follower`
        ("next_follower", "i4"),
        ("absences", "i4"),  # how often the search has failed to insert this rider
        ("made", "i2"),  # how many stops of the block are made. Edits concern only the legs after those
        ("leaning", "i1"),  # of the stop that `wanted_at` is for
        ("rider_class", "i1"),
        ("has_car", "?"),
        ("alone", "?"),
        ("frozen", "?"),  # the search leaves the journey as it is
    ],
    align=True,
)

_EDITED = "stops", "vehicles", "riders", "progress"


class Prices(NamedTuple):
    time_price: float  # for a unit of a rider's time
    transfer_penalty: float  # a time


class Uses(NamedTuple):
    """The rules that some trip has. The others cost the search no time."""

    late: bool = False
    alone: bool = False
    stays: bool = False
    breaks: bool = False

    @staticmethod
    def of(vehicles: Records, riders: Records) -> "Uses":
        found = (
            riders["leaning"] == EARLIER,
            riders["alone"],
            riders["after"] != NONE,
            vehicles["break_stop"] != NONE,
        )
        return Uses._make(bool(each.any()) for each in found)


@dataclass(frozen=True, eq=False)
class Routes:
    """Everything that is booked, and all that is needed to price it."""

    stops: Records  # STOP
    vehicles: Records  # VEHICLE
    riders: Records  # RIDER
    progress: Records  # PROGRESS, for each vehicle; empty in routes that have no positions
    loads: Floats  # (vehicles + riders, load dimensions): capacities and then demands, seats apart
    prices: Prices
    clock: RouteClock
    metric: bool
    uses: Uses = Uses()  # noqa: RUF009 (a named tuple cannot change)
    threads: int = 1  # for work on the whole of the routes, such as a copy or a timetable

    def __getstate__(self) -> dict[str, object]:
        """Another process has no claim to this one's number of threads."""
        return vars(self) | {"threads": 1}

    def copy(self) -> "Routes":
        return replace(self, **{name: copied(getattr(self, name), self.threads) for name in _EDITED})

    def restore(self, copy: "Routes") -> None:
        """Go back, in place, to a copy of these routes."""
        for name in _EDITED:
            as_bytes(getattr(self, name))[:] = as_bytes(getattr(copy, name))

    @property
    def served(self) -> Bools:
        return self.stops["vehicle"][self.riders["first_stop"]] != NONE
