"""The time and length of a drive, and which of two drives is the better."""

import numpy as np

from gpu_aco.jit.decorators import inline

LEG = np.dtype([("time", np.float64), ("length", np.float64)], align=True)

# Times this close are one sum added up in two orders. Whole numbers below 1e12 stay apart.
NOISE = 1 + 1e-12


@inline
def better(time: float, length: float, other_time: float, other_length: float) -> bool:
    """Whether the first drive is faster than the other, or as fast and shorter."""
    return (time <= other_time * NOISE) & ((time * NOISE < other_time) | (length * NOISE < other_length))
