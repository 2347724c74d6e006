"""The transfer graph: a frozen view of the routes, laid out for the ants.

A segment is the drive between two stops of a route. A transfer point is a hub that the vehicle could visit
within a segment, on its road or by a detour. A boarding is the same point, listed under its hub.

Ants walk FORWARD from a rider's origin, or BACKWARD from the destination. A backward ant's times are negated,
so one set of rules serves both. Whatever differs between the two is a pair, indexed by direction. So
`earliest[FORWARD]` is an earliest time, `earliest[BACKWARD]` is minus a latest time, and a time `t` in
direction `d` is early enough if `t + earliest[1 - d] <= 0`.

Times are float32 and rounded outward, so the graph may admit a journey that insertion then rejects.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records

FORWARD, BACKWARD = 0, 1
BUCKETS = 64  # slices of the day, in the index of boardings
BLOCK = 32  # rows of the segment index that are tested together
PADDING = 16  # spare rows after the points and the boardings, so that whole vectors can be read
CLOSED = -1.0  # the spare capacity of a vehicle that takes no further rider

# Each route's segments are consecutive. The first and the last record belong to no vehicle.
SEGMENT = np.dtype(
    [
        ("vehicle", "i4"),
        ("offers", "u4"),
        ("location", "i4", 2),  # of the stop that an ant comes from
        ("earliest", "f4", 2),  # for leaving that stop
        ("clock", "f4", 2),  # at the other stop, if the vehicle never waited; only differences mean anything
        ("heading", "i2", 2),  # the landmark nearest to where the spare capacity ends; NONE at an open end
        ("pace", "f4"),
        ("drive", "f4"),
        ("free", "f4"),  # spare capacity
        ("deposit_factor", "i4"),  # the paper's lambda, in fixed point
        ("first_point", "i4"),
        ("end_point", "i4"),
        ("open_end", "i4"),  # 1 if the route ends wherever its last rider alights, and this is its end
    ]
)


class TransferPoints(NamedTuple):
    """Where a rider can alight, in order of segment."""

    hub: Ints  # int32 (points,): a landmark
    earliest: Floats  # (2, points) for reaching the hub
    clock: Floats  # (2, points) as in SEGMENT
    detour: Floats  # (points,) the driver's extra time


class Boardings(NamedTuple):
    """Where a rider can board, in order of hub and bucket. All whole numbers are int32."""

    segment: Ints  # (rows,)
    vehicle: Ints  # (rows,)
    earliest: Floats  # (2, rows)
    heading: Ints  # (2, rows)
    detour: Floats  # (rows,)
    free: Floats  # (rows,)
    first: Ints  # (landmarks, BUCKETS) no earlier row of the hub can still leave in this bucket
    end: Ints  # (landmarks, BUCKETS) from this row on, the hub's vehicles come after this bucket


class SegmentIndex(NamedTuple):
    """The segments with spare capacity, in blocks of similar times. Each stop stands at its landmark."""

    segment: Ints  # int32 (rows,)
    landmark: Ints  # int32 (2, rows)
    earliest: Floats  # (2, rows) less the drive between the stop and its landmark; inf in an unused row
    pace: Floats  # (rows,)
    block_earliest: Floats  # (2, rows / BLOCK) the least SEGMENT.earliest in each block


class TransferGraph(NamedTuple):
    """The network that the ants walk."""

    segments: Records  # SEGMENT
    points: TransferPoints
    boardings: Boardings
    segment_index: SegmentIndex
    times: Floats  # (2, locations, landmarks) at speed 1: to the landmark if FORWARD, and from it if BACKWARD
    best_pace: np.float32  # of the fastest vehicle
    bound_share: np.float32  # no journey takes less than this share of the direct time: 1, or 0 on a matrix
    per_bucket: np.float32  # buckets in one unit of time
    far: np.float32  # longer than any journey; it stands for "no road", since the ants subtract times
    vehicles: int
