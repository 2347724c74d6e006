"""Makes an instance: a morning's drivers and riders, in metres and seconds."""

import os
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.maps.access import public_roads
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.maps.tntp import read_trip_table
from gpu_aco.io.tables.units import GEOGRAPHIC_SPEED
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Network
from gpu_aco.model.problem import (
    AS_SET,
    BY_WINDOWS,
    NO_VEHICLE,
    Problem,
    Riders,
    Settings,
    Vehicles,
    has_road_times,
)
from gpu_aco.roads.roads import build_roads
from gpu_aco.synthetic.city import build_city
from gpu_aco.synthetic.demand import commuting, from_trip_table, only_at, sample_trips

_CITY_NODES = 900
_MORNING = (7 * 3600, 9 * 3600)  # when trips start


def generate(
    vehicles: int = 1000,
    riders: int | None = None,
    *,
    nodes: int | None = None,
    network: Any = None,
    trips: str | os.PathLike[str] | None = None,
    seed: int = 0,
    map_length_unit: str | None = None,
    map_time_unit: str | None = None,
) -> Problem:
    """Make an instance. The same arguments give the same one.

    There are twice as many `riders` as `vehicles` unless given, half of each class. The roads are a made-up
    city of `nodes` nodes (900), or `network`: a map file or a NetworkX graph. Trips follow the TNTP trip
    table `trips`, or else head for a few centres. The two units are for a TNTP network that states none.
    """
    _check("vehicles", vehicles, 0, limits.ROWS)
    riders = 2 * vehicles if riders is None else riders
    _check("riders", riders, 0, limits.ROWS)
    _check("seed", seed, 0, 2**64 - 1)
    if trips is not None and network is None:
        raise InputError("a trip table needs the network that it belongs to")
    rng = np.random.default_rng(seed)
    units = {"map_length_unit": map_length_unit, "map_time_unit": map_time_unit}
    road_map, notices = _road_map(nodes, network, units, rng)
    if trips is None:
        demand = commuting(road_map, rng)
    else:
        demand = from_trip_table(read_trip_table(Path(trips), road_map), rng)

    speed = 1.0 if has_road_times(road_map) else GEOGRAPHIC_SPEED
    origin, destination, time = sample_trips(
        only_at(demand, road_map.stopping_allowed), build_roads(road_map), speed, vehicles + riders
    )
    return Problem(
        _vehicles(origin[:vehicles], destination[:vehicles], time[:vehicles], speed, rng),
        _riders(origin[vehicles:], destination[vehicles:], time[vehicles:], rng),
        road_map,
        Settings(max_transfers=2, max_wait=600.0),
        notices=tuple(notices),
    )


def _check(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")


def _road_map(
    nodes: int | None, network: Any, units: dict[str, str | None], rng: np.random.Generator
) -> tuple[Network, list[str]]:
    if network is None:
        nodes = _CITY_NODES if nodes is None else nodes
        _check("nodes", nodes, 2, limits.ROWS // 4)  # a node has up to four edges
        return build_city(nodes, rng), []
    if nodes is not None:
        raise InputError("give nodes, for a made-up city, or a network, but not both")
    roads, notices = read_map(network)
    roads, more = settle_units(roads, network, in_seconds=True, settings=units)
    return public_roads(roads), notices + more


def _vehicles(
    origin: Ints, destination: Ints, time: Floats, speed: float, rng: np.random.Generator
) -> Vehicles:
    """Drivers leave within 5 minutes, accept a trip that is a quarter longer, and have 2 to 4 seats."""
    count = len(time)
    start = rng.integers(*_MORNING, count).astype(float)
    return Vehicles(
        id=[f"v{i}" for i in range(count)],
        origin=origin,
        destination=destination,
        capacity=rng.choice([2.0, 3.0, 4.0], count, p=[0.25, 0.5, 0.25]),
        depart_earliest=start,
        depart_latest=start + 300,
        arrive_earliest=np.full(count, -np.inf),
        arrive_latest=start + 300 + np.ceil(1.25 * time),
        load=np.zeros(count),
        speed=np.full(count, speed),
        unit_cost=np.ones(count),
        fixed_cost=np.zeros(count),
        max_detour=np.full(count, np.inf),
        max_detour_share=np.full(count, np.inf),
        max_riders=np.full(count, np.inf),
        stop_time=np.zeros(count),
        further_capacity=np.zeros((count, 0)),
        offers=np.full(count, frozenset(), object),
        detour_cost=np.full(count, np.nan),
        max_duration=np.full(count, np.inf),
        max_distance=np.full(count, np.inf),
        break_earliest=np.full(count, -np.inf),
        break_latest=np.full(count, np.inf),
        break_duration=np.zeros(count),
    )


def _riders(origin: Ints, destination: Ints, time: Floats, rng: np.random.Generator) -> Riders:
    """Class 1 waits 10 minutes and rides a quarter longer. Class 2 has 30 minutes and half as long again."""
    count = len(time)
    start = rng.integers(*_MORNING, count).astype(float)
    first_class = np.arange(count) < count / 2
    return Riders(
        id=[f"r{i}" for i in range(count)],
        origin=origin,
        destination=destination,
        rider_class=np.where(first_class, 1, 2).astype(np.int32),
        demand=rng.choice([1.0, 2.0], count, p=[0.9, 0.1]),
        pickup_earliest=start,
        pickup_latest=np.where(first_class, start + 600, np.inf),
        dropoff_earliest=np.full(count, -np.inf),
        dropoff_latest=start + np.ceil(np.where(first_class, 600 + 1.25 * time, 1800 + 1.5 * time)),
        service_time=np.zeros(count),
        max_ride_time=np.full(count, np.inf),
        max_transfers=np.full(count, AS_SET, np.int32),
        max_wait=np.full(count, np.nan),
        vehicle=np.full(count, NO_VEHICLE, np.int32),
        further_demand=np.zeros((count, 0)),
        needs=np.full(count, frozenset(), object),
        own_vehicle=np.full(count, NO_VEHICLE, np.int32),
        linked=np.full(count, "", object),
        alight_service_time=np.full(count, np.nan),
        alone=np.zeros(count, bool),
        after=np.full(count, "", object),
        min_stay=np.zeros(count),
        anchor=np.full(count, BY_WINDOWS, np.int8),
    )
