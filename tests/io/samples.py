"""A small clean instance, and ways to write, change and compare it."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from gpu_aco.model.errors import InputError
from tests.instances import problem

CASES = Path(__file__).parents[1] / "cases"
FILES = {
    "vehicles.csv": "id,origin,destination,capacity,depart_earliest,arrive_latest,speed\n"
    "v1,A,C,4,28100,30271,12.5\nv2,B,007,2,26903,30783,10\n",
    "riders.csv": "id,class,origin,destination,pickup_earliest,pickup_latest,demand,vehicle\n"
    "Zoë,1,A,B,26293,26893,1.5,v1\nr2,2,B,7,27914,,2,\n",
    "edges.csv": "from,to,length,two_way\nA,B,19387.5,1\nB,C,1023,0\nC,7,0,0\n7,007,12,0\n",
    "settings.toml": "max_transfers = 2\nmax_wait = 600\n",
}
VEHICLE = {"id": "v", "origin": "A", "destination": "B", "capacity": 3}
RIDER = {"id": "r", "origin": "A", "destination": "B"}
EDGE = {"from": "A", "to": "B", "length": 1000}


def write_folder(folder, **changes):
    """The sample instance in a folder. `riders_csv=...` replaces riders.csv; None leaves it out."""
    folder.mkdir(exist_ok=True)
    for name, content in (FILES | {key.replace("_", "."): value for key, value in changes.items()}).items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def one_each(vehicle=None, rider=None, edge=None, **settings):
    """A problem of one vehicle, one rider and one road, with some cells changed."""
    return problem([VEHICLE | (vehicle or {})], [RIDER | (rider or {})], [EDGE | (edge or {})], **settings)


def refusal(action, *arguments, **keywords):
    """The message with which an action is refused."""
    with pytest.raises(InputError) as error:
        action(*arguments, **keywords)
    return str(error.value)


def assert_same(first, second):
    """Two problems have the same data, whatever their notices and clocks."""
    first, second = (
        replace(each, network=replace(each.network, own_names=each.network.own_names or None))
        for each in (first, second)
    )
    for part in ("vehicles", "riders", "network", "settings"):
        np.testing.assert_equal(asdict(getattr(first, part)), asdict(getattr(second, part)))
    assert first.capacity_names == second.capacity_names
    np.testing.assert_equal(*(each.traffic and asdict(each.traffic) for each in (first, second)))


def notices(read_problem):
    return "\n".join(read_problem.notices)
