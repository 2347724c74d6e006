"""Ruin and recreate on an undivided fleet, on any number of threads.

Few steps change anything. So the threads try a batch of steps, each on its own copy of the routes, and undo
every one. One thread then commits those that were worth something, in a fixed order. A step's outcome depends
on its random numbers alone, and not on the thread that tries it.
"""

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import Resources
from gpu_aco.execution.team import ALONE, Member, team
from gpu_aco.model.arrays import Bools
from gpu_aco.routes.fleet import Fleet, open_fleet
from gpu_aco.routes.state import Routes
from gpu_aco.routes.undo import no_snapshot
from gpu_aco.search.effort import STEP_WORK, Effort
from gpu_aco.search.part import Part, new_part, with_own_scratch
from gpu_aco.search.partition import whole_fleet
from gpu_aco.search.ruin_recreate import ruin_and_recreate
from gpu_aco.search.trials import Job, Mode

# Steps in a batch. A rider whom a step puts out is not sought a place before the next batch.
_FEWEST, _PER_UNSERVED, _MOST = 200, 4.0, 8192
_STEPS_A_THREAD = 32  # at least
_ENOUGH = 0.9  # of a round's work. The rest is not worth a further batch


def improve_undivided(
    search: SearchState, start: Routes, active: Bools, effort: Effort, resources: Resources, seed: int
) -> Routes:
    """New routes, after a round."""
    random, routes, oracle = np.random.default_rng(seed), start.copy(), search.shared.roads.oracle()
    fleet = open_fleet(routes, oracle)
    part = new_part(routes, search.candidates, whole_fleet(routes, search.candidates, active), 0)
    if not len(part.riders):
        return start
    job = Job.new(Mode.TRY, _MOST, effort.temperature)

    def run(fleet: Fleet, part: Part, job: Job) -> None:
        ruin_and_recreate(fleet, part, effort.tuning, no_snapshot(fleet), job)

    def equip(member: Member) -> tuple[Fleet, Part, Job]:
        if member is ALONE:
            return fleet, part, job
        replica, original = search.replicas.open(member.number)
        return replica, with_own_scratch(part), job._replace(member=member, original=original)

    def batch_size() -> int:
        return int(min(_FEWEST + _PER_UNSERVED * part.state["unserved_count"][0], _MOST))

    run(fleet, part, Job.new(Mode.COMMIT))  # lists the unserved
    helpers, steps, work = min(resources.threads - 1, batch_size() // _STEPS_A_THREAD), 0, 0
    if helpers:
        search.replicas.follow(routes, oracle)
        job = job._replace(original=search.replicas.original)
    with team(resources.pool, helpers, lambda member: run(*equip(member))) as leader:
        own = equip(leader)
        while work < _ENOUGH * effort.work and not resources.deadline.passed():
            left = (effort.work - work) * steps / work if work else effort.work / STEP_WORK / 2
            trials = job.fill(min(batch_size(), int(left) + 1), random)
            job.batch["unserved"] = part.state["unserved_count"]
            job.begin(Mode.TRY)
            run(*own)
            run(fleet, part, job.then(Mode.COMMIT, np.argsort(-trials["worth"], kind="stable")))
            steps, work = steps + len(trials), work + int(trials["work"].sum())
    return routes
