"""The instances, plans and live files in tests/stored."""

import dataclasses
from pathlib import Path

import numpy as np

import gpu_aco

STORED = Path(__file__).parents[1] / "stored"
FIRST, SECOND = STORED / "6baaf3a", STORED / "4b1fcee"

# The rider whom each live file of the second release has beyond its tables.
BOOKED_LIVE = {
    "rules": {
        "origin": "C",
        "destination": "D",
        "date": "2025-03-03",
        "pickup_earliest": "08:30",
        "dropoff_latest": "09:20",
    },
    "matrix": {"origin": "C", "destination": "D"},
    "lines": {"origin_lat": 50.001, "origin_lon": 10.05, "destination_lat": 50, "destination_lon": 10.09},
    "curves": {"origin": "2", "destination": "3"},
    "town": {
        "origin_lat": 0.00027,
        "origin_lon": 10.0265,
        "destination_lat": 0.00027,
        "destination_lon": 10.0345,
    },
}
LIVE_FILES = [*(f"{name}/day.live" for name in BOOKED_LIVE), "town/from-6baaf3a.live"]


def instance_of(file):
    """The instance of a file of the second release, such as rules/plan.json."""
    name = Path(file).parent.name
    if name == "town":
        return gpu_aco.read(STORED / "town", network=STORED / "town.osm")
    return gpu_aco.read(SECOND / name, network=SECOND / name / "map.graphml" if name == "curves" else None)


def bookings(plan):
    return {(journey.id, *(leg[:3] for leg in journey.legs)) for journey in plan.riders}


def past(plan, now):
    return {
        (route.id, stop.node, round(stop.time, 5), stop.action, stop.rider)
        for route in plan.vehicles
        for stop in route.stops
        if stop.time <= now
    }


def assert_within(old, new):
    """The newer JSON has all that the older one has."""
    if isinstance(old, dict):
        for key in old:
            assert_within(old[key], new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_within(*pair)
    else:
        assert old == new


def assert_same(ours, theirs, where="problem"):
    """Two problems, or parts of them, agree in every field and every array's type."""
    if dataclasses.is_dataclass(ours):
        for name in (each.name for each in dataclasses.fields(ours) if each.init):
            assert_same(getattr(ours, name), getattr(theirs, name), f"{where}.{name}")
    elif isinstance(ours, np.ndarray):
        np.testing.assert_array_equal(ours, theirs, where, strict=True)
    elif isinstance(ours, list) and ours and dataclasses.is_dataclass(ours[0]):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair, where)
    else:
        assert ours == theirs, where
