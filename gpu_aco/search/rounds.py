"""One round of improvement: cut the fleet, rebuild all parts at once, and join them again."""

import os
from dataclasses import dataclass

import numpy as np

from gpu_aco.fleet.menu import build_menu
from gpu_aco.fleet.parts import Cut, Part, bisect
from gpu_aco.fleet.rebuild import new_scratch, rebuild
from gpu_aco.fleet.schedule import retime
from gpu_aco.fleet.state import Routes, open_fleet
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.search.crew import Desk, Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.state import Search

_SMALLEST_PART, _LARGEST_PART = (
    int(os.environ.get("SMALL", 64)),
    int(os.environ.get("LARGE", 4096)),
)  # cars. Never a matter of threads, which must not change the plan
_FEWEST_RIDERS = 64  # a smaller part takes as many steps as this, since a round has a fixed cost
_LANDMARKS = 6
_SLICE = 128  # steps or insertions between looks at the deadline


@dataclass(frozen=True)
class Effort:
    """What each part is to do."""

    steps_per_rider: float
    heat: float  # at the start of the round; it cools from there
    seed: int
    deadline: Deadline


def seat(search: Search, routes: Routes, tier: int, means: Means) -> Routes:
    """Seat the riders up to this tier who fit, with the fleet in one part, where every option is open."""
    return _round(search, routes, tier, np.zeros(len(routes.cars), np.int32), 0.0, 0.0, means)


def improve(
    search: Search, routes: Routes, tier: int, steps_per_rider: float, heat: float, means: Means
) -> Routes:
    """Seat and move the riders up to this tier."""
    return _round(search, routes, tier, _parts(search), steps_per_rider, heat, means)


def _round(
    search: Search, routes: Routes, tier: int, parts: Ints, steps: float, heat: float, means: Means
) -> Routes:
    effort, crew = Effort(steps, heat, search.seed(), means.deadline), means.crew
    cut = Cut(routes, search.options, parts, routes.riders["tier"] <= tier, search.random)
    joined = routes.copy()
    for index, improved in enumerate(crew.map(_improve_part, effort, enumerate(cut))):
        cut.merge(joined, index, improved)
    # Each part keeps its windows only to within float noise, which could in principle add up.
    return joined if retime(joined) else routes


def _parts(search: Search) -> Ints:
    count = len(search.routes.cars)
    if count < 2 * _SMALLEST_PART:
        return np.zeros(count, np.int32)
    depth = max(1, int(np.ceil(np.log2(count / _LARGEST_PART))))
    return bisect(_positions(search), depth, search.random)


def _positions(search: Search) -> Floats:
    """Cars that could serve the same riders lie close: they have like times, and like ends as seen from
    a few anchors. The weight of time against place changes each round, and so do the anchors."""
    cars, anchors, random = search.routes.cars, search.anchors, search.random
    marks = random.integers(len(anchors.nodes), size=_LANDMARKS)
    ends = [anchors.times[0, anchors.site_of[cars[end]][:, None], marks] for end in ("origin", "destination")]
    places = np.hstack(ends) * cars["pace"].mean()
    times = (cars["leaves"] + search.frame.trip_times[search.frame.vehicle_rows] / 2)[:, None]
    return np.nan_to_num(
        np.hstack([places, times * random.uniform(0, float(os.environ.get("TW", 4)))]), posinf=0.0
    )


def _improve_part(desk: Desk, effort: Effort, task: tuple[int, Part]) -> Routes:
    index, part = task
    routes = part.routes.copy()  # a cluster may hand the same object to a second attempt
    if not len(routes.riders) or effort.deadline.passed() or not retime(routes):
        return part.routes
    random = np.random.default_rng([effort.seed, index])
    fleet = open_fleet(routes, desk.ground.roads.oracle(), int(random.integers(2**63)))
    menu, scratch = build_menu(routes, part.owners, part.itineraries), new_scratch()

    # The riders with the fewest options choose first.
    waiting = random.permutation(np.flatnonzero(~routes.served))
    choices = (menu.guests["end"] - menu.guests["start"])[waiting]
    waiting = waiting[np.lexsort([choices, routes.riders["tier"][waiting]])]
    for start in range(0, len(waiting), 8 * _SLICE):
        if not effort.deadline.passed():
            rebuild(fleet, menu, scratch, waiting[start : start + 8 * _SLICE], 0, 0.0)

    steps = round(effort.steps_per_rider * max(len(routes.riders), _FEWEST_RIDERS))
    for done in range(0, steps, _SLICE):
        if effort.deadline.passed():
            break
        rebuild(
            fleet, menu, scratch, waiting[:0], min(_SLICE, steps - done), effort.heat * (1 - done / steps)
        )
    return routes
