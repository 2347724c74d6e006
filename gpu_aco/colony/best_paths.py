"""Keeps each rider's best journeys: fewest transfers, then least time."""

import numpy as np

from gpu_aco.colony.colony import Ants, Colony
from gpu_aco.colony.flat import pick, rows_of
from gpu_aco.colony.graph import FORWARD
from gpu_aco.colony.sampling import draw
from gpu_aco.colony.state import PLACE_STREAM, SMALL_FLEET, TRANSFERS_SHIFT, TRIP_BITS_SHIFT, BestPaths
from gpu_aco.routes.state import NONE


def keep_best(colony: Colony, ants: Ants, best: BestPaths) -> None:
    """Take in the journeys of one iteration."""
    xp, proposals, width = colony.xp, colony.rules.proposals, best.itineraries.shape[2]
    xp.add.at(best.moves.view(np.uint64), ants.rider, ants.moves.view(np.uint64))
    ants = rows_of(ants, xp.flatnonzero(ants.transfers))
    vehicles = colony.vehicles_of(ants.segments)
    salt = draw(colony.requests["key"][ants.rider], PLACE_STREAM)[:, None]
    hashes = draw(salt, vehicles) * (vehicles != NONE)
    if colony.graph.vehicles <= SMALL_FLEET:
        hashes += draw(salt, ~ants.hubs) * (ants.hubs != NONE)
    place = ants.rider * proposals + (hashes.sum(axis=1, dtype=np.uint32).astype(np.int64) * proposals >> 32)
    rank = (
        ants.transfers << TRANSFERS_SHIFT
        | ants.trip.view(np.int32).astype(np.int64) << TRIP_BITS_SHIFT
        | ants.number
    )
    xp.minimum.at(best.rank.ravel().view(np.uint64), place, rank.view(np.uint64))

    won = xp.flatnonzero(rank == best.rank.ravel()[place])
    walked = xp.stack((vehicles[won], ants.hubs[won]), axis=2).reshape(len(won), 2 * vehicles.shape[1])
    columns, last = xp.arange(width), 2 * ants.transfers[won][:, None]
    steps = xp.where(ants.direction[won][:, None] == FORWARD, columns, xp.maximum(last - columns, 0))
    itineraries = pick(walked, xp.arange(len(won))[:, None], steps)
    best.itineraries.reshape(-1, width)[place[won]] = xp.where(columns <= last, itineraries, np.int32(NONE))
