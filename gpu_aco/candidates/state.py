"""Everything that a search knows."""

from dataclasses import dataclass, field

import numpy as np

from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.execution.executor import SharedData
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.problem import Problem
from gpu_aco.routes.frame import Frame
from gpu_aco.routes.replicas import Replicas
from gpu_aco.routes.state import PROMISED, Routes
from gpu_aco.spatial.landmarks import Landmarks


@dataclass(eq=False)
class SearchState:
    """Arrays have a row for each rider."""

    problem: Problem
    frame: Frame
    landmarks: Landmarks
    shared: SharedData
    empty: Routes  # with only the riders who have boarded
    routes: Routes
    candidates: CandidateLists
    obstacle: Ints  # a reason why no plan can serve the rider, from obstacles.py; 0 if none is known
    listed: Bools  # direct rides have been looked for
    complete: Bools  # and among all vehicles
    transfers_searched: Bools  # transfers have been looked for
    random: np.random.Generator
    ant_moves: int = 0
    replicas: Replicas = field(default_factory=Replicas)
    backends: set[str] = field(default_factory=set)  # on which the ants have run

    @property
    def may_transfer(self) -> Bools:
        """The riders for whom journeys with transfers are sought."""
        riders = self.routes.riders
        return (riders["max_legs"] > 1) & (riders["priority"] != PROMISED) & (self.obstacle == 0)

    def seed(self) -> int:
        return int(self.random.integers(2**31))
