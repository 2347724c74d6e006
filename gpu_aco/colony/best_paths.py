"""Keeps each rider's best journeys: fewest transfers, then least time."""

import numpy as np

from gpu_aco.colony.colony import Ants, Colony, vehicles_of
from gpu_aco.colony.graph import FORWARD
from gpu_aco.colony.sampling import draw
from gpu_aco.colony.state import PLACE_STREAM, SMALL_FLEET, TRANSFERS_SHIFT, TRIP_BITS_SHIFT, BestPaths
from gpu_aco.routes.state import MAX_LEGS, NONE


def keep_best(colony: Colony, ants: Ants, best: BestPaths) -> None:
    """Take in the journeys of one iteration."""
    np.add.at(best.moves, ants.rider, ants.moves)
    ants = Ants._make(each[ants.transfers > 0] for each in ants)
    vehicles, salt = (
        vehicles_of(colony.graph, ants.segments),
        draw(colony.requests["key"][ants.rider, None], PLACE_STREAM),
    )
    hashes = draw(salt, vehicles) * (vehicles != NONE)
    if colony.graph.vehicles <= SMALL_FLEET:
        hashes += draw(salt, ~ants.hubs) * (ants.hubs != NONE)
    place = hashes.sum(axis=1, dtype=np.uint32).astype(np.int64) * colony.rules.proposals >> 32
    rank = (
        ants.transfers << TRANSFERS_SHIFT
        | ants.trip.view(np.int32).astype(np.int64) << TRIP_BITS_SHIFT
        | ants.number
    )
    np.minimum.at(best.rank, (ants.rider, place), rank)

    walked = np.stack([vehicles, ants.hubs], axis=2).reshape(-1, 2 * MAX_LEGS)
    columns, last = np.arange(best.itineraries.shape[2]), 2 * ants.transfers[:, None]
    steps = np.where(ants.direction[:, None] == FORWARD, columns, last - columns)
    itineraries = np.where(columns <= last, np.take_along_axis(walked, steps, axis=1), NONE)
    won = rank == best.rank[ants.rider, place]
    best.itineraries[ants.rider[won], place[won]] = itineraries[won]
