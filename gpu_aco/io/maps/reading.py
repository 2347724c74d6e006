"""Chooses the reader for a map."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_aco.compat.maps import only_first_roads
from gpu_aco.compat.releases import TODAY, Release
from gpu_aco.io.findings import Findings
from gpu_aco.io.maps.files import name_of
from gpu_aco.io.maps.graphml import read_graphml
from gpu_aco.io.maps.graphs import read_networkx
from gpu_aco.io.maps.osm import OSM_FORMATS, read_osm
from gpu_aco.io.maps.tntp import read_tntp
from gpu_aco.io.maps.tntp_units import SETTINGS, to_metres_and_seconds
from gpu_aco.io.tables.table import Table
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Network


def read_map(source: Any, release: Release = TODAY) -> tuple[Network, list[str]]:
    """The network in a map file or a NetworkX graph, and notices of what was assumed or left out."""
    network, notices = _read(source, release)
    return only_first_roads(network) if release.only_first_roads else network, notices


def _read(source: Any, release: Release) -> tuple[Network, list[str]]:
    if hasattr(source, "is_directed"):
        return read_networkx(source, release)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"network must be a map file or a NetworkX graph, not this {type(source).__name__}")
    path = Path(source)
    name = path.name.lower()
    if name.endswith(".graphml"):
        return read_graphml(path, release)
    if _is_tntp(path):
        return read_tntp(path)
    for ending, osm_format in OSM_FORMATS.items():
        if name.endswith(ending):
            return read_osm(path, osm_format, release)
    raise InputError(
        f"{name_of(path)} is not a known kind of map: its name must end in .osm.pbf, .osm, .osm.bz2, .osm.gz,"
        " .graphml or .tntp. A table of edges goes in the instance's folder, as edges.csv"
    )


def settle_units(
    network: Network, source: Any, in_seconds: bool, settings: Table | Mapping[str, str | None] | None = None
) -> tuple[Network, list[str]]:
    """A map's network in the units of the trips, and notices. Only TNTP has units of its own.

    `settings` may name those units. The network is then converted, whatever the trips imply.
    """
    findings = settings.findings if isinstance(settings, Table) else Findings()
    if isinstance(settings, Table):
        settings = {name: "".join(settings.cells(name)) for name in SETTINGS}
    units = {name: str(unit) for name, unit in (settings or {}).items() if unit}
    if not _is_tntp(source):
        return network, [f"ignored {name}, which is for TNTP networks" for name in units]
    if in_seconds or units:
        return to_metres_and_seconds(network, Path(source), units, findings)
    return network, [
        f"{name_of(Path(source))}: lengths and times stay in the file's own units, and so must the trips'"
    ]


def _is_tntp(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".tntp"
