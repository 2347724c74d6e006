"""The riders' legs and the vehicles' stops must tell the same story."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.tolerance import ABSOLUTE
from gpu_aco.checker.violation import Violation, number
from gpu_aco.model.arrays import Floats
from gpu_aco.model.plan import Stop

NO_STOP = -1


class Rides(NamedTuple):
    """Where each leg is found among the stops."""

    span: list[tuple[int, int]]  # the indices of its two stops; both NO_STOP if no stops bear the leg out
    distance: Floats  # NaN in that case


def match_rides(replay: Replay) -> tuple[Rides, list[Violation]]:
    """Find each leg's stops, and the breaks of the rule `legs`."""
    records, lengths = replay.stops.records, replay.stops.length.tolist()
    unclaimed = _rides_in_stops(replay)
    spans, violations = [], []
    for journey in replay.journeys:
        for vehicle, origin, destination, board, alight in journey.legs:
            rides = unclaimed.get((vehicle, journey.id), [])
            for on, off in rides:
                if _is_at(records[on], origin, board) and _is_at(records[off], destination, alight):
                    rides.remove((on, off))
                    spans.append((on, off))
                    break
            else:
                spans.append((NO_STOP, NO_STOP))
                message = (
                    f"rider {journey.id} has a leg from {origin} at {number(board)} to {destination} at "
                    f"{number(alight)} that the stops of vehicle {vehicle} do not have"
                )
                violations.append(Violation("legs", message, (journey.id, vehicle)))
    for (vehicle, rider), rides in unclaimed.items():
        for on, off in rides:
            message = (
                f"vehicle {vehicle} carries rider {rider} from {records[on].node} to {records[off].node}, "
                "and the rider has no such leg"
            )
            violations.append(Violation("legs", message, (rider, vehicle)))
    ridden = [sum(lengths[on + 1 : off + 1]) if on != NO_STOP else math.nan for on, off in spans]
    return Rides(spans, np.array(ridden, dtype=float)), violations


def _rides_in_stops(replay: Replay) -> dict[tuple[str, str], list[tuple[int, int]]]:
    """For each vehicle and rider, the indices of the stops at which the rider gets on and off."""
    rides: dict[tuple[str, str], list[tuple[int, int]]] = {}
    start = 0
    for route in replay.routes:
        boarded = {}
        for index, (_, _, action, rider) in enumerate(route.stops, start):
            if action == "board":
                boarded[rider] = index
            elif action == "alight" and rider is not None and rider in boarded:
                rides.setdefault((route.id, rider), []).append((boarded.pop(rider), index))
        start += len(route.stops)
    return rides


def _is_at(stop: Stop, node: str, time: float) -> bool:
    return stop.node == node and abs(stop.time - time) <= ABSOLUTE
