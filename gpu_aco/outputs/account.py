"""What the terminal says of a plan."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.model.text import printable
from gpu_aco.outputs.words import describe_journey

_JOURNEYS_TOLD = 3


def account(problem: Problem, plan: Plan, path: str | None, *, told: Collection[str] = ()) -> str:
    """The summary, who was left out and why, what changed, some journeys, and where the plan went.

    Notices that are in `told` have been printed already, and are only counted.
    """
    lines = [
        str(plan.summary),
        *_tally("unserved", (rider.reason for rider in plan.unserved)),
        *_tally("skipped vehicles", (vehicle.reason for vehicle in plan.skipped_vehicles)),
        *_changes(plan),
        *_journeys(problem, plan),
        *_notices(plan, told),
    ]
    if plan.summary.now is not None:
        lines.append(f"now: {problem.clock.show(plan.summary.now)}; the stops until then are as they were")
    if plan.summary.interrupted:
        lines.append("interrupted: this is the best plan so far")
    lines.append(f"plan: {path}" if path else "plan: not saved; add -o plan.json")
    return "\n".join(lines)


def _tally(title: str, kinds: Iterable[str]) -> Iterator[str]:
    if counts := Counter(kinds).most_common():
        yield f"{title}: {', '.join(f'{count:,} {printable(kind)}' for kind, count in counts)}"


def _changes(plan: Plan) -> Iterator[str]:
    yield from _tally("changes", (change.kind for change in plan.changes))
    for rider, kind, detail in plan.changes:
        yield printable(f"  rider {rider}, {kind}: {detail}".removesuffix(": "))


def _journeys(problem: Problem, plan: Plan) -> Iterator[str]:
    if len(plan.riders) > _JOURNEYS_TOLD:
        yield f"journeys: the first {_JOURNEYS_TOLD} of {len(plan.riders):,}; `gpu-aco report` shows them all"
    elif plan.riders:
        yield "journeys:"
    for journey in plan.riders[:_JOURNEYS_TOLD]:
        yield f"  {describe_journey(problem, journey, plan.places)}"


def _notices(plan: Plan, told: Collection[str]) -> Iterator[str]:
    untold = [notice for notice in plan.notices if notice not in told]
    if repeated := len(plan.notices) - len(untold):
        yield f"notices: {repeated:,} above, kept in the plan"
    for notice in untold:
        yield f"notice: {printable(notice)}"
