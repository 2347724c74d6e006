"""The first release's rules of access."""

from gpu_aco.model.tags import Tags, values_of

_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "delivery", "psv", "bus"}
_SOLID_BARRIERS = {"block", "bollard", "bus_trap", "chain", "cycle_barrier", "jersey_barrier", "sump_buster"}
PATHS = {
    "bridleway",
    "corridor",
    "cycleway",
    "elevator",
    "footway",
    "path",
    "pedestrian",
    "platform",
    "steps",
}


def way_was_open(tags: Tags) -> bool:
    """For an OpenStreetMap way of a drivable class."""
    return _admitted(tags, "yes") and tags.get("area") != "yes" and tags.get("service") != "emergency_access"


def barrier_was_open(tags: Tags) -> bool:
    """For an OpenStreetMap node."""
    return _admitted(tags, "no" if tags["barrier"] in _SOLID_BARRIERS else "yes")


def edge_was_open(highway: str) -> bool:
    """For an edge of a graph."""
    return not PATHS.issuperset(values_of(highway))


def _admitted(tags: Tags, default: str) -> bool:
    access = next((tags[key] for key in _ACCESS_KEYS if key in tags), default)
    return not _CLOSED.issuperset(values_of(access))
