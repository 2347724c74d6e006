"""Each rider's candidates: vehicles that could take them directly, and a pool with transfers."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference, inline, kernel
from gpu_aco.model.arrays import Bools, Ints, Records
from gpu_aco.routes.orders import booked_itineraries, itinerary_width
from gpu_aco.routes.state import NONE, Routes

_FEWEST, _MOST_POOLED = 32, 256  # places in each of a rider's two lists
_DIRECT_PLACES, _POOL_PLACES = 65_536, 100_000  # in all: few riders get longer lists
_LENGTHS = np.dtype([("direct", "i4"), ("pool", "i4")])


@by_reference
class CandidateLists(NamedTuple):
    """Every candidate fits the empty routes. A rider's are numbered from 0, direct ones first."""

    direct: Ints  # (riders, any): vehicles
    pool: Ints  # (riders, any, itinerary)
    last_seen: Ints  # (riders, any): when each itinerary of the pool was last proposed or booked
    lengths: Records  # (riders,) _LENGTHS: how much of each list is in use

    @classmethod
    def empty(cls, routes: Routes) -> "CandidateLists":
        count, width = len(routes.riders), itinerary_width(routes)
        direct = min(max(_FEWEST, _DIRECT_PLACES // (count + 1)), len(routes.vehicles))
        pool = int(np.clip(_POOL_PLACES // (count + 1), _FEWEST, _MOST_POOLED)) if width > 1 else 0
        return cls(
            np.zeros((count, max(direct, 1)), np.int32),
            np.zeros((count, pool, width), np.int32),
            np.zeros((count, pool), np.int32),
            np.zeros(count, _LENGTHS),
        )

    @property
    def known(self) -> Bools:
        """The riders who have some candidate."""
        return self.lengths["direct"] + self.lengths["pool"] > 0

    def of(self, riders: Ints) -> tuple[Ints, Ints]:
        """All these riders' candidates: the rider of each, and the itinerary."""
        direct = np.nonzero(np.arange(self.direct.shape[1]) < self.lengths["direct"][riders, None])
        pooled = np.nonzero(np.arange(self.pool.shape[1]) < self.lengths["pool"][riders, None])
        rides = np.full((len(direct[0]), self.pool.shape[2]), NONE, np.int32)
        rides[:, 0] = self.direct[riders[direct[0]], direct[1]]
        itineraries = np.concatenate([rides, self.pool[riders[pooled[0]], pooled[1]]])
        return riders[np.concatenate([direct[0], pooled[0]])], itineraries

    def set_direct(self, riders: Ints, vehicles: Ints) -> None:
        """Replace these riders' direct lists by rows of vehicles that end in NONE."""
        self.direct[riders] = vehicles
        self.lengths["direct"][riders] = np.count_nonzero(vehicles != NONE, axis=1)

    def offer(self, riders: Ints, itineraries: Ints, stamp: int) -> None:
        """Add itineraries. From a full pool, the one with the lowest stamp leaves."""
        _offer(self, riders.astype(np.int64), np.ascontiguousarray(itineraries), stamp)

    def remember(self, routes: Routes, riders: Ints, stamp: int) -> None:
        """Add these riders' booked itineraries to their candidates, so that they can return to them."""
        riders = riders[routes.stops["vehicle"][routes.riders["first_stop"][riders]] != NONE]
        self.offer(riders, booked_itineraries(routes, riders), stamp)


@inline
def count_candidates(lists: CandidateLists, rider: int) -> int:
    return lists.lengths[rider].direct + lists.lengths[rider].pool


@inline
def copy_candidate(lists: CandidateLists, rider: int, candidate: int, itinerary: Ints) -> None:
    """Write it into an itinerary as wide as the pool's."""
    direct = lists.lengths[rider].direct
    if candidate < direct:
        itinerary[min(2, len(itinerary) - 1)] = NONE
        itinerary[0] = lists.direct[rider, candidate]
    else:
        for column in range(len(itinerary)):
            itinerary[column] = lists.pool[rider, candidate - direct, column]


@inline
def _offer_direct(lists: CandidateLists, rider: int, vehicle: int) -> None:
    """In a full list, it takes the last place."""
    length = lists.lengths[rider]
    for slot in range(length.direct):
        if lists.direct[rider, slot] == vehicle:
            return
    length.direct = min(length.direct + 1, lists.direct.shape[1])
    lists.direct[rider, length.direct - 1] = vehicle


@kernel
def _offer(lists: CandidateLists, riders: Ints, itineraries: Ints, stamp: int) -> None:
    pool, last_seen = lists.pool, lists.last_seen
    for row in range(len(riders)):
        rider, length, chosen, same = riders[row], lists.lengths[riders[row]], 0, False
        if pool.shape[2] == 1 or itineraries[row, 2] == NONE:
            _offer_direct(lists, rider, itineraries[row, 0])
            continue
        for slot in range(length.pool):
            same = True
            for column in range(pool.shape[2]):
                same = same and pool[rider, slot, column] == itineraries[row, column]
            if same or last_seen[rider, slot] < last_seen[rider, chosen]:
                chosen = slot
            if same:
                break
        if not same and length.pool < pool.shape[1]:
            chosen, length.pool = length.pool, length.pool + 1
        last_seen[rider, chosen] = stamp
        for column in range(pool.shape[2]):
            pool[rider, chosen, column] = itineraries[row, column]
