"""What the ants are given: a frozen view of the routes, and the riders to search for.

A gap is the drive between two stops of a route. A point is a hub that the car could visit within a gap,
on its road or by a detour. The view holds every route twice: as it is, and mirrored, with its stops in
reverse and its times negated. Ants that walk back from a destination walk forward on the mirror image,
so one set of rules serves both directions. Gap `g` and gap `gaps - 1 - g` mirror each other.

Times are float32 and err toward hope; trimming has the last word. Indices are int32, and -1 is none.
"""

from typing import Any, NamedTuple

from gpu_aco.backend.base import Array

BUCKETS = 64  # slices of the day, in the index of boardings


class Gaps(NamedTuple):
    """Each route's gaps are consecutive."""

    car: Array
    ready: Array  # the earliest time to leave the first stop
    due: Array  # the latest time to reach the second
    clock: Array  # at the second stop, if the car never waited; only differences along a route mean anything
    pace: Array
    free: Array  # spare capacity
    heading: Array  # the anchor nearest to the route's end
    merit: Array  # the paper's lambda, in fixed point
    points: Array  # (gaps + 1,) where each gap's points start
    reach: Array  # (party sizes, gaps) the last gap to which a party boarding in this one has seats


class Points(NamedTuple):
    """Where a rider can alight, in order of gap."""

    gap: Array
    hub: Array
    early: Array  # the earliest time to reach the hub
    late: Array  # the latest time to leave it
    clock: Array
    detour: Array


class Boardings(NamedTuple):
    """The same points as places to board, in order of direction, hub and time."""

    gap: Array
    car: Array
    early: Array
    late: Array
    lead: Array  # from leaving the hub to the gap's second stop, less that stop's clock
    detour: Array
    free: Array
    heading: Array
    opposite: Array  # [point] the row that boards the same car at the same hub, in the other direction
    first: Array  # (2, hubs, BUCKETS) no earlier row of the hub can still leave in this bucket
    last: Array  # (2, hubs, BUCKETS) from this row on, the hub's cars come after this bucket


class Web(NamedTuple):
    """The network that the ants walk."""

    gaps: Gaps
    points: Points
    boardings: Boardings
    times: Array  # (2, sites, anchors) at speed 1: [0] site to anchor, [1] anchor to site. Anchor a is site a
    best_pace: Any  # float32, as are the rest
    horizon: Any  # mirrored times run from -horizon to 0
    per_bucket: Any  # buckets in one unit of time
    far: Any  # longer than any journey


class Swarms(NamedTuple):
    """Two rows for each rider: the search from the origin, then its mirror image from the destination."""

    key: Array  # uint32: seeds the swarm's random numbers
    home: Array  # site
    goal: Array  # site
    opens: Array  # the window for boarding at home
    closes: Array
    deadline: Array  # for alighting at the goal
    service: Array
    min_wait: Array
    max_wait: Array
    demand: Array
    party: Array  # the row of Gaps.reach
    max_transfers: Array
    per_level: Array  # turns a time into a row of Law.sight


class Gates(NamedTuple):
    """Gaps that pass near each swarm's home: (swarms, any), not yet screened."""

    gap: Array
    inbound: Array  # this car's time from the gap's first stop to home
    outbound: Array  # and on to its second stop
    detour: Array
    distance: Array  # from the route to home
