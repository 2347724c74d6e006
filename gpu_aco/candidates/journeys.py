"""One rider's journeys on the current routes, with or without transfers."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_aco.candidates.exact import ExactSearch, list_hubs
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import price_each
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import MAX_LEGS
from gpu_aco.spatial.index import SpatialIndex, with_locations
from gpu_aco.spatial.landmarks import Landmarks


class JourneyFinder:
    """It reads only the landmarks' times of the index, so vehicles may come and go. For one thread."""

    def __init__(self, landmarks: Landmarks, index: SpatialIndex, vehicles: Records) -> None:
        self.landmarks, self.index = landmarks, index
        self._exact = ExactSearch(list_hubs(landmarks), vehicles)

    def add_places(self, roads: Roads, nodes: Ints) -> None:
        """Make these nodes known as the ends of trips."""
        self.landmarks.add(roads, np.unique(nodes))
        self.index = with_locations(self.index, self.landmarks)

    def journeys(self, fleet: Fleet, rider: int, most: int) -> Iterator[Ints]:
        """Itineraries that seem to fit: all direct rides, then up to `most` with transfers, best first."""
        vehicles = self._exact.first_vehicles(fleet, rider)[:, None]
        costs = price_each(fleet, np.full(len(vehicles), rider), vehicles)
        yield from vehicles[np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]]
        if fleet.riders["max_legs"][rider] > 1 and len(vehicles):
            yield from self._exact.search(fleet, self.index, rider, most, 2 * MAX_LEGS - 1)[0]
