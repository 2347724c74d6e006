"""Inserts unserved riders.

The threads price a batch of them, and book those whose bookings cannot meet. One thread books the others.
"""

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.execution.team import Member, team
from gpu_aco.model.threads import slices
from gpu_aco.routes.fleet import MOST_IN_TURN, Fleet, open_fleet, open_in_turn
from gpu_aco.routes.groups import up_to_priority
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.undo import no_snapshot
from gpu_aco.search.part import Part, new_part, with_own_scratch
from gpu_aco.search.partition import whole_fleet
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.trials import BY_RIDERS, Job, Mode
from gpu_aco.search.tuning import FIRST_INSERTION

# A batch has this share as many riders as there are vehicles, so that few find their vehicle changed.
_SHARE, _FEWEST, _MOST = 0.03, 256, 8192
_RIDERS_A_THREAD = 32  # at least


def insert_unserved(
    search: SearchState, routes: Routes, priority: int, resources: Resources, seed: int
) -> int:
    """Book the unserved riders up to this priority who fit, in place. Returns their number.

    The longest trips choose first, since the fewest vehicles can take them.
    """
    partition = whole_fleet(
        routes, search.candidates, up_to_priority(routes.riders, priority) & ~routes.served
    )
    if (partition.of_rider == NONE).all():
        return 0
    random, oracle = np.random.default_rng(seed), search.shared.roads.oracle()
    fleet, part = open_fleet(routes, oracle), new_part(routes, search.candidates, partition, 0)

    rows = random.permutation(part.riders)
    rows = rows[np.lexsort([-routes.riders["direct_time"][rows], routes.riders["priority"][rows]])]
    size = min(int(_SHARE * len(routes.vehicles)), _MOST)
    prices_ahead = size >= _FEWEST
    size = min(size if prices_ahead else _MOST, len(rows))
    job = Job.new(Mode.PRICE, size)

    def run(fleet: Fleet, part: Part, job: Job) -> None:
        ruin_and_recreate(fleet, part, FIRST_INSERTION, no_snapshot(fleet), job)

    def help_as(member: Member) -> None:
        run(open_in_turn(routes, oracle, member.number), with_own_scratch(part), job._replace(member=member))

    helpers = min(resources.threads - 1, size // _RIDERS_A_THREAD, MOST_IN_TURN - 1) * prices_ahead
    with team(resources.pool, helpers, help_as) as leader:
        for batch in slices(len(rows), size):
            if batch.start and resources.deadline.passed():
                break
            trials = job.fill(batch.stop - batch.start, random, rows[batch])
            is_left = np.ones(len(trials), np.bool_)
            if prices_ahead:
                job.begin(Mode.PRICE)
                run(fleet, part, job._replace(member=leader))
                is_left[np.unique(trials["only_vehicle"], return_index=True)[1]] = False
                trials["only_vehicle"][is_left] = NONE  # an earlier newcomer has chosen it
                job.begin(Mode.BOOK)
                run(fleet, part, job._replace(member=leader))
                is_left = (trials["candidate"] != NONE) & (trials["worth"] != BY_RIDERS)
            run(fleet, part, job.then(Mode.INSERT, np.flatnonzero(is_left)))
    return int(np.count_nonzero(routes.stops["vehicle"][routes.riders["first_stop"][rows]] != NONE))
