"""The kernel that inserts newcomers and takes steps of ruin and recreate.

One kernel does every job, so that insertion and the edits beneath it are compiled once.
"""

import math

from gpu_aco.execution.team import LEADER, begin_batch, end_batch
from gpu_aco.jit.atomic import fetch_add
from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Record
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.parts import only_vehicle_changed
from gpu_aco.routes.patches import apply_patch, write_patch
from gpu_aco.routes.replicas import catch_up, list_edits
from gpu_aco.routes.riders import note_absence
from gpu_aco.routes.state import NONE, PICKUP
from gpu_aco.routes.stops import is_booked
from gpu_aco.routes.undo import Snapshot, mark, take_snapshot
from gpu_aco.search.part import Part, load_candidate, update_bank
from gpu_aco.search.recreate import NOTHING_REFUSED, cheapest
from gpu_aco.search.step import choose_seed, end_step, insert_newcomer, take_step
from gpu_aco.search.trials import BY_ABSENCES, BY_RIDERS, REJECTED, UNCHANGED, Job, Mode
from gpu_aco.search.tuning import Tuning


@inline
def _keep_if_best(fleet: Fleet, part: Part, best: Snapshot) -> None:
    state, objective = part.state[0], fleet.state[0].objective
    if state.gain > state.best_gain or (
        state.gain == state.best_gain and objective < state.best_objective - 1e-9
    ):
        state.best_gain, state.best_objective = state.gain, objective
        take_snapshot(fleet, best)


@inline
def _start_trial(fleet: Fleet, part: Part, tuning: Tuning, trial: Record) -> int:
    """Returns the seed rider."""
    fleet.state[0].random = ~trial.random
    trial.rider = choose_seed(fleet, part, tuning)
    trial.was_booked = is_booked(fleet, trial.rider)
    return trial.rider


@inline
def _commit_trial(fleet: Fleet, part: Part, tuning: Tuning, job: Job, trial: Record, last_edit: int) -> int:
    """Returns the seed rider if the step is to be taken again, and otherwise NONE.

    That is where its patch is missing, or no longer holds.
    """
    patch = trial.patch
    if apply_patch(fleet, job.original, job.patches, patch, last_edit):
        for stop in job.patches.stops[patch.first_stop : patch.first_stop + patch.stops]:
            if stop.role == PICKUP:
                update_bank(fleet, part, stop.rider)
    elif trial.worth > (BY_ABSENCES if patch.stops and not tuning.redoes else UNCHANGED):
        return trial.rider if trial.was_booked == is_booked(fleet, trial.rider) else NONE
    if not trial.was_booked and not is_booked(fleet, trial.rider):
        note_absence(fleet.riders[trial.rider])
    return NONE


@inline
def _price_newcomer(fleet: Fleet, part: Part, tuning: Tuning, trial: Record) -> None:
    trial.cost, trial.candidate = cheapest(fleet, part, tuning, trial.rider, math.inf, NOTHING_REFUSED)
    if trial.candidate != NONE and load_candidate(part, trial.rider, trial.candidate):
        trial.only_vehicle = only_vehicle_changed(fleet, fleet.riders[trial.rider], part.itinerary)


@inline
def _place_newcomers(fleet: Fleet, part: Part, tuning: Tuning, job: Job) -> None:
    mode = job.batch[0].mode
    while True:
        number = fetch_add(job.claimed, 0, 1)
        if number >= job.batch[0].trials:
            return
        trial = job.trials[number]
        fleet.state[0].random = trial.random
        if mode == Mode.PRICE:
            _price_newcomer(fleet, part, tuning, trial)
        elif mode == Mode.INSERT or trial.only_vehicle != NONE:
            trial.worth = BY_RIDERS * insert_newcomer(fleet, part, tuning, trial, mode == Mode.INSERT)


@inline
def _take_steps(fleet: Fleet, part: Part, tuning: Tuning, best: Snapshot, job: Job) -> None:
    state, trying, number, last_edit = fleet.state[0], job.batch[0].mode == Mode.TRY, 0, fleet.state[0].edit
    for rider in part.riders[: 0 if part.state[0].started else len(part.riders)]:
        update_bank(fleet, part, rider)
    part.state[0].started, part.state[0].trying = True, trying
    if trying:
        part.state[0].unserved_count = job.batch[0].unserved
    while True:
        if job.batch[0].mode == Mode.SEARCH:
            _keep_if_best(fleet, part, best)
            if state.work >= job.work:
                return
            seed = choose_seed(fleet, part, tuning)
        else:
            number = fetch_add(job.claimed, 0, 1)
            if number >= job.batch[0].trials:
                return
            trial = job.trials[number]
            if trying:
                seed = _start_trial(fleet, part, tuning, trial)
            else:
                seed = _commit_trial(fleet, part, tuning, job, trial, last_edit)
            state.random, state.objective = trial.random, 0.0
        if seed == NONE:
            continue
        work, start, first_edit = state.work, mark(fleet), state.edit
        worth = take_step(fleet, part, tuning, seed, job.temperature)
        if trying:
            job.trials[number].worth, job.trials[number].work = worth, state.work - work
            if worth > UNCHANGED:
                write_patch(fleet, job.patches, job.trials[number].patch, first_edit)
        elif worth != REJECTED:
            list_edits(job.original, fleet)
        end_step(fleet, part, start, worth != REJECTED and not trying)
        if not trying and not is_booked(fleet, seed):
            note_absence(fleet.riders[seed])


@kernel
def ruin_and_recreate(fleet: Fleet, part: Part, tuning: Tuning, best: Snapshot, job: Job) -> None:
    """A part's newcomers must all come before its first step."""
    fleet, part, tuning, job = reference(fleet), reference(part), reference(tuning), reference(job)
    while begin_batch(job.member):
        if job.batch[0].mode <= Mode.INSERT:
            _place_newcomers(fleet, part, tuning, job)
        elif job.member.number == LEADER or fetch_add(job.claimed, 0, 0) < job.batch[0].trials:
            if job.batch[0].mode == Mode.TRY:
                catch_up(fleet, job.original)
            _take_steps(fleet, part, tuning, best, job)
        if not end_batch(job.member):
            return
