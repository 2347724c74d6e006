"""What is asked of the kernel in ruin_recreate.py, and its record of one step or insertion."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gpu_aco.execution.team import ALONE, Member
from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.patches import PATCH, Patches
from gpu_aco.routes.records import take
from gpu_aco.routes.replicas import NO_ORIGINAL, Original
from gpu_aco.routes.state import NONE


class Mode(IntEnum):
    """The members of a team share out the trials of PRICE, BOOK and TRY."""

    PRICE = 0  # find each newcomer's cheapest candidate
    BOOK = 1  # book it, for those with an `only_vehicle`
    INSERT = 2  # book the other newcomers who fit, in order
    TRY = 3  # take each trial's step, and undo it
    COMMIT = 4  # make the steps final that were worth something, in order
    SEARCH = 5  # take steps until the fleet has done some amount of work


# What a step is worth.
REJECTED, UNCHANGED, BY_OBJECTIVE, BY_ABSENCES, BY_RIDERS = range(5)

TRIAL = np.dtype(
    [
        ("random", "u8"),  # all of the trial's random numbers follow from this
        ("rider", "i4"),  # the newcomer, or the step's seed rider
        ("candidate", "i4"),  # a newcomer's cheapest; NONE if none is known to fit
        ("cost", "f8"),  # its price
        ("only_vehicle", "i4"),  # the one that booking it can change; NONE if it can change several
        ("work", "i4"),  # that the step took
        ("worth", "i2"),
        ("was_booked", "?"),  # the seed rider
        ("patch", PATCH),
    ],
    align=True,
)
BATCH = np.dtype([("mode", "i8"), ("trials", "i8"), ("unserved", "i8")])  # the last is the size of the bank


@by_reference
class Job(NamedTuple):
    """For one thread. The members of a team share `trials`, `batch`, `claimed` and `patches`."""

    trials: Records
    batch: Records  # BATCH, one record
    claimed: Ints  # one number: how many trials some thread has begun
    patches: Patches
    temperature: float = 0.0  # the rise in the objective that a step accepts with chance 1/e
    work: int = 0  # of a SEARCH
    member: Member = ALONE
    original: Original = NO_ORIGINAL  # of the replica in a TRY; the fleet itself in a COMMIT

    @classmethod
    def new(cls, mode: Mode, most_trials: int = 0, temperature: float = 0.0, work: int = 0) -> "Job":
        trials, patches = np.zeros(most_trials, TRIAL), Patches.with_room(most_trials * (mode == Mode.TRY))
        batch = np.array([(mode, 0, 0)], BATCH)
        return cls(trials, batch, np.zeros(1, np.int64), patches, temperature, work)

    def fill(self, count: int, random: np.random.Generator, riders: Ints | int = NONE) -> Records:
        """Make a batch of new trials, and return them."""
        trials = self.trials[:count]
        trials.view(np.uint8)[:] = 0
        trials["rider"], trials["candidate"], trials["only_vehicle"] = riders, NONE, NONE
        trials["random"] = random.integers(2**63, size=count)
        self.batch["trials"], self.patches.used[:] = count, 0
        return trials

    def begin(self, mode: Mode) -> None:
        """Have the team go through the batch in this mode."""
        self.batch["mode"], self.claimed[:] = mode, 0

    def then(self, mode: Mode, trials: Ints) -> "Job":
        """A job for one thread, on some of the trials in a given order."""
        batch, claimed = np.array([(mode, len(trials), 0)], BATCH), np.zeros(1, np.int64)
        return self._replace(trials=take(self.trials, trials), batch=batch, claimed=claimed)
