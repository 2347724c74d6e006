"""Stays: a rider boards at least `min_stay` after the last alighting of the rider whom they come `after`.

A stop has room for one time lag, and these stops may need theirs for a longest ride. So a stay is kept in the
riders' records, and holds while both riders are booked.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inner
from gpu_aco.model.arrays import Floats, Ints, Objects, Record, Records
from gpu_aco.routes.clock import real_times, shifted
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.pending import enqueue
from gpu_aco.routes.records import joined
from gpu_aco.routes.state import DROPOFF, NONE, PICKUP, TIE, Routes
from gpu_aco.routes.stops import blank_stops, dropoff_of, dropoffs_of, is_booked, is_made


def tie_riders(riders: Records, ids: list[str], after: Objects) -> None:
    """From each rider's id and value of `after`. An id that nobody has is no rule."""
    riders["after"] = riders["first_follower"] = NONE
    rows = np.flatnonzero(after != "").tolist()
    row_of = {name: row for row, name in enumerate(ids)} if rows else {}
    for row in rows:
        if (earlier := row_of.get(after[row])) is not None:
            riders["after"][row], riders["next_follower"][row] = earlier, riders["first_follower"][earlier]
            riders["first_follower"][earlier] = row


@inner
def earliest_pickup(fleet: Fleet, rider: Record) -> float:
    dropoff = NONE if rider.after == NONE else dropoff_of(fleet, fleet.riders[rider.after])
    return (
        -math.inf if dropoff == NONE else shifted(fleet.periods, fleet.stops[dropoff].early, rider.min_stay)
    )


@inner
def latest_dropoff(fleet: Fleet, rider: Record) -> float:
    latest, row = math.inf, rider.first_follower
    while row != NONE:
        follower = fleet.riders[row]
        if follower.after != NONE and is_booked(fleet, row):
            latest = min(
                latest, shifted(fleet.periods, fleet.stops[follower.first_stop].late, -follower.min_stay)
            )
        row = follower.next_follower
    return latest


@inner
def enqueue_other_ends(fleet: Fleet, stop: Record) -> None:
    """Of the stays that begin or end at a stop."""
    rider = fleet.riders[stop.rider]
    if stop.role == PICKUP and rider.after != NONE:
        dropoff = dropoff_of(fleet, fleet.riders[rider.after])
        if dropoff != NONE and not is_made(fleet, fleet.stops[dropoff]):
            enqueue(fleet, dropoff)
    row = rider.first_follower if stop.role == DROPOFF else NONE
    while row != NONE:
        follower = fleet.riders[row]
        if follower.after != NONE and is_booked(fleet, row) and not follower.made:
            enqueue(fleet, follower.first_stop)
        row = follower.next_follower


class Stays(NamedTuple):
    """Those of which both riders are booked."""

    followers: Ints
    dropoffs: Ints
    pickups: Ints
    least: Floats

    def lengths(self, periods: Records, times: Floats) -> Floats:
        return real_times(periods, times[self.pickups]) - real_times(periods, times[self.dropoffs])


def stays_of(routes: Routes | Fleet) -> Stays:
    riders, stops = routes.riders, routes.stops
    in_use = routes.uses.stays if isinstance(routes, Routes) else routes.state["uses_stays"][0]
    rows = np.flatnonzero(riders["after"] != NONE) if in_use else np.empty(0, np.int64)
    pickups, dropoffs = riders["first_stop"][rows], dropoffs_of(routes, riders["after"][rows])
    both = (stops["vehicle"][pickups] != NONE) & (dropoffs != NONE)
    return Stays(rows[both], dropoffs[both], pickups[both], riders["min_stay"][rows[both]])


def shorten_stays(fleet: Fleet, ids: Ints, times: Floats) -> None:
    """To what these times allow, for the pickups among some stops."""
    stays = stays_of(fleet)
    chosen = np.isin(stays.pickups, ids)
    fleet.riders["min_stay"][stays.followers[chosen]] = np.minimum(
        stays.least, stays.lengths(fleet.periods, times)
    )[chosen]


def with_ties(part: Routes, stays: Stays, numbers: Ints, times: Floats) -> Routes:
    """Routes for timing only, in which the stays are plain time lags between further stops at the end.

    `numbers` gives each stay's dropoff and pickup in `part`, as two rows. One that is NONE keeps its `times`.
    A TIE just after the dropoff and one just before the pickup allow the very same times as the stay does.
    """
    (dropoffs, pickups), clock = numbers, part.clock
    both = (dropoffs != NONE) & (pickups != NONE)
    stops = joined(part.stops, blank_stops(len(part.stops), 2 * int(both.sum())))
    only = (dropoffs != NONE) & ~both
    np.minimum.at(
        stops["closes"], dropoffs[only], clock.shifted(times[stays.pickups[only]], -stays.least[only])
    )
    only = (pickups != NONE) & ~both
    np.maximum.at(
        stops["opens"], pickups[only], clock.shifted(times[stays.dropoffs[only]], stays.least[only])
    )
    for first, dropoff, pickup, least in zip(
        range(len(part.stops), len(stops), 2), dropoffs[both], pickups[both], stays.least[both], strict=True
    ):
        begins, ends = stops[first], stops[first + 1]
        _add_tie(stops, begins, stops[dropoff], dropoff, stops["next"][dropoff])
        _add_tie(stops, ends, stops[pickup], stops["previous"][pickup], pickup)
        for name in ("service", "drive"):
            begins[name], stops[name][dropoff] = stops[name][dropoff], 0.0
        begins["paired"] = first + 1
        begins["max_lag"] = -least
        ends["paired"] = first
        ends["max_lag"] = math.inf
    return replace(part, stops=stops, uses=part.uses._replace(stays=False))


def _add_tie(stops: Records, tie: Record, beside: Record, before: int, following: int) -> None:
    for name in ("node", "vehicle", "early", "late"):
        tie[name] = beside[name]
    tie["role"], tie["opens"], tie["closes"] = TIE, -math.inf, math.inf
    tie["previous"], tie["next"] = before, following
    stops["next"][before] = stops["previous"][following] = tie["id"]
