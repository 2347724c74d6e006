"""The colony in plain Python, one rider and one ant at a time. The other forms must give its bits.

It shares only the inputs and the tables of `WeightTables` with them.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.best_paths import UNFILLED, BestPaths
from gpu_aco.colony.params import CEILING, SHIFT, TRIP_SHIFT, tabulate
from gpu_aco.colony.run import CALL_HUBS, MEETING_SLOTS, Outcome
from tests.colony.scalar_ant import Ant, Seat, Swarm, roulette


class Journey(NamedTuple):
    partner: Seat
    transfers: int
    trip_bits: int  # of the trip time, as a float32


def run_scalar(graph, params, batch):
    tables, riders = tabulate(params), len(batch.pheromone) // 2
    width = 2 * batch.swarms.max_transfers.max() + 1
    rank = np.full((riders, params.proposals), UNFILLED, np.int64)
    itineraries = np.full((*rank.shape, width), -1, np.int32)
    pheromone, moves = [], 0
    for rider in range(riders):
        colony = Colony(graph, tables, params, batch, rider)
        for iteration in range(params.iterations):
            colony.iterate(iteration)
        for place, (best, itinerary) in colony.best.items():
            rank[rider, place], itineraries[rider, place, : len(itinerary)] = best, itinerary
        pheromone += [swarm.pheromone for swarm in colony.swarms]
        moves += sum(ant.moves for ant in colony.ants)
    return Outcome(BestPaths(rank, itineraries), np.array(pheromone, np.uint16), moves)


class Colony:
    """One rider's. Lists of two are for the search from the origin, then from the destination."""

    def __init__(self, graph, tables, params, batch, rider):
        self.graph, self.tables, self.params = graph, tables, params
        rows = 2 * rider, 2 * rider + 1
        self.swarms = [Swarm(graph, tables, batch, row) for row in rows]
        self.limit = self.swarms[0].rider.max_transfers
        arcs = [zip(*(column[row] for column in batch.arcs), strict=True) for row in rows]
        self.ends = [self._screen(swarm, each) for swarm, each in zip(self.swarms, arcs, strict=True)]
        self.food = [first_in_each_vehicle(end) for end in self.ends]
        self.nests = [self._nests(swarm) for swarm in self.swarms]

        self.per_end = (params.ants + 1) // 2 if params.two_way else params.ants
        count = self.per_end * (params.nests if params.per_nest else 1)
        searching = self.swarms if params.two_way else self.swarms[:1]
        self.ants = [Ant(swarm, number) for swarm in searching for number in range(count)]
        self.calls = [{}, {}]  # for each direction, by hub and vehicle: a row of Boardings
        self.best = {}  # place: rank, itinerary

    def _screen(self, swarm, arcs):
        """A seat in each of the nearest segments that have time and room."""
        segments, rider, found = self.graph.segments, swarm.rider, []
        for segment, inbound, outbound, detour, distance in arcs:
            if segment < 0 or distance > self.params.radius or segments.free[segment] < rider.demand:
                continue
            board = max(rider.opens, segments.ready[segment] + inbound)
            time = board + rider.service
            if board <= rider.closes and time + outbound <= segments.due[segment]:
                lag, spent = time + (outbound - segments.clock[segment]), self.tables.detour_weight * detour
                found.append(
                    (distance, Seat(segment, segments.vehicle[segment], rider.home, time, lag, spent))
                )
        return [seat for _, seat in sorted(found, key=lambda pair: pair[0])[: self.params.nests]]

    def _nests(self, swarm):
        """Each vehicle's nearest seat, with its heuristic_weight."""
        nests = []
        for seat in self.ends[swarm.mirrored]:
            first = self.food[swarm.mirrored][seat.vehicle % MEETING_SLOTS]
            if first is seat or first.vehicle != seat.vehicle:
                to_go = swarm.to_go(self.graph.segments.heading[seat.segment])
                nests.append(
                    (swarm.heuristic_weight(seat.spent + self.tables.remaining_weight * to_go), seat)
                )
        return nests

    def iterate(self, iteration):
        two_way = self.params.two_way
        for ant in self.ants:
            ant.leave(self._nest_for(ant, 16 * iteration))
        posted = [[food] for food in self.food]  # for each direction, by number of changes
        changes = 0
        while walking := [ant for ant in self.ants if ant.walking]:
            changes += 1
            for ant in walking:
                ant.advance(16 * iteration + 2 * changes - 1, self.calls[1 - ant.swarm.mirrored])
            for ant in walking if changes == 1 and self.tables.calls else []:
                self._call(ant)
            walking = [ant for ant in walking if ant.walking]
            for swarm in self.swarms if two_way else []:
                seats = [ant.seat for ant in walking if ant.swarm is swarm]
                posted[swarm.mirrored].append(first_in_each_vehicle(seats))
            for ant in walking:
                ant.journey = self._meet(ant, changes, posted[1 - ant.swarm.mirrored])
                ant.walking = not ant.journey and self.tables.directions_sharing * changes < self.limit
        self._reinforce()
        for ant in self.ants:
            if ant.journey:
                self._keep(ant)

    def _call(self, ant):
        if ant.point is not None:
            calls, row = self.calls[ant.swarm.mirrored], self.graph.boardings.opposite[ant.point]
            slot = (
                self.graph.points.hub[ant.point] % CALL_HUBS,
                self.graph.boardings.vehicle[row] % self.tables.calls,
            )
            calls[slot] = max(calls.get(slot, -1), row)

    def _nest_for(self, ant, counter):
        swarm, nests = ant.swarm, self.nests[ant.swarm.mirrored]
        if self.params.per_nest:
            turn = ant.number // self.per_end
            return nests[turn][1] if turn < len(nests) else None
        candidates = [
            (heuristic_weight * swarm.pheromone_weight(swarm.vehicle_slot(seat.vehicle)), seat)
            for heuristic_weight, seat in nests
        ]
        return roulette(candidates, ant.draw(counter))

    def _meet(self, ant, changes, posted):
        graph, segments, seat = self.graph, self.graph.segments, ant.seat
        for their_changes, seats in enumerate(posted):
            other = seats.get(seat.vehicle % MEETING_SLOTS)
            if other is None or changes + their_changes > self.limit:
                continue
            their_segment = len(segments.vehicle) - 1 - other.segment
            if (
                not seat.segment
                <= their_segment
                <= segments.reach[ant.swarm.rider.demand_class, seat.segment]
            ):
                continue
            apart = seat.time + other.time  # their times are negated
            if their_segment == seat.segment:
                drive = (
                    graph.times[1 - ant.swarm.mirrored, other.location, seat.location]
                    * segments.pace[seat.segment]
                )
                ride = min(drive, graph.far)
            else:
                ride = (seat.lag + other.lag) - apart
            both = seat.trail() + other.trail()
            locations, vehicles = {each.location for each in both}, {each.vehicle for each in both}
            if apart + ride <= 0 and len(locations) == len(both) and len(vehicles) == len(both) - 1:
                trip = max(seat.spent + other.spent + ride, np.float32(0))
                return Journey(other, changes + their_changes, int(trip.view(np.int32)))
        return None

    def _reinforce(self):
        tables, deposit_factor, gains = (
            self.tables,
            self.graph.segments.deposit_factor,
            [Counter(), Counter()],
        )
        for ant in self.ants:
            swarm, reward = ant.swarm, 0
            if ant.journey:
                by_transfers = tables.by_transfers[self.limit, ant.journey.transfers]
                reward = by_transfers * tables.by_trip[ant.journey.trip_bits >> TRIP_SHIFT] >> SHIFT
            for seat in ant.seat.trail() if ant.seat else []:
                edges = [(swarm.vehicle_slot(seat.vehicle), seat.segment)]
                if seat.parent:
                    edges.append((swarm.hub_slot(seat.location), seat.parent.segment))
                for slot, segment in edges:
                    gains[swarm.mirrored][slot] += int(reward * deposit_factor[segment] >> SHIFT)
                    gains[1 - swarm.mirrored][slot] += tables.opposite_deposit
        for swarm, gain in zip(self.swarms, gains, strict=True):
            swarm.pheromone = [
                min(max(old * (tables.keep + gain.get(slot, 0)) >> SHIFT, tables.floor), CEILING)
                for slot, old in enumerate(swarm.pheromone)
            ]

    def _keep(self, ant):
        partner, transfers, trip_bits = ant.journey
        first, second = (partner, ant.seat) if ant.swarm.mirrored else (ant.seat, partner)
        itinerary = vehicles_and_hubs(first)[::-1] + vehicles_and_hubs(second)[1:]
        place, rank = sum(itinerary[::2]) % self.params.proposals, transfers << 32 | trip_bits
        if place not in self.best or rank < self.best[place][0]:
            self.best[place] = rank, itinerary


def first_in_each_vehicle(seats):
    """Vehicles whose numbers are MEETING_SLOTS apart share an entry."""
    return {seat.vehicle % MEETING_SLOTS: seat for seat in reversed(seats)}


def vehicles_and_hubs(seat):
    """Back to the nest: vehicle, hub, vehicle and so on."""
    return [number for each in seat.trail() for number in (each.vehicle, each.location)][:-1]
