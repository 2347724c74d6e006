"""Leads riders onto the web: their swarms, and the gaps that pass near each end of their trips."""

import math

import numpy as np

from cpu_fallback.jit import inline, kernel
from gpu_aco.colony.chance import draw
from gpu_aco.colony.params import LEVELS_PER_TRIP
from gpu_aco.colony.web import Gates, Swarms
from gpu_aco.fleet.state import EPSILON, NONE
from gpu_aco.index.catchment import SLOP, Catchment, at_least, scattered_stride, visits_between
from gpu_aco.index.weave import Weave
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.roads.oracle import Oracle, travel

_CARS_PER_GATE = 8  # cars looked at for each gate wanted


def describe_swarms(woven: Weave, site_of: Ints, riders: Records, rows: Ints, seed: int) -> Swarms:
    """`riders` are the records of these rows."""

    def pair(forward: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
        return np.stack([forward, mirrored], axis=1).ravel()

    def times(forward: Floats, mirrored: Floats, widen: int) -> Floats:
        bounded = pair(forward, mirrored).clip(-woven.end_of_day, woven.end_of_day)
        return (bounded + widen * woven.slop).astype(np.float32)

    def twice(values: np.ndarray, dtype: type = np.float32) -> np.ndarray:
        return np.repeat(values, 2).astype(dtype)

    service = riders["service"]
    origin, destination = site_of[riders["origin"]], site_of[riders["destination"]]
    demand = riders["demand"] * (1 - SLOP) - EPSILON
    return Swarms(
        key=draw(draw(pair(2 * rows, 2 * rows + 1).astype(np.uint32), 1), seed),
        home=pair(origin, destination),
        goal=pair(destination, origin),
        opens=times(riders["pickup_opens"], -riders["dropoff_closes"] - service, -1),
        closes=times(riders["pickup_closes"], -riders["dropoff_opens"] - service, 1),
        deadline=times(riders["dropoff_closes"], -riders["pickup_opens"] - service, 1),
        service=twice(service),
        min_wait=twice(riders["min_wait"]),
        max_wait=twice(np.minimum(riders["max_wait"] + woven.slop, 2 * woven.end_of_day)),
        demand=twice(demand),
        party=twice(np.searchsorted(woven.party_sizes, demand.clip(0), "right") - 1, np.int32),
        max_transfers=twice(riders["max_legs"] - 1, np.int32),
        per_level=twice(LEVELS_PER_TRIP / np.maximum(riders["direct_time"], woven.slop)),
    )


def find_gates(
    index: Catchment, oracle: Oracle, woven: Weave, riders: Records, keys: Ints, most: int, hubs: Ints | None
) -> Gates:
    """Up to `most` gaps for each swarm whose drivers could make the detour; a random few if there are more.

    Given the hubs' nodes, a gate's distance is the true one from its route. Otherwise it is only good for
    ranking: the detour, blurred so that each wave prefers other gaps.
    """
    shape = 2 * len(riders), most
    gates = Gates(np.full(shape, NONE, np.int32), *(np.zeros(shape, np.float32) for _ in range(4)))
    _list_gates(index, oracle, woven.gaps, woven.car_gaps, riders, keys, woven.slop, gates)
    if hubs is not None:
        points = woven.web.points
        _measure(oracle, woven.gaps, points.hub, points.detour, hubs, riders, woven.slop, gates)
    return gates


@kernel
def _list_gates(
    index: Catchment,
    oracle: Oracle,
    gaps: Records,
    car_gaps: Ints,
    riders: Records,
    keys: Ints,
    slop: float,
    gates: Gates,
) -> None:
    most = gates.gap.shape[1]
    for swarm in range(len(keys)):
        rider, mirrored, count = riders[swarm // 2], swarm & 1, 0
        node, opens, closes = rider.origin, rider.pickup_opens - slop, rider.pickup_closes + slop
        if mirrored:
            node, opens, closes = rider.destination, rider.dropoff_opens - slop, rider.dropoff_closes + slop
        site = index.site_of[node]
        start, end = visits_between(index, node, opens, closes)
        place, stride, left = (
            keys[swarm] * (end - start) >> 32,
            scattered_stride(end - start),
            most * _CARS_PER_GATE,
        )
        for _ in range(end - start):
            visit = index.visits[start + place]
            place += stride if place + stride < end - start else stride - (end - start)
            if visit.late < opens:
                continue
            left -= 1
            if left < 0 or count == most:
                break
            for gap_index in range(car_gaps[visit.car], car_gaps[visit.car + 1]):
                gap = gaps[gap_index]
                if gap.free <= 0 < rider.demand or gap.ready > closes or gap.due < opens or count == most:
                    continue
                reached = max(opens, gap.ready + at_least(index, 0, gap.from_site, site) * gap.pace)
                if reached > closes or reached + at_least(index, 1, gap.to_site, site) * gap.pace > gap.due:
                    continue
                inbound = travel(oracle, gap.from_node, node)[0] * gap.pace
                outbound = travel(oracle, node, gap.to_node)[0] * gap.pace
                if gap.ready + inbound + outbound > gap.due:
                    continue
                detour = max(inbound + outbound - gap.drive, 0.0)
                luck = ((keys[swarm] + gap_index) * 1_640_531_527 >> 16 & 1023) / 1024
                if mirrored:
                    inbound, outbound = outbound, inbound
                gates.gap[swarm, count] = 2 * len(gaps) - 1 - gap_index if mirrored else gap_index
                gates.inbound[swarm, count], gates.outbound[swarm, count] = inbound, outbound
                gates.detour[swarm, count] = detour
                gates.distance[swarm, count] = (detour + 0.1 * rider.direct_time) * (0.25 + luck)
                count += 1


@inline
def _apart(oracle: Oracle, node: int, rider: Record, mirrored: int) -> float:
    return travel(oracle, rider.destination, node)[1] if mirrored else travel(oracle, node, rider.origin)[1]


@kernel
def _measure(
    oracle: Oracle,
    gaps: Records,
    hub: Ints,
    detour: Floats,
    hubs: Ints,
    riders: Records,
    slop: float,
    gates: Gates,
) -> None:
    """The road distance between each gate's home and the nearest stop or hub on the gap's own road."""
    for swarm in range(gates.gap.shape[0]):
        rider, mirrored = riders[swarm // 2], swarm & 1
        for column in range(gates.gap.shape[1]):
            if gates.gap[swarm, column] == NONE:
                break
            index = min(gates.gap[swarm, column], 2 * len(gaps) - 1 - gates.gap[swarm, column])
            gap = gaps[index]
            distance = 0.0 if gates.detour[swarm, column] <= slop else math.inf
            for node in (gap.from_node, gap.to_node):
                distance = min(distance, _apart(oracle, node, rider, mirrored))
            for point in range(gaps[index - 1].points_end if index else 0, gap.points_end):
                if detour[point] <= slop:
                    distance = min(distance, _apart(oracle, hubs[hub[point]], rider, mirrored))
            gates.distance[swarm, column] = distance
