"""How routes relate to their problem."""

from dataclasses import dataclass

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.routes.clock import RouteClock
from gpu_aco.routes.state import NONE


@dataclass(frozen=True, eq=False)
class Frame:
    """Riders keep their rows, and vehicles are numbered afresh."""

    vehicle_rows: Ints  # of each vehicle record, or NONE for a spare one. Impossible trips have no record
    trip_times: Floats  # of each row's own trip, at its own speed and with no traffic
    clock: RouteClock
    horizon: float  # the last given time, on the route clock
    top_speed: float

    @property
    def vehicle_of_row(self) -> Ints:
        """The last entry is NONE, so that NO_VEHICLE maps to that."""
        vehicles = np.full(len(self.trip_times) + 1, NONE, np.int32)
        vehicles[self.vehicle_rows] = np.arange(len(self.vehicle_rows))
        vehicles[NO_VEHICLE] = NONE
        return vehicles


def top_speed(problem: Problem) -> float:
    return float(problem.vehicles.speed.max(initial=0.0)) or 1.0


def vehicles_by_id(problem: Problem, frame: Frame) -> dict[str, int]:
    rows = enumerate(frame.vehicle_rows.tolist())
    return {problem.vehicles.id[row]: vehicle for vehicle, row in rows if row != NONE}
