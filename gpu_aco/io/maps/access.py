"""What OpenStreetMap's tags say of who may drive a road or pass a barrier, and of where nobody may stop."""

from dataclasses import replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from gpu_aco.model.edge_rows import take_edges
from gpu_aco.model.network import Network
from gpu_aco.model.streets import MERGED
from gpu_aco.model.tags import Tags, values_of


class Access(IntEnum):
    """From the freest to the strictest."""

    OPEN = 0
    LOCAL = 1  # for anybody whose trip starts or ends there
    PRIVATE = 2  # for those with leave, which a trip that starts or ends there is taken to have
    CLOSED = 3


DIRECTIONS = ("forward", "backward")
CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
_KEYS = {
    direction: [key for mode in (*CAR_MODES, "access") for key in (f"{mode}:{direction}", mode)]
    for direction in DIRECTIONS
}
CONDITIONAL_KEYS = {f"{key}:conditional" for key in (*_KEYS["forward"], *_KEYS["backward"], "oneway")}
TAGS = {*_KEYS["forward"], *_KEYS["backward"], "area", "service", "tunnel", "motorroad", "name", "ref"}
TAGS |= {"barrier", "locked", "kerb", "impassable"}

_ACCESS = (
    dict.fromkeys(("no", "agricultural", "forestry", "emergency", "military"), Access.CLOSED)
    | dict.fromkeys(("delivery", "psv", "bus", "taxi", "hgv", "goods"), Access.CLOSED)
    | dict.fromkeys(("private", "permit", "residents", "employees", "staff"), Access.PRIVATE)
    | dict.fromkeys(("destination", "customers", "customer", "visitors"), Access.LOCAL)
)
# With no access tag. Every other barrier is closed, as OpenStreetMap asks of those with no stated default.
_BARRIERS = (
    dict.fromkeys(("gate", "sliding_gate", "bump_gate", "hampshire_gate", "sally_port"), Access.OPEN)
    | dict.fromkeys(("toll_booth", "border_control", "cattle_grid", "height_restrictor"), Access.OPEN)
    | dict.fromkeys(("entrance", "arch", "coupure", "kerb", "no"), Access.OPEN)
    | dict.fromkeys(("lift_gate", "swing_gate", "sliding_beam"), Access.PRIVATE)
)
_MOTORWAYS = {"motorway", "motorway_link"}


def road_access(tags: Tags, direction: str) -> Access:
    """Who may drive a road in one direction, one-way rules aside."""
    if "yes" in (tags.get("area"), tags.get("impassable")) or "emergency_access" in tags.get("service", ""):
        return Access.CLOSED
    return _tagged(tags, direction, Access.OPEN)


def barrier_access(tags: Tags) -> Access:
    """Who may pass a node that has the tag `barrier`."""
    default = Access.CLOSED if tags.get("kerb") == "raised" else _BARRIERS.get(tags["barrier"], Access.CLOSED)
    access = max(_tagged(tags, direction, default) for direction in DIRECTIONS)
    return max(access, Access.PRIVATE) if tags.get("locked") == "yes" else access


def forbids_stopping(tags: Tags) -> bool:
    """Whether any of a road is a motorway, a ramp of one, a road under the same rules, or a tunnel."""
    return (
        not _MOTORWAYS.isdisjoint(values_of(tags.get("highway", "")))
        or "yes" in values_of(tags.get("motorroad", ""))
        or not {"no", "false", "0"}.issuperset(values_of(tags.get("tunnel", "no")))
    )


def street_name(tags: Tags) -> str:
    """A road's name, or else its number; blank if it has neither."""
    name = tags.get("name") or tags.get("ref", "")
    if name.startswith(("['", '["')):  # OSMnx's list for merged ways
        parts = name[2:-2].replace('", ', "', ").replace(', "', ", '").split("', '")
        return MERGED.join(sorted(set(parts)))
    return name


def with_transfer_rules(network: Network) -> Network:
    """No transfer at a barrier, where nobody may stop, or in a private area."""
    assert network.edges is not None
    on_road = np.isin(np.arange(len(network)), (network.edges.tail, network.edges.head))
    transfer = on_road & network.through & network.stopping_allowed
    if network.has_private_roads:
        from gpu_aco.roads.connectivity import private_areas  # loads SciPy

        transfer &= ~np.logical_or(*private_areas(network))
    return replace(network, transfer=transfer)


def public_roads(network: Network) -> Network:
    """The network without its private edges and with its gates shut, as an edges table can hold it."""
    edges, through = network.edges, network.through.copy()
    if edges is not None and edges.private is not None:
        edges = take_edges(edges, np.flatnonzero(~edges.private))
    if network.gates is not None:
        through[network.gates] = False
    return replace(network, edges=edges, through=through, gates=None, earlier=None)


def _tagged(tags: Tags, direction: str, default: Access) -> Access:
    return next((_meaning(tags[key]) for key in _KEYS[direction] if key in tags), default)


@lru_cache(maxsize=1024)
def _meaning(value: str) -> Access:
    """Any one of a;b lets a vehicle in, but it must be let into each of the merged ways ['a', 'b']."""
    ways = value.split(",") if value.startswith("[") else [value]
    return max(min(_ACCESS.get(each, Access.OPEN) for each in values_of(way)) for way in ways)
