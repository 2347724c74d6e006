"""The last pass of a search: moves each rider with a transfer to a single vehicle, where that is better."""

import numpy as np

from gpu_aco.candidates.direct_lists import direct_rides
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.booking import move_each, try_moves
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.orders import transferring_riders
from gpu_aco.routes.score import Timed, estimated, timed
from gpu_aco.routes.state import PROMISED, Routes

_CHECKED_STOPS = 150_000  # doubtful moves are timed exactly until this many stops have been
_OVERRUN_SECONDS = 0.2  # or until the time limit is passed by this much


def without_needless_transfers(search: SearchState, routes: Routes, resources: Resources) -> Timed:
    """No other rider is moved. Bounds on lost time decide, and the timetable where they leave doubt."""
    rows = transferring_riders(routes)
    rows = rows[(routes.riders["priority"][rows] != PROMISED) & ~routes.riders["frozen"][rows]]
    if not len(rows):
        return timed(routes)
    riders, rides = direct_rides(search, routes, rows, resources)
    checks, oracle = _CHECKED_STOPS // len(routes.stops), search.shared.roads.oracle()
    while True:
        routes = routes.copy()
        fleet = open_fleet(routes, oracle)
        while (moved := move_each(fleet, riders, rides)).any():
            riders, rides = _without(riders, rides, riders[moved])
        best = timed(routes)
        unseen = best.score.objective - estimated(routes).objective
        for row in _doubtful(fleet, riders, rides, unseen, checks).tolist():
            if resources.deadline.used > resources.deadline.limit + _OVERRUN_SECONDS:
                return best
            checks, trial = checks - 1, routes.copy()
            move_each(open_fleet(trial, oracle), riders[[row]], rides[[row]], always=True)
            if timed(trial).score.beats(best.score):
                routes, (riders, rides) = trial, _without(riders, rides, riders[[row]])
                break
        else:
            return best


def _doubtful(fleet: Fleet, riders: Ints, rides: Ints, unseen: float, most: int) -> Ints:
    """The likeliest moves to gain after all. The bounds fall `unseen` short, so none gains more than that."""
    added: Floats = try_moves(fleet, riders, rides) if most else np.empty(0)
    rows = np.argsort(added, kind="stable")[:most]
    return rows[added[rows] < unseen]


def _without(riders: Ints, rides: Ints, moved: Ints) -> tuple[Ints, Ints]:
    left = ~np.isin(riders, moved)
    return riders[left], rides[left]
