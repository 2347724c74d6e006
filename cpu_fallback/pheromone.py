"""The compiled form of gpu_aco.colony.pheromone. It visits only the slots that gained."""

import numpy as np

from cpu_fallback.moves import first_hub_slot, vehicle_slot
from cpu_fallback.sampling import log2
from cpu_fallback.workspace import Workspace
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import SHIFT, TRIP_SHIFT, Rules
from gpu_aco.colony.sampling import OCTAVE
from gpu_aco.jit.decorators import inline, signed
from gpu_aco.model.arrays import Record


@inline
def _add(space: Workspace, gained: int, slot: int, amount: int) -> int:
    space.gained[gained] = slot
    gained += (space.gain[slot] == 0) & (amount > 0)
    space.gain[slot] += amount
    return gained


@inline
def deposit(
    graph: TransferGraph,
    rules: Rules,
    space: Workspace,
    request: Record,
    direction: int,
    transfers: int,
    trip: np.float32,
    gained: int,
) -> int:
    """Lay pheromone on the journey of the ant in hand. Takes and returns how many slots have gained."""
    by_trip = rules.by_trip[np.float32(trip).view(np.int32) >> TRIP_SHIFT]
    reward = signed(rules.by_transfers[request.max_transfers, transfers]) * by_trip >> SHIFT
    first_hub = first_hub_slot(space, direction)
    for leg in range(transfers + 1):
        amount = reward * graph.segments[space.segments[leg]].deposit_factor >> SHIFT
        gained = _add(space, gained, signed(vehicle_slot(space.vehicles[leg])), amount)
        if leg < transfers:
            gained = _add(space, gained, first_hub + space.hubs[leg], amount)
    return gained


@inline
def _growth(factor: int) -> np.int32:
    return np.int32(np.float32(OCTAVE) * (log2(np.float32(factor)) - np.float32(SHIFT)))


@inline
def update_pheromone(rules: Rules, space: Workspace, gained: int) -> None:
    pheromone, evaporation = space.pheromone, _growth(rules.keep)
    for slot in space.gained[:gained]:
        pheromone[slot] += _growth(space.gain[slot] + rules.keep) - evaporation
        space.gain[slot] = 0
    visits, decay, floor, ceiling = (
        space.visits,
        np.int32(rules.local_decay),
        np.int32(rules.floor),
        np.int32(rules.ceiling),
    )
    for slot in range(len(pheromone)):
        pheromone[slot] = min(
            max(np.int32(pheromone[slot] + evaporation + visits[slot] * decay), floor), ceiling
        )
        visits[slot] = 0
