"""Whoever is left out is left out for the reason given."""

from collections import Counter
from collections.abc import Iterator

from gpu_aco.checker.carpools import DRIVER_RIDES
from gpu_aco.checker.own_trips import Verdict, impossible_trips
from gpu_aco.checker.reasons import rider_verdicts
from gpu_aco.checker.replay import Replay
from gpu_aco.checker.violation import Violation

# These come after the reasons that have a verdict. They describe a search, which cannot be replayed.
_SEARCH_REASONS = ("out_of_time", "crowded_out", "no_connection", "linked_unserved")


def check_omissions(replay: Replay) -> Iterator[Violation]:
    """The rules `skipped_vehicle` and `reason`."""
    impossible = impossible_trips(replay)
    yield from _skipped(replay, impossible)
    unserved = [omission for omission in replay.plan.unserved if omission.id in replay.riders]
    rows = replay.riders.of(omission.id for omission in unserved)
    verdicts = rider_verdicts(replay, rows, impossible)
    links = replay.problem.riders.linked
    group_sizes = Counter(links[links != ""].tolist())
    for index, (name, reason, _) in enumerate(unserved):
        fault = _fault(reason, verdicts, index)
        if reason == "linked_unserved" and group_sizes[links[rows[index]]] < 2:
            fault = "but is linked to nobody"
        if fault:
            yield Violation("reason", f"rider {name} is unserved as '{reason}', {fault}", (name,))


def _skipped(replay: Replay, impossible: Verdict) -> Iterator[Violation]:
    plan, names = replay.plan, replay.problem.vehicles.id
    skipped = [vehicle for vehicle in plan.skipped_vehicles if vehicle.reason != DRIVER_RIDES]
    for listed, wrong, fault in (
        (skipped, ~impossible.may, "is skipped, though its own trip is possible"),
        (plan.vehicles, impossible.must, "cannot make its own trip, and must be skipped"),
    ):
        rows = replay.vehicles.of(vehicle.id for vehicle in listed if vehicle.id in replay.vehicles)
        for row in rows[wrong[rows]]:
            yield Violation("skipped_vehicle", f"vehicle {names[row]} {fault}", (names[row],))


def _fault(reason: str, verdicts: dict[str, Verdict], index: int) -> str | None:
    if reason not in verdicts and reason not in _SEARCH_REASONS:
        return "which is not a known reason"
    for name, verdict in verdicts.items():
        if name == reason:
            return None if verdict.may[index] else "which does not apply"
        if verdict.must[index]:
            return f"but '{name}' applies first"
    return None
