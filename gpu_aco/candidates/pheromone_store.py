"""Keeps each rider's pheromone from wave to wave."""

import numpy as np

from gpu_aco.colony.params import START
from gpu_aco.colony.pheromone import hub_slot, vehicle_slot
from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import NONE

_MOST_SLOTS, _FEWEST_SLOTS = 1024, 128  # for hubs and vehicles together
_FADE = 3  # a wave leaves 1 / 2 ** this of the pheromone's distance from its start
_BYTES = 256 << 20
_BOOKED = 2 * START  # the least pheromone on a journey that stayed booked


class Memory:
    """A rider gets a row when first searched for, so riders who never need a transfer cost nothing."""

    def __init__(self, riders: int, searchable: int) -> None:
        slots = _MOST_SLOTS
        while slots > _FEWEST_SLOTS and searchable * slots * 4 > _BYTES:
            slots //= 2
        self._pheromone = np.empty((searchable, 2, slots), np.uint16)
        self._row = np.full(riders, NONE, np.int64)
        self._rows_used = 0

    def recall(self, riders: Ints) -> Ints:
        """(riders, 2, slots): the two swarms' pheromone."""
        new = riders[self._row[riders] == NONE]
        self._row[new] = self._rows_used + np.arange(len(new))
        self._pheromone[self._row[new]] = START
        self._rows_used += len(new)
        return self._pheromone[self._row[riders]]

    def store(self, riders: Ints, pheromone: Ints) -> None:
        """Most of a wave's trails fade, since the routes under them change. Kept whole, they go stale."""
        self._pheromone[self._row[riders]] = START - (START >> _FADE) + (pheromone >> _FADE)

    def reward(self, riders: Ints, itineraries: Ints) -> None:
        """Strengthen the vehicles and hubs of journeys that stayed booked. Hubs are given as landmarks."""
        remembered = self._row[riders] != NONE
        rows, itineraries, table = self._row[riders[remembered]], itineraries[remembered], self._pheromone
        for column in range(itineraries.shape[1]):
            used = itineraries[:, column] != NONE
            slot = (hub_slot if column % 2 else vehicle_slot)(table, itineraries[used, column])
            table[rows[used], :, slot] = np.maximum(table[rows[used], :, slot], _BOOKED)
