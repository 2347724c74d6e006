"""What the ants are given: a frozen view of the routes, and the riders to search for.

A segment is the drive between two stops of a route. A point is a hub that the vehicle could visit within a
segment,
on its road or by a detour. The view holds every route twice: as it is, and mirrored, with its stops in
reverse and its times negated. Ants that walk back from a destination walk forward on the mirror image,
so one set of rules serves both directions. Segment `g` and segment `segments - 1 - g` mirror each other.

Times are float32, rounded outward, so the graph may admit a journey that insertion then rejects.
"""

from typing import Any, NamedTuple

from gpu_aco.colony.backend import Array

BUCKETS = 64  # slices of the day, in the index of boardings


class Segments(NamedTuple):
    """Each route's segments are consecutive."""

    vehicle: Array
    ready: Array  # the earliest time to leave the first stop
    due: Array  # the latest time to reach the second
    clock: (
        Array  # at the second stop, if the vehicle never waited; only differences along a route mean anything
    )
    pace: Array
    free: Array  # spare capacity
    heading: Array  # the landmark nearest to the route's end
    deposit_factor: Array  # the paper's lambda, in fixed point
    points: Array  # (segments + 1,) where each segment's points start
    reach: Array  # (demand_class sizes, segments) the last segment with room for a rider who boards here


class TransferPoints(NamedTuple):
    """Where a rider can alight, in order of segment."""

    segment: Array
    hub: Array
    early: Array  # the earliest time to reach the hub
    late: Array  # the latest time to leave it
    clock: Array
    detour: Array


class Boardings(NamedTuple):
    """The same points as places to board, in order of direction, hub and time."""

    segment: Array
    vehicle: Array
    early: Array
    late: Array
    lead: Array  # from leaving the hub to the segment's second stop, less that stop's clock
    detour: Array
    free: Array
    heading: Array
    opposite: Array  # [point] the row that boards the same vehicle at the same hub, in the other direction
    first: Array  # (2, hubs, BUCKETS) no earlier row of the hub can still leave in this bucket
    last: Array  # (2, hubs, BUCKETS) from this row on, the hub's vehicles come after this bucket


class TransferGraph(NamedTuple):
    """The network that the ants walk."""

    segments: Segments
    points: TransferPoints
    boardings: Boardings
    times: Array  # (2, locations, landmarks) at speed 1: [0] to the landmark, [1] from it
    best_pace: Any  # float32, as are the rest
    horizon: Any  # mirrored times run from -horizon to 0
    per_bucket: Any  # buckets in one unit of time
    far: Any  # longer than any journey


class Swarms(NamedTuple):
    """Two rows for each rider: the search from the origin, then its mirror image from the destination."""

    key: Array  # uint32: seeds the swarm's random numbers
    home: Array  # location
    goal: Array  # location
    opens: Array  # the window for boarding at home
    closes: Array
    deadline: Array  # for alighting at the goal
    service: Array
    min_wait: Array
    max_wait: Array
    demand: Array
    demand_class: Array  # the row of Segments.reach
    max_transfers: Array
    per_level: Array  # turns a time into a row of WeightTables.heuristic_weight


class AccessArcs(NamedTuple):
    """Segments that pass near each swarm's home: (swarms, any), not yet screened."""

    segment: Array
    inbound: Array  # this vehicle's time from the segment's first stop to home
    outbound: Array  # and on to its second stop
    detour: Array
    distance: Array  # from the route to home
