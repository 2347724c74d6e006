"""What a rider asks with regard to other riders: to ride without them, or to follow one of them."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import before
from gpu_aco.checker.violation import Violation, number


def check_other_riders(replay: Replay) -> Iterator[Violation]:
    """The rules `alone` and `after`."""
    yield from _alone(replay)
    yield from _after(replay)


def _alone(replay: Replay) -> Iterator[Violation]:
    riders = replay.problem.riders
    private = {riders.id[row] for row in np.flatnonzero(riders.alone)}
    for route in replay.routes if private else ():
        aboard: list[str] = []
        for node, _, action, rider in route.stops:
            if action == "alight" and rider in aboard:
                aboard.remove(rider)
            elif action == "board" and rider is not None and rider not in aboard:
                for other in aboard:
                    if rider in private or other in private:
                        name, second = (rider, other) if rider in private else (other, rider)
                        message = (
                            f"rider {name} is to ride alone, and shares vehicle {route.id} with rider"
                            f" {second} from {node}"
                        )
                        yield Violation("alone", message, (name, second, route.id))
                aboard.append(rider)


def _after(replay: Replay) -> Iterator[Violation]:
    legs, riders = replay.legs, replay.problem.riders
    following = np.flatnonzero(legs.first & (riders.after != "")[legs.rider])
    rider, board = legs.rider[following], legs.board[following]
    alighted = np.full(len(riders) + 1, -np.inf)  # UNKNOWN is the last
    alighted[legs.rider[legs.last]] = legs.alight[legs.last]
    ends, stay = alighted[replay.riders.of(riders.after[rider])], riders.min_stay[rider]
    for i in np.flatnonzero(before(board, ends + stay)):
        name, other = riders.id[rider[i]], riders.after[rider[i]]
        message = (
            f"rider {name} boards at {number(board[i])}, but comes after rider {other}, who alights at"
            f" {number(ends[i])}, with a min_stay of {number(stay[i])}"
        )
        yield Violation("after", message, (name, other))
