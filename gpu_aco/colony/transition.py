"""The transition rule: an allowed edge's chance is in proportion to R ** alpha x (1 / time) ** beta."""

from typing import Any

import numpy as np

from gpu_aco.colony.colony import Colony
from gpu_aco.colony.own_rules import evaluate
from gpu_aco.colony.sampling import ALLOWED, OCTAVE, REFUSED, log2
from gpu_aco.model.arrays import Floats, Ints


def log_weights(colony: Colony, pheromone: Ints, time: Floats) -> Ints:
    """Of some edges, given the logarithm of their pheromone R. A weight of 0 gives REFUSED."""
    xp, rules, own = colony.xp, colony.rules, colony.own_rules.transition
    if own is None:
        by_pheromone = (rules.alpha * pheromone.astype(np.float32)).astype(np.int32)
        return by_pheromone + (np.int32(ALLOWED) - (rules.beta * log2(time)).astype(np.int32))
    weights = evaluate(
        xp, "transition", own, pheromone=amount_of(xp, pheromone), time=time.astype(np.float64)
    )
    logarithms = xp.rint(OCTAVE * xp.log2(xp.where(weights > 0, weights, 1.0))).astype(np.int32)
    return xp.where(weights > 0, logarithms + np.int32(ALLOWED), np.int32(REFUSED))


def amount_of(xp: Any, pheromone: Ints) -> Floats:
    """R, from its logarithm."""
    return xp.exp2(pheromone.astype(np.float64) / OCTAVE)
