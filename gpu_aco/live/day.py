"""All that a live plan holds, and the steps that its calls share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.candidates.obstacles import Reason
from gpu_aco.live.growing_routes import GrowingRoutes
from gpu_aco.live.rows import abridged, only
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Change, Leg, Omission, Plan
from gpu_aco.model.problem import Problem, time_price
from gpu_aco.plans.changes import change_of, in_order
from gpu_aco.plans.earlier import InitialPlan
from gpu_aco.plans.going_on import complete_journeys, scheduled_plan, set_times
from gpu_aco.plans.initial import vehicles_by_id
from gpu_aco.plans.links import drop_stranded, stranded_riders
from gpu_aco.plans.restoring import Restored, restore
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_one
from gpu_aco.routes.build import Outset, describe_riders, transfer_penalty
from gpu_aco.routes.state import EPSILON, NONE, Fleet, Routes, as_bytes, open_fleet
from gpu_aco.spatial.index import SpatialIndex, build_spatial_index
from gpu_aco.spatial.landmarks import Landmarks

Result = TypeVar("Result")

# How long before the first given time a driver with no earliest departure may set out, for riders yet to
# come. Any longer, and float64 could not hold their times to the plan's precision.
HEAD_START = 1e7
_SPARE_SHARE = 8  # one record for a vehicle yet to come is kept for every so many
_SEARCHED = {each.name: each for each in (Reason.linked_unserved, Reason.crowded_out, Reason.no_connection)}
_REACH = 24  # transfers may connect thousands of vehicles, and an edit hardly bears on the far ones
_TRIED = 8  # journeys with transfers


class Day:
    """Riders keep their rows. One who is cancelled stays in `problem`, with a blank id."""

    def __init__(self, problem: Problem, roads: Roads, earlier: InitialPlan | None) -> None:
        spare = len(problem.vehicles) // _SPARE_SHARE
        start = restore(problem, roads, earlier, Outset(head_start=HEAD_START, spare_vehicles=spare))
        self.frame, self.past, self.schedule, routes = start.frame, start.past, start.schedule, start.routes
        landmarks = Landmarks(problem.network, roads, routes, seed=0)
        by_time = build_spatial_index(replace(routes, metric=False), landmarks)
        self.finder = JourneyFinder(landmarks, by_time._replace(metric=routes.metric), routes.vehicles)
        complete_journeys(problem, start, self.finder)
        self._complete_groups(problem, start)
        set_times(problem, start, routes, earlier)

        self.schedule.reach = _REACH
        self.growing = GrowingRoutes(routes, problem, self.frame, roads.oracle())
        self.schedule.make_room(len(self.fleet.stops))
        self.rows = {name: row for row, name in enumerate(problem.riders.id)}  # of those not cancelled
        self.vehicles = vehicles_by_id(problem, self.frame)  # of those that have a record
        self.spare_vehicles = list(range(len(routes.vehicles) - 1, len(routes.vehicles) - spare - 1, -1))
        self.searched: dict[str, Reason] = {}  # by unserved rider: what the last search for them found
        self.note_search(earlier.plan.unserved if earlier else [])
        self.in_use: tuple[Ints, SpatialIndex] | None = (
            None  # vehicle records, and their index, once asked for
        )
        self.set_problem(problem)
        self._hold(np.flatnonzero(routes.served))
        self.advance(self.past.now)

    def _complete_groups(self, problem: Problem, start: Restored) -> None:
        """Book those who are linked to a served rider, or else leave the whole group out."""
        routes, linked = start.routes, problem.riders.linked
        fleet, served = open_fleet(routes, self.roads.oracle()), routes.served
        groups = set(linked[served].tolist()) - {""}
        for row in np.flatnonzero(~served & (start.obstacle == 0)).tolist():
            if linked[row] in groups:
                any(book_one(fleet, row, each) for each in self.finder.journeys(fleet, row, _TRIED))
        if len(stranded := stranded_riders(problem, routes)):
            drop_stranded(problem, routes, self.past, stranded)

    @property
    def roads(self) -> Roads:
        return self.past.roads

    @property
    def routes(self) -> Routes:
        return self.growing.routes

    @property
    def fleet(self) -> Fleet:
        return self.growing.fleet(self.roads.oracle())

    def set_problem(self, problem: Problem) -> None:
        self.problem, self.abridged = problem, abridged(problem)
        self.past.roads, self.past.network = self.roads_for(problem.network), problem.network

    def note_search(self, unserved: list[Omission]) -> None:
        self.searched |= {each.id: _SEARCHED[each.reason] for each in unserved if each.reason in _SEARCHED}

    def unserved_rows(self) -> Ints:
        present = np.array(list(self.rows.values()), np.int64)
        return present[~self.routes.served[present]]

    def roads_for(self, network: Network) -> Roads:
        return self.roads if len(network) == self.roads.size else self.roads.extended(network)

    def without_the_cancelled(self, problem: Problem) -> Problem:
        return replace(problem, riders=only(problem.riders, list(self.rows.values())))

    def describe(self, problem: Problem, roads: Roads, rows: slice | Ints) -> Records:
        """Riders' own terms, and their own vehicles."""
        riders = describe_riders(problem, roads, self.frame, rows)
        if ((own := problem.riders.own_vehicle[rows]) != NONE).any():
            riders["own_vehicle"] = self.frame.vehicle_of_row[own]
        return riders

    def describe_again(self, rows: Ints) -> None:
        """Give riders who are not booked their own terms back, as the fleet now stands."""
        old, new = self.routes.riders[rows], self.describe(self.problem, self.roads, rows)
        for name in ("first_stop", "needs", "further"):
            new[name] = old[name]
        new["max_legs"] = np.minimum(new["max_legs"], old["max_legs"])
        self.routes.riders[rows] = new

    def drives(self, own_vehicle: int) -> bool:
        """Whether a rider's own vehicle, if any, has set out."""
        return own_vehicle != NONE and self.past.progress["last"][own_vehicle] != NONE

    def stops_of(self, row: int) -> Ints:
        """A rider's stops that are on routes, in the order of the journey."""
        fleet = self.fleet
        ids = fleet.riders["first_stop"][row] + np.arange(2 * fleet.riders["max_legs"][row])
        return ids[fleet.stops["vehicle"][ids] != NONE]

    def legs(self, row: int, network: Network | None = None, times: Floats | None = None) -> list[Leg]:
        """By default, as the plan has them."""
        ids, nodes = self.stops_of(row), (network or self.problem.network).id
        stops, clock = self.fleet.stops[ids], (self.schedule.times[ids] if times is None else times).tolist()
        vehicles = [self.problem.vehicles.id[row] for row in self.frame.vehicle_rows[stops["vehicle"][::2]]]
        places = [nodes[self.past.node_of(stop)] for stop in stops]
        return list(map(Leg, vehicles, places[::2], places[1::2], clock[::2], clock[1::2]))

    def forget_times(self, row: int, kept_stops: int = 0) -> None:
        first, legs = (int(self.fleet.riders[name][row]) for name in ("first_stop", "max_legs"))
        self.schedule.forget(slice(first + kept_stops, first + 2 * legs))

    def sparingly(
        self, fleet: Fleet, itinerary: Ints, attempt: Callable[[], Result], *, for_good: bool = True
    ) -> Result:
        """Try a booking with no promised boarding moved, and only if that fails with them free to move."""
        with self.schedule.sparing(
            fleet, itinerary[::2][itinerary[::2] != NONE], for_good=for_good
        ) as any_held:
            result = attempt()
        return attempt() if any_held and not result else result

    def publish(self, vehicles: list[int], booked: Mapping[int, list[Leg]]) -> list[Change]:
        """Time these vehicles after an edit, and return whose journeys that changes.

        `booked` holds the riders whom the edit booked, each with the legs that they had, if any.
        """
        routes, schedule, names = self.routes, self.schedule, self.problem.riders.id
        retimed = schedule.propose(routes, np.array(vehicles, np.int64))
        moved = routes.stops["rider"][retimed.stops[retimed.times != schedule.times[retimed.stops]]]
        before = {row: self.legs(row) for row in np.unique(moved[moved != NONE]).tolist()} | dict(booked)
        schedule.adopt(routes, retimed, self.past.now)
        self._hold(np.array(list(booked), np.int64))
        if self.past.now > -math.inf:
            self.past.advance(self.fleet, schedule, self.past.now, retimed.vehicles)
        found = (
            change_of(self.problem.clock, names[row], old, self.legs(row))
            for row, old in before.items()
            if old
        )
        return in_order([change for change in found if change])

    def _hold(self, rows: Ints) -> None:
        """Keep these riders' boardings within max_shift from now on."""
        if self.schedule.max_shift < math.inf and len(rows):
            self.schedule.hold_pickups(self.routes.riders, rows)
            ids = (
                np.flatnonzero(np.isin(self.routes.stops["rider"], rows))
                if len(rows) > 1
                else self.stops_of(rows[0])
            )
            self.schedule.hold_boardings(self.fleet, ids, self.schedule.readings[ids])

    def advance(self, now: float) -> None:
        if now == -math.inf:
            return
        vehicles, rows = self.routes.vehicles, self.frame.vehicle_rows
        self.past.advance(self.fleet, self.schedule, now, np.flatnonzero(rows != NONE))
        at_home = np.flatnonzero(vehicles["at_home"].astype(bool) & (rows != NONE))
        for vehicle in at_home[
            self.routes.stops["late"][2 * at_home] < self.past.reading - EPSILON / 2
        ].tolist():
            self.retire(vehicle)  # it could no longer set out, were its owner's ride to fall through

    def retire(self, vehicle: int) -> None:
        """Take an empty vehicle's record out of use."""
        record = self.routes.vehicles[vehicle]
        if record["owner"] != NONE:
            self.routes.riders["own_vehicle"][record["owner"]] = NONE
        record["at_home"], record["boardings_left"], record["owner"] = True, 0, NONE
        del self.vehicles[self.problem.vehicles.id[self.frame.vehicle_rows[vehicle]]]
        self.frame.vehicle_rows[vehicle], self.in_use = NONE, None

    def try_unbook(self, rows: Ints) -> bool:
        """False, with nothing changed, if one has boarded or the routes hold only by way of their stops."""
        if self.past.has_made(self.routes, self.routes.riders["first_stop"][rows]).any():
            return False
        undo = self.undoing(self.past.has_short_cuts)
        if not (unbooked := self.past.unbook(self.fleet, rows)):
            undo()
        return unbooked

    def undoing(self, needed: bool) -> Callable[[], None]:
        """A way back from edits of the routes that may fail halfway. It takes a copy of them all."""
        routes = self.routes
        arrays = [routes.stops, routes.vehicles, routes.riders, self.past.progress] if needed else []
        copies = [as_bytes(each).copy() for each in arrays]

        def undo() -> None:
            for array, copy in zip(arrays, copies, strict=True):
                as_bytes(array)[:] = copy

        return undo

    def transfers_promised(self) -> dict[str, list[float]]:
        """The times first given for boardings after a transfer, where they are no longer the plan's."""
        stops, schedule = self.routes.stops, self.schedule
        promised, times = schedule.promised[: len(stops)], schedule.times[: len(stops)]
        rows = np.unique(stops["rider"][~np.isnan(promised) & (promised != times)]).tolist()
        found = {
            self.problem.riders.id[row]: schedule.promised[self.stops_of(row)[2::2]].tolist() for row in rows
        }
        return {name: times for name, times in found.items() if times}

    def plan(self, unserved: list[Omission]) -> Plan:
        """Prices that rest on who takes part are those of the problem as it now stands."""
        problem, present = self.problem, np.array(list(self.rows.values()), np.int64)
        riders = problem.riders
        direct = (
            self.roads.pairs(riders.origin[present], riders.destination[present])[0] / self.frame.top_speed
        )
        prices = self.routes.prices._replace(
            time_price=time_price(problem), transfer_penalty=transfer_penalty(problem, direct)
        )
        routes = replace(self.routes, prices=prices)
        frame = (
            self.frame if len(problem.vehicles) else replace(self.frame, vehicle_rows=np.empty(0, np.int64))
        )
        plan = scheduled_plan(problem, frame, routes, self.past, self.schedule, unserved)
        _, first, second = np.bincount(riders.rider_class[present], minlength=3).tolist()
        return replace(plan, summary=replace(plan.summary, riders={"1": first, "2": second}, backend="numpy"))
