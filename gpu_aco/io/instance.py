"""Turns people's tables into a validated problem."""

import os
from collections.abc import Mapping
from dataclasses import replace
from operator import methodcaller
from pathlib import Path
from typing import Any

from gpu_aco.io import rules, windows
from gpu_aco.io.dates import with_dates
from gpu_aco.io.findings import Findings
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.matrix import read_matrix
from gpu_aco.io.networks import annotate_map, network_from_tables
from gpu_aco.io.places import Places
from gpu_aco.io.rereading import read_for
from gpu_aco.io.tables import units
from gpu_aco.io.tables.renames import Renames
from gpu_aco.io.tables.settings import read_day_start, read_settings
from gpu_aco.io.tables.sources import Contents, in_memory, open_settings, open_table
from gpu_aco.io.tables.table import Table
from gpu_aco.io.traffic import read_traffic
from gpu_aco.io.trip_order import check_order
from gpu_aco.io.trips import check_one_owner_each, notice_unused_max_wait, read_riders, read_vehicles
from gpu_aco.model.files import FilePath
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem, implies_seconds


def read(
    path: str | os.PathLike[str], *, network: Any = None, for_plan: Plan | FilePath | None = None
) -> Problem:
    """Read an instance: a folder of tables, or one xlsx workbook with a sheet for each.

    `network` is a map file or a NetworkX graph, and takes the place of the edges table.
    With `for_plan`, it is read as that plan's release read it, even if today's rules refuse it.
    Raises InputError, which lists what is wrong by file and row.
    """
    return read_for(for_plan, _from_contents, {"path": Path(path), "network": network})


def from_tables(
    vehicles: Any,
    riders: Any,
    *,
    edges: Any = None,
    nodes: Any = None,
    settings: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    network: Any = None,
    matrix: Any = None,
    distances: Any = None,
    traffic: Any = None,
    for_plan: Plan | FilePath | None = None,
) -> Problem:
    """Build a problem from tables, with the columns and the checks of `read`.

    Each table is a path, a pandas or Polars frame, a list of dicts or a dict of columns. `matrix` and
    `distances` may also be square arrays, in the order of `nodes`.
    """
    optional = {"edges": edges, "nodes": nodes, "matrix": matrix, "distances": distances, "traffic": traffic}
    sources = {name: source for name, source in optional.items() if source is not None}
    sources |= {"vehicles": vehicles, "riders": riders}
    unread = {"nodes", "edges"} if matrix is not None else {"edges"} if network is not None else set()
    for name in [name for name in sources if name not in {"matrix", "distances", *unread}]:
        sources[name] = in_memory(name, sources[name])
    settings = dict(settings) if isinstance(settings, Mapping) else settings
    return read_for(for_plan, _from_sources, sources | {"settings": settings, "network": network})


def _from_contents(given: Mapping[str, Any], findings: Findings) -> Problem:
    contents, road_map = Contents(given["path"]), given["network"]
    settings, renames = open_settings(contents.settings(), findings)
    return _build(contents.tables(renames, road_map is not None, findings), road_map, settings, renames)


def _from_sources(given: Mapping[str, Any], findings: Findings) -> Problem:
    tables = {name: source for name, source in given.items() if name not in ("settings", "network")}
    return _build(tables, given["network"], *open_settings(given["settings"], findings))


def _build(sources: Mapping[str, Any], road_map: Any, settings_table: Table, renames: Renames) -> Problem:
    findings, sources = settings_table.findings, dict(sources)
    for name in list(sources):
        if not findings.follows(methodcaller("reads_table", name)):
            findings.notice(f"ignored the {name} table")
            del sources[name]
    network, roads = _read_network(sources, road_map, renames, findings)
    settings, day_start = read_settings(settings_table, renames), read_day_start(settings_table)
    findings.stop_if_faulty()  # on a faulty network, sound trips would seem faulty too
    if (network.edges or network.matrix) and settings.road_factor != 1:
        findings.notice(f"{settings_table.name}: ignored road_factor, which is for straight lines")

    fleet, requests = (open_table(name, sources[name], renames, findings) for name in ("vehicles", "riders"))
    fleet_times, request_times = with_dates([windows.read_times(fleet), windows.read_times(requests)])
    traffic_starts = None
    if "traffic" in sources:
        (traffic_starts,) = windows.read_times(open_table("traffic", sources["traffic"], renames, findings))
    clock = windows.infer_clock([fleet_times, request_times], day_start, traffic_starts)
    if clock.form == "timestamp" and day_start is not None:
        findings.notice(f"{settings_table.name}: ignored day_start, as the times have dates")
    durations = [*roads, *map(units.durations_of, (settings_table, fleet, requests))]
    if clock.in_seconds or any(each.names_a_unit for each in durations):
        clock = replace(clock, in_seconds=True)
        units.notice_plain_durations(durations, findings)
    if road_map is not None:
        network, notices = settle_units(network, road_map, clock.in_seconds, settings_table)
        findings.notices += notices
    in_seconds = clock.in_seconds or implies_seconds(network)
    for table in (settings_table, fleet, requests):
        units.settle_header_units(table, network, in_seconds)
        units.check_distances(table, network, in_seconds)
    if in_seconds:
        units.check_detour_is_a_time(settings_table)
        units.check_detour_is_a_time(fleet)
    if in_seconds and clock.form == "number":
        windows.check_plain_seconds(fleet_times)
        windows.check_plain_seconds(request_times)

    places, speed = Places(network), units.read_speeds(fleet, network, clock.in_seconds)
    kinds = rules.further_kinds((), fleet, requests)
    vehicles = read_vehicles(
        fleet, places, windows.settle_windows(fleet_times, clock), speed, settings, kinds
    )
    riders = read_riders(
        requests, places, windows.settle_windows(request_times, clock), vehicles, settings, kinds
    )
    check_one_owner_each(requests, riders)
    check_order(requests, riders)
    notice_unused_max_wait(settings_table, riders)
    traffic = traffic_starts and read_traffic(traffic_starts, clock, windows.finite_bounds(vehicles, riders))
    network = places.network()
    findings.stop_if_faulty()
    return Problem(vehicles, riders, network, settings, clock, tuple(findings.notices), kinds, traffic)


def _read_network(
    sources: Mapping[str, Any], road_map: Any, renames: Renames, findings: Findings
) -> tuple[Network, list[units.Durations]]:
    """The network, and how its table wrote times if it came from one."""
    source = "map" if road_map is not None else "matrix" if "matrix" in sources else "edges"
    for name in ("edges", "matrix"):
        if name in sources and name != source:
            findings.notice(f"ignored the {name} table: the {source} takes its place")
    if "distances" in sources and source != "matrix":
        if source == "edges" and "edges" not in sources:
            findings.fault(
                "distances", 0, "distances needs a matrix of times beside it. To use it alone, name it matrix"
            )
        findings.notice("ignored the distances table, which goes with a matrix")
    if source == "matrix":
        network, durations = read_matrix(sources, renames, findings)
        return network, [durations]
    nodes = open_table("nodes", sources["nodes"], renames, findings) if "nodes" in sources else None
    if source == "map":
        roads, notices = read_map(road_map, findings.release)
        findings.notices += notices
        return roads if nodes is None else annotate_map(roads, nodes), []
    edges = open_table("edges", sources["edges"], renames, findings) if "edges" in sources else None
    return network_from_tables(edges, nodes), [] if edges is None else [units.durations_of(edges)]
