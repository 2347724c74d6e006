"""A plan that stays in memory through the day."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any

import numpy as np

from gpu_aco.compat.planned import as_planned
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.additions import read_time, with_vehicle
from gpu_aco.live import improving, riders, storage, vehicles
from gpu_aco.live.publishing import advance, current_plan, transfers_promised
from gpu_aco.live.reasons import why_unserved
from gpu_aco.live.riders import Quote as Quote
from gpu_aco.live.state import LiveState
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Change, Omission, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import build_roads
from gpu_aco.routes.stops import stops_of
from gpu_aco.search.params import SolveParams, checked
from gpu_aco.search.run import run
from gpu_aco.warm_start.changes import changes_between
from gpu_aco.warm_start.earlier_plan import EarlierPlan, clock_of, refuse_going_back


class LivePlan:
    """Quotes, books and cancels through a state, keeping the past as it was and riders near their times.

    `plan` is a plan for this problem, or its file; without one, only the instance's bookings are aboard.
    Each call that edits the plan returns its changes. Threads may share it: calls take turns.
    """

    def __init__(self, problem: Problem, plan: Plan | FilePath | None = None) -> None:
        earlier = EarlierPlan.of(plan, allow_changes=False)
        if earlier:
            problem = as_planned(checked(problem), earlier.plan, going_on=True)
            earlier.refuse_unless_for(problem)
        self._start(problem, earlier)

    def _start(self, problem: Problem, earlier: EarlierPlan | None) -> None:
        self._params = SolveParams(max_transfers=earlier.plan.summary.max_transfers if earlier else None)
        limited, self._settings = self._params.applied_to(problem), problem.settings
        roads = build_roads(problem.network, problem.settings.road_factor, self._params.thread_count)
        self._lock, self._edits, self._changes = threading.RLock(), 0, list[Change]()
        self._state = LiveState(limited, roads, earlier)
        if earlier:
            self._changes = changes_between(problem.clock, earlier.plan, self.plan)

    def quote(self, rider: Mapping[str, Any], count: int = 3) -> list[Quote]:
        """Up to `count` journeys for a new rider, given as a row of the riders table. Nothing is booked.

        Those with fewer transfers come first, and then those that add less to the plan's cost and penalty.
        """
        if not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"count must be a whole number of at least 1, not {count!r}")
        with self._lock:
            return riders.quote(self._state, rider, int(count))

    def why_not(self, rider: Mapping[str, Any] | str) -> Omission | None:
        """Why a request gets no quote, or why the rider with this id is unserved. None if that is not so."""
        with self._lock:
            state = self._state
            if not isinstance(rider, str | int):
                return riders.why_not(state, rider)
            if (row := state.rows.get(str(rider))) is None:
                raise InputError(f"there is no rider {rider!r}. For a new one, give their row")
            return None if len(stops_of(state.routes, row)) else why_unserved(state, np.array([row]))[0]

    def book(self, quote: Quote) -> list[Change]:
        """Book a quoted journey. Raises InputError, and changes nothing, if it no longer fits."""
        if not isinstance(quote, Quote):
            raise InputError(
                f"expected one Quote of those that `quote` returns, not a {type(quote).__name__}"
            )
        with self._lock:
            return self._edited(riders.book(self._state, quote))

    def cancel(self, rider: str) -> list[Change]:
        """Take a rider, served or not, out of the problem and the plan. One who has boarded is refused."""
        with self._lock:
            return self._edited(riders.cancel(self._state, str(rider)))

    def add_vehicle(self, row: Mapping[str, Any]) -> list[Change]:
        """Add a vehicle, given as a row of the vehicles table. `improve` then finds riders for it."""
        with self._lock:
            state = self._state
            problem = vehicles.with_limits_kept(state, with_vehicle(state.problem, row))
            if vehicles.can_add_last_vehicle(state, problem):
                return self._edited(vehicles.add_last_vehicle(state, problem))
            return self._edited(self._rebuild(state.without_the_cancelled(problem)))

    def cancel_vehicle(self, id: str) -> list[Change]:
        """Take a vehicle out. Its riders are booked on others, or else dropped; the changes name each.

        One that has set out sets down those aboard, and takes nobody else.
        """
        with self._lock:
            return self._edited(vehicles.cancel_vehicle(self._state, str(id)))

    def advance(self, now: float | str | time | datetime) -> list[Change]:
        """Move the clock on. Stops until then are made, and nothing else is timed before then."""
        with self._lock:
            state = self._state
            moment = read_time(state.problem, now, "now")
            refuse_going_back(state.problem, state.times.now, moment)
            advance(state, moment)
            return self._edited([])

    def improve(self, time_limit: float) -> list[Change]:
        """Search for up to so many seconds, and book the unserved riders who can be, keeping every promise.

        Other threads' calls go on meanwhile.
        """
        if time_limit is None:
            raise InputError("time_limit must be a number of seconds, not None")
        params = replace(self._params, time_limit=time_limit, backend="numpy", seed=self._edits)
        deadline = Deadline(time_limit)
        with self._lock:
            state = self._state
            waiting = {state.problem.riders.id[row] for row in state.unserved_rows().tolist()}
            if not waiting:
                return self._edited([])
            problem = state.without_the_cancelled(state.problem)
            roads = state.roads
            earlier = self._as_earlier()
        found = run(problem, params, earlier, None, deadline, ProgressPrinter(quiet=True), roads)
        if found.summary.interrupted:
            raise KeyboardInterrupt
        with self._lock:
            return self._edited(improving.adopt(self._state, found, waiting))

    def save(self, path: FilePath) -> None:
        """Write riders, vehicles, roads, bookings, promises and the clock, whole or not at all."""
        with self._lock:
            storage.save(path, storage.Stored(self.problem, self.plan, transfers_promised(self._state)))

    @classmethod
    def load(cls, path: FilePath, problem: Problem | None = None) -> "LivePlan":
        """Go on from a file that `save` wrote. Raises InputError if it is damaged.

        The file holds its own roads. Give today's `problem` to have it refused if they have changed since.
        """
        stored, live = storage.load(path), cls.__new__(cls)
        if problem is not None and not storage.same_roads(stored.problem, checked(problem)):
            raise InputError(
                f"the roads have changed since {path} was saved. Load it with no problem to keep the old ones"
            )
        plan = stored.plan
        live._start(stored.problem, EarlierPlan(plan, False, clock_of(plan), stored.transfers_promised))
        if live._changes:
            change = live._changes[0]
            raise InputError(
                f"{path} no longer holds on its roads: rider {change.rider!r}, {change.kind}: {change.detail}"
            )
        live._changes = plan.changes
        return live

    @property
    def problem(self) -> Problem:
        """The problem as it now stands: with those who were booked or added, and without those cancelled."""
        with self._lock:
            return replace(self._state.without_the_cancelled(self._state.problem), settings=self._settings)

    @property
    def plan(self) -> Plan:
        """The plan as it now stands, with the changes of the last edit. It is built anew at each use."""
        with self._lock:
            plan = current_plan(self._state, why_unserved(self._state, self._state.unserved_rows()))
            summary = replace(plan.summary, max_transfers=self._params.max_transfers)
            made_by = self._params.made_by(self._state.problem, live=True)
            return replace(plan, summary=summary, changes=list(self._changes), made_by=made_by)

    def _edited(self, changes: list[Change]) -> list[Change]:
        self._edits, self._changes = self._edits + 1, list(changes)
        return changes

    def _as_earlier(self) -> EarlierPlan:
        return EarlierPlan(self.plan, False, self._state.times.now, transfers_promised(self._state))

    def _rebuild(self, problem: Problem) -> list[Change]:
        earlier = self._as_earlier()
        self._state = LiveState(problem, self._state.roads_for(problem.network), earlier)
        return changes_between(problem.clock, earlier.plan, self.plan)
