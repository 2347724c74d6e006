"""The cooling schedule, and the stopping rule."""

import math
from collections.abc import Iterator
from itertools import count

from gpu_aco.execution.deadline import Deadline
from gpu_aco.routes.score import Score
from gpu_aco.search.incumbent import Incumbent

_FIRST_CYCLE, _LONGEST_CYCLE = 4, 64  # waves
_FEWEST_WAVES, _FEWEST_SHORT_WAVES = 12, 60
_SHORT_WAVE_RIDERS = 5_000  # with no more than these, a wave takes a moment
_WORTH_SERVING, _WORTH_SAVING = 0.003, 0.01  # shares of the riders served, and of the cost


def cooling_schedule(waves: int | None, deadline: Deadline, incumbent: Incumbent) -> Iterator[float]:
    """For each wave, how far the search has cooled, from 0 to 1.

    Against a time limit alone it cools once, over the time left. Otherwise it cools in ever longer cycles
    that do not depend on `waves`, so that a longer run passes through every plan of a shorter one.
    """
    if waves is None and deadline.limit < math.inf:
        whole = deadline.left
        while not deadline.passed():
            yield 1 - deadline.left / whole
        return
    done = 0
    fewest = _FEWEST_SHORT_WAVES if len(incumbent.routes.riders) <= _SHORT_WAVE_RIDERS else _FEWEST_WAVES
    for cycle in count():
        length, before = min(_FIRST_CYCLE << cycle, _LONGEST_CYCLE), incumbent.score
        for wave in range(length):
            if done == waves or deadline.passed():
                return
            done += 1
            yield (wave + 1) / length
        if waves is None and done >= fewest and _stalled(before, incumbent.score):
            return


def _stalled(before: Score, after: Score) -> bool:
    gained = after.served_1 + after.served_2 - before.served_1 - before.served_2
    few = gained <= _WORTH_SERVING * (after.served_1 + after.served_2)
    return few and before.objective - after.objective <= _WORTH_SAVING * abs(after.variable_cost)
