"""Turns people's tables into a validated problem."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_aco.io import windows
from gpu_aco.io.findings import Findings
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.networks import annotate_map, network_from_tables
from gpu_aco.io.places import Places
from gpu_aco.io.tables import schema, units
from gpu_aco.io.tables.frames import grid_from_row
from gpu_aco.io.tables.settings import read_day_start, read_settings
from gpu_aco.io.tables.sources import find_tables, open_settings, open_table
from gpu_aco.io.tables.table import Table
from gpu_aco.io.trips import read_riders, read_vehicles
from gpu_aco.model.network import Network
from gpu_aco.model.problem import Problem, Riders, implies_seconds


def read(path: str | os.PathLike[str], *, network: Any = None) -> Problem:
    """Read an instance: a folder of tables, or one xlsx workbook with a sheet for each.

    `network` is a map file or a NetworkX graph, and takes the place of the edges table.
    Raises InputError, which lists what is wrong by file and row.
    """
    findings = Findings()
    return _build(find_tables(Path(path), findings), network, findings)


def from_tables(
    vehicles: Any,
    riders: Any,
    *,
    edges: Any = None,
    nodes: Any = None,
    settings: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    network: Any = None,
) -> Problem:
    """Build a problem from tables, with the columns and the checks of `read`.

    Each table is a path, a pandas or Polars frame, a list of dicts or a dict of columns.
    """
    sources = {"vehicles": vehicles, "riders": riders, "edges": edges, "nodes": nodes, "settings": settings}
    return _build(sources, network, Findings())


def with_rider(problem: Problem, row: Mapping[str, Any]) -> Problem:
    """The problem with one more rider at the end, given as a row of the riders table.

    On straight lines, a new latitude and longitude becomes a new node. No existing index moves.
    """
    findings, places = Findings(), Places(problem.network)
    table = Table(grid_from_row("the new rider", row), schema.RIDERS, findings)
    times = windows.read_times(table)
    clock = problem.clock if _has_times(problem) else windows.infer_clock([times], None)
    rider = read_riders(table, places, windows.settle_windows(times, clock), problem.vehicles)
    if rider.id[0] in problem.riders.id:
        table.reject([0], lambda _: "duplicate id: the problem has this rider already")
    findings.stop_if_faulty()
    return replace(
        problem,
        riders=_append(problem.riders, rider),
        network=places.network(),
        clock=clock if clock.in_seconds else problem.clock,
        notices=tuple(dict.fromkeys((*problem.notices, *findings.notices))),
    )


def _build(sources: Mapping[str, Any], road_map: Any, findings: Findings) -> Problem:
    settings_table = open_settings(sources.get("settings"), findings)
    settings, day_start = read_settings(settings_table), read_day_start(settings_table)
    network, edges = _read_network(sources, road_map, findings)
    findings.stop_if_faulty()  # on a faulty network, sound trips would seem faulty too
    if network.edges is not None and settings.road_factor != 1:
        findings.notice(f"{settings_table.name}: ignored road_factor, which is for straight lines")

    fleet = open_table("vehicles", sources["vehicles"], schema.VEHICLES, findings)
    requests = open_table("riders", sources["riders"], schema.RIDERS, findings)
    fleet_times, request_times = windows.read_times(fleet), windows.read_times(requests)
    clock = windows.infer_clock([fleet_times, request_times], day_start)
    tables = [table for table in (settings_table, edges, fleet, requests) if table is not None]
    if clock.in_seconds or any(map(units.names_a_unit, tables)):
        clock = replace(clock, in_seconds=True)
        for table in tables:
            units.notice_plain_durations(table)
    if road_map is not None:
        network, notices = settle_units(network, road_map, clock.in_seconds)
        findings.notices += notices
    if clock.form == "number" and (clock.in_seconds or implies_seconds(network)):
        windows.check_plain_seconds(fleet_times)
        windows.check_plain_seconds(request_times)

    places, speed = Places(network), units.read_speeds(fleet, network, clock.in_seconds)
    vehicles = read_vehicles(fleet, places, windows.settle_windows(fleet_times, clock), speed)
    riders = read_riders(requests, places, windows.settle_windows(request_times, clock), vehicles)
    findings.stop_if_faulty()
    return Problem(vehicles, riders, places.network(), settings, clock, tuple(findings.notices))


def _read_network(
    sources: Mapping[str, Any], road_map: Any, findings: Findings
) -> tuple[Network, Table | None]:
    """The network, and the edges table if it came from one."""

    def optional(name: str, columns: schema.Schema) -> Table | None:
        return None if sources.get(name) is None else open_table(name, sources[name], columns, findings)

    nodes = optional("nodes", schema.NODES)
    if road_map is None:
        edges = optional("edges", schema.EDGES)
        return network_from_tables(edges, nodes), edges
    roads, notices = read_map(road_map)
    findings.notices += notices
    if sources.get("edges") is not None:
        findings.notice("ignored the edges table: the map takes its place")
    return roads if nodes is None else annotate_map(roads, nodes), None


def _has_times(problem: Problem) -> bool:
    """Whether the problem has settled on a way to write times."""
    tables = ((problem.vehicles, schema.VEHICLES), (problem.riders, schema.RIDERS))
    bounds = (
        getattr(trips, name) for trips, columns in tables for name in schema.names_of(columns, "moment")
    )
    return any(np.isfinite(values).any() for values in bounds)


def _append(riders: Riders, more: Riders) -> Riders:
    names = [field.name for field in fields(Riders) if field.name != "id"]
    columns = {name: np.concatenate([getattr(riders, name), getattr(more, name)]) for name in names}
    return Riders(id=riders.id + more.id, **columns)
