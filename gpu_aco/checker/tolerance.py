"""How much rounding the checker forgives."""

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.model.arrays import Bools, Floats

ABSOLUTE = 1e-6
RELATIVE = 1e-9  # on costs, distances and loads
LOSABLE_SLACK = 1e-4  # the share of a trip's duration that a solver's safe rounding may use up


def time_tolerance(time: ArrayLike) -> Floats:
    """1e-6, or a few steps of float64 where times are so large that its steps are coarser."""
    return np.fmax(ABSOLUTE, 4 * np.spacing(np.abs(np.nan_to_num(time, posinf=0, neginf=0))))


def before(time: Floats, bound: Floats) -> Bools:
    """Where a time comes before its bound."""
    return time < bound - time_tolerance(time)


def after(time: Floats, bound: Floats) -> Bools:
    """Where a time comes after its bound."""
    return time > bound + time_tolerance(time)


def exceeds(distance: Floats, limit: Floats) -> Bools:
    """Where a distance is over its limit."""
    return distance > limit * (1 + RELATIVE) + ABSOLUTE


def differs(stated: ArrayLike, true: ArrayLike, margin: ArrayLike) -> Bools:
    """Where a stated amount is not the true one. An amount that cannot be worked out (NaN) is let pass."""
    close = np.abs(np.subtract(stated, true)) <= np.add(margin, RELATIVE * np.abs(true))
    return np.isfinite(true) & ~close


def perhaps_late(start: Floats, duration: Floats, deadline: Floats) -> Bools:
    """Where a trip misses its deadline, or makes it so narrowly that safe rounding may lose it."""
    whole = (start == np.floor(start)) & (duration == np.floor(duration)) & (deadline == np.floor(deadline))
    margin = np.where(whole, 0, LOSABLE_SLACK * duration + time_tolerance(deadline))
    return start + duration + margin > deadline
