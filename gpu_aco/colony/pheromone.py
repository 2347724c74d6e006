"""Deposit and evaporation.

An ant that completes a journey with f transfers and trip time t adds, to each edge of its trail,
R x lambda x ((n - f) / n) ** alpha1 x (1 + 1 / sqrt(t ** beta1)). Every edge loses the share rho.
"""

import numpy as np

from gpu_aco.backend.base import Array, Namespace
from gpu_aco.colony.params import CEILING, SHIFT, TRIP_SHIFT
from gpu_aco.colony.state import Colony


def hub_slot(pheromone: Array, hub: Array) -> Array:
    return hub % (pheromone.shape[-1] // 2)


def car_slot(pheromone: Array, car: Array) -> Array:
    slots = pheromone.shape[-1] // 2
    return slots + car % slots


def reinforce(xp: Namespace, colony: Colony, most_changes: int) -> None:
    """End an iteration: all ants deposit, and all pheromone evaporates."""
    ants, seats, law, gain = colony.ants, colony.seats, colony.law, colony.gain
    reward = law.by_transfers[colony.swarms.max_transfers[ants.swarm], ants.transfers]
    reward = xp.where(
        ants.partner >= 0, reward * law.by_trip[ants.trip.view(np.int32) >> TRIP_SHIFT] >> SHIFT, 0
    )

    def lay(slot: Array, on: Array, in_seat: Array) -> None:
        deposit = reward * colony.web.gaps.merit[seats.gap[in_seat]] >> SHIFT
        for swarm, amount in ((ants.swarm, deposit), (ants.swarm ^ 1, law.scent)):
            xp.add.at(gain.ravel(), swarm * gain.shape[1] + slot, (on * amount).astype(np.int32))

    seat = ants.seat
    for _ in range(most_changes + 1):
        parent = xp.where(seat >= 0, seats.parent[seat], -1)
        lay(car_slot(gain, seats.car[seat]), seat >= 0, seat)
        lay(hub_slot(gain, seats.site[seat]), parent >= 0, parent)
        seat = parent

    grown = colony.pheromone.astype(np.int64) * (gain + law.keep) >> SHIFT
    colony.pheromone[...] = xp.clip(grown, law.floor, CEILING).astype(np.uint16)
    gain[...] = 0
