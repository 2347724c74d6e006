"""The itineraries known for each rider: vehicles that could take them directly, and a pool with transfers."""

from dataclasses import dataclass

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.state import NONE, TRANSFER_IN, Routes


@dataclass(frozen=True, eq=False)
class CandidateLists:
    """Every one of these fits the empty routes. Unused places hold NONE."""

    direct: Ints  # (riders, any): vehicles, least detour first
    pool: Ints  # (riders, any, itinerary)
    last_seen: Ints  # (riders, any): the wave that last proposed or booked each itinerary of the pool

    @classmethod
    def empty(cls, routes: Routes, direct: int, pool: int) -> "CandidateLists":
        count, width = len(routes.riders), itinerary_width(routes)
        pool = pool if width > 1 else 0
        return cls(
            np.full((count, direct), NONE, np.int32),
            np.full((count, pool, width), NONE, np.int32),
            np.full((count, pool), NONE, np.int32),
        )

    @property
    def known(self) -> Bools:
        """The riders who have some itinerary."""
        return (self.direct[:, 0] != NONE) | (self.last_seen[:, :1] != NONE).any(axis=1)

    def listed(self, riders: Ints, direct: Bools, pooled: Bools) -> tuple[Ints, Ints]:
        """The marked candidates, direct ones first: each owner's place in `riders`, and the itinerary."""
        owners, columns = np.nonzero(np.hstack([direct, pooled]))
        rows, in_pool = riders[owners], columns >= direct.shape[1]
        itineraries = np.full((len(owners), self.pool.shape[2]), NONE, np.int32)
        itineraries[~in_pool, 0] = self.direct[riders][direct]
        itineraries[in_pool] = self.pool[rows[in_pool], columns[in_pool] - direct.shape[1]]
        return owners, itineraries

    def offer(self, riders: Ints, itineraries: Ints, wave: int) -> None:
        """Add itineraries with transfers. When a rider's pool is full, the longest unseen one leaves."""
        _offer(self.pool, self.last_seen, riders.astype(np.int64), np.ascontiguousarray(itineraries), wave)

    def remember(self, routes: Routes, riders: Ints, wave: int) -> None:
        """Add these riders' booked itineraries to their candidates, so that they can return to them."""
        itineraries = booked_itineraries(routes, riders)
        changes = (itineraries[:, 2:3] != NONE).any(axis=1)
        self.offer(riders[changes], itineraries[changes], wave)
        vehicles = itineraries[:, :1]
        missing = ~changes & (vehicles[:, 0] != NONE) & (self.direct[riders] != vehicles).all(axis=1)
        self.direct[riders[missing]] = np.hstack([vehicles[missing], self.direct[riders[missing], :-1]])


def itinerary_width(routes: Routes) -> int:
    return 2 * int(routes.riders["max_legs"].max(initial=1)) - 1


def booked_itineraries(routes: Routes, riders: Ints) -> Ints:
    """The itinerary on which each of these riders is booked; all NONE for one who is not."""
    itineraries = np.full((len(riders), itinerary_width(routes)), NONE, np.int32)
    first, max_legs = routes.riders["first_stop"][riders], routes.riders["max_legs"][riders]
    vehicles, nodes = routes.stops["vehicle"], routes.stops["node"]
    itineraries[:, 0] = vehicles[first]
    for column in range(2, itineraries.shape[1], 2):
        rows = np.flatnonzero(column < 2 * max_legs)
        rows = rows[vehicles[first[rows] + column] != NONE]
        itineraries[rows, column - 1] = nodes[first[rows] + column]
        itineraries[rows, column] = vehicles[first[rows] + column]
    return itineraries


def transferring_riders(routes: Routes) -> Ints:
    """The riders who are booked with a transfer."""
    stops = routes.stops
    return np.unique(stops["rider"][(stops["role"] == TRANSFER_IN) & (stops["vehicle"] != NONE)])


@kernel
def _offer(pool: Ints, last_seen: Ints, riders: Ints, itineraries: Ints, wave: int) -> None:
    for row in range(len(riders)):
        rider, chosen = riders[row], 0
        for slot in range(pool.shape[1]):
            same = True
            for column in range(pool.shape[2]):
                same = same and pool[rider, slot, column] == itineraries[row, column]
            if same:
                chosen = slot
                break
            if last_seen[rider, slot] < last_seen[rider, chosen]:
                chosen = slot
        last_seen[rider, chosen] = wave
        for column in range(pool.shape[2]):
            pool[rider, chosen, column] = itineraries[row, column]
