"""Deposit and evaporation.

An ant that completes a journey with f transfers and trip time t adds, to each edge of it,
R x lambda x ((n - f) / n) ** alpha1 x (1 + 1 / sqrt(t ** beta1)). Every edge loses the share rho, and the
share `local_decay` for each ant that took it. All of these multiply R, so they add to its logarithm.
"""

import numpy as np

from gpu_aco.colony.colony import Ants, Colony, hub_slot, vehicle_slot, vehicles_of
from gpu_aco.colony.params import SHIFT, TRIP_SHIFT
from gpu_aco.colony.sampling import OCTAVE, log2
from gpu_aco.model.arrays import Bools
from gpu_aco.routes.state import MAX_LEGS, NONE


def update_pheromone(colony: Colony, ants: Ants, running: Bools) -> None:
    """End an iteration in the colonies of the `running` riders."""
    graph, rules = colony.graph, colony.rules
    reward = rules.by_transfers[colony.requests["max_transfers"][ants.rider], ants.transfers].astype(np.int64)
    reward = (reward * rules.by_trip[ants.trip.view(np.int32) >> TRIP_SHIFT] >> SHIFT) * (ants.transfers > 0)
    deposit = reward[:, None] * graph.segments["deposit_factor"][ants.segments] >> SHIFT
    # The last leg of a journey is the other direction's trail, which this ant did not walk.
    walked = (ants.transfers[:, None] == 0) | (np.arange(MAX_LEGS) < ants.transfers[:, None])

    gain, visits = np.zeros((2, *colony.pheromone.shape), np.int64)
    for used, slots in (
        (ants.segments != NONE, vehicle_slot(vehicles_of(graph, ants.segments))),
        (ants.hubs != NONE, hub_slot(graph, ants.direction[:, None], ants.hubs)),
    ):
        edges = ants.rider[np.nonzero(used)[0]], slots[used]
        np.add.at(gain, edges, deposit[used])
        np.add.at(visits, edges, walked[used])
    growth = (np.float32(OCTAVE) * (log2((gain + rules.keep).astype(np.float32)) - SHIFT)).astype(np.int32)
    updated = (colony.pheromone + growth + visits * rules.local_decay).clip(rules.floor, rules.ceiling)
    colony.pheromone[running] = updated[running]
