"""Routes as compiled code takes them, with its scratch space."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.threads import spread
from gpu_aco.roads.oracle import TABLE, Oracle
from gpu_aco.routes.records import new_records
from gpu_aco.routes.state import MAX_LEGS, NONE, NOT_LISTED, STOP, VEHICLE, Routes, Uses

_MARKS = 131_072  # that one thread clears at a time
MOST_IN_TURN, _EDITS = 64, 2**25  # fleets that may edit one vehicle in turn, and the edits that each may make
INSERTIONS = 12  # how many ways of fitting one leg into its route are kept: the cheapest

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
        ("objective", "f8"),  # its change since the fleet was opened, by the bounds in `lost`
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
        *((f"uses_{rule}", "?") for rule in Uses._fields),
    ],
    align=True,
)


@by_reference
class Fleet(NamedTuple):
    """Routes opened for compiled code to edit in place, with its scratch space. For one thread."""

    stops: Records
    vehicles: Records
    riders: Records
    progress: Records
    loads: Floats
    periods: Records  # those of the route clock
    oracle: Oracle
    stop_log: Records  # STOP: old values, for undoing
    vehicle_log: Records  # VEHICLE
    insertions: Records  # INSERTION: a run of INSERTIONS for the journey's start, then one for each leg
    relaxed: Records  # STOP: a copy of one route, without its break
    itinerary: Ints  # of the rider who is being unbooked
    queue: Ints  # stops whose times are to be worked out again
    retimed: Ints  # (vehicles,) a linked list of those whose `lost` is out of date; NOT_LISTED for others
    state: Records  # FLEET_STATE, one record


NO_ROADS = Oracle(TABLE)  # for work that looks up no drive


def view_fleet(routes: Routes, oracle: Oracle = NO_ROADS, seed: int = 0) -> Fleet:
    """Ready the routes for pricing only, which many threads may do at once. With no log, edits fail."""
    state = new_records(2, FLEET_STATE)[:1]  # the spare record keeps other threads' data off its cache lines
    state[0] = (
        0.0,
        *routes.prices,
        routes.clock.fastest_rate,
        seed,
        0,
        0,
        0,
        0,
        0,
        NONE,
        routes.metric,
        *routes.uses,
    )
    return Fleet(
        routes.stops,
        routes.vehicles,
        routes.riders,
        routes.progress,
        routes.loads,
        routes.clock.periods,
        oracle,
        np.empty(0, STOP),
        np.empty(0, VEHICLE),
        np.empty((MAX_LEGS + 1) * INSERTIONS, INSERTION),
        np.empty(len(routes.stops) * routes.uses.breaks, STOP),
        np.empty(2 * MAX_LEGS, np.int32),
        np.empty(0, np.int32),
        np.empty(0, np.int32),
        state,
    )


def forget_edits(routes: Routes) -> None:
    """Clear the marks of earlier edits, since each opened fleet counts its own from 0."""

    def clear(part: slice) -> None:
        routes.stops["logged"][part] = routes.vehicles["logged"][part] = 0

    spread(clear, len(routes.stops), _MARKS, routes.threads)


def open_fleet(routes: Routes, oracle: Oracle = NO_ROADS, seed: int = 0, shared: bool = False) -> Fleet:
    """Ready the routes for editing. Edits through the result change `routes`.

    Threads may edit different vehicles of `shared` routes, after one call of `forget_edits`.
    """
    if not shared:
        forget_edits(routes)
    fleet = view_fleet(routes, oracle, seed)
    # One edit saves each record once at most. Pages of a log that are never reached take no memory.
    stop_log, vehicle_log = (
        new_records(2 * len(records) + 16_384, records.dtype) for records in (routes.stops, routes.vehicles)
    )
    queue = np.empty(8 * len(routes.stops) + 65_536, np.int32)
    retimed = np.full(len(routes.vehicles), NOT_LISTED, np.int32)
    return fleet._replace(stop_log=stop_log, vehicle_log=vehicle_log, queue=queue, retimed=retimed)


def open_in_turn(routes: Routes, oracle: Oracle, number: int) -> Fleet:
    """A further fleet on routes that are open, which may edit the same vehicles at other times."""
    fleet = open_fleet(routes, oracle, shared=True)
    fleet.state["edit"] = number * _EDITS
    return fleet
