"""Seeded random numbers for compiled code (SplitMix64)."""

import numpy as np

from gpu_aco.jit.decorators import inline
from gpu_aco.routes.fleet import Fleet


@inline
def uniform(fleet: Fleet) -> float:
    """A number in [0, 1)."""
    state = fleet.state[0]
    state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = state.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(fleet: Fleet, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(fleet) * limit)
