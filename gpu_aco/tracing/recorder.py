"""A backend that runs the array form for one rider, and copies each iteration's state to the host."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.backend import Array, Backend
from gpu_aco.colony.colony import Ants, Colony, found_colony
from gpu_aco.colony.flat import Columns
from gpu_aco.colony.graph import BACKWARD, FORWARD, TransferGraph
from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.params import Rules
from gpu_aco.colony.run import iterate
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.colony.transition import amount_of
from gpu_aco.model.arrays import Floats, Ints


class NestRows(NamedTuple):
    """The nests of one end of the trip."""

    vehicles: Ints
    locations: Ints  # (nests, 2) of the segment's stops, in the order in which they are driven


class Step(NamedTuple):
    """The state after one iteration."""

    ants: Ants
    vehicles: Ints  # of `ants.segments`
    pheromone: Floats  # by slot
    best: BestPaths


class Recorder(ArrayBackend):
    colony: Colony  # once it has run

    def __init__(self, base: Backend, own_rules: OwnRules) -> None:
        super().__init__(base, own_rules)
        self.nests: list[NestRows] = []  # by direction
        self.steps: list[Step] = []

    def run_colonies(
        self,
        graph: TransferGraph,
        rules: Rules,
        requests: Columns,
        nests: Nests,
        store: Array,
        max_transfers: int,
        halt: Callable[[], bool],
    ) -> BestPaths:
        with self.on_device():
            colony = self.colony = found_colony(self.xp, graph, rules, self.own_rules, requests, nests, store)
            best = BestPaths.empty(1, rules.proposals, max_transfers, self.xp)
            self.nests = [self._nest_rows(graph, nests, direction) for direction in (FORWARD, BACKWARD)]
            for ants in iterate(colony, best):
                pheromone = amount_of(self.xp, colony.pheromone.ravel())
                best_now = BestPaths._make(each.copy() for each in best)
                self.steps.append(
                    self.to_host(Step(ants, colony.vehicles_of(ants.segments), pheromone, best_now))
                )
            return best

    def _nest_rows(self, graph: TransferGraph, nests: Nests, direction: int) -> NestRows:
        nests = self.to_host(nests)
        segments: np.ndarray = nests.segment[0, direction, : nests.size[0, direction]]
        vehicles, locations = (self.to_host(graph.segments[name]) for name in ("vehicle", "location"))
        return NestRows(vehicles[segments], locations.reshape(-1, 2)[segments])
