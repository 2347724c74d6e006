"""The colony in plain Python, one rider and one ant at a time. The other forms must give its bits.

It shares only the inputs and the tables of `Law` with them.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from gpu_aco.colony.harvest import UNFILLED, Harvest
from gpu_aco.colony.params import CEILING, SHIFT, TRIP_SHIFT, tabulate
from gpu_aco.colony.run import CALL_HUBS, SPOTS, Outcome
from tests.colony.scalar_ant import Ant, Seat, Swarm, roulette


class Journey(NamedTuple):
    partner: Seat
    transfers: int
    trip_bits: int  # of the trip time, as a float32


def run_scalar(web, params, batch):
    law, riders = tabulate(params), len(batch.pheromone) // 2
    width = 2 * batch.swarms.max_transfers.max() + 1
    rank = np.full((riders, params.proposals), UNFILLED, np.int64)
    itineraries = np.full((*rank.shape, width), -1, np.int32)
    pheromone, moves = [], 0
    for rider in range(riders):
        colony = Colony(web, law, params, batch, rider)
        for iteration in range(params.iterations):
            colony.iterate(iteration)
        for place, (best, itinerary) in colony.best.items():
            rank[rider, place], itineraries[rider, place, : len(itinerary)] = best, itinerary
        pheromone += [swarm.pheromone for swarm in colony.swarms]
        moves += sum(ant.moves for ant in colony.ants)
    return Outcome(Harvest(rank, itineraries), np.array(pheromone, np.uint16), moves)


class Colony:
    """One rider's. Lists of two are for the search from the origin, then from the destination."""

    def __init__(self, web, law, params, batch, rider):
        self.web, self.law, self.params = web, law, params
        rows = 2 * rider, 2 * rider + 1
        self.swarms = [Swarm(web, law, batch, row) for row in rows]
        self.limit = self.swarms[0].rider.max_transfers
        gates = [zip(*(column[row] for column in batch.gates), strict=True) for row in rows]
        self.ends = [self._screen(swarm, each) for swarm, each in zip(self.swarms, gates, strict=True)]
        self.food = [first_in_each_car(end) for end in self.ends]
        self.nests = [self._nests(swarm) for swarm in self.swarms]

        self.per_end = (params.ants + 1) // 2 if params.two_way else params.ants
        count = self.per_end * (params.nests if params.per_nest else 1)
        searching = self.swarms if params.two_way else self.swarms[:1]
        self.ants = [Ant(swarm, number) for swarm in searching for number in range(count)]
        self.calls = [{}, {}]  # for each direction, by hub and car: a row of Boardings
        self.best = {}  # place: rank, itinerary

    def _screen(self, swarm, gates):
        """A seat in each of the nearest gaps that have time and room."""
        gaps, rider, found = self.web.gaps, swarm.rider, []
        for gap, inbound, outbound, detour, distance in gates:
            if gap < 0 or distance > self.params.radius or gaps.free[gap] < rider.demand:
                continue
            board = max(rider.opens, gaps.ready[gap] + inbound)
            time = board + rider.service
            if board <= rider.closes and time + outbound <= gaps.due[gap]:
                lag, spent = time + (outbound - gaps.clock[gap]), self.law.thrift * detour
                found.append((distance, Seat(gap, gaps.car[gap], rider.home, time, lag, spent)))
        return [seat for _, seat in sorted(found, key=lambda pair: pair[0])[: self.params.nests]]

    def _nests(self, swarm):
        """Each car's nearest seat, with its sight."""
        nests = []
        for seat in self.ends[swarm.mirrored]:
            first = self.food[swarm.mirrored][seat.car % SPOTS]
            if first is seat or first.car != seat.car:
                to_go = swarm.to_go(self.web.gaps.heading[seat.gap])
                nests.append((swarm.sight(seat.spent + self.law.foresight * to_go), seat))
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
            for ant in walking if changes == 1 and self.law.calls else []:
                self._call(ant)
            walking = [ant for ant in walking if ant.walking]
            for swarm in self.swarms if two_way else []:
                seats = [ant.seat for ant in walking if ant.swarm is swarm]
                posted[swarm.mirrored].append(first_in_each_car(seats))
            for ant in walking:
                ant.journey = self._meet(ant, changes, posted[1 - ant.swarm.mirrored])
                ant.walking = not ant.journey and self.law.pincer * changes < self.limit
        self._reinforce()
        for ant in self.ants:
            if ant.journey:
                self._keep(ant)

    def _call(self, ant):
        if ant.point is not None:
            calls, row = self.calls[ant.swarm.mirrored], self.web.boardings.opposite[ant.point]
            slot = self.web.points.hub[ant.point] % CALL_HUBS, self.web.boardings.car[row] % self.law.calls
            calls[slot] = max(calls.get(slot, -1), row)

    def _nest_for(self, ant, counter):
        swarm, nests = ant.swarm, self.nests[ant.swarm.mirrored]
        if self.params.per_nest:
            turn = ant.number // self.per_end
            return nests[turn][1] if turn < len(nests) else None
        options = [(sight * swarm.smell(swarm.car_slot(seat.car)), seat) for sight, seat in nests]
        return roulette(options, ant.draw(counter))

    def _meet(self, ant, changes, posted):
        web, gaps, seat = self.web, self.web.gaps, ant.seat
        for their_changes, seats in enumerate(posted):
            other = seats.get(seat.car % SPOTS)
            if other is None or changes + their_changes > self.limit:
                continue
            their_gap = len(gaps.car) - 1 - other.gap
            if not seat.gap <= their_gap <= gaps.reach[ant.swarm.rider.party, seat.gap]:
                continue
            apart = seat.time + other.time  # their times are negated
            if their_gap == seat.gap:
                drive = web.times[1 - ant.swarm.mirrored, other.site, seat.site] * gaps.pace[seat.gap]
                ride = min(drive, web.far)
            else:
                ride = (seat.lag + other.lag) - apart
            both = seat.trail() + other.trail()
            sites, cars = {each.site for each in both}, {each.car for each in both}
            if apart + ride <= 0 and len(sites) == len(both) and len(cars) == len(both) - 1:
                trip = max(seat.spent + other.spent + ride, np.float32(0))
                return Journey(other, changes + their_changes, int(trip.view(np.int32)))
        return None

    def _reinforce(self):
        law, merit, gains = self.law, self.web.gaps.merit, [Counter(), Counter()]
        for ant in self.ants:
            swarm, reward = ant.swarm, 0
            if ant.journey:
                by_transfers = law.by_transfers[self.limit, ant.journey.transfers]
                reward = by_transfers * law.by_trip[ant.journey.trip_bits >> TRIP_SHIFT] >> SHIFT
            for seat in ant.seat.trail() if ant.seat else []:
                edges = [(swarm.car_slot(seat.car), seat.gap)]
                if seat.parent:
                    edges.append((swarm.hub_slot(seat.site), seat.parent.gap))
                for slot, gap in edges:
                    gains[swarm.mirrored][slot] += int(reward * merit[gap] >> SHIFT)
                    gains[1 - swarm.mirrored][slot] += law.scent
        for swarm, gain in zip(self.swarms, gains, strict=True):
            swarm.pheromone = [
                min(max(old * (law.keep + gain.get(slot, 0)) >> SHIFT, law.floor), CEILING)
                for slot, old in enumerate(swarm.pheromone)
            ]

    def _keep(self, ant):
        partner, transfers, trip_bits = ant.journey
        first, second = (partner, ant.seat) if ant.swarm.mirrored else (ant.seat, partner)
        itinerary = cars_and_hubs(first)[::-1] + cars_and_hubs(second)[1:]
        place, rank = sum(itinerary[::2]) % self.params.proposals, transfers << 32 | trip_bits
        if place not in self.best or rank < self.best[place][0]:
            self.best[place] = rank, itinerary


def first_in_each_car(seats):
    """Cars whose numbers are SPOTS apart share an entry."""
    return {seat.car % SPOTS: seat for seat in reversed(seats)}


def cars_and_hubs(seat):
    """Back to the nest: car, hub, car and so on."""
    return [number for each in seat.trail() for number in (each.car, each.site)][:-1]
