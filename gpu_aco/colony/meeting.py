"""How a journey is found: an ant is in the same car as a seat of the other direction, and in time for it.

That seat is one of the far set, or, in a two-way colony, that of an ant who has also changed cars.
"""

import numpy as np

from gpu_aco.backend.base import Array, Namespace
from gpu_aco.colony.state import NOBODY, Colony


def post(xp: Namespace, colony: Colony, changes: int, seat: Array, swarm: Array) -> None:
    """Note in which cars these seats are, for ants of the other direction to find."""
    spots, seats = colony.spots[changes], colony.seats
    spots[...] = NOBODY
    place = swarm * spots.shape[1] + seats.car[seat] % spots.shape[1]
    xp.minimum.at(spots.ravel(), place, xp.where(seats.gap[seat] >= 0, seat, NOBODY).astype(np.int32))


def call(xp: Namespace, colony: Colony) -> None:
    """After their first ride, ants tell the other direction which car runs between this hub and their nest.

    A large fleet has far more cars than hubs, so two ants seldom pick the same car, but often the same hub.
    """
    ants, web, calls = colony.ants, colony.web, colony.calls
    row = web.boardings.opposite[ants.point]
    slot = (
        web.points.hub[ants.point] * colony.law.calls + web.boardings.car[row] % colony.law.calls
    ) % calls.shape[1]
    xp.maximum.at(calls.ravel(), ants.swarm * calls.shape[1] + slot, xp.where(ants.point >= 0, row, -1))


def meet(xp: Namespace, colony: Colony, changes: int, first_seat: int, two_way: bool) -> None:
    """Complete what journeys can be, by the fewest transfers. Those ants, and any at their limit, stop."""
    ants, limit = colony.ants, colony.swarms.max_transfers[colony.ants.swarm]
    seat = xp.arange(first_seat, first_seat + len(ants.swarm), dtype=np.int32)
    if two_way:
        post(xp, colony, changes, seat, ants.swarm)
    for their_changes in range(changes + 1 if two_way else 1):
        spot = colony.spots[their_changes][ants.swarm ^ 1, colony.seats.car[seat] % colony.spots.shape[2]]
        other = xp.where(spot == NOBODY, 0, spot)
        joins, trip = _join(xp, colony, seat, other)
        joins &= ants.walking & (spot != NOBODY) & (changes + their_changes <= limit)
        joins &= _disjoint(colony, seat, changes, other, their_changes)
        ants.partner[...] = xp.where(joins, other, ants.partner)
        ants.trip[...] = xp.where(joins, trip, ants.trip)
        ants.transfers[...] = xp.where(joins, changes + their_changes, ants.transfers)
        ants.walking[...] &= ~joins
    ants.walking[...] &= colony.law.pincer * changes < limit


def _join(xp: Namespace, colony: Colony, seat: Array, other: Array) -> tuple[Array, Array]:
    """Whether one car takes a rider from each seat to the other, and the whole journey's trip time."""
    web, seats, swarm = colony.web, colony.seats, colony.ants.swarm
    gap, their_gap = seats.gap[seat], len(web.gaps.car) - 1 - seats.gap[other]
    # Mirrored times are negated, so an earliest time plus theirs is at most 0 when it is early enough.
    apart = seats.time[seat] + seats.time[other]
    direct = web.times[1 - (swarm & 1), seats.site[other], seats.site[seat]] * web.gaps.pace[gap]
    ride = xp.where(
        gap == their_gap, xp.minimum(direct, web.far), (seats.lag[seat] + seats.lag[other]) - apart
    )
    joins = (gap <= their_gap) & (their_gap <= web.gaps.reach[colony.swarms.party[swarm], gap])
    trip = seats.spent[seat] + seats.spent[other] + ride
    return joins & (apart + ride <= 0), xp.maximum(trip, np.float32(0))


def _disjoint(colony: Colony, seat: Array, changes: int, other: Array, their_changes: int) -> Array:
    """The tabu rule across two trails: no site twice, and no car but the one that they share."""
    seats = colony.seats
    apart = seats.site[seat] != seats.site[other]
    for step in range(changes + 1):
        theirs = other
        for their_step in range(their_changes + 1):
            if step or their_step:
                apart &= (seats.site[seat] != seats.site[theirs]) & (seats.car[seat] != seats.car[theirs])
            theirs = seats.parent[theirs]
        seat = seats.parent[seat]
    return apart
