"""The compiled form of deposit and evaporation."""

from typing import Any

import numpy as np

from gpu_aco.jit.decorators import inline

_SHIFT, _TRIP_SHIFT = 12, 19


@inline
def reinforce(colony: Any) -> None:
    ants, seats, tables, gain, deposit_factor = (
        colony.ants,
        colony.seats,
        colony.tables,
        colony.gain,
        colony.graph.segments.deposit_factor,
    )
    slots = gain.shape[1] // 2
    for ant in range(len(ants.swarm)):
        swarm, seat, reward = ants.swarm[ant], ants.seat[ant], 0
        if ants.partner[ant] >= 0:
            reward = tables.by_transfers[colony.swarms.max_transfers[swarm], ants.transfers[ant]]
            reward = (
                reward * tables.by_trip[np.float32(ants.trip[ant]).view(np.int32) >> _TRIP_SHIFT] >> _SHIFT
            )
        while seat >= 0:
            parent = seats.parent[seat]
            slot = slots + (seats.vehicle[seat] & (slots - 1))
            gain[swarm ^ 1, slot] += tables.opposite_deposit
            if reward:
                gain[swarm, slot] += reward * deposit_factor[seats.segment[seat]] >> _SHIFT
            if parent >= 0:
                slot = seats.location[seat] & (slots - 1)
                gain[swarm ^ 1, slot] += tables.opposite_deposit
                if reward:
                    gain[swarm, slot] += reward * deposit_factor[seats.segment[parent]] >> _SHIFT
            seat = parent

    ceiling = len(tables.pheromone_weight) - 1
    enough = ceiling << _SHIFT >> 5  # lifts any pheromone to the ceiling, and keeps the product in 32 bits
    for swarm in range(gain.shape[0]):
        pheromone, gained = colony.pheromone[swarm], gain[swarm]
        for slot in range(len(gained)):
            factor = min(np.uint32(gained[slot] + tables.keep), np.uint32(enough))
            grown = np.uint32(np.uint32(pheromone[slot] * factor) >> _SHIFT)
            pheromone[slot] = min(max(grown, np.uint32(tables.floor)), np.uint32(ceiling))
            gained[slot] = 0
