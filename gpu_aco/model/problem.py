"""An instance, as validated columns.

Numbers are float64 and node indices int32. An open bound is -inf or +inf. Times are in the instance's
own unit and origin.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints, Objects
from gpu_aco.model.clock import Clock
from gpu_aco.model.network import Network

OPEN_END = -1  # the destination of a vehicle whose route ends where its last rider alights
NO_VEHICLE = -1  # in Riders.vehicle and Riders.own_vehicle
AS_SET = -1  # in Riders.max_transfers: the setting holds
# Which end of a trip matters to its rider. BY_WINDOWS: the times that they gave decide.
BY_WINDOWS, AT_PICKUP, AT_DROPOFF, UNANCHORED = range(4)
KMH = 3.6  # km/h in one metre a second
_ROAD_SPEEDS = (5, 250)  # km/h; a network's mean outside these is not in metres and seconds


@dataclass(frozen=True, eq=False)
class Vehicles:
    """The drivers' own trips, a row each."""

    id: list[str]
    origin: Ints
    destination: Ints  # or OPEN_END
    capacity: Floats
    depart_earliest: Floats
    depart_latest: Floats
    arrive_earliest: Floats
    arrive_latest: Floats
    load: Floats
    speed: Floats
    unit_cost: Floats
    fixed_cost: Floats
    max_detour: Floats  # the time by which departure to arrival may exceed the direct trip
    max_detour_share: Floats  # the same as a share of the direct time: 0.25 for 25%; inf: no limit
    max_riders: Floats  # boardings on the whole route
    stop_time: Floats  # lost once on coming to another node for riders
    further_capacity: Floats  # (vehicles, kinds), in the order of Problem.capacity_names
    offers: Objects  # a frozenset of casefolded tags each
    detour_cost: Floats  # for each unit of distance beyond the direct trip; NaN: as in the settings
    max_duration: Floats  # from departure to arrival
    max_distance: Floats  # of the whole route
    break_earliest: Floats  # the window in which the break starts
    break_latest: Floats
    break_duration: Floats  # 0: no break

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Riders:
    """The requests, a row each."""

    id: list[str]
    origin: Ints
    destination: Ints
    rider_class: Ints  # 1 or 2
    demand: Floats  # seats, with those of companions
    pickup_earliest: Floats
    pickup_latest: Floats
    dropoff_earliest: Floats
    dropoff_latest: Floats
    service_time: Floats
    max_ride_time: Floats
    max_transfers: Ints  # or AS_SET
    max_wait: Floats  # NaN: as in the settings
    vehicle: Ints  # the row of the vehicle that the rider is booked on, or NO_VEHICLE
    further_demand: Floats  # (riders, kinds), in the order of Problem.capacity_names
    needs: Objects  # a frozenset of casefolded tags each
    own_vehicle: Ints  # the row of the vehicle that stays at home if the rider is served, or NO_VEHICLE
    linked: Objects  # text; riders with the same value are all served or none is; "": not linked
    alight_service_time: Floats  # NaN: service_time
    alone: Bools  # no other rider is aboard with them
    after: Objects  # the id of the rider whose last alighting they board after; "": none
    min_stay: Floats  # the least time from that alighting to this boarding
    anchor: Ints  # int8: BY_WINDOWS, AT_PICKUP, AT_DROPOFF or UNANCHORED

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
    # The next three are what a vehicle gets where it has no value of its own. Vehicles holds the outcome.
    max_detour: float = math.inf
    max_detour_share: float = math.inf
    stop_time: float = 0.0
    max_ride_factor: float | None = None  # for riders whose max_ride_time is inf
    transfer_penalty: float | None = None  # a time; None: the default, which depends on the instance
    max_shift: float = math.inf  # how far a boarding may move from the time that its rider was first given
    columns: tuple[tuple[str, str], ...] = ()  # the user's names and ours, for rows that are added later
    # As with max_detour, Vehicles and Riders hold the outcome of these three.
    max_duration: float = math.inf
    max_distance: float = math.inf
    anchor: int = BY_WINDOWS


@dataclass(frozen=True, eq=False)
class Traffic:
    """From each start until the next, vehicles move at their speed times the factor. Before the first: 1."""

    start: Floats  # rising
    factor: Floats  # above 0
    daily: "Traffic | None" = None  # the times of day that `start` repeats, if it does


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A fleet, its riders and their roads. Make one with `read` or `from_tables`."""

    vehicles: Vehicles
    riders: Riders
    network: Network
    settings: Settings = field(default_factory=Settings)
    clock: Clock = field(default_factory=Clock)
    notices: tuple[str, ...] = ()  # what the reader assumed or ignored, for the user to see
    capacity_names: tuple[str, ...] = ()  # the further kinds of room, such as "wheelchair"
    traffic: Traffic | None = None
    tables_of: str | None = None  # the earlier release as which the tables were read
    map_of: str | None = None  # the earlier release whose stops and roads are kept beside today's
    # Given a release, the same sources as it read them, or None if it has no other reading. `replace` leaves
    # this out, since an edited problem is no longer that of its sources.
    reread: "Callable[[str], Problem | None] | None" = field(default=None, init=False)

    def __repr__(self) -> str:
        return (
            f"<Problem: {len(self.vehicles)} vehicles, {len(self.riders)} riders, {len(self.network)} nodes>"
        )


def transfer_limits(problem: Problem) -> Ints:
    """How often each rider may transfer."""
    riders = problem.riders
    limit = np.where(riders.max_transfers == AS_SET, problem.settings.max_transfers, riders.max_transfers)
    return np.where(riders.rider_class == 1, 0, limit)


def wait_limits(problem: Problem) -> Floats:
    """How long each rider may wait at one transfer."""
    own = problem.riders.max_wait
    return np.where(np.isnan(own), problem.settings.max_wait, own)


def alighting_times(problem: Problem) -> Floats:
    """How long each rider's alighting holds the vehicle."""
    riders = problem.riders
    return np.where(np.isnan(riders.alight_service_time), riders.service_time, riders.alight_service_time)


def in_seconds(problem: Problem) -> bool:
    """Whether the unit of time is known to be the second."""
    return problem.clock.in_seconds or implies_seconds(problem.network)


def implies_seconds(network: Network) -> bool:
    """Whether a network is in metres and seconds, whatever the trips say."""
    return network.geographic and (not has_road_times(network) or has_likely_speed(network))


def has_road_times(network: Network) -> bool:
    """Whether the network says how long a drive takes, so that a vehicle's speed is only a factor."""
    return network.matrix is not None or (network.edges is not None and network.edges.time is not None)


def has_likely_speed(network: Network) -> bool:
    """Whether the network's lengths and times, taken as metres and seconds, give a speed of road traffic."""
    return _ROAD_SPEEDS[0] <= network.length_per_time * KMH <= _ROAD_SPEEDS[1]


def time_price(problem: Problem) -> float:
    """The cost of one unit of a rider's time."""
    vehicles = problem.vehicles
    if not len(vehicles):
        return 0.0
    return float(vehicles.unit_cost.mean() * vehicles.speed.mean() * problem.network.length_per_time)
