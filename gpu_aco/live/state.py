"""All that a live plan holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.candidates.obstacles import Reason
from gpu_aco.execution.deadline import Deadline
from gpu_aco.live.rows import abridged, edited, only
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Leg, Omission
from gpu_aco.model.problem import Problem
from gpu_aco.plans.groups import drop_partly_served
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_one
from gpu_aco.routes.build import BuildOptions
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.frame import top_speed, vehicles_by_id
from gpu_aco.routes.groups import form_groups, with_linked
from gpu_aco.routes.growing import GrowingRoutes
from gpu_aco.routes.riders import describe_riders, disown, renew_terms
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import blocks_of, legs_begun, stops_of
from gpu_aco.routes.together import rearrange
from gpu_aco.routes.vehicles import make_spare
from gpu_aco.spatial.index import SpatialIndex, build_spatial_index, with_locations
from gpu_aco.spatial.landmarks import Landmarks
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from gpu_aco.warm_start.finishing import set_times
from gpu_aco.warm_start.halfway import complete_journeys
from gpu_aco.warm_start.restoring import Start, restore

# How long before the first given time a driver with no earliest departure may set out, for riders yet to
# come. Any longer, and float64 could not hold their times to the plan's precision.
HEAD_START = 1e7
_SPARE_SHARE = 8  # one record for a vehicle yet to come is kept for every so many
_SEARCHED = {each.name: each for each in (Reason.linked_unserved, Reason.crowded_out, Reason.no_connection)}
_REACH = 24  # transfers may connect thousands of vehicles, and an edit hardly bears on the far ones
_TRIED = 8  # journeys with transfers


class LiveState:
    """Riders keep their rows. One who is cancelled stays in `problem`, with a blank id."""

    def __init__(self, problem: Problem, roads: Roads, earlier: EarlierPlan | None) -> None:
        options = BuildOptions(
            True, head_start=HEAD_START, spare_vehicles=len(problem.vehicles) // _SPARE_SHARE
        )
        start = restore(problem, roads, earlier, Deadline(None), options)
        self.frame, self.roads, self.times, routes = start.frame, roads, start.times, start.routes
        landmarks = Landmarks(problem.network, roads, routes, seed=0)
        self._index: SpatialIndex | None = build_spatial_index(replace(routes, metric=False), landmarks)
        self.finder = JourneyFinder(landmarks, self._index._replace(metric=routes.metric), routes.vehicles)
        complete_journeys(problem, start, self.finder)
        _complete_groups(problem, start, self.finder)
        set_times(problem, start, routes, earlier)

        self.times.reach = _REACH
        self.growing = GrowingRoutes(routes, problem, self.frame)
        self.times.make_room(len(self.fleet.stops))
        self.rows = {name: row for row, name in enumerate(problem.riders.id)}  # of those not cancelled
        self.vehicles = vehicles_by_id(problem, self.frame)  # of those that have a record
        self.searched: dict[str, Reason] = {}  # by unserved rider: what the last search for them found
        self.note_search(earlier.plan.unserved if earlier else [])
        self.set_problem(problem)
        self.times.hold_boardings(self.fleet, self.records_in_use)

    @property
    def routes(self) -> Routes:
        return self.growing.routes

    @property
    def fleet(self) -> Fleet:
        return self.growing.fleet(self.roads.oracle())

    @property
    def records_in_use(self) -> Ints:
        return np.flatnonzero(self.frame.vehicle_rows != NONE)

    @property
    def index(self) -> SpatialIndex:
        """Of the vehicles, by time alone."""
        if self._index is None:
            routes = replace(self.routes, riders=self.routes.riders[:0], metric=False)
            self._index = build_spatial_index(routes, self.finder.landmarks)
        return with_locations(self._index, self.finder.landmarks)

    def set_problem(self, problem: Problem) -> None:
        self.problem, self.abridged, self.roads = problem, abridged(problem), self.roads_for(problem.network)

    def set_fleet(self, problem: Problem, trip_times: Floats, added: Ints) -> None:
        """After a row of the vehicles has come or gone. `added` holds its record, if it got one."""
        self.set_problem(problem)
        self.frame = replace(self.frame, trip_times=trip_times, top_speed=top_speed(problem))
        self._index = None
        self.growing.fleet_changed(problem, self.frame, added)
        self.times.make_room(len(self.fleet.stops))

    def retire(self, vehicle: int) -> None:
        """Take an empty vehicle's record out of use."""
        disown(self.routes, vehicle)
        make_spare(self.routes, np.array([vehicle]))
        del self.vehicles[self.problem.vehicles.id[self.frame.vehicle_rows[vehicle]]]
        self.frame.vehicle_rows[vehicle] = NONE

    def edit_riders(self, rows: Ints | int, **cells: Any) -> None:
        self.problem = replace(self.problem, riders=edited(self.problem.riders, rows, **cells))
        if "after" in cells:
            self.growing.tie(self.problem.riders.id, self.problem.riders.after)
        if "linked" in cells:
            form_groups(self.routes.riders, self.problem.riders.linked)

    def note_search(self, unserved: list[Omission]) -> None:
        self.searched |= {each.id: _SEARCHED[each.reason] for each in unserved if each.reason in _SEARCHED}

    def unserved_rows(self) -> Ints:
        present = np.array(list(self.rows.values()), np.int64)
        return present[~self.routes.served[present]]

    def roads_for(self, network: Network) -> Roads:
        return self.roads if len(network) == self.roads.size else self.roads.extended(network)

    def without_the_cancelled(self, problem: Problem) -> Problem:
        return replace(problem, riders=only(problem.riders, list(self.rows.values())))

    def renew_terms(self, rows: Ints) -> None:
        """Give riders who are not booked their own terms back, as the fleet now stands."""
        renew_terms(self.routes, rows, describe_riders(self.problem, self.roads, self.frame, rows))

    def vehicles_of(self, rows: list[int]) -> list[int]:
        """Those that these riders ride or own."""
        stops, riders, chosen = self.routes.stops, self.routes.riders, np.array(rows, np.int64)
        vehicles = np.append(stops["vehicle"][blocks_of(riders, chosen)], riders["own_vehicle"][chosen])
        return list(vehicles[vehicles != NONE].tolist())

    def cars_left_at_home(self, rows: list[int]) -> list[int]:
        """The own vehicles of those among these riders who have begun a linked trip without theirs."""
        riders = self.routes.riders
        away = (riders["made"] > 0) & riders["has_car"]
        own = riders["own_vehicle"][rows][with_linked(riders, away)[rows]]
        return list(own[own != NONE].tolist())

    def legs(self, row: int, network: Network | None = None, shown: Floats | None = None) -> list[Leg]:
        """By default, as the plan has them."""
        fleet, nodes = self.fleet, (network or self.problem.network).id
        ids = stops_of(fleet, row)
        stops, times = fleet.stops[ids], (self.times.shown if shown is None else shown)[ids].tolist()
        vehicles = [self.problem.vehicles.id[row] for row in self.frame.vehicle_rows[stops["vehicle"][::2]]]
        places = [nodes[node] for node in stops["node"].tolist()]
        return list(map(Leg, vehicles, places[::2], places[1::2], times[::2], times[1::2]))

    def forget_times(self, row: int) -> None:
        """Of the legs that a rider has not begun."""
        riders = self.routes.riders
        self.times.forget(blocks_of(riders, np.array([row]))[2 * legs_begun(riders[row]) :])

    def try_unbook(self, rows: Ints) -> bool:
        """False, with nothing changed, if one has boarded or the routes hold only by way of their stops."""
        return not self.routes.riders["made"][rows].any() and rearrange(self.fleet, rows)


def _complete_groups(problem: Problem, start: Start, finder: JourneyFinder) -> None:
    """Book those who are linked to a served rider, or else leave the whole group out."""
    routes = start.routes
    fleet, served = open_fleet(routes, start.roads.oracle()), routes.served
    for row in np.flatnonzero(with_linked(routes.riders, served) & ~served & (start.obstacle == 0)).tolist():
        any(book_one(fleet, row, each) for each in finder.journeys(fleet, row, _TRIED))
    drop_partly_served(problem, start.roads, routes)
