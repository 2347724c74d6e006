"""An instance, as validated columns.

Numbers are float64 and node indices int32. An open bound is -inf or +inf. Times are in the instance's
own unit and origin.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.clock import Clock
from gpu_aco.model.network import Network


@dataclass(frozen=True, eq=False)
class Vehicles:
    """The drivers' own trips, a row each."""

    id: list[str]
    origin: Ints
    destination: Ints
    capacity: Floats
    depart_earliest: Floats
    depart_latest: Floats
    arrive_earliest: Floats
    arrive_latest: Floats
    load: Floats
    speed: Floats
    unit_cost: Floats
    fixed_cost: Floats

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Riders:
    """The requests, a row each."""

    id: list[str]
    origin: Ints
    destination: Ints
    rider_class: Ints  # 1 or 2
    demand: Floats
    pickup_earliest: Floats
    pickup_latest: Floats
    dropoff_earliest: Floats
    dropoff_latest: Floats
    service_time: Floats
    max_ride_time: Floats
    max_transfers: Ints  # -1: as in the settings
    max_wait: Floats  # NaN: as in the settings
    vehicle: Ints  # the row of the vehicle that the rider is booked on; -1: none

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True)
class Settings:
    """The values of settings.toml."""

    max_transfers: int = 1
    max_wait: float = math.inf
    min_transfer_time: float = 0.0
    detour_cost: float = 1.0
    road_factor: float = 1.0
    radius: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A fleet, its riders and their roads. Make one with `read` or `from_tables`."""

    vehicles: Vehicles
    riders: Riders
    network: Network
    settings: Settings = field(default_factory=Settings)
    clock: Clock = field(default_factory=Clock)
    notices: tuple[str, ...] = ()  # what the reader assumed or ignored, for the user to see

    def __repr__(self) -> str:
        return (
            f"<Problem: {len(self.vehicles)} vehicles, {len(self.riders)} riders, {len(self.network)} nodes>"
        )


def transfer_limits(problem: Problem) -> Ints:
    """How often each rider may change cars."""
    riders = problem.riders
    limit = np.where(riders.max_transfers < 0, problem.settings.max_transfers, riders.max_transfers)
    return np.where(riders.rider_class == 1, 0, limit)


def wait_limits(problem: Problem) -> Floats:
    """How long each rider may wait at one transfer."""
    own = problem.riders.max_wait
    return np.where(np.isnan(own), problem.settings.max_wait, own)


def wait_price(problem: Problem) -> float:
    """The cost of one unit of time spent waiting at a transfer."""
    vehicles = problem.vehicles
    if not len(vehicles):
        return 0.0
    return float(vehicles.unit_cost.mean() * vehicles.speed.mean() * problem.network.length_per_time)
