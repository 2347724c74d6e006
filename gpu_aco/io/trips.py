"""Reads the vehicles and riders tables."""

import numpy as np

from gpu_aco.io import rules, trip_order
from gpu_aco.io.breaks import with_breaks
from gpu_aco.io.findings import quote
from gpu_aco.io.places import Places
from gpu_aco.io.tables.cells import ids, look_up, numbers, time_or_share, unique_ids, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.problem import NO_VEHICLE, OPEN_END, Riders, Settings, Vehicles

_DESTINATION = ("destination", "destination_lat", "destination_lon")
_MAX_WAIT_UNUSED = (
    "max_wait was ignored for class 1, as it limits the wait at a transfer."
    " For the wait to be picked up, give pickup_latest"
)


def read_vehicles(
    table: Table,
    places: Places,
    windows: dict[str, Floats],
    speed: Floats,
    settings: Settings,
    kinds: tuple[str, ...],
) -> Vehicles:
    """The vehicles. They can be used only if the table recorded no fault."""
    capacity, load = numbers(table, "capacity"), numbers(table, "load")
    table.reject(load > capacity, lambda i: f"{table.cell('load', i)} is over {table.cell('capacity', i)}")
    max_detour, max_detour_share = time_or_share(table, "max_detour")
    vehicles = Vehicles(
        id=unique_ids(table),
        origin=places.locate(table, "origin"),
        destination=_read_destinations(table, places),
        capacity=capacity,
        load=load,
        speed=speed,
        unit_cost=numbers(table, "unit_cost"),
        fixed_cost=numbers(table, "fixed_cost"),
        max_detour=_or_setting(max_detour, settings.max_detour),
        max_detour_share=_or_setting(max_detour_share, settings.max_detour_share),
        max_riders=numbers(table, "max_riders"),
        stop_time=_or_setting(numbers(table, "stop_time"), settings.stop_time),
        further_capacity=rules.read_room(table, kinds),
        offers=rules.read_tags(table, "offers"),
        detour_cost=numbers(table, "detour_cost"),
        max_duration=_or_setting(numbers(table, "max_duration"), settings.max_duration),
        max_distance=_or_setting(numbers(table, "max_distance"), settings.max_distance),
        **with_breaks(table, windows),
    )
    idle = (vehicles.destination == OPEN_END) & np.isfinite(vehicles.max_detour_share)
    if idle.any():
        table.findings.notice(
            f"{table.where(int(idle.argmax()))}, and any vehicle like it, can carry nobody: with no"
            " destination, a max_detour in percent is a share of 0. Give it as a time"
        )
    return vehicles


def read_riders(
    table: Table,
    places: Places,
    windows: dict[str, Floats],
    vehicles: Vehicles,
    settings: Settings,
    kinds: tuple[str, ...],
) -> Riders:
    """The riders. They can be used only if the table recorded no fault."""
    riders = Riders(
        id=unique_ids(table),
        origin=places.locate(table, "origin"),
        destination=places.locate(table, "destination"),
        rider_class=numbers(table, "class").astype(np.int32),
        demand=numbers(table, "demand") + numbers(table, "companions"),
        service_time=numbers(table, "service_time"),
        max_ride_time=numbers(table, "max_ride_time"),
        max_transfers=numbers(table, "max_transfers").astype(np.int32),
        max_wait=numbers(table, "max_wait"),
        vehicle=_read_vehicle_rows(table, "vehicle", vehicles),
        further_demand=rules.read_room(table, kinds),
        needs=rules.read_tags(table, "needs"),
        own_vehicle=_read_vehicle_rows(table, "own_vehicle", vehicles),
        linked=rules.read_links(table),
        alight_service_time=numbers(table, "alight_service_time"),
        alone=numbers(table, "alone").astype(bool),
        after=rules.read_keys(table, "after"),
        min_stay=trip_order.read_min_stays(table),
        anchor=_or_setting(numbers(table, "anchor"), settings.anchor).astype(np.int8),
        **windows,
    )
    table.reject(
        (riders.own_vehicle != NO_VEHICLE) & (riders.own_vehicle == riders.vehicle),
        lambda i: f"{table.cell('vehicle', i)} is the rider's own_vehicle, which stays at home if they ride",
    )
    trip_order.check_own_rows(table, riders)
    _notice_class_1_limits(table, riders)
    rules.notice_unmet(table, riders, vehicles, kinds)
    return riders


def check_one_owner_each(table: Table, riders: Riders) -> None:
    """No two riders have the same own_vehicle. The table holds the last of them."""
    earlier = len(riders) - len(table)
    owner: dict[int, int] = {}
    for row in np.flatnonzero(riders.own_vehicle != NO_VEHICLE).tolist():
        owner.setdefault(int(riders.own_vehicle[row]), row)
    own = riders.own_vehicle[earlier:]
    table.reject(
        [i for i in np.flatnonzero(own != NO_VEHICLE).tolist() if owner[own[i]] != earlier + i],
        lambda i: (
            f"{table.cell('own_vehicle', i)} is also that of rider {quote(riders.id[owner[own[i]]])}."
            " A vehicle is one trip of one driver: give each trip a vehicle of its own"
        ),
    )


def notice_unused_max_wait(settings: Table, riders: Riders) -> None:
    """With nobody who may transfer, the setting max_wait was probably meant for the pickup."""
    waits_for_ever = (riders.rider_class == 1) & np.isinf(riders.pickup_latest)
    if settings.has("max_wait") and len(riders) and waits_for_ever.all():
        settings.findings.notice(f"{settings.name}: {_MAX_WAIT_UNUSED}")


def _or_setting(values: Floats, setting: float) -> Floats:
    return np.where(np.isnan(values), setting, values)


def _read_destinations(table: Table, places: Places) -> Ints:
    """A destination may be left blank, but a column that is missing is more likely a slip."""
    given = np.logical_or.reduce([table.filled(name) for name in _DESTINATION])
    if given.all() or table.columns.keys().isdisjoint(_DESTINATION):
        return places.locate(table, "destination")
    nodes = np.full(len(table), OPEN_END, np.int32)
    if given.any():
        nodes[given] = places.locate(table.subset(given), "destination")
    table.findings.notice(
        f"{table.where(int(given.argmin()))}, and any vehicle like it, has no destination."
        " Its route ends where its last rider alights"
    )
    return nodes


def _read_vehicle_rows(table: Table, name: str, vehicles: Vehicles) -> Ints:
    if not table.has(name):
        return np.full(len(table), NO_VEHICLE, np.int32)
    index = {key: i for i, key in enumerate(vehicles.id) if key}
    rows = look_up(ids(table, name), index)
    table.reject((rows < 0) & table.filled(name), lambda i: unknown_id(table, name, i, index, "vehicle"))
    return rows


def _notice_class_1_limits(table: Table, riders: Riders) -> None:
    direct = riders.rider_class == 1
    if (direct & (riders.max_transfers > 0)).any():
        table.findings.notice(
            f"{table.name}: max_transfers was ignored for class 1. Only class 2 may transfer"
        )
    if (direct & np.isfinite(riders.max_wait)).any():
        table.findings.notice(f"{table.name}: {_MAX_WAIT_UNUSED}")
