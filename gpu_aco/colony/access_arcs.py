"""Access arcs: the route segments that pass near each end of a rider's trip."""

import math

import numpy as np

from gpu_aco.colony.graph import AccessArcs, Swarms
from gpu_aco.colony.graph_build import HostGraph
from gpu_aco.colony.params import LEVELS_PER_TRIP
from gpu_aco.colony.sampling import draw
from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.routes.state import EPSILON, NONE
from gpu_aco.spatial.index import ROUNDING, SpatialIndex, at_least, scattered_stride, visits_between

_VEHICLES_PER_ARC = 8  # vehicles looked at for each gate wanted


def describe_swarms(
    host_graph: HostGraph, location_of: Ints, riders: Records, rows: Ints, seed: int
) -> Swarms:
    """`riders` are the records of these rows."""

    def pair(forward: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
        return np.stack([forward, mirrored], axis=1).ravel()

    def times(forward: Floats, mirrored: Floats, widen: int) -> Floats:
        bounded = pair(forward, mirrored).clip(-host_graph.end_of_day, host_graph.end_of_day)
        return (bounded + widen * host_graph.margin).astype(np.float32)

    def twice(values: np.ndarray, dtype: type = np.float32) -> np.ndarray:
        return np.repeat(values, 2).astype(dtype)

    service = riders["service"]
    origin, destination = location_of[riders["origin"]], location_of[riders["destination"]]
    demand = riders["demand"] * (1 - ROUNDING) - EPSILON
    return Swarms(
        key=draw(draw(pair(2 * rows, 2 * rows + 1).astype(np.uint32), 1), seed),
        home=pair(origin, destination),
        goal=pair(destination, origin),
        opens=times(riders["pickup_opens"], -riders["dropoff_closes"] - service, -1),
        closes=times(riders["pickup_closes"], -riders["dropoff_opens"] - service, 1),
        deadline=times(riders["dropoff_closes"], -riders["pickup_opens"] - service, 1),
        service=twice(service),
        min_wait=twice(riders["min_wait"]),
        max_wait=twice(np.minimum(riders["max_wait"] + host_graph.margin, 2 * host_graph.end_of_day)),
        demand=twice(demand),
        demand_class=twice(np.searchsorted(host_graph.demand_classes, demand.clip(0), "right") - 1, np.int32),
        max_transfers=twice(riders["max_legs"] - 1, np.int32),
        per_level=twice(LEVELS_PER_TRIP / np.maximum(riders["direct_time"], host_graph.margin)),
    )


def find_access_arcs(
    index: SpatialIndex,
    oracle: Oracle,
    host_graph: HostGraph,
    riders: Records,
    keys: Ints,
    most: int,
    hubs: Ints | None,
) -> AccessArcs:
    """Up to `most` segments for each swarm whose drivers could make the detour, drawn at random.

    Given the hubs' nodes, an arc's distance is the true one from its route. Otherwise it is only good for
    ranking: the detour, blurred so that each wave prefers other segments.
    """
    shape = 2 * len(riders), most
    arcs = AccessArcs(np.full(shape, NONE, np.int32), *(np.zeros(shape, np.float32) for _ in range(4)))
    _list_arcs(
        index, oracle, host_graph.segments, host_graph.vehicle_segments, riders, keys, host_graph.margin, arcs
    )
    if hubs is not None:
        points = host_graph.graph.points
        _measure(
            oracle, host_graph.segments, points.hub, points.detour, hubs, riders, host_graph.margin, arcs
        )
    return arcs


@kernel
def _list_arcs(
    index: SpatialIndex,
    oracle: Oracle,
    segments: Records,
    vehicle_segments: Ints,
    riders: Records,
    keys: Ints,
    margin: float,
    arcs: AccessArcs,
) -> None:
    most = arcs.segment.shape[1]
    for swarm in range(len(keys)):
        rider, mirrored, count = riders[swarm // 2], swarm & 1, 0
        node, opens, closes = rider.origin, rider.pickup_opens - margin, rider.pickup_closes + margin
        if mirrored:
            node, opens, closes = (
                rider.destination,
                rider.dropoff_opens - margin,
                rider.dropoff_closes + margin,
            )
        location = index.location_of[node]
        start, end = visits_between(index, node, opens, closes)
        place, stride, left = (
            keys[swarm] * (end - start) >> 32,
            scattered_stride(end - start),
            most * _VEHICLES_PER_ARC,
        )
        for _ in range(end - start):
            visit = index.visits[start + place]
            place += stride if place + stride < end - start else stride - (end - start)
            if visit.late < opens:
                continue
            left -= 1
            if left < 0 or count == most:
                break
            for segment_index in range(vehicle_segments[visit.vehicle], vehicle_segments[visit.vehicle + 1]):
                segment = segments[segment_index]
                if (
                    segment.free <= 0 < rider.demand
                    or segment.ready > closes
                    or segment.due < opens
                    or count == most
                ):
                    continue
                reached = max(
                    opens, segment.ready + at_least(index, 0, segment.from_location, location) * segment.pace
                )
                if (
                    reached > closes
                    or reached + at_least(index, 1, segment.to_location, location) * segment.pace
                    > segment.due
                ):
                    continue
                inbound = travel(oracle, segment.from_node, node)[0] * segment.pace
                outbound = travel(oracle, node, segment.to_node)[0] * segment.pace
                if segment.ready + inbound + outbound > segment.due:
                    continue
                detour = max(inbound + outbound - segment.drive, 0.0)
                noise = ((keys[swarm] + segment_index) * 1_640_531_527 >> 16 & 1023) / 1024
                if mirrored:
                    inbound, outbound = outbound, inbound
                arcs.segment[swarm, count] = (
                    2 * len(segments) - 1 - segment_index if mirrored else segment_index
                )
                arcs.inbound[swarm, count], arcs.outbound[swarm, count] = inbound, outbound
                arcs.detour[swarm, count] = detour
                arcs.distance[swarm, count] = (detour + 0.1 * rider.direct_time) * (0.25 + noise)
                count += 1


@inline
def _apart(oracle: Oracle, node: int, rider: Record, mirrored: int) -> float:
    return travel(oracle, rider.destination, node)[1] if mirrored else travel(oracle, node, rider.origin)[1]


@kernel
def _measure(
    oracle: Oracle,
    segments: Records,
    hub: Ints,
    detour: Floats,
    hubs: Ints,
    riders: Records,
    margin: float,
    arcs: AccessArcs,
) -> None:
    """The road distance between home and the nearest stop or hub on each segment's own road."""
    for swarm in range(arcs.segment.shape[0]):
        rider, mirrored = riders[swarm // 2], swarm & 1
        for column in range(arcs.segment.shape[1]):
            if arcs.segment[swarm, column] == NONE:
                break
            index = min(arcs.segment[swarm, column], 2 * len(segments) - 1 - arcs.segment[swarm, column])
            segment = segments[index]
            distance = 0.0 if arcs.detour[swarm, column] <= margin else math.inf
            for node in (segment.from_node, segment.to_node):
                distance = min(distance, _apart(oracle, node, rider, mirrored))
            for point in range(segments[index - 1].points_end if index else 0, segment.points_end):
                if detour[point] <= margin:
                    distance = min(distance, _apart(oracle, hubs[hub[point]], rider, mirrored))
            arcs.distance[swarm, column] = distance
