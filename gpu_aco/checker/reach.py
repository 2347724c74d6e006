"""Whether any driver, carrying nobody, could call at a place in time and still finish their own trip."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.problem import Vehicles
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.roads.roads import Roads


class Calls(NamedTuple):
    """Places at which a driver is wanted, a row each."""

    node: Ints
    opens: Floats
    closes: Floats
    service: Floats


class _Drivers(NamedTuple):
    """In the order in which they may set out."""

    origin: Ints
    destination: Ints
    speed: Floats
    start: Floats
    end: Floats
    last_end: Floats  # of this driver and all who come before


def reachable(
    roads: Roads, vehicles: Vehicles, driving: Bools, calls: Calls, *, slowdown: float, grace: float
) -> Bools:
    """Which calls someone can make, if drives take `slowdown` times as long and deadlines give `grace`."""
    found = np.zeros(len(calls.node), dtype=bool)
    if not len(found):
        return found
    rows = np.flatnonzero(driving)
    rows = rows[np.argsort(vehicles.depart_earliest[rows], kind="stable")]
    end = vehicles.arrive_latest[rows] + grace
    drivers = _Drivers(
        vehicles.origin[rows],
        vehicles.destination[rows],
        vehicles.speed[rows] / slowdown,
        vehicles.depart_earliest[rows],
        end,
        np.maximum.accumulate(end),
    )
    calls = calls._replace(closes=calls.closes + grace)
    roads.prepare(np.concatenate([drivers.origin, drivers.destination, calls.node]))
    _search(roads.oracle(), drivers, calls, np.searchsorted(drivers.start, calls.closes, "right"), found)
    return found


@kernel
def _search(oracle: Oracle, drivers: _Drivers, calls: Calls, started: Ints, found: Bools) -> None:
    """For each call, go back through the drivers who have started by its close, until one can make it."""
    for call in range(len(found)):
        node, opens, car = calls.node[call], calls.opens[call], started[call] - 1
        while car >= 0 and drivers.last_end[car] >= opens and not found[call]:
            if drivers.end[car] >= opens:
                there = travel(oracle, drivers.origin[car], node)[0] / drivers.speed[car]
                time = max(drivers.start[car] + there, opens)
                if there < np.inf and time <= calls.closes[call]:
                    onward = travel(oracle, node, drivers.destination[car])[0] / drivers.speed[car]
                    found[call] = onward < np.inf and time + calls.service[call] + onward <= drivers.end[car]
            car -= 1
