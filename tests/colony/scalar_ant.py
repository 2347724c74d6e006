"""One ant of the scalar colony: where it may go, and how it chooses.

Times are NumPy float32 scalars, summed in the same order as in the array form.
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from gpu_aco.colony.graph import BUCKETS
from gpu_aco.colony.params import LEVELS
from gpu_aco.colony.run import CALL_HUBS


def scramble(bits):
    bits = (bits ^ bits >> 16) * 0x85EBCA6B % 2**32
    bits = (bits ^ bits >> 13) * 0xC2B2AE35 % 2**32
    return bits ^ bits >> 16


def roulette(candidates, bits):
    """One of the (weight, candidate) pairs' candidates, or None if there are none."""
    if not candidates:
        return None
    running = list(accumulate(int(weight) for weight, _ in candidates))
    return candidates[bisect_right(running, int(running[-1] * (bits / 2**32)))][1]


@dataclass
class Seat:
    """As a row of gpu_aco.colony.state.Legs."""

    segment: int
    vehicle: int
    location: int
    time: np.float32
    lag: np.float32
    spent: np.float32
    parent: "Seat | None" = None

    def trail(self):
        """From here back to the nest."""
        return [self, *(self.parent.trail() if self.parent else [])]


class Swarm:
    """One direction of one rider's search: a row of Swarms, and its pheromone."""

    def __init__(self, graph, tables, batch, row):
        self.graph, self.tables, self.mirrored = graph, tables, row % 2
        self.rider = batch.swarms._make(column[row] for column in batch.swarms)
        self.pheromone = batch.pheromone[row].tolist()
        self.slots = len(self.pheromone) // 2

    def hub_slot(self, hub):
        return hub % self.slots

    def vehicle_slot(self, vehicle):
        return self.slots + vehicle % self.slots

    def pheromone_weight(self, slot):
        return self.tables.pheromone_weight[self.pheromone[slot]]

    def heuristic_weight(self, time):
        return self.tables.heuristic_weight[int(min(max(time * self.rider.per_level, 0), LEVELS - 1))]

    def to_go(self, landmark):
        graph = self.graph
        return min(graph.times[1 - self.mirrored, self.rider.goal, landmark] * graph.best_pace, graph.far)

    def bucket(self, time):
        since_dawn = time + self.graph.horizon if self.mirrored else time
        return int(min(max(since_dawn * self.graph.per_bucket, 0), BUCKETS - 1))

    def thinned(self, first, last, bits):
        stride = max(-(-int(last - first) // self.tables.edges), 1)
        return range(first + bits % 2**16 % stride, last, stride)


class Ant:
    def __init__(self, swarm, number):
        self.swarm, self.number = swarm, number
        self.key = scramble(int(swarm.rider.key) ^ scramble(number))
        self.moves = 0

    def draw(self, counter):
        return scramble((self.key + counter * 0x9E3779B9) % 2**32)

    def leave(self, nest):
        self.seat, self.walking, self.journey = nest, nest is not None, None
        self.moves, self.point = self.moves + self.walking, None

    def advance(self, counter, heard):
        """Ride to a hub and change vehicles there, or die. `heard` holds the other direction's calls."""
        self.walking = False
        ride = self._ride(self.draw(counter))
        if ride is None:
            return
        self.moves, self.point = self.moves + 1, ride[0]
        change = self._change(*ride, self.draw(counter + 1), heard)
        if change is None:
            return
        self.moves += 1
        self.seat, self.walking = self._next_seat(*ride, *change), True

    def _ride(self, bits):
        swarm, seat = self.swarm, self.seat
        graph, tables, rider, segments, points = (
            swarm.graph,
            swarm.tables,
            swarm.rider,
            swarm.graph.segments,
            swarm.graph.points,
        )
        tabu = {rider.goal, *(each.location for each in seat.trail())}
        last_segment = segments.reach[rider.demand_class, seat.segment]
        candidates = []
        for point in swarm.thinned(segments.points[seat.segment], segments.points[last_segment + 1], bits):
            hub = points.hub[point]
            if hub in tabu:
                continue
            if points.segment[point] == seat.segment:
                drive = graph.times[swarm.mirrored, seat.location, hub] * segments.pace[seat.segment]
                arrival = seat.time + min(drive, graph.far)
            else:
                arrival = max(points.early[point], seat.lag + points.clock[point])
            to_go = swarm.to_go(hub)
            if arrival + rider.service > points.late[point] or arrival + to_go > rider.deadline:
                continue
            effort = (
                (arrival - seat.time)
                + tables.remaining_weight * to_go
                + tables.detour_weight * points.detour[point]
            )
            candidates.append(
                (
                    swarm.pheromone_weight(swarm.hub_slot(hub)) * swarm.heuristic_weight(effort),
                    (point, arrival),
                )
            )
        return roulette(candidates, bits)

    def _change(self, point, arrival, bits, heard):
        swarm = self.swarm
        tables, rider, points, boardings = (
            swarm.tables,
            swarm.rider,
            swarm.graph.points,
            swarm.graph.boardings,
        )
        tabu = {each.vehicle for each in self.seat.trail()}
        hub, opens = points.hub[point], arrival + rider.min_wait
        closes = min((points.late[point] - rider.service) + rider.max_wait, rider.deadline - swarm.to_go(hub))
        first = boardings.first[swarm.mirrored, hub, swarm.bucket(opens)]
        last = boardings.last[swarm.mirrored, hub, swarm.bucket(closes)]

        def candidates(rows):
            for row in rows:
                vehicle, board = boardings.vehicle[row], max(opens, boardings.early[row])
                if vehicle in tabu or boardings.free[row] < rider.demand:
                    continue
                if board > closes or board + rider.service > boardings.late[row]:
                    continue
                to_go = swarm.to_go(boardings.heading[row])
                effort = (
                    (board - arrival)
                    + tables.remaining_weight * to_go
                    + tables.detour_weight * boardings.detour[row]
                )
                yield (
                    swarm.pheromone_weight(swarm.vehicle_slot(vehicle)) * swarm.heuristic_weight(effort),
                    (row, board),
                )

        calls = [heard.get((hub % CALL_HUBS, slot), -1) for slot in range(tables.calls)]
        called = list(candidates(row for row in calls if first <= row < last))
        return roulette(called or list(candidates(swarm.thinned(first, last, bits))), bits)

    def _next_seat(self, point, arrival, row, board):
        swarm, before = self.swarm, self.seat
        rider, points, boardings = swarm.rider, swarm.graph.points, swarm.graph.boardings
        wait = max(board - (points.late[point] - rider.service), rider.min_wait)
        detours = points.detour[point] + boardings.detour[row]
        spent = before.spent + (arrival - before.time) + wait + swarm.tables.detour_weight * detours
        time = board + rider.service
        lag = time + boardings.lead[row]
        return Seat(
            boardings.segment[row], boardings.vehicle[row], points.hub[point], time, lag, spent, before
        )
