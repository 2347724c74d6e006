"""The last pass of a search: moves each rider with a transfer to a single vehicle, where that is better."""

import numpy as np

from gpu_aco.candidates.direct_lists import direct_rides
from gpu_aco.candidates.lists import transferring_riders
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.booking import move_each, try_moves
from gpu_aco.routes.score import Timed, estimated_objective, timed
from gpu_aco.routes.state import PROMISED, open_fleet

_CHECKED_STOPS = 400_000  # doubtful moves are timed exactly until this many stops have been


def without_needless_transfers(search: SearchState, best: Timed, resources: Resources) -> Timed:
    """No other rider is moved. Bounds on lost time decide, and the timetable where they leave doubt."""
    rows = transferring_riders(best.routes)
    rows = rows[(best.routes.riders["priority"][rows] != PROMISED) & ~best.routes.riders["frozen"][rows]]
    if not len(rows):
        return best
    riders, rides = direct_rides(search, best.routes, rows, resources)
    checks = _CHECKED_STOPS // len(best.routes.stops)
    while True:
        routes, moved = best.routes.copy(), False
        fleet = open_fleet(routes, search.shared.roads.oracle())
        while (done := move_each(fleet, riders, rides)).any():
            moved, (riders, rides) = True, _without(riders, rides, riders[done])
        if moved:
            best = timed(routes.copy(), search.problem.riders.rider_class)

        # The bounds fall short of the exact objective by this much, so no move gains more than that unseen.
        added = try_moves(fleet, riders, rides) if checks else np.empty(0)
        doubtful = np.flatnonzero(added < best.score.objective - estimated_objective(routes))
        for row in doubtful[np.argsort(added[doubtful], kind="stable")][:checks].tolist():
            checks, trial = checks - 1, routes.copy()
            move_each(open_fleet(trial, fleet.oracle), riders[[row]], rides[[row]], always=True)
            if (result := timed(trial, search.problem.riders.rider_class)).score.beats(best.score):
                best, (riders, rides) = result, _without(riders, rides, riders[[row]])
                break
        else:
            return best


def _without(riders: Ints, rides: Ints, moved: Ints) -> tuple[Ints, Ints]:
    left = ~np.isin(riders, moved)
    return riders[left], rides[left]
