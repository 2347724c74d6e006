"""Reads the drivable roads of an OpenStreetMap extract, in metres and seconds.

Every node of a road becomes a node of the network, so that paths follow the bends.
"""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_aco.compat.access import barrier_was_open, way_was_open
from gpu_aco.compat.maps import keeping
from gpu_aco.compat.releases import Release
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.access import (
    CAR_MODES,
    CONDITIONAL_KEYS,
    DIRECTIONS,
    TAGS,
    Access,
    barrier_access,
    forbids_stopping,
    road_access,
    street_name,
    with_transfer_rules,
)
from gpu_aco.io.maps.files import name_of
from gpu_aco.io.maps.osm_file import Extract, read_extract
from gpu_aco.io.maps.speeds import CLASS_SPEEDS, Speeds
from gpu_aco.model.arrays import Ints
from gpu_aco.model.edge_rows import take_edges
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import EarlierRoads, Edges, Network
from gpu_aco.model.sphere import metres_between
from gpu_aco.model.streets import Streets
from gpu_aco.model.tags import Tags

# The end of a file's name, and osmium's name for its format.
OSM_FORMATS = {".pbf": "pbf", ".osm": "osm", ".osm.xml": "osm", ".osm.bz2": "osm.bz2", ".osm.gz": "osm.gz"}

_BARRED_DIRECTION = dict.fromkeys(("yes", "true", "1"), "backward") | dict.fromkeys(
    ("-1", "reverse"), "forward"
)


_RULE_KEYS = {"highway", "junction", "oneway", "maxspeed", *CONDITIONAL_KEYS, *TAGS} - {"name", "ref"}
_RULE_KEYS |= {f"oneway:{mode}" for mode in CAR_MODES} | {f"maxspeed:{each}" for each in DIRECTIONS}


class _Rules(NamedTuple):
    """What a way's tags mean. Pairs are along the way, and against it."""

    access: tuple[Access, ...]
    was_open: tuple[bool, ...]  # to the first release
    maxspeed: tuple[str | None, ...]  # None against a one-way rule
    no_stopping: bool
    is_conditional: bool


class _Way(NamedTuple):
    rules: _Rules
    speed: list[float]  # metres a second, along the way and against it
    street: str


def read_osm(path: Path, osm_format: str, release: Release) -> tuple[Network, list[str]]:
    """The network, and notices."""
    name, speeds = name_of(path), Speeds()
    extract = read_extract(path, osm_format, lambda tags: _read_way(tags, speeds))
    is_step = extract.way[:-1] == extract.way[1:]
    located = ~np.isnan(extract.points[:-1, 0] + extract.points[1:, 0])
    steps = np.flatnonzero(is_step & located)
    ways = np.unique(extract.way[steps]).tolist()
    if not any(release.only_first_roads or min(extract.ways[i].rules.access) < Access.PRIVATE for i in ways):
        raise InputError(f"{name} has no drivable roads" + " that are open to the public" * bool(len(steps)))
    notices = speeds.notices(name)
    if conditional := sum(way.rules.is_conditional for way in extract.ways):
        notices.append(f"{name}: ignored the conditional access rules of {counted(conditional, 'road')}")
    if lost := int((is_step & ~located).sum()):
        notices.append(
            f"{name}: left out {counted(lost, 'road segment')} with an end that is not in the file"
        )
    return _network(extract, steps), notices


def _read_way(tags: Tags, speeds: Speeds) -> _Way | None:
    if tags["highway"] not in CLASS_SPEEDS:
        return None
    rules = _read_rules(tuple(tag for tag in tags.items() if tag[0] in _RULE_KEYS))
    if rules is None:
        return None
    found = {limit: speeds.of(tags["highway"], limit) for limit in set(rules.maxspeed) if limit is not None}
    return _Way(
        rules, [np.nan if limit is None else found[limit] for limit in rules.maxspeed], street_name(tags)
    )


@lru_cache(maxsize=4096)
def _read_rules(pairs: tuple[tuple[str, str], ...]) -> _Rules | None:
    tags = dict(pairs)
    if (oneway := _oneway(tags)) == "reversible":  # its direction depends on the hour
        return None
    allowed = {direction: direction != _BARRED_DIRECTION.get(oneway) for direction in DIRECTIONS}
    access = tuple(road_access(tags, each) if allowed[each] else Access.CLOSED for each in DIRECTIONS)
    was_open = tuple(allowed.values()) if way_was_open(tags) else (False, False)
    if min(access) == Access.CLOSED and not any(was_open):
        return None
    limit = tags.get("maxspeed", "")
    maxspeed = tuple(tags.get(f"maxspeed:{each}", limit) if allowed[each] else None for each in DIRECTIONS)
    return _Rules(access, was_open, maxspeed, forbids_stopping(tags), not CONDITIONAL_KEYS.isdisjoint(tags))


def _oneway(tags: Tags) -> str:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = (*(f"oneway:{mode}" for mode in CAR_MODES), "oneway")
    return next((tags[key] for key in keys if key in tags), "yes" if implied else "no")


def _network(extract: Extract[_Way], steps: Ints) -> Network:
    """The network of the steps from refs[step] to refs[step + 1]."""
    ends, way, points = np.concatenate((steps, steps + 1)), extract.way[steps], extract.points
    ids, first, tail = np.unique(extract.refs[ends], return_index=True, return_inverse=True)
    by_way = zip(
        *((each.rules.access, each.rules.was_open, each.speed) for each in extract.ways), strict=True
    )
    access, was_open, speed = (np.array(pairs)[way].T.ravel() for pairs in by_way)
    length = np.tile(metres_between(points[steps], points[steps + 1]), 2)
    streets = Streets.named([each.street for each in extract.ways])
    edges = Edges(
        tail.astype(np.int32),
        np.roll(tail, len(steps)).astype(np.int32),
        length,
        length / speed,
        replace(streets, of_edge=np.tile(streets.of_edge[way], 2)),
        no_stopping=np.tile(np.array([each.rules.no_stopping for each in extract.ways])[way], 2),
        private=access != Access.OPEN,
    )
    is_open = access != Access.CLOSED
    today = take_edges(edges, np.flatnonzero(is_open))
    earlier = today if (was_open == is_open).all() else take_edges(edges, np.flatnonzero(was_open))

    barriers = {ref: barrier_access(tags) for ref, tags in extract.barriers.items()}
    through = ~np.isin(ids, [ref for ref, passage in barriers.items() if passage == Access.CLOSED])
    gates = np.isin(ids, [ref for ref, passage in barriers.items() if passage != Access.OPEN]) & through
    was_through = ~np.isin(ids, [ref for ref, tags in extract.barriers.items() if not barrier_was_open(tags)])
    network = Network(
        id=list(map(str, ids.tolist())),
        transfer=through,
        through=through,
        xy=points[ends[first]],
        geographic=True,
        edges=today,
        gates=np.flatnonzero(gates),
    )
    return keeping(
        with_transfer_rules(network), EarlierRoads(replace(earlier, private=None), was_through, was_through)
    )
