"""Keeps each rider's best journeys: fewest transfers, then least time.

A journey competes only for the place that its set of vehicles hashes to, so those kept are all different.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.colony.backend import Array, Namespace
from gpu_aco.colony.state import Colony

UNFILLED = 2**63 - 1


class BestPaths(NamedTuple):
    rank: Array  # (riders, places) int64: transfers, then the bits of the trip time; lower is better
    itineraries: Array  # (riders, places, itinerary) vehicles, with hubs between them, then -1


def gather(xp: Namespace, colony: Colony, best_paths: BestPaths, most_changes: int) -> None:
    """Take in this iteration's journeys."""
    ants, seats = colony.ants, colony.seats
    riders, places = best_paths.rank.shape
    vehicles = -seats.vehicle[ants.seat]  # both trails hold the vehicle in which they met
    for seat in (ants.seat, ants.partner):
        for _ in range(most_changes + 1):
            vehicles += xp.where(seat >= 0, seats.vehicle[seat], 0)
            seat = xp.where(seat >= 0, seats.parent[seat], -1)
    place = ants.swarm // 2 * places + vehicles % places
    rank = ants.transfers.astype(np.int64) << 32 | ants.trip.view(np.int32)
    rank = xp.where(ants.partner >= 0, rank, UNFILLED)

    best = best_paths.rank.ravel()
    better = rank < best[place]
    xp.minimum.at(best, place, rank)
    count = len(place)
    winner = xp.full(riders * places, count, np.int32)
    xp.minimum.at(
        winner, place, xp.where(better & (rank == best[place]), xp.arange(count, dtype=np.int32), count)
    )
    itineraries = best_paths.itineraries.reshape(riders * places, -1)
    found = _itineraries(xp, colony, winner % count, most_changes, itineraries.shape[1])
    itineraries[...] = xp.where((winner < count)[:, None], found, itineraries)


def _itineraries(xp: Namespace, colony: Colony, ant: Array, most_changes: int, width: int) -> Array:
    """Write out these ants' journeys, from the vehicle where the trails met toward both ends."""
    ants, seats = colony.ants, colony.seats
    backward = (ants.swarm[ant] & 1) == 1
    from_origin = xp.where(backward, ants.partner[ant], ants.seat[ant])
    from_destination = xp.where(backward, ants.seat[ant], ants.partner[ant])
    nests = colony.nest_weight.size
    middle = xp.where(from_origin < nests, 0, 2 * (1 + (from_origin - nests) // len(ants.swarm)))

    columns = xp.arange(width, dtype=np.int32) - middle[:, None]
    written = xp.full((len(ant), width), -1, np.int32)
    for seat, sign in ((from_origin[:, None], -1), (from_destination[:, None], 1)):
        for step in range(most_changes + 1):
            parent = xp.where(seat >= 0, seats.parent[seat], -1)
            written = xp.where((seat >= 0) & (columns == sign * 2 * step), seats.vehicle[seat], written)
            written = xp.where(
                (parent >= 0) & (columns == sign * (2 * step + 1)), seats.location[seat], written
            )
            seat = parent
    return written
