"""The rules for changing vehicles."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import after, before
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.problem import AS_SET


def check_transfers(replay: Replay) -> Iterator[Violation]:
    """The rules on where, between which vehicles, how long and how often a rider changes."""
    yield from _places(replay)
    yield from _waits(replay)
    yield from _counts(replay)


def _before_leg(replay: Replay, leg: np.integer, rule: str, fault: str) -> Violation:
    """A fault in the transfer that leads to this leg."""
    legs, problem = replay.legs, replay.problem
    name, node = problem.riders.id[legs.rider[leg]], problem.network.id[legs.destination[leg - 1]]
    left, joined = (problem.vehicles.id[legs.vehicle[i]] for i in (leg - 1, leg))
    message = f"rider {name}, changing from vehicle {left} to {joined} at {node}, {fault}"
    return Violation(rule, message, (name, left, joined, node))


def _places(replay: Replay) -> Iterator[Violation]:
    legs, network = replay.legs, replay.problem.network
    onward = ~legs.first
    for i in np.flatnonzero(onward & (legs.origin != np.roll(legs.destination, 1))):
        yield _before_leg(replay, i, "transfer_place", f"boards elsewhere, at {network.id[legs.origin[i]]}")
    for i in np.flatnonzero(onward & ~network.transfer[np.roll(legs.destination, 1)]):
        yield _before_leg(replay, i, "transfer_place", "is at a node where transfers are forbidden")
    for i in np.flatnonzero(onward & (legs.vehicle == np.roll(legs.vehicle, 1))):
        yield _before_leg(replay, i, "transfer_vehicle", "boards the same vehicle again")


def _waits(replay: Replay) -> Iterator[Violation]:
    legs, riders, settings = replay.legs, replay.problem.riders, replay.problem.settings
    alighted = np.roll(legs.alight, 1)
    least = replay.alighting[legs.rider] + settings.min_transfer_time
    most = riders.max_wait[legs.rider]
    most[np.isnan(most)] = settings.max_wait
    for broken, words, limit in (
        (before(legs.board, alighted + least), "under the least wait", least),
        (after(legs.board, alighted + most), "over the max_wait", most),
    ):
        for i in np.flatnonzero(~legs.first & broken):
            fault = f"waits {number(legs.board[i] - alighted[i])}, {words} of {number(limit[i])}"
            yield _before_leg(replay, i, "transfer_wait", fault)


def _counts(replay: Replay) -> Iterator[Violation]:
    riders, override = replay.problem.riders, replay.plan.summary.max_transfers
    general = replay.problem.settings.max_transfers if override is None else override
    changing = [journey for journey in replay.journeys if len(journey.legs) > 1]
    for journey, row in zip(changing, replay.riders.of(journey.id for journey in changing), strict=True):
        name, count, own = journey.id, len(journey.legs) - 1, riders.max_transfers[row]
        limit = general if own == AS_SET else own
        if riders.rider_class[row] == 1:
            yield Violation("class_1_transfer", f"rider {name} is of class 1, and changes vehicles", (name,))
        elif count > limit:
            made = f"{count} transfer{'s' if count > 1 else ''}"
            yield Violation("max_transfers", f"rider {name} makes {made}, over the limit of {limit}", (name,))
