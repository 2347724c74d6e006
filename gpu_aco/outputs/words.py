"""Journeys and distances in words."""

from collections.abc import Mapping
from itertools import pairwise

from gpu_aco.model.plan import Journey, Place
from gpu_aco.model.problem import Problem
from gpu_aco.model.text import printable


def describe_journey(problem: Problem, journey: Journey, places: Mapping[str, Place]) -> str:
    """One sentence that follows a rider from the first boarding to the last alighting."""
    clock, first, last = problem.clock, journey.legs[0], journey.legs[-1]
    steps = [
        f"boards vehicle {first.vehicle} at {_where(first.origin, places)} ({_at(problem, first.board)})"
    ]
    for left, joined in pairwise(journey.legs):
        wait = joined.board - left.alight
        waited = f"after a wait of {clock.show_duration(wait)}" if round(wait, 2) else "with no wait"
        steps.append(
            f"changes to vehicle {joined.vehicle} at {_where(joined.origin, places)} "
            f"({_at(problem, joined.board)}, {waited})"
        )
    end = f"alights at {_where(last.destination, places)} ({_at(problem, last.alight)})"
    return printable(f"Rider {journey.id} {', '.join(steps)} and {end}.")


def show_distance(problem: Problem, distance: float) -> str:
    """In kilometres where the instance is known to be in metres, and as a plain number otherwise."""
    if problem.clock.in_seconds or (problem.network.geographic and problem.network.edges is None):
        return f"{show_amount(distance / 1000)} km"
    return show_amount(distance)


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
    return name or (f"node {node}" if lat is None or lon is None else show_degrees(lat, lon))


def show_degrees(lat: float, lon: float) -> str:
    """To about a metre, in the form that map applications take."""
    return f"{lat:z.5f}, {lon:z.5f}"
