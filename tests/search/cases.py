"""What the solver's tests share."""

import gpu_aco
from gpu_aco.model.problem import NO_VEHICLE
from tests.instances import problem
from tests.io.samples import CASES

SEARCHES = ("two-way", "one-way", "exact")
METHODS = ("joint", "paper")
MODES = [{"method": method, "search": search} for method in METHODS for search in SEARCHES]


def mode_name(mode):
    return "-".join(mode.values())


def solved(instance, **options):
    """A plan that has passed the checker."""
    plan = gpu_aco.solve(instance, **{"waves": 2, "threads": 1, "quiet": True, "backend": "numpy"} | options)
    assert not (violations := gpu_aco.check(instance, plan)), violations
    return plan


def case(name, mode):
    return solved(gpu_aco.read(CASES / name), **mode)


def at(hours, minutes=0):
    return 3600 * hours + 60 * minutes


def legs(plan):
    return {journey.id: journey.legs for journey in plan.riders}


def vehicle(name, origin, destination, leaves=None, due=None, **more):
    times = {"depart_earliest": leaves, "arrive_latest": due}
    return {"id": name, "origin": origin, "destination": destination, "capacity": 1} | times | more


def rider(name, origin, destination, rider_class=2, **more):
    return {"id": name, "origin": origin, "destination": destination, "class": rider_class} | more


def road(a, b, length=10, two_way=1):
    return {"from": a, "to": b, "length": length, "two_way": two_way}


def on_a_line(vehicles, riders, **settings):
    """The nodes A to F, 10 apart."""
    vehicles = vehicles or {name: [] for name in ("id", "origin", "destination", "capacity")}
    riders = riders or {name: [] for name in ("id", "origin", "destination")}
    return problem(vehicles, riders, list(map(road, "ABCDE", "BCDEF")), **settings)


def relay(legs, gap=0):
    """Cars with no slack that each cover one link of the line, `gap` after the last one arrived."""
    starts = [leg * (10 + gap) for leg in range(legs)]
    return [
        vehicle(f"v{leg}", "ABCDE"[leg], "BCDEF"[leg], time, time + 10) for leg, time in enumerate(starts)
    ]


def itineraries(plan):
    """Each served rider's vehicles and transfer points."""
    return {each.id: [(leg.vehicle, leg.origin) for leg in each.legs] for each in plan.riders}


def reasons(plan):
    return {each.id: each.reason for each in plan.unserved}


def contents(plan):
    """All but the account of the run."""
    return plan.vehicles, plan.riders, plan.unserved, plan.skipped_vehicles


def rank(instance, plan):
    """The riders served of class 1, of class 2 and with an own vehicle, and minus all that the plan costs."""
    riders, summary, served = instance.riders, plan.summary, {each.id for each in plan.riders}
    tiers = [
        rider_class if own == NO_VEHICLE else 3
        for name, rider_class, own in zip(riders.id, riders.rider_class, riders.own_vehicle, strict=True)
        if name in served
    ]
    return *map(tiers.count, (1, 2, 3)), -round(summary.cost + summary.penalty + summary.fixed_cost, 6)
