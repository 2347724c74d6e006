"""The fleet's routes, as records.

A route is a linked list of stops. Vehicle `v` departs at stop `2v` and arrives at stop `2v + 1`. Each rider
owns a block of later stops: board, alight, board, alight and so on, of which a journey uses the first few.

Moments are on the route clock (clock.py). Durations that a rule gives, such as a service time, are real.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Bools, Floats, Ints, Records
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.clock import RouteClock

NONE = -1  # in any field that holds an index
NOT_LISTED = -2  # in a linked list, which NONE ends
EPSILON = 1e-7  # times and loads this close are equal: above float noise, below the plan's 1e-6
MAX_LEGS = 8
NO_LIMIT = 2**31 - 1  # of a vehicle's boardings
INSERTIONS = 12  # how many ways of fitting one leg into its route are kept: the cheapest

# A rider is never given up for any number of riders of a later priority. PROMISED riders keep their
# itineraries, and LINKED_TO_PROMISED ones must be served for those to be.
PROMISED, LINKED_TO_PROMISED, CLASS_1, CLASS_2 = range(4)
PRIORITIES = 4

DEPART, PICKUP, TRANSFER_OUT, TRANSFER_IN, DROPOFF, ARRIVE = range(6)  # the roles of a stop

# Threads edit neighbouring stops and vehicles, so each of those records fills whole cache lines.
_CACHE_LINE = 64

STOP = np.dtype(
    [
        ("node", "i4"),
        ("next", "i4"),
        ("vehicle", "i4"),  # NONE while the stop is on no route
        ("aboard", "i2"),  # riders in the vehicle when it leaves
        ("role", "i1"),
        ("prefers_late", "?"),  # any time before `closes` is too early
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
        ("rider", "i4"),  # NONE at a route's ends
        ("id", "i4"),  # the stop's own index
        ("logged", "i4"),  # the last edit that saved this stop to the undo log
        # A lower bound on the rider's lost time that ends here: the wait and the transfer penalty at a
        # transfer's boarding, idle time and a short leg at an alighting, and time too early anywhere.
        ("lost", "f4"),
    ],
    align=True,
)

VEHICLE = np.dtype(
    [
        ("pace", "f8"),  # route-clock time for one unit of road time
        ("stop_time", "f8"),
        ("unit_cost", "f8"),
        ("offers", "u4"),  # a bit for each tag
        ("boardings_left", "i4"),
        ("id", "i4"),
        ("max_riders", "i4"),
        ("at_home", "i4"),  # the owner rides, so nobody can board
        ("further", "i4"),  # its row of Routes.further
        ("origin", "i4"),
        ("destination", "i4"),  # or OPEN_END
        ("leaves", "f8"),  # the earliest departure
        ("due", "f8"),  # the latest arrival
        ("seats", "f8"),  # capacity less the load already aboard
        ("direct_length", "f8"),  # of the driver's own trip
        ("direct_time", "f8"),
        ("max_duration", "f8"),  # from departure to arrival, on the route clock at its fastest
        ("owner", "i4"),  # the rider whose own vehicle this is
        ("logged", "i4"),
        ("open_from", "i4"),  # new stops may only follow this one; before the day begins, the departure
        ("passing", "?"),  # it only drives by the node of `open_from`, so a stop there costs the stop_time
        ("padding", "i8"),
    ],
    align=True,
)
assert STOP.itemsize % _CACHE_LINE == VEHICLE.itemsize % _CACHE_LINE == 0

RIDER = np.dtype(
    [
        ("origin", "i4"),
        ("destination", "i4"),
        ("first_stop", "i4"),
        ("max_legs", "i4"),  # the block holds two stops for each
        ("priority", "i4"),
        ("needs", "u4"),  # a bit for each tag
        ("further", "i4"),  # its row of Routes.further; NONE if that is all 0
        ("own_vehicle", "i4"),
        ("demand", "f8"),
        ("service", "f8"),
        ("pickup_opens", "f8"),
        ("pickup_closes", "f8"),
        ("dropoff_opens", "f8"),
        ("dropoff_closes", "f8"),
        ("min_wait", "f8"),  # from the start of alighting to the start of the next boarding
        ("max_wait", "f8"),  # these two are on the route clock at its fastest
        ("max_ride", "f8"),
        ("direct_time", "f8"),  # on the route clock, in a private car at the fleet's top speed
        ("wanted_at", "f8"),  # the latest time of a rider who gave no earliest one
        ("wanted_role", "i4"),  # the stop that `wanted_at` is for: PICKUP, DROPOFF or NONE
        ("next_linked", "i4"),  # linked riders form a ring
        ("absences", "i4"),  # how often the search has failed to insert this rider
        ("frozen", "?"),  # the journey has begun, so the search leaves its stops where they are
    ],
    align=True,
)

# One way of fitting a leg into a route, given one way of fitting the legs before it.
INSERTION = np.dtype(
    [
        ("parent", "i4"),
        ("board_after", "i4"),
        ("alight_after", "i4"),  # equal to board_after: straight after boarding
        ("cost", "f8"),  # added to the objective by the journey so far
        ("early", "f8"),  # the range of times for alighting
        ("late", "f8"),
        ("riding", "f8"),  # the least time since the first boarding
        ("latest_start", "f8"),  # of the first boarding
    ],
    align=True,
)

FLEET_STATE = np.dtype(
    [
        (
            "objective",
            "f8",
        ),  # the change in cost + penalty since the fleet was opened, by the bounds in `lost`
        ("detour_cost", "f8"),
        ("time_price", "f8"),
        ("transfer_penalty", "f8"),
        ("fastest_rate", "f8"),  # of the route clock
        ("random", "u8"),
        ("work", "i8"),  # counts what takes time, so that effort can be measured without a clock
        ("logged_stops", "i8"),  # the lengths of the two undo logs
        ("logged_vehicles", "i8"),
        ("edit", "i4"),  # counts edits, to tell whether a record is already in the log
        ("queued", "i4"),  # the length of Fleet.queue
        ("last_retimed", "i4"),  # the head of the list in Fleet.retimed
        ("metric", "?"),  # as Roads.metric
    ],
    align=True,
)


class Prices(NamedTuple):
    detour_cost: float  # for a unit of distance
    time_price: float  # for a unit of a rider's time
    transfer_penalty: float  # a time


@dataclass(frozen=True, eq=False)
class Routes:
    """Everything that is booked, and all that is needed to price it."""

    stops: Records  # STOP
    vehicles: Records  # VEHICLE
    riders: Records  # RIDER
    further: Floats  # (rows, kinds): further capacities of vehicles, and further demands of riders
    prices: Prices
    clock: RouteClock
    metric: bool

    def copy(self) -> "Routes":
        return replace(self, stops=take(self.stops), vehicles=take(self.vehicles), riders=take(self.riders))

    @property
    def served(self) -> Bools:
        return self.stops["vehicle"][self.riders["first_stop"]] != NONE

    def with_linked(self, riders: Bools) -> Bools:
        """These riders, and all who are linked to one of them."""
        found, ring = riders.copy(), self.riders["next_linked"]
        rows = np.flatnonzero(found & (ring != NONE))
        while len(rows := ring[rows][~found[ring[rows]]]):
            found[rows] = True
        return found


def new_records(count: int, dtype: np.dtype) -> Records:
    """Records that start on a cache line, and hold anything."""
    raw = np.empty(count * dtype.itemsize + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + count * dtype.itemsize].view(dtype)


def as_bytes(records: Records) -> Records:
    """NumPy copies records several times faster in this form."""
    return records.view(f"V{records.itemsize}")


def take(records: Records, rows: Ints | None = None) -> Records:
    """A copy of some records, or of all."""
    return joined(records) if rows is None else as_bytes(records).take(rows).view(records.dtype)


def joined(*parts: Records) -> Records:
    whole = new_records(sum(map(len, parts)), parts[0].dtype)
    np.concatenate([np.ascontiguousarray(part).view(np.uint8) for part in parts], out=whole.view(np.uint8))
    return whole


@by_reference
class Fleet(NamedTuple):
    """Routes opened for compiled code to edit in place, with its scratch space. For one thread."""

    stops: Records
    vehicles: Records
    riders: Records
    further: Floats
    periods: Records  # those of the route clock
    oracle: Oracle
    stop_log: Records  # STOP: old values, for undoing
    vehicle_log: Records  # VEHICLE
    insertions: Records  # INSERTION: a run of INSERTIONS for the journey's start, then one for each leg
    queue: Ints  # stops whose times are to be worked out again
    retimed: Ints  # (vehicles,) a linked list of those whose `lost` is out of date; NOT_LISTED for others
    state: Records  # FLEET_STATE, one record


def view_fleet(routes: Routes, oracle: Oracle) -> Fleet:
    """Ready the routes for pricing only, which many threads may do at once. With no log, edits fail."""
    state = new_records(2, FLEET_STATE)[:1]  # the spare record keeps other threads' data off its cache lines
    state[0] = (0.0, *routes.prices, routes.clock.fastest_rate, 0, 0, 0, 0, 0, 0, NONE, routes.metric)
    return Fleet(
        routes.stops,
        routes.vehicles,
        routes.riders,
        routes.further,
        routes.clock.periods,
        oracle,
        np.empty(0, STOP),
        np.empty(0, VEHICLE),
        np.empty((MAX_LEGS + 1) * INSERTIONS, INSERTION),
        np.empty(0, np.int32),
        np.empty(0, np.int32),
        state,
    )


def forget_edits(routes: Routes) -> None:
    """Clear the marks of earlier edits, since each opened fleet counts its own from 0."""
    routes.stops["logged"] = routes.vehicles["logged"] = 0


def open_fleet(routes: Routes, oracle: Oracle, seed: int = 0, shared: bool = False) -> Fleet:
    """Ready the routes for editing. Edits through the result change `routes`.

    Threads may edit different vehicles of `shared` routes, after one call of `forget_edits`.
    """
    if not shared:
        forget_edits(routes)
    fleet = view_fleet(routes, oracle)
    fleet.state["random"] = seed
    # One edit saves each record once at most. Pages of a log that are never reached take no memory.
    stop_log, vehicle_log = (
        new_records(2 * len(records) + 16_384, records.dtype) for records in (routes.stops, routes.vehicles)
    )
    queue, retimed = (
        np.empty(8 * len(routes.stops) + 65_536, np.int32),
        np.full(len(routes.vehicles), NOT_LISTED, np.int32),
    )
    return fleet._replace(stop_log=stop_log, vehicle_log=vehicle_log, queue=queue, retimed=retimed)
