"""Every vehicle and rider is listed once, and every id is the instance's."""

from collections import Counter
from collections.abc import Iterator

from gpu_aco.checker.violation import Violation
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem


def check_listing(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """The rules `listed_once` and `unknown_id`."""
    stops = [stop for route in plan.vehicles for stop in route.stops]
    legs = [leg for journey in plan.riders for leg in journey.legs]
    vehicles = [route.id for route in plan.vehicles] + [skipped.id for skipped in plan.skipped_vehicles]
    riders = [journey.id for journey in plan.riders] + [unserved.id for unserved in plan.unserved]
    nodes = [stop.node for stop in stops] + [leg.origin for leg in legs] + [leg.destination for leg in legs]
    nodes += [rest.node for rest in plan.breaks.values()]

    yield from _unknown(
        "vehicle", problem.vehicles.id, [*vehicles, *(leg.vehicle for leg in legs), *plan.breaks]
    )
    yield from _unknown("rider", problem.riders.id, riders + [s.rider for s in stops if s.rider is not None])
    yield from _unknown("node", problem.network.id, nodes)
    yield from _not_once("vehicle", problem.vehicles.id, vehicles)
    yield from _not_once("rider", problem.riders.id, riders)


def _unknown(kind: str, known: list[str], named: list[str]) -> Iterator[Violation]:
    for name in sorted(set(named).difference(known)):
        yield Violation("unknown_id", f"{kind} {name} is not in the instance", (name,))


def _not_once(kind: str, known: list[str], listed: list[str]) -> Iterator[Violation]:
    counts = Counter(listed)
    for name in known:
        if (count := counts[name]) != 1:
            fault = f"is listed {count} times" if count else "is missing from the plan"
            yield Violation("listed_once", f"{kind} {name} {fault}", (name,))
