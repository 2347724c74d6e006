"""One round of improvement: cut the fleet, rebuild all parts at once, and join them again."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_aco.fleet.menu import Menu, build_menu
from gpu_aco.fleet.parts import Cut, Part, bisect
from gpu_aco.fleet.rebuild import new_scratch, rebuild
from gpu_aco.fleet.schedule import retime
from gpu_aco.fleet.state import NONE, Fleet, Routes, open_fleet
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.search.crew import Desk, Means
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.state import Search

_SMALLEST_PART, _LARGEST_PART = 64, 16_384  # cars
_WORTH_A_HAND = 512  # cars in a part, below which a further cut loses more options than it gains time
_NOBODY = np.empty(0, np.int64)
_LANDMARKS = 6
_SLICE = 128  # steps or insertions between looks at the deadline


@dataclass(frozen=True)
class Effort:
    """What each part is to do."""

    steps_per_rider: float
    heat: float  # at the start of the round; it cools from there
    seed: int
    deadline: Deadline


def seat(search: Search, routes: Routes, tier: int, deadline: Deadline) -> Routes:
    """Seat the waiting riders up to this tier who fit. The fleet stays whole, so every option is open."""
    routes, options = routes.copy(), search.options
    waiting = np.flatnonzero(~routes.served & (routes.riders["tier"] <= tier))
    owners, itineraries = options.listed(
        waiting, options.direct[waiting] != NONE, options.last_seen[waiting] != NONE
    )
    fleet = open_fleet(routes, search.ground.roads.oracle(), search.seed())
    _seat_waiting(fleet, build_menu(routes, waiting[owners], itineraries), search.random, deadline)
    return routes


def improve(
    search: Search, routes: Routes, tier: int, steps_per_rider: float, heat: float, means: Means
) -> Routes:
    """Seat and move the riders up to this tier."""
    effort, crew = Effort(steps_per_rider, heat, search.seed(), means.deadline), means.crew
    cut = Cut(routes, search.options, _parts(search, means), routes.riders["tier"] <= tier, search.random)
    tasks = enumerate(means.pool.map(cut.part, range(cut.count)))
    joined = routes.copy()
    for index, improved in enumerate(crew.map(_improve_part, effort, tasks)):
        cut.merge(joined, index, improved)
    # Each part keeps its windows only to within float noise, which could in principle add up.
    return joined if retime(joined) else routes


def _parts(search: Search, means: Means) -> Ints:
    count = len(search.routes.cars)
    if count < 2 * _SMALLEST_PART:
        return np.zeros(count, np.int32)
    hands = 1 if means.repeatable else min(means.crew.hands, count // _WORTH_A_HAND)
    depth = max(1, math.ceil(math.log2(count / _LARGEST_PART)), hands.bit_length() - 1)
    return bisect(_positions(search), depth, search.random)


def _positions(search: Search) -> Floats:
    """Cars that could serve the same riders lie close: they have like times, and like ends as seen from
    a few anchors. The weight of time against place changes each round, and so do the anchors."""
    cars, anchors, random = search.routes.cars, search.anchors, search.random
    marks = random.integers(len(anchors.nodes), size=_LANDMARKS)
    ends = [anchors.times[0, anchors.site_of[cars[end]][:, None], marks] for end in ("origin", "destination")]
    places = np.hstack(ends) * cars["pace"].mean()
    times = (cars["leaves"] + search.frame.trip_times[search.frame.vehicle_rows] / 2)[:, None]
    return np.nan_to_num(np.hstack([places, times * random.uniform(0, 4)]), posinf=0.0)


def _improve_part(desk: Desk, effort: Effort, task: tuple[int, Part]) -> Routes:
    index, part = task
    routes = part.routes.copy()  # a cluster may hand the same object to a second attempt
    if not len(routes.riders) or effort.deadline.passed() or not retime(routes):
        return part.routes
    random = np.random.default_rng([effort.seed, index])
    fleet = open_fleet(routes, desk.ground.roads.oracle(), int(random.integers(2**63)))
    menu, scratch = build_menu(routes, part.owners, part.itineraries), new_scratch()

    _seat_waiting(fleet, menu, random, effort.deadline)

    riders = len(routes.riders)
    steps = round(effort.steps_per_rider * (riders + min(2 * riders + 200, 2000)))  # small parts take extra
    for done in range(0, steps, _SLICE):
        if effort.deadline.passed():
            break
        rebuild(fleet, menu, scratch, _NOBODY, min(_SLICE, steps - done), effort.heat * (1 - done / steps))
    return routes


def _seat_waiting(fleet: Fleet, menu: Menu, random: np.random.Generator, deadline: Deadline) -> None:
    """The longest trips choose first, since the fewest cars can take them."""
    waiting, scratch = (
        random.permutation(menu.waiting[1 : 1 + menu.waiting[0]].astype(np.int64)),
        new_scratch(),
    )
    waiting = waiting[np.lexsort([-fleet.riders["direct_time"][waiting], fleet.riders["tier"][waiting]])]
    for start in range(0, len(waiting), 8 * _SLICE):
        if not deadline.passed():
            rebuild(fleet, menu, scratch, waiting[start : start + 8 * _SLICE], 0, 0.0)
