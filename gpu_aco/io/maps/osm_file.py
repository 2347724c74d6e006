"""Takes the ways, their nodes' points and the barriers out of an OpenStreetMap file, with osmium."""

import math
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, TypeVar

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.maps.access import Tags
from gpu_aco.io.maps.files import name_of, open_map
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError, import_extra
from gpu_aco.model.text import printable

Way = TypeVar("Way")
_NO_REF = 0  # what osmium gives for an <nd> with coordinates only
_STEPS_IN_A_DEGREE = 10**7


@dataclass
class Extract(Generic[Way]):
    """The nodes of all ways, end to end."""

    ways: list[Way]
    way: Ints  # for each node, an index into `ways`
    refs: Ints  # its id
    points: Floats  # its lon and lat; NaN if the file lacks it
    barriers: dict[int, Tags]  # by node id


def read_extract(path: Path, osm_format: str, read_way: Callable[[Tags], Way | None]) -> Extract[Way]:
    """The ways with the tag `highway` for which `read_way` gives something."""
    name = name_of(path)
    with open_map(path):
        osmium = import_extra("osmium", "osm", f"Reading {name}")
    try:
        file = osmium.io.File(str(path.absolute()), osm_format)
        # Overpass, and osmium's add-locations-to-ways, write the coordinates into the ways.
        has_points = any(n.location.valid() for way in islice(_highways(osmium, file), 1) for n in way.nodes)
        ways = _highways(osmium, file)
        extract = _read_ways(
            ways if has_points else ways.with_filter(_locations(osmium, file)), name, read_way
        )
        _locate_rest(osmium, file, extract, has_points)
        nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter("barrier"))
        extract.barriers = {node.id: dict(node.tags) for node in nodes}
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{name} cannot be read as OpenStreetMap data: {printable(str(error))}") from error
    _number_by_point(extract)
    return extract


def _highways(osmium: ModuleType, file: Any) -> Any:
    return osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))


def _locations(osmium: ModuleType, file: Any) -> Any:
    """A filter that gives ways their nodes' locations. Nodes are read first, as some come last."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, locations)
    return locations


def _read_ways(source: Iterable[Any], name: str, read_way: Callable[[Tags], Way | None]) -> Extract[Way]:
    ways, sizes, refs, points = [], array("q"), array("q"), array("d")
    for way in source:
        nodes, tags = way.nodes, way.tags
        # Stopping at the count spares the C++ exception with which osmium ends a list of tags.
        if (size := len(nodes)) < 2 or (meaning := read_way(dict(islice(tags, len(tags))))) is None:
            continue
        ways.append(meaning)
        sizes.append(size)
        for node in nodes:
            refs.append(node.ref)
            points.extend(_lon_lat(node.location))
        limits.enforce(name, len(refs), limits.ROWS, "or more road nodes")
    way_of = np.repeat(np.arange(len(ways)), np.array(sizes))
    return Extract(ways, way_of, np.array(refs), np.array(points).reshape(-1, 2), {})


def _locate_rest(osmium: ModuleType, file: Any, extract: Extract[Way], has_points: bool) -> None:
    """Find the points that ways lack, or those of editors' negative ids, which osmium's index skips."""
    rows = np.flatnonzero(np.isnan(extract.points[:, 0]) if has_points else extract.refs < 0)
    if len(rows):
        refs = extract.refs[rows].tolist()
        wanted, nodes = set(refs), osmium.FileProcessor(file, osmium.osm.NODE)
        found = {node.id: _lon_lat(node.location) for node in nodes if node.id in wanted}
        extract.points[rows] = [found.get(ref, (math.nan, math.nan)) for ref in refs]


def _number_by_point(extract: Extract[Way]) -> None:
    """Give a node with no id a negative one that is made of its coordinates, so that ways still meet."""
    rows = np.flatnonzero((extract.refs == _NO_REF) & ~np.isnan(extract.points[:, 0]))
    if len(np.unique(extract.points[rows], axis=0)) > 1:
        lon, lat = np.rint((extract.points[rows] + (180, 90)) * _STEPS_IN_A_DEGREE).astype(np.int64).T
        extract.refs[rows] = -(lon * (180 * _STEPS_IN_A_DEGREE + 1) + lat)


def _lon_lat(location: Any) -> tuple[float, float]:
    return (location.lon, location.lat) if location.valid() else (math.nan, math.nan)
