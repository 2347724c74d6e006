"""Reads the drivable roads of an OpenStreetMap extract, in metres and seconds.

Every node of a road becomes a node of the network, so that paths follow the bends.
"""

import math
from array import array
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.coordinates import metres_between
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.files import name_of, open_map
from gpu_aco.io.maps.speeds import CLASS_SPEEDS, Speeds, values_of
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError, import_extra
from gpu_aco.model.network import Edges, Network
from gpu_aco.model.text import printable

# The end of a file's name, and osmium's name for its format.
OSM_FORMATS = {".pbf": "pbf", ".osm": "osm", ".osm.xml": "osm", ".osm.bz2": "osm.bz2", ".osm.gz": "osm.gz"}

_CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific tag decides
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "delivery", "psv", "bus"}
_SOLID_BARRIERS = {"block", "bollard", "bus_trap", "chain", "cycle_barrier", "jersey_barrier", "sump_buster"}
_BARRED_DIRECTION = {
    "yes": "backward",
    "true": "backward",
    "1": "backward",
    "-1": "forward",
    "reverse": "forward",
}


def read_osm(path: Path, osm_format: str) -> tuple[Network, list[str]]:
    """The network, and notices."""
    name, speeds = name_of(path), Speeds()
    with open_map(path):
        osmium = import_extra("osmium", "osm", f"Reading {name}")
    try:
        file = osmium.io.File(str(path.absolute()), osm_format)
        refs, points, forward, backward = _read_ways(osmium, file, name, speeds)
        _locate_new_nodes(osmium, file, refs, points)
        barriers = _barriers(osmium, file)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{name} cannot be read as OpenStreetMap data: {printable(str(error))}") from error

    is_step = (forward + backward)[:-1] > 0
    located = ~np.isnan(points[:-1, 0] + points[1:, 0])
    steps = np.flatnonzero(is_step & located)
    if not len(steps):
        raise InputError(f"{name} has no drivable roads")
    notices = speeds.notices(name)
    if lost := int((is_step & ~located).sum()):
        notices.append(
            f"{name}: left out {counted(lost, 'road segment')} with an end that is not in the file"
        )
    return _network(refs, points, steps, forward[steps], backward[steps], barriers), notices


def _read_ways(
    osmium: ModuleType, file: Any, name: str, speeds: Speeds
) -> tuple[Ints, Floats, Floats, Floats]:
    """All roads' nodes, end to end: id, lon and lat, and the speeds to and from the next (0: no road)."""
    refs, points, forward, backward = array("q"), array("d"), array("d"), array("d")
    for way in _highways(osmium, file):
        tags = dict(way.tags)
        if len(way.nodes) < 2 or not _is_drivable(tags):
            continue
        for node in way.nodes:
            refs.append(node.ref)
            points.extend(_lon_lat(node.location))
        for column, speed in zip((forward, backward), _way_speeds(tags, speeds), strict=True):
            column.extend([speed] * (len(way.nodes) - 1) + [0.0])
        limits.enforce(name, len(refs), limits.ROWS, "or more road nodes")
    return np.array(refs), np.array(points).reshape(-1, 2), np.array(forward), np.array(backward)


def _highways(osmium: ModuleType, file: Any) -> Iterator[Any]:
    """Ways with their nodes' locations. Nodes are read first, since some exports put them last."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, locations)
    ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    yield from ways.with_filter(locations)


def _locate_new_nodes(osmium: ModuleType, file: Any, refs: Ints, points: Floats) -> None:
    """Fill in the points of negative ids, which editors give to new nodes and osmium's index leaves out."""
    new = np.flatnonzero(refs < 0)
    if len(new):
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        found = {node.id: _lon_lat(node.location) for node in nodes if node.id < 0}
        points[new] = [found.get(ref, (math.nan, math.nan)) for ref in refs[new].tolist()]


def _lon_lat(location: Any) -> tuple[float, float]:
    return (location.lon, location.lat) if location.valid() else (math.nan, math.nan)


def _barriers(osmium: ModuleType, file: Any) -> list[int]:
    """The nodes that a car cannot pass. Unless its tags say otherwise, a gate is open and a bollard not."""
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter("barrier"))
    return [
        node.id
        for node in nodes
        if not _admits_cars(node.tags, "no" if node.tags["barrier"] in _SOLID_BARRIERS else "yes")
    ]


def _admits_cars(tags: Mapping[str, str], default: str) -> bool:
    access = next((tags[key] for key in (*_CAR_MODES, "access") if key in tags), default)
    return not _CLOSED.issuperset(values_of(access))


def _is_drivable(tags: Mapping[str, str]) -> bool:
    return (
        tags["highway"] in CLASS_SPEEDS
        and _admits_cars(tags, "yes")
        and tags.get("area") != "yes"
        and tags.get("service") != "emergency_access"
        and _oneway(tags) != "reversible"  # its direction depends on the hour
    )


def _oneway(tags: Mapping[str, str]) -> str:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = (*(f"oneway:{mode}" for mode in _CAR_MODES), "oneway")
    return next((tags[key] for key in keys if key in tags), "yes" if implied else "no")


def _way_speeds(tags: Mapping[str, str], speeds: Speeds) -> list[float]:
    """Metres a second along the way and against it; 0 where that is not allowed."""
    barred = _BARRED_DIRECTION.get(_oneway(tags))
    maxspeeds = [
        None if direction == barred else tags.get(f"maxspeed:{direction}", tags.get("maxspeed", ""))
        for direction in ("forward", "backward")
    ]
    found = {limit: speeds.of(tags["highway"], limit) for limit in set(maxspeeds) if limit is not None}
    return [0.0 if limit is None else found[limit] for limit in maxspeeds]


def _network(
    refs: Ints, points: Floats, steps: Ints, forward: Floats, backward: Floats, barriers: list[int]
) -> Network:
    """The network of the steps from refs[step] to refs[step + 1]."""
    ends = np.concatenate((steps, steps + 1))
    ids, first, tail = np.unique(refs[ends], return_index=True, return_inverse=True)
    head = np.roll(tail, len(steps))
    length = np.tile(metres_between(points[steps], points[steps + 1]), 2)
    speed = np.concatenate((forward, backward))
    kept = speed > 0
    edges = Edges(
        tail[kept].astype(np.int32), head[kept].astype(np.int32), length[kept], length[kept] / speed[kept]
    )
    through = ~np.isin(ids, barriers)
    return Network(list(map(str, ids.tolist())), through.copy(), through, points[ends[first]], True, edges)
