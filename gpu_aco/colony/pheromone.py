"""Deposit and evaporation.

An ant that completes a journey with f transfers and trip time t adds, to each edge of its trail,
R x lambda x ((n - f) / n) ** alpha1 x (1 + 1 / sqrt(t ** beta1)). Every edge loses the share rho.
"""

import numpy as np

from gpu_aco.colony.backend import Array, Namespace
from gpu_aco.colony.params import CEILING, SHIFT, TRIP_SHIFT
from gpu_aco.colony.state import Colony


def hub_slot(pheromone: Array, hub: Array) -> Array:
    return hub % (pheromone.shape[-1] // 2)


def vehicle_slot(pheromone: Array, vehicle: Array) -> Array:
    slots = pheromone.shape[-1] // 2
    return slots + vehicle % slots


def reinforce(xp: Namespace, colony: Colony, most_changes: int) -> None:
    """End an iteration: all ants deposit, and all pheromone evaporates."""
    ants, seats, tables, gain = colony.ants, colony.seats, colony.tables, colony.gain
    reward = tables.by_transfers[colony.swarms.max_transfers[ants.swarm], ants.transfers]
    reward = xp.where(
        ants.partner >= 0, reward * tables.by_trip[ants.trip.view(np.int32) >> TRIP_SHIFT] >> SHIFT, 0
    )

    def lay(slot: Array, on: Array, in_seat: Array) -> None:
        deposit = reward * colony.graph.segments.deposit_factor[seats.segment[in_seat]] >> SHIFT
        for swarm, amount in ((ants.swarm, deposit), (ants.swarm ^ 1, tables.opposite_deposit)):
            xp.add.at(gain.ravel(), swarm * gain.shape[1] + slot, (on * amount).astype(np.int32))

    seat = ants.seat
    for _ in range(most_changes + 1):
        parent = xp.where(seat >= 0, seats.parent[seat], -1)
        lay(vehicle_slot(gain, seats.vehicle[seat]), seat >= 0, seat)
        lay(hub_slot(gain, seats.location[seat]), parent >= 0, parent)
        seat = parent

    grown = colony.pheromone.astype(np.int64) * (gain + tables.keep) >> SHIFT
    colony.pheromone[...] = xp.clip(grown, tables.floor, CEILING).astype(np.uint16)
    gain[...] = 0
