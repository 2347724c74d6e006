"""The best rank of a tiny instance, by trying every assignment, order of stops and place for a break.

It shares nothing with the solver but the travel times. A journey has at most one transfer.
"""

import math
from functools import cache
from itertools import groupby, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from gpu_aco.model.problem import (
    AT_DROPOFF,
    AT_PICKUP,
    BY_WINDOWS,
    NO_VEHICLE,
    OPEN_END,
    in_seconds,
    transfer_limits,
    wait_limits,
)
from gpu_aco.roads.roads import build_roads
from tests.search.schedules import Schedule


@np.errstate(invalid="ignore")  # a stop with no road is at time inf, which fails its window
def best_rank(problem):
    """As `cases.rank`. In traffic it has only the three counts."""
    return BruteForce(problem).best_rank()


class Stop(NamedTuple):
    node: int
    rider: int | None  # None at the departure and the arrival
    change: int = 0  # 1 to board, -1 to alight
    is_transfer: bool = False


class Route(NamedTuple):
    vehicle: int
    stops: tuple[Stop, ...]  # from the departure to the arrival
    rest: tuple[int, int] | None  # the break comes before the stop of this index, and is at the node of that


class BruteForce:
    def __init__(self, problem):
        self.problem, self.v, self.r = problem, problem.vehicles, problem.riders
        v, r, settings, size = self.v, self.r, problem.settings, len(problem.network)
        roads = build_roads(problem.network, settings.road_factor)
        self.time, self.length = (
            each.reshape(size, size) for each in roads.pairs(*np.divmod(np.arange(size * size), size))
        )
        self.end = np.where(v.destination == OPEN_END, v.origin, v.destination)  # of the direct trip
        self.direct = self.time[r.origin, r.destination] / v.speed.max()
        self.alighting = np.where(np.isnan(r.alight_service_time), r.service_time, r.alight_service_time)
        self.tier = np.where(r.own_vehicle == NO_VEHICLE, r.rider_class, 3)
        self.price = v.unit_cost.mean() * v.speed.mean() * problem.network.length_per_time
        self.routes = cache(lambda vehicle, legs: list(self.possible_routes(vehicle, legs)))
        self.fleet = [vehicle for vehicle in range(len(v)) if self.routes(vehicle, ())]

    def best_rank(self):
        def counts(plan):
            tiers = [self.tier[rider] for rider, journey in enumerate(plan) if journey]
            return tuple(map(tiers.count, (1, 2, 3)))

        plans = sorted(product(*map(self.journeys, range(len(self.r)))), key=counts, reverse=True)
        for served, equals in groupby(plans, counts):
            options = (routes for plan in equals for routes in self.fleet_routes(plan))
            if self.problem.traffic is not None:
                if any(self.schedule(routes).is_possible() for routes in options):
                    return served
            elif (least := self.least_total(options)) < math.inf:
                return *served, -least
        raise AssertionError("a plan that serves nobody is always possible")

    def least_total(self, options):
        least = math.inf
        for untimed, routes in sorted(
            ((self.untimed_cost(each), each) for each in options), key=lambda x: x[0]
        ):
            if untimed >= least:
                break
            if (schedule := self.schedule(routes)).is_possible():
                least = min(least, untimed + self.price * schedule.least_time_counted())
        return least

    def journeys(self, rider):
        """Each is a tuple of legs: a vehicle, the stop to board at and the stop to alight at."""
        start, end = self.r.origin[rider], self.r.destination[rider]
        if start == end or math.isinf(self.time[start, end]):
            return [()]
        on, off = Stop(start, rider, 1), Stop(end, rider, -1)
        suited = [vehicle for vehicle in self.fleet if self.r.needs[rider] <= self.v.offers[vehicle]]
        found = [((vehicle, on, off),) for vehicle in suited]
        if transfer_limits(self.problem)[rider]:
            found += [
                ((a, on, Stop(hub, rider, -1, True)), (b, Stop(hub, rider, 1, True), off))
                for hub in set(np.flatnonzero(self.problem.network.transfer)) - {start, end}
                for a, b in permutations(suited, 2)
            ]
        return [(), *found]

    def fleet_routes(self, plan):
        """Every choice of a route for each vehicle on the road, given a journey for each rider."""
        served = [rider for rider, journey in enumerate(plan) if journey]
        groups = {self.r.linked[rider] for rider in served} - {""}
        if any(link in groups and rider not in served for rider, link in enumerate(self.r.linked)):
            return ()
        legs = {vehicle: () for vehicle in self.fleet if vehicle not in self.r.own_vehicle[served]}
        for vehicle, *stops in (leg for journey in plan for leg in journey):
            if vehicle not in legs:
                return ()
            legs[vehicle] += (tuple(stops),)
        if not all(self.routes(*each) for each in sorted(legs.items(), key=lambda each: len(each[1]))):
            return ()
        return product(*(self.routes(vehicle, own)[: None if own else 1] for vehicle, own in legs.items()))

    def possible_routes(self, vehicle, legs):
        v = self.v
        if len(legs) > v.max_riders[vehicle]:
            return
        for order in self.orders(vehicle, (Stop(v.origin[vehicle], None),), dict(legs), {}):
            end = order[-1].node if v.destination[vehicle] == OPEN_END else self.end[vehicle]
            stops = (*order, Stop(end, None))
            if sum(self.length[a.node, b.node] for a, b in pairwise(stops)) <= v.max_distance[vehicle] + 1e-9:
                routes = (Route(vehicle, stops, rest) for rest in self.rests(vehicle, stops))
                yield from (route for route in routes if self.schedule([route]).is_possible())

    def orders(self, vehicle, made, waiting, aboard):
        """`waiting` and `aboard` give each leg's stop to alight at, by its stop to board at."""
        v, r, riders = self.v, self.r, [stop.rider for stop in aboard]
        if (
            v.load[vehicle] + r.demand[riders].sum() > v.capacity[vehicle] + 1e-9
            or (r.further_demand[riders].sum(axis=0) > v.further_capacity[vehicle] + 1e-9).any()
            or (len(riders) > 1 and r.alone[riders].any())
            or self.is_too_slow(vehicle, made)
        ):
            return
        if not waiting and not aboard:
            yield made
        for on, off in waiting.items():
            yield from self.orders(vehicle, (*made, on), _without(waiting, on), aboard | {on: off})
        for on, off in aboard.items():
            yield from self.orders(vehicle, (*made, off), waiting, _without(aboard, on))

    def is_too_slow(self, vehicle, stops):
        """Whether the drives alone, in the fastest traffic, miss a window. This only saves work."""
        v, r, traffic = self.v, self.r, self.problem.traffic
        speed, time = (
            v.speed[vehicle] * max([1, *(traffic.factor if traffic else ())]),
            v.depart_earliest[vehicle],
        )
        for a, b in pairwise(stops):
            time += self.time[a.node, b.node] / speed
            opens, closes = (-math.inf, math.inf) if b.is_transfer else self.window(b.rider, b.change)
            time = max(time, opens)
            if time > min(closes, r.dropoff_latest[b.rider], v.arrive_latest[vehicle]) + 1e-7:
                return True
        return False

    def window(self, rider, change):
        r = self.r
        if change > 0:
            return r.pickup_earliest[rider], r.pickup_latest[rider]
        return r.dropoff_earliest[rider], r.dropoff_latest[rider]

    def rests(self, vehicle, stops):
        if not self.v.break_duration[vehicle]:
            return [None]
        empty = [i for i in range(len(stops) + 1) if not sum(stop.change for stop in stops[:i])]
        return [(i, at) for i in empty for at in (i - 1, i) if 0 <= at < len(stops)]

    def untimed_cost(self, routes):
        """All that does not depend on the times of the stops."""
        v, total = self.v, 0.0
        for vehicle, stops, _ in routes:
            price = v.detour_cost[vehicle]
            price = self.problem.settings.detour_cost if math.isnan(price) else price
            aboard = 0
            for a, b in pairwise(stops):
                aboard += a.change
                total += (price + aboard * v.unit_cost[vehicle]) * self.length[a.node, b.node]
                if a.is_transfer and a.change > 0:
                    total += self.price * self.transfer_penalty()
            total -= price * self.length[v.origin[vehicle], self.end[vehicle]]
            if len(stops) > 2 or self.end[vehicle] != v.origin[vehicle]:
                total += v.fixed_cost[vehicle]
        return total

    def transfer_penalty(self):
        if (given := self.problem.settings.transfer_penalty) is not None:
            return given
        return 300 if in_seconds(self.problem) else self.direct[np.isfinite(self.direct)].mean() / 5

    def schedule(self, routes):
        schedule, events = Schedule(self.problem.traffic), {}
        for route in routes:
            for stop, event in zip(route.stops, self.add_route(schedule, route), strict=True):
                events[stop.rider, stop.change, stop.is_transfer] = event
        for rider in {rider for rider, *_ in events} - {None}:
            self.add_journey(schedule, rider, events)
        return schedule

    def add_route(self, schedule, route):
        """Returns the event of each stop."""
        v, (vehicle, stops, rest) = self.v, route
        events = [schedule.event() for _ in stops]
        schedule.bound(events[0], v.depart_earliest[vehicle], v.depart_latest[vehicle])
        schedule.bound(events[-1], v.arrive_earliest[vehicle], v.arrive_latest[vehicle])
        direct, share = (
            self.time[stops[0].node, self.end[vehicle]] / v.speed[vehicle],
            v.max_detour_share[vehicle],
        )
        detour = min(v.max_detour[vehicle], share * direct if share < math.inf else share)
        schedule.at_most(events[0], events[-1], min(direct + detour, v.max_duration[vehicle]))
        if rest:
            pause, duration = schedule.event(), v.break_duration[vehicle]
            schedule.bound(pause, v.break_earliest[vehicle], v.break_latest[vehicle])
            if rest[0] == 0:
                schedule.at_least(pause, events[0], duration)
            elif rest[0] == len(stops):
                schedule.at_least(events[-1], pause, 0)
        aboard = 0
        for i, (a, b) in enumerate(pairwise(stops), 1):
            aboard += a.change
            service = (self.r.service_time if a.change > 0 else self.alighting)[a.rider] if a.change else 0
            drive = self.time[a.node, b.node] / v.speed[vehicle]
            lost = v.stop_time[vehicle] * (b.change != 0 and a.node != b.node)
            schedule.at_least(events[i - 1], events[i], service, drive, lost)
            schedule.count(events[i], events[i - 1], service + drive + lost, weight=aboard)
            if rest and rest[0] == i:
                drive_first = rest[1] == i
                schedule.at_least(events[i - 1], pause, service, drive if drive_first else 0)
                schedule.at_least(pause, events[i], duration, 0 if drive_first else drive, lost)
        return events

    def add_journey(self, schedule, rider, events):
        """The rules of one rider, as far as their stops are among the events."""
        r, settings = self.r, self.problem.settings
        on, off, out, onward = (
            events.get((rider, *kind)) for kind in ((1, False), (-1, False), (-1, True), (1, True))
        )
        if on is not None:
            schedule.bound(on, *self.window(rider, 1))
            if r.after[rider] in r.id and (ends := events.get((r.id.index(r.after[rider]), -1, False))):
                schedule.at_least(ends, on, r.min_stay[rider])
        if off is not None:
            schedule.bound(off, *self.window(rider, -1))
        if on is None or off is None:
            return
        longest = r.max_ride_time[rider]
        if longest == math.inf and settings.max_ride_factor is not None:
            longest = settings.max_ride_factor * self.direct[rider]
        schedule.at_most(on, off, longest)
        if out is not None:
            schedule.at_least(out, onward, self.alighting[rider] + settings.min_transfer_time)
            schedule.at_most(out, onward, wait_limits(self.problem)[rider])
            schedule.count(onward, out)
        earliest = _given((on, r.pickup_earliest[rider]), (off, r.dropoff_earliest[rider]))
        latest = _given((off, r.dropoff_latest[rider]), (on, r.pickup_latest[rider]))
        by_windows = r.anchor[rider] == BY_WINDOWS
        if earliest and (r.anchor[rider] == AT_PICKUP or (by_windows and not latest)):
            schedule.count(earliest[0], schedule.ZERO, earliest[1])
        if latest and (r.anchor[rider] == AT_DROPOFF or (by_windows and not earliest)):
            schedule.count(schedule.ZERO, latest[0], -latest[1])


def _without(legs, stop):
    return {on: off for on, off in legs.items() if on != stop}


def _given(*bounds):
    """The first event whose bound is not open, with that bound."""
    return next((each for each in bounds if math.isfinite(each[1])), None)
