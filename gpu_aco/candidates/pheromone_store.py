"""Keeps the pheromone on each rider's vehicles from wave to wave."""

import numpy as np

from gpu_aco.colony.params import VEHICLE_SLOTS
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.state import NONE


class PheromoneStore:
    """A rider gets a row when first searched for. Pages of rows that nobody got take no memory.

    It stays on the host, and a batch takes a copy of its rows, so a device that fails loses none of it.
    """

    def __init__(self, riders: Records) -> None:
        self.table: Ints = np.zeros((np.count_nonzero(riders["max_legs"] > 1), VEHICLE_SLOTS), np.int16)
        self._row = np.full(len(riders), NONE, np.int32)
        self._rows_used = 0
        self._booked = np.full((len(riders), int(riders["max_legs"].max(initial=1))), NONE, np.int32)

    def fill_in(self, requests: Records, riders: Ints) -> None:
        new = riders[self._row[riders] == NONE]
        self._row[new] = self._rows_used + np.arange(len(new))
        self._rows_used += len(new)
        requests["store_row"], requests["booked"] = self._row[riders], NONE
        requests["booked"][:, : self._booked.shape[1]] = self._booked[riders]

    def note_booked(self, booked: Ints) -> None:
        """Each rider's vehicles. Only journeys with transfers count."""
        if booked.shape[1] > 1:
            riders = np.flatnonzero(booked[:, 1] != NONE)
            self._booked[riders] = booked[riders]
