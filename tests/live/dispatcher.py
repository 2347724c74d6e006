"""Makes random calls on a live plan, and after each one checks all that a dispatcher relies on."""

import math

import numpy as np
import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from gpu_aco.checker.driving import Driving
from gpu_aco.roads.roads import build_roads
from tests.random_instances import _Draw, _vehicle, random_rider, rider_rules, ruled_tables, vehicle_rules
from tests.search.cases import contents, solved

CLOSE = 2e-6
CALLS = "book", "cancel", "add_vehicle", "cancel_vehicle", "advance", "improve", "restart", "solve_on"
UNIX = 1_800_000_000


def journeys(plan):
    return {each.id: each.legs for each in plan.riders}


def kind_of_change(old, new):
    if new is None:
        return "dropped"
    if [leg[:3] for leg in old] != [leg[:3] for leg in new]:
        return "vehicle"
    moved = np.abs(np.subtract([leg[3:] for leg in old], [leg[3:] for leg in new])).max() > 1e-6
    return "time" if moved else None


def assert_follows(before, after, now, changes):
    """The past is as it was, nothing else is timed before now, and just what changed is listed."""
    routes = {route.id: route.stops for route in after.vehicles}
    past = {route.id: [stop for stop in route.stops if stop.time <= now] for route in before.vehicles}
    for name in past.keys() | routes.keys():
        made, stops = past.get(name, []), routes.get(name, [])
        assert stops[: len(made)] == made
        assert all(stop.time >= now for stop in stops[len(made) :])
    new = journeys(after)
    kinds = {name: kind_of_change(legs, new.get(name)) for name, legs in journeys(before).items()}
    listed = sorted((each.rider, each.kind) for each in changes if each.rider in kinds)
    assert listed == sorted(each for each in kinds.items() if each[1])


def assert_can_be_driven(problem, plan):
    """Each vehicle under way can get from where it is to its next stop."""
    roads, driving = build_roads(problem.network, problem.settings.road_factor), Driving(problem.traffic)
    node, now = problem.network.id.index, plan.summary.now
    for route in plan.vehicles:
        ahead = [stop for stop in route.stops if stop.time > now + CLOSE / 4]
        assert (route.id in plan.positions) == (0 < len(ahead) < len(route.stops))
        if route.id in plan.positions:
            position, speed = (
                plan.positions[route.id],
                problem.vehicles.speed[problem.vehicles.id.index(route.id)],
            )
            leaves = np.array([max(position.time, now)])
            drive = roads.pairs([node(position.node)], [node(ahead[0].node)])[0] / speed
            assert leaves + driving.duration(leaves, drive) <= ahead[0].time + max(
                4 * CLOSE, 16 * np.spacing(now)
            )


class Dispatcher:
    def __init__(self, seed, folder):
        draw, self.relay = _Draw(seed, None), seed % 3 == 0
        self.shift = UNIX if seed % 3 == 1 and seed % 5 == 0 else 0
        sizes = {} if self.relay else {"vehicles": (2, 12), "riders": (0, 10), "shift": self.shift}
        self.tables = ruled_tables(seed, self.relay, **sizes)
        for row in self.tables.get("traffic", []):
            row["start"] += self.shift
        self.max_shift = draw.choice([0, 2, 5, math.inf, math.inf])
        if self.max_shift < math.inf:
            self.tables["settings"]["max_shift"] = self.max_shift
        problem = gpu_aco.from_tables(**self.tables)
        self.plan = solved(problem, waves=1)
        self.live, self.path = LivePlan(problem, self.plan), folder / "day.live"
        assert (self.live.plan.vehicles, self.live.plan.changes) == (self.plan.vehicles, [])
        self.now, self.count, self.first_given, self.done = -math.inf, 0, {}, []
        self.see([])

    def call(self, name, seed):
        self.count += 1
        try:
            changes = getattr(self, name)(_Draw(seed, None))
        except InputError:
            if name not in ("cancel", "cancel_vehicle"):
                raise
            assert contents(self.live.plan) == contents(self.plan)
            self.done.append(f"refused {name}")
        else:
            self.see(changes)

    def see(self, changes):
        before, self.plan, problem = self.plan, self.live.plan, self.live.problem
        assert not (violations := gpu_aco.check(problem, self.plan)), violations
        assert_follows(before, self.plan, self.now, changes)
        if self.now > -math.inf:
            assert_can_be_driven(problem, self.plan)
        self.first_given = {
            name: self.first_given.get(name, legs[0].board) for name, legs in journeys(self.plan).items()
        }
        assert self.plan.promised == self.first_given
        for name, legs in journeys(self.plan).items():
            assert abs(legs[0].board - self.first_given[name]) <= self.max_shift + CLOSE
        self.done += [each.kind for each in changes]

    def row_like(self, draw, table):
        """A trip of the relay, or else one that starts around now."""
        riders = self.live.problem.riders.id
        if self.relay:
            row = draw.choice(self.tables[table])
            gone = () if row.get("after") in riders else ("after", "min_stay")
            return {key: value for key, value in row.items() if key not in ("own_vehicle", *gone)}
        places, start = self.live.problem.network.id, max(self.now - 10, self.shift)
        if table == "riders":
            return random_rider(draw, "", places, start) | rider_rules(draw, riders)
        row = _vehicle(draw, "", places, 10 if self.live.problem.network.geographic else 1, start)
        return row | vehicle_rules(draw, row, start)

    def book(self, draw):
        live, problem = self.live, self.live.problem
        request = (
            self.row_like(draw, "riders")
            | {"id": f"new{self.count}"}
            | draw.some(0.1, linked=draw.choice("abc"))
        )
        unowned = [
            name for row, name in enumerate(problem.vehicles.id) if row not in problem.riders.own_vehicle
        ]
        if unowned and draw.random() < 0.2:
            request[draw.choice(["own_vehicle", "vehicle"])] = draw.choice(unowned)
        quotes, why_not = live.quote(request), live.why_not(request)
        assert bool(quotes) == (why_not is None)
        assert all(each.legs[0].board >= self.now for each in quotes)
        if not quotes:
            return []
        quote = draw.choice(quotes)
        changes = live.book(quote)
        self.first_given[request["id"]] = quote.legs[0].board
        after = live.plan
        assert after.riders[-1].legs == quote.legs
        assert after.riders[-1].cost == pytest.approx(quote.cost, abs=1e-4)
        assert after.summary.cost - self.plan.summary.cost == pytest.approx(quote.added_cost, abs=1e-3)
        self.done.append(f"booked {len(quote.legs)}")
        return changes

    def cancel(self, draw):
        return self.live.cancel(draw.choice([*self.live.problem.riders.id, "nobody"]))

    def add_vehicle(self, draw):
        return self.live.add_vehicle(self.row_like(draw, "vehicles") | {"id": f"new{self.count}"})

    def cancel_vehicle(self, draw):
        busy = [leg.vehicle for legs in journeys(self.plan).values() for leg in legs if leg.board > self.now]
        return self.live.cancel_vehicle(draw.choice([*busy * 4, *self.live.problem.vehicles.id, "none"]))

    def later(self, draw):
        """Often the very time of a stop."""
        times = sorted(
            stop.time for route in self.plan.vehicles for stop in route.stops if stop.time > self.now
        )
        if times and draw.random() < 0.4:
            return draw.choice(times[:6])
        return max(self.now, self.shift) + draw.number(0, 7)

    def advance(self, draw):
        self.now = self.later(draw)
        changes = self.live.advance(self.now)
        assert self.live.plan.vehicles == self.plan.vehicles
        return changes

    def improve(self, draw):
        changes = self.live.improve(0.01)
        assert {each.kind for each in changes} <= {"time"}
        return changes

    def restart(self, draw):
        self.live.save(self.path)
        self.live = LivePlan.load(self.path, self.live.problem)
        again = self.live.plan
        assert (again.vehicles, again.summary.now, again.changes) == (
            self.plan.vehicles,
            self.plan.summary.now,
            self.plan.changes,
        )
        assert [each[:2] for each in again.unserved] == [each[:2] for each in self.plan.unserved]
        return []

    def solve_on(self, draw):
        """As on the command line, through a plan's file."""
        problem, free = self.live.problem, draw.random() < 0.2
        self.now = self.later(draw)
        self.plan.save(self.path)
        options = {"method": draw.choice(["joint", "paper"]), "search": draw.choice(["exact", "two-way"])}
        plan = solved(problem, waves=1, from_plan=self.path, now=self.now, allow_changes=free, **options)
        assert free or {each.kind for each in plan.changes} <= {"time"}
        self.live = LivePlan(problem, plan)
        assert self.live.plan.vehicles == plan.vehicles
        return plan.changes
