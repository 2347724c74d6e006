"""What the colonies of a batch of riders start from, and what they return."""

from typing import Any, NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.routes.state import MAX_LEGS, NONE

# The ant's random numbers of one iteration: one for its nest, then three for each leg.
NEST_DRAW, RIDE_DRAW, MEETING_DRAW, CHANGE_DRAW = range(4)
DRAWS_PER_LEG = 3
DRAWS_PER_ITERATION = 1 + DRAWS_PER_LEG * MAX_LEGS
# A rider's key gives streams numbered from 0 for the ants, and these for the rest.
SCAN_STREAM, PLACE_STREAM, WINDOW_STREAM = -1, -2, -3

MOST_BLOCKS = 8192  # of the segment index, looked at for one end of a trip
SMALL_FLEET = 64  # up to here, journeys in the same vehicles but by other hubs count as different
UNFILLED = 2**63 - 1
TRANSFERS_SHIFT, TRIP_BITS_SHIFT = 56, 24  # where a rank holds them, above the ant's number


class Nests(NamedTuple):
    """The start set (FORWARD) and the end set (BACKWARD): segments that can come by home in time."""

    size: Ints  # int32 (riders, 2)
    segment: Ints  # int32 (riders, 2, width), as are the rest; columns past the size mean nothing
    time: Floats  # the earliest that the vehicle can leave home with the rider
    onward: Floats  # its drive from home to the segment's next stop
    detour: Floats

    @staticmethod
    def empty(riders: int, width: int, xp: Any = np) -> "Nests":
        shape = riders, 2, width
        return Nests(
            xp.zeros(shape[:2], np.int32),
            xp.zeros(shape, np.int32),
            *(xp.zeros(shape, np.float32) for _ in range(3)),
        )


class BestPaths(NamedTuple):
    """Each rider's best journeys. One competes only for the place that its vehicles hash to."""

    rank: Ints  # int64 (riders, proposals): transfers, the bits of the trip time, the ant; lower is better
    itineraries: Ints  # int32 (riders, proposals, width): vehicles, with landmarks between them, then NONE
    moves: Ints  # int64 (riders,): nests left, rides taken and changes made

    @staticmethod
    def empty(riders: int, proposals: int, max_transfers: int, xp: Any = np) -> "BestPaths":
        return BestPaths(
            xp.full((riders, proposals), UNFILLED, np.int64),
            xp.full((riders, proposals, 2 * max_transfers + 1), NONE, np.int32),
            xp.zeros(riders, np.int64),
        )
