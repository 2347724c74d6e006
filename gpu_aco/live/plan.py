"""A plan that stays in memory, and takes and loses riders one at a time."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from gpu_aco.candidates.exact import ExactSearch, list_hubs
from gpu_aco.io.additions import with_rider
from gpu_aco.live.growing_routes import GrowingRoutes
from gpu_aco.live.quotes import Trial, best_trials
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Leg, Plan
from gpu_aco.model.problem import Problem, Riders
from gpu_aco.plans.build import make_plan
from gpu_aco.plans.reasons import carried_over
from gpu_aco.roads.planned import as_planned
from gpu_aco.routes.booking import book_one, unbook
from gpu_aco.routes.build import describe_riders
from gpu_aco.routes.score import timed
from gpu_aco.routes.state import NONE, Fleet
from gpu_aco.search.params import SolveParams
from gpu_aco.search.setup import InitialPlan, prepare_search
from gpu_aco.spatial.index import with_locations

# How long before the first given time a driver with no earliest departure may set out, for riders yet to
# come. Any longer, and float64 could not hold their times to the plan's precision.
_HEAD_START = 1e7


@dataclass(frozen=True)
class Quote:
    """A journey that was open when it was quoted. Later bookings may move its times, within the windows."""

    rider: dict[str, Any]  # the request, as it was given
    legs: list[Leg]
    cost: float  # the rider's own
    added_cost: float  # to the plan: also the drivers' detours, and what those cost the other riders


class LivePlan:
    """Quotes, books and cancels riders on a solved plan. Nobody else's vehicles or transfer points change.

    `plan` is a plan for this problem, or its file; without one, only the instance's bookings are aboard.
    Threads may share it.
    """

    def __init__(self, problem: Problem, plan: Plan | FilePath | None = None) -> None:
        earlier = InitialPlan.of(plan, allow_changes=False)
        problem = as_planned(problem, earlier.plan, going_on=True) if earlier else problem
        self._limit = earlier.plan.summary.max_transfers if earlier else None
        choices = SolveParams(max_transfers=self._limit)
        self._problem, self._settings = choices.applied_to(problem), problem.settings
        search = prepare_search(self._problem, 0, choices.thread_count, earlier, _HEAD_START)
        self._frame, self._landmarks = search.frame, search.landmarks
        self._roads, self._index = search.shared.roads, search.shared.index
        self._unserved = {
            rider.id: rider for rider in carried_over(search, earlier.plan if earlier else None)
        }
        self._growing = GrowingRoutes(search.routes, self._roads.oracle())
        self._exact = ExactSearch(list_hubs(search.landmarks), search.routes.vehicles)
        self._rows = {name: row for row, name in enumerate(problem.riders.id)}  # of those not cancelled
        self._vehicle_ids = [problem.vehicles.id[row] for row in search.frame.vehicle_rows.tolist()]
        self._vehicles = {name: vehicle for vehicle, name in enumerate(self._vehicle_ids)}
        self._hubs = {problem.network.id[node]: node for node in list_hubs(search.landmarks)["node"].tolist()}
        self._abridged = _abridged(self._problem)
        self._lock = threading.RLock()

    def quote(self, rider: Mapping[str, Any], count: int = 3) -> list[Quote]:
        """Up to `count` journeys for a new rider, given as a row of the riders table. Nothing is booked.

        Those with fewer transfers come first, and then those that add less to the plan's cost.
        """
        if not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"count must be a whole number of at least 1, not {count!r}")
        with self._lock, self._with_new_rider(self._abridged, rider) as (problem, fleet, row):
            if problem.riders.origin[-1] == problem.riders.destination[-1]:
                return []
            trials = best_trials(
                fleet, self._index, self._exact, row, self._named_vehicle(problem), int(count)
            )
            return [
                Quote(dict(rider), self._legs(problem, each), each.cost, each.added_cost) for each in trials
            ]

    def book(self, quote: Quote) -> None:
        """Book a quoted journey. Raises InputError, and changes nothing, if it no longer fits."""
        if not isinstance(quote, Quote):
            raise InputError(
                f"expected one Quote of those that `quote` returns, not a {type(quote).__name__}"
            )
        steps = [
            step
            for leg in quote.legs
            for step in (self._hubs.get(leg.origin), self._vehicles.get(leg.vehicle))
        ][1:]
        with self._lock, self._with_new_rider(self._problem, quote.rider) as (problem, fleet, row):
            name = problem.riders.id[-1]
            known = None not in steps and 0 < len(quote.legs) <= fleet.riders["max_legs"][row]
            known = known and self._named_vehicle(problem) in (None, steps[0])
            if not (known and book_one(fleet, row, np.array(steps, np.int32), True)):
                raise InputError(f"the journey quoted for rider {name!r} no longer fits; ask for a new quote")
            self._growing.keep_new_rider()
            self._problem, self._abridged, self._rows[name] = problem, _abridged(problem), row

    def cancel(self, rider: str) -> None:
        """Take a rider, served or not, out of the problem and the plan."""
        with self._lock:
            row = self._rows.get(str(rider))
            if row is None:
                raise InputError(f"there is no rider {rider!r} to cancel")
            unbook(self._growing.fleet(self._roads.oracle()), np.array([row]))
            if self._growing.routes.served[row]:
                raise InputError(
                    f"rider {rider!r} cannot be cancelled: the route only holds by way of their stops"
                )
            names = list(self._problem.riders.id)
            self._unserved.pop(names[row], None)
            del self._rows[names[row]]
            names[row] = ""  # the row stays, and the id is free again
            self._problem = replace(self._problem, riders=replace(self._problem.riders, id=names))

    @property
    def problem(self) -> Problem:
        """The problem as it now stands: with the riders who were booked, and without those cancelled."""
        with self._lock:
            return replace(_with_only(self._problem, self._rows), settings=self._settings)

    @property
    def plan(self) -> Plan:
        """The plan as it now stands. It is built anew at each use."""
        with self._lock:
            plan = make_plan(
                self._problem,
                self._frame,
                timed(self._growing.routes, self._problem.riders.rider_class),
                list(self._unserved.values()),
            )
            counts = np.bincount(self.problem.riders.rider_class, minlength=3).tolist()
            account: dict[str, Any] = {
                "riders": {"1": counts[1], "2": counts[2]},
                "max_transfers": self._limit,
            }
            return replace(plan, summary=replace(plan.summary, backend="numpy", **account))

    @contextmanager
    def _with_new_rider(
        self, base: Problem, rider: Mapping[str, Any]
    ) -> Iterator[tuple[Problem, Fleet, int]]:
        """A problem and the fleet with one more rider, who is forgotten unless that problem is kept."""
        problem, locations = with_rider(base, rider), self._landmarks.locations
        if (name := problem.riders.id[-1]) in self._rows:
            raise InputError(f"duplicate id: the problem has rider {name!r} already")
        roads = self._roads if problem.network is base.network else self._roads.extended(problem.network)
        try:
            self._landmarks.add(roads, np.unique([problem.riders.origin[-1], problem.riders.destination[-1]]))
            self._index = with_locations(self._index, self._landmarks)
            record = describe_riders(problem, roads, self._frame, slice(-1, None))
            yield problem, *self._growing.with_new_rider(record, roads.oracle())
        finally:
            if self._problem is problem:
                self._roads = roads
            else:
                self._landmarks.forget(locations)

    def _named_vehicle(self, problem: Problem) -> int | None:
        """The vehicle that the new rider asks for, if any; NONE if its driver was skipped."""
        vehicle = problem.riders.vehicle[-1]
        return None if vehicle == NONE else self._vehicles.get(problem.vehicles.id[vehicle], NONE)

    def _legs(self, problem: Problem, trial: Trial) -> list[Leg]:
        nodes = [problem.network.id[node] for node in trial.nodes]
        times = [time + self._frame.clock.origin for time in trial.times]
        vehicles = [self._vehicle_ids[vehicle] for vehicle in trial.vehicles[::2]]
        return list(map(Leg, vehicles, nodes[::2], nodes[1::2], times[::2], times[1::2]))


def _with_only(problem: Problem, rows: Mapping[str, int]) -> Problem:
    """The problem with just these riders, under these ids."""
    kept, names = list(rows.values()), [each.name for each in fields(Riders) if each.name != "id"]
    columns = {name: getattr(problem.riders, name)[kept] for name in names}
    return replace(problem, riders=Riders(list(rows), **columns))


def _abridged(problem: Problem) -> Problem:
    """Reads a new rider as the problem would, with no long columns to copy.

    It keeps one rider who has a time, if any has, since that settles how times are written.
    """
    riders = problem.riders
    bounds = riders.pickup_earliest, riders.pickup_latest, riders.dropoff_earliest, riders.dropoff_latest
    timed = np.isfinite(bounds).any(axis=0)
    return _with_only(problem, {"": int(timed.argmax())} if timed.any() else {})
