"""Reads the vehicles and riders tables."""

import numpy as np

from gpu_aco.io.places import Places
from gpu_aco.io.tables.cells import ids, look_up, numbers, unique_ids, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.problem import NO_VEHICLE, Riders, Vehicles


def read_vehicles(table: Table, places: Places, windows: dict[str, Floats], speed: Floats) -> Vehicles:
    """The vehicles. They can be used only if the table recorded no fault."""
    capacity, load = numbers(table, "capacity"), numbers(table, "load")
    table.reject(load > capacity, lambda i: f"{table.cell('load', i)} is over {table.cell('capacity', i)}")
    return Vehicles(
        id=unique_ids(table),
        origin=places.locate(table, "origin"),
        destination=places.locate(table, "destination"),
        capacity=capacity,
        load=load,
        speed=speed,
        unit_cost=numbers(table, "unit_cost"),
        fixed_cost=numbers(table, "fixed_cost"),
        max_detour=np.full(len(table), np.inf),
        max_detour_share=np.full(len(table), np.inf),
        max_riders=np.full(len(table), np.inf),
        stop_time=np.zeros(len(table)),
        further_capacity=np.zeros((len(table), 0)),
        offers=np.full(len(table), frozenset(), object),
        **windows,
    )


def read_riders(table: Table, places: Places, windows: dict[str, Floats], vehicles: Vehicles) -> Riders:
    """The riders. They can be used only if the table recorded no fault."""
    rider_class = numbers(table, "class").astype(np.int32)
    max_transfers = numbers(table, "max_transfers").astype(np.int32)
    if ((rider_class == 1) & (max_transfers > 0)).any():
        table.findings.notice(
            f"{table.name}: max_transfers was ignored for class 1. Only class 2 changes cars"
        )
    return Riders(
        id=unique_ids(table),
        origin=places.locate(table, "origin"),
        destination=places.locate(table, "destination"),
        rider_class=rider_class,
        demand=numbers(table, "demand"),
        service_time=numbers(table, "service_time"),
        max_ride_time=numbers(table, "max_ride_time"),
        max_transfers=max_transfers,
        max_wait=numbers(table, "max_wait"),
        vehicle=_read_bookings(table, vehicles),
        further_demand=np.zeros((len(table), 0)),
        needs=np.full(len(table), frozenset(), object),
        own_vehicle=np.full(len(table), NO_VEHICLE, np.int32),
        linked=np.full(len(table), "", object),
        **windows,
    )


def _read_bookings(table: Table, vehicles: Vehicles) -> Ints:
    if not table.has("vehicle"):
        return np.full(len(table), -1, np.int32)
    index = {key: i for i, key in enumerate(vehicles.id) if key}
    booked = look_up(ids(table, "vehicle"), index)
    table.reject(
        (booked < 0) & table.filled("vehicle"), lambda i: unknown_id(table, "vehicle", i, index, "vehicle")
    )
    return booked
