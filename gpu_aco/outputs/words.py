"""Journeys and distances in words."""

import math
from collections.abc import Mapping
from itertools import pairwise

from gpu_aco.model.clock import Clock
from gpu_aco.model.plan import Journey, Place
from gpu_aco.model.problem import Problem, has_road_times, in_seconds
from gpu_aco.model.text import printable

_SECONDS = Clock(in_seconds=True)

# Why a rider is unserved or a vehicle is skipped, with no word of anyone else.
REASONS = {
    "same_place": "the origin is the destination",
    "unreachable": "no road leads there",
    "window_too_tight": "even a private car would be late",
    "party_too_large": "no vehicle has the seats",
    "no_suitable_vehicle": "no vehicle offers what the rider needs",
    "no_pickup": "no driver can reach the origin in time",
    "no_dropoff": "no driver can reach the destination in time",
    "out_of_time": "the search stopped first",
    "crowded_out": "others hold the seats or the slack",
    "no_connection": "no journey was found within the rider's limits",
    "linked_unserved": "a trip that is linked to this one has no journey",
    "drives": "this person drives their own vehicle",
    "driver_rides": "its driver rides with someone else",
}


def describe_journey(problem: Problem, journey: Journey, places: Mapping[str, Place]) -> str:
    """One sentence that follows a rider from the first boarding to the last alighting."""
    clock, first, last = problem.clock, journey.legs[0], journey.legs[-1]
    steps = [f"boards vehicle {first.vehicle} {_where(first.origin, places)} ({_at(problem, first.board)})"]
    for left, joined in pairwise(journey.legs):
        wait = joined.board - left.alight
        waited = f"after a wait of {clock.show_duration(wait)}" if round(wait, 2) else "with no wait"
        steps.append(
            f"changes to vehicle {joined.vehicle} {_where(joined.origin, places)} "
            f"({_at(problem, joined.board)}, {waited})"
        )
    end = f"alights {_where(last.destination, places)} ({_at(problem, last.alight)})"
    return printable(f"Rider {journey.id} {', '.join(steps)} and {end}.")


def lengths_are_times(problem: Problem) -> bool:
    """Whether the network gave no lengths, so that its times stand for them."""
    return has_road_times(problem.network) and problem.network.length_per_time == 1


def in_metres(problem: Problem) -> bool:
    """Whether the unit of length is known to be the metre."""
    return in_seconds(problem) and not lengths_are_times(problem)


def show_distance(problem: Problem, distance: float) -> str:
    """In kilometres where the instance is in metres, and as a duration where times stand for lengths."""
    if in_metres(problem):
        return f"{show_amount(distance / 1000)} km"
    if in_seconds(problem):
        return "-" * (round(distance) < 0) + show_roughly(problem, abs(distance))
    return show_amount(distance)


def show_roughly(problem: Problem, duration: float) -> str:
    """A duration, to the minute from one minute up where the unit is known."""
    if not in_seconds(problem) or not math.isfinite(duration):
        return problem.clock.show_duration(duration)
    return _SECONDS.show_duration(round(duration) if duration < 60 else 60 * round(duration / 60))


def show_wait(problem: Problem, wait: float) -> str:
    """The wait at a transfer. Rounding may leave a trace of one where there is none."""
    return f"waits {problem.clock.show_duration(wait)}" if round(wait, 2) else "no wait"


def show_amount(amount: float) -> str:
    """A cost or distance, with decimals only where it is small."""
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:z.2f}".rstrip("0").rstrip(".")


def _at(problem: Problem, time: float) -> str:
    shown = problem.clock.show(time)
    return f"time {shown}" if problem.clock.form == "number" else shown


def _where(node: str, places: Mapping[str, Place]) -> str:
    name, lat, lon = places.get(node, Place())
    name = name or (f"node {node}" if lat is None or lon is None else show_degrees(lat, lon))
    return name if name.startswith("near ") else f"at {name}"


def show_degrees(lat: float, lon: float) -> str:
    """To about a metre, in the form that map applications take."""
    return f"{lat:z.5f}, {lon:z.5f}"
