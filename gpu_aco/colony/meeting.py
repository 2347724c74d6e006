"""How a journey is found: an ant is in the same vehicle as a seat of the other direction, and in time for it.

That seat is one of the far set, or, in a two-way colony, that of an ant who has also changed vehicles.
"""

import numpy as np

from gpu_aco.colony.backend import Array, Namespace
from gpu_aco.colony.state import NOBODY, Colony


def post(xp: Namespace, colony: Colony, changes: int, seat: Array, swarm: Array) -> None:
    """Note in which vehicles these seats are, for ants of the other direction to find."""
    meeting_table, seats = colony.meeting_table[changes], colony.seats
    meeting_table[...] = NOBODY
    place = swarm * meeting_table.shape[1] + seats.vehicle[seat] % meeting_table.shape[1]
    xp.minimum.at(
        meeting_table.ravel(), place, xp.where(seats.segment[seat] >= 0, seat, NOBODY).astype(np.int32)
    )


def call(xp: Namespace, colony: Colony) -> None:
    """After their first ride, ants tell the other direction which vehicle joins this hub to their nest.

    A large fleet has far more vehicles than hubs, so two ants seldom share a vehicle, but often a hub.
    """
    ants, graph, calls = colony.ants, colony.graph, colony.calls
    row = graph.boardings.opposite[ants.point]
    slot = (
        graph.points.hub[ants.point] * colony.tables.calls
        + graph.boardings.vehicle[row] % colony.tables.calls
    ) % calls.shape[1]
    xp.maximum.at(calls.ravel(), ants.swarm * calls.shape[1] + slot, xp.where(ants.point >= 0, row, -1))


def meet(xp: Namespace, colony: Colony, changes: int, first_seat: int, two_way: bool) -> None:
    """Complete what journeys can be, by the fewest transfers. Those ants, and any at their limit, stop."""
    ants, limit = colony.ants, colony.swarms.max_transfers[colony.ants.swarm]
    seat = xp.arange(first_seat, first_seat + len(ants.swarm), dtype=np.int32)
    if two_way:
        post(xp, colony, changes, seat, ants.swarm)
    for their_changes in range(changes + 1 if two_way else 1):
        spot = colony.meeting_table[their_changes][
            ants.swarm ^ 1, colony.seats.vehicle[seat] % colony.meeting_table.shape[2]
        ]
        other = xp.where(spot == NOBODY, 0, spot)
        joins, trip = _join(xp, colony, seat, other)
        joins &= ants.walking & (spot != NOBODY) & (changes + their_changes <= limit)
        joins &= _disjoint(colony, seat, changes, other, their_changes)
        ants.partner[...] = xp.where(joins, other, ants.partner)
        ants.trip[...] = xp.where(joins, trip, ants.trip)
        ants.transfers[...] = xp.where(joins, changes + their_changes, ants.transfers)
        ants.walking[...] &= ~joins
    ants.walking[...] &= colony.tables.directions_sharing * changes < limit


def _join(xp: Namespace, colony: Colony, seat: Array, other: Array) -> tuple[Array, Array]:
    """Whether one vehicle takes a rider from each seat to the other, and the whole journey's trip time."""
    graph, seats, swarm = colony.graph, colony.seats, colony.ants.swarm
    segment, their_segment = seats.segment[seat], len(graph.segments.vehicle) - 1 - seats.segment[other]
    # Mirrored times are negated, so an earliest time plus theirs is at most 0 when it is early enough.
    apart = seats.time[seat] + seats.time[other]
    direct = (
        graph.times[1 - (swarm & 1), seats.location[other], seats.location[seat]]
        * graph.segments.pace[segment]
    )
    ride = xp.where(
        segment == their_segment, xp.minimum(direct, graph.far), (seats.lag[seat] + seats.lag[other]) - apart
    )
    joins = (segment <= their_segment) & (
        their_segment <= graph.segments.reach[colony.swarms.demand_class[swarm], segment]
    )
    trip = seats.spent[seat] + seats.spent[other] + ride
    return joins & (apart + ride <= 0), xp.maximum(trip, np.float32(0))


def _disjoint(colony: Colony, seat: Array, changes: int, other: Array, their_changes: int) -> Array:
    """The tabu rule across two trails: no location twice, and no vehicle but the one that they share."""
    seats = colony.seats
    apart = seats.location[seat] != seats.location[other]
    for step in range(changes + 1):
        theirs = other
        for their_step in range(their_changes + 1):
            if step or their_step:
                apart &= (seats.location[seat] != seats.location[theirs]) & (
                    seats.vehicle[seat] != seats.vehicle[theirs]
                )
            theirs = seats.parent[theirs]
        seat = seats.parent[seat]
    return apart
