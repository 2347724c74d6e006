"""The most riders that a tiny instance can serve, by trying every assignment and every order of stops.

It shares nothing with the solver but the travel times. A journey has at most one transfer.
"""

import math
from itertools import permutations, product

import numpy as np

from gpu_aco.model.problem import OPEN_END, transfer_limits, wait_limits
from gpu_aco.roads.roads import build_roads


@np.errstate(invalid="ignore")  # a stop with no road is at time inf, which fails its window
def most_served(problem):
    return BruteForce(problem).most_served()


class BruteForce:
    def __init__(self, problem):
        self.problem, self.v, self.r = problem, problem.vehicles, problem.riders
        size = len(problem.network)
        tails, heads = np.divmod(np.arange(size * size), size)
        roads = build_roads(problem.network, problem.settings.road_factor)
        self.time = roads.pairs(tails, heads)[0].reshape(size, size)
        self.fleet = [vehicle for vehicle in range(len(self.v)) if self.has_schedule({vehicle: ()}, {})]

    def most_served(self):
        def counts(journeys):
            classes = [self.r.rider_class[rider] for rider, legs in enumerate(journeys) if legs]
            return classes.count(1), classes.count(2)

        plans = sorted(product(*map(self.journeys, range(len(self.r)))), key=counts, reverse=True)
        return next(counts(plan) for plan in plans if self.is_possible(plan))

    def journeys(self, rider):
        """Each is a tuple of legs: a vehicle, a place to board and a place to alight."""
        start, end = self.r.origin[rider], self.r.destination[rider]
        if start == end or math.isinf(self.time[start, end]):
            return [()]
        suited = [vehicle for vehicle in self.fleet if self.r.needs[rider] <= self.v.offers[vehicle]]
        found = [((vehicle, start, end),) for vehicle in suited]
        if transfer_limits(self.problem)[rider]:
            hubs = set(np.flatnonzero(self.problem.network.transfer)) - {start, end}
            found += [((a, start, hub), (b, hub, end)) for a, b in permutations(suited, 2) for hub in hubs]
        return [(), *found]

    def is_possible(self, plan):
        served = {rider: legs for rider, legs in enumerate(plan) if legs}
        groups = {self.r.linked[rider] for rider in served} - {""}
        if any(link in groups and rider not in served for rider, link in enumerate(self.r.linked)):
            return False
        legs = {}
        for rider, journey in served.items():
            for number, (vehicle, *_) in enumerate(journey):
                legs.setdefault(vehicle, []).append((rider, number))
        if any(self.r.own_vehicle[rider] in legs for rider in served):
            return False
        orders = [list(self.orders(vehicle, own, served)) for vehicle, own in legs.items()]
        return any(self.has_schedule(dict(zip(legs, each, strict=True)), served) for each in product(*orders))

    def orders(self, vehicle, legs, served):
        """A stop is a rider, a leg's number, and 0 to board or 1 to alight."""
        room = np.append(self.v.further_capacity[vehicle], self.v.capacity[vehicle] - self.v.load[vehicle])

        def extend(route, ready, free):
            if not ready:
                yield route
            for stop in ready:
                rider, number, alights = stop
                demand = np.append(self.r.further_demand[rider], self.r.demand[rider])
                left = free + demand if alights else free - demand
                if (left >= -1e-9).all():
                    following = set() if alights else {(rider, number, 1)}
                    yield from extend((*route, stop), ready - {stop} | following, left)

        if len(legs) <= self.v.max_riders[vehicle]:
            routes = extend((), {(rider, number, 0) for rider, number in legs}, room)
            yield from (route for route in routes if self.has_schedule({vehicle: route}, served))

    def has_schedule(self, routes, served):
        """Raise each stop's time until every rule holds, or one window is missed."""
        windows, rules = {}, []
        for vehicle, route in routes.items():
            self.add_route(vehicle, route, served, windows, rules)
        for rider, journey in served.items():
            self.add_journey(rider, journey, windows, rules)
        times = {stop: max(opens, -1e4) for stop, (opens, _) in windows.items()}
        for _ in range(300):
            before = dict(times)
            for earlier, later, step in rules:
                times[later] = max(times[later], step(times[earlier]))
            if any(time > windows[stop][1] + 1e-7 or time == math.inf for stop, time in times.items()):
                return False
            if all(times[stop] <= before[stop] + 1e-9 for stop in times):
                return True
        return False

    def add_route(self, vehicle, route, served, windows, rules):
        v, depart, arrive = self.v, (vehicle, "depart"), (vehicle, "arrive")
        windows[depart] = v.depart_earliest[vehicle], v.depart_latest[vehicle]
        windows[arrive] = v.arrive_earliest[vehicle], v.arrive_latest[vehicle]
        origin, end = v.origin[vehicle], v.destination[vehicle]
        last, node, service = depart, origin, 0
        for stop in (*route, arrive):
            place = (
                (node if end == OPEN_END else end)
                if stop == arrive
                else served[stop[0]][stop[1]][1 + stop[2]]
            )
            drive = self.time[node, place] / v.speed[vehicle]
            lost = v.stop_time[vehicle] * (stop != arrive and place != node)
            rules.append((last, stop, lambda time, a=service, b=drive, c=lost: self.driven(time + a, b) + c))
            windows.setdefault(stop, (-math.inf, math.inf))
            last, node, service = stop, place, 0 if stop == arrive else self.r.service_time[stop[0]]
        direct = 0 if end == OPEN_END else self.time[origin, end] / v.speed[vehicle]
        share = v.max_detour_share[vehicle]
        longest = direct + min(v.max_detour[vehicle], share * direct if share < math.inf else share)
        rules.append((arrive, depart, lambda time: time - longest))

    def add_journey(self, rider, journey, windows, rules):
        r, settings = self.r, self.problem.settings
        first, last, longest = (rider, 0, 0), (rider, len(journey) - 1, 1), r.max_ride_time[rider]
        if longest == math.inf and settings.max_ride_factor is not None:
            longest = (
                settings.max_ride_factor
                * self.time[r.origin[rider], r.destination[rider]]
                / self.v.speed.max()
            )
        if first in windows:
            windows[first] = r.pickup_earliest[rider], r.pickup_latest[rider]
        if last in windows:
            windows[last] = r.dropoff_earliest[rider], r.dropoff_latest[rider]
        if first in windows and last in windows:
            rules.append((last, first, lambda time: time - longest))
            if len(journey) > 1:
                out, on = (rider, 0, 1), (rider, 1, 0)
                rules.append(
                    (out, on, lambda time: time + r.service_time[rider] + settings.min_transfer_time)
                )
                rules.append((on, out, lambda time: time - wait_limits(self.problem)[rider]))

    def driven(self, time, drive):
        traffic, factor = self.problem.traffic, 1.0
        for start, next_factor in zip(traffic.start, traffic.factor, strict=True) if traffic else ():
            if start > time:
                if (start - time) * factor >= drive:
                    break
                time, drive = start, drive - (start - time) * factor
            factor = next_factor
        return time + drive / factor
