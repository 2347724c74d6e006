"""The paper's method: class 1 is booked first, and then class 2, one rider at a time in the order given."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpu_aco.candidates.direct_lists import list_first
from gpu_aco.candidates.generation import propose
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.execution.executor import Resources
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem, in_seconds, transfer_limits
from gpu_aco.roads.roads import Roads
from gpu_aco.routes.booking import book_each, price_each, unbook
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.groups import group_of
from gpu_aco.routes.orders import booked_itineraries
from gpu_aco.routes.state import CLASS_1, CLASS_2, EVERYONE, HAS_CAR, NONE, Routes
from gpu_aco.search.incumbent import Incumbent
from gpu_aco.search.newcomers import insert_unserved

_SAMPLED_NODES, _SAMPLED_PAIRS = 512, 4096
_MILESTONES = 100
_LONGEST_WAIT = 30.0


def with_paper_wait(problem: Problem, roads: Roads, initial: Plan | None) -> Problem:
    """The problem with the paper's longest wait, if it sets none. That undoes no journey of an initial plan.

    The paper's 30 is taken as minutes. Where the unit is unknown, it is at least a mean direct trip.
    """
    if problem.settings.max_wait < math.inf or not transfer_limits(problem).any():
        return problem
    wait = 60 * _LONGEST_WAIT
    if not in_seconds(problem):
        times = roads.pairs(problem.riders.origin, problem.riders.destination)[0]
        times = times[np.isfinite(times)] / (problem.vehicles.speed.max(initial=0.0) or 1.0)
        wait = max(_LONGEST_WAIT, float(times.mean()) if len(times) else 0.0)
    journeys = initial.riders if initial else []
    wait = max([wait, *(b.board - a.alight for journey in journeys for a, b in pairwise(journey.legs))])
    notice = (
        f"the paper's method waits at most {problem.clock.show_duration(wait)} at a transfer; set max_wait"
    )
    return replace(
        problem, settings=replace(problem.settings, max_wait=wait), notices=(*problem.notices, notice)
    )


def paper_radius(roads: Roads, seed: int) -> float:
    """The first quartile of the road distances between nodes, from a sample."""
    random = np.random.default_rng(seed)
    nodes = random.permutation(roads.size)[:_SAMPLED_NODES]
    a, b = random.choice(nodes, (2, _SAMPLED_PAIRS if len(nodes) else 0))
    lengths = roads.pairs(a, b)[1]
    lengths = lengths[(a != b) & np.isfinite(lengths)]
    return float(np.quantile(lengths, 0.25)) if len(lengths) else 0.0


def _book_class_1(search: SearchState, resources: Resources) -> Routes:
    """Class-2 riders of an initial plan that may be changed step aside, if more of class 1 then fit."""
    priority = search.routes.riders["priority"]
    routes = search.routes.copy()
    insert_unserved(search, routes, CLASS_1, resources, search.seed())
    movable = np.flatnonzero(
        routes.served
        & (priority >= CLASS_2)
        & (routes.riders["next_linked"] == NONE)
        & ~routes.riders["frozen"]
    )
    if not len(movable):
        return routes
    cleared, oracle = routes.copy(), search.shared.roads.oracle()
    unbook(open_fleet(cleared, oracle), movable)
    insert_unserved(search, cleared, CLASS_1, resources, search.seed())
    if (cleared.served == routes.served)[priority == CLASS_1].all():
        return routes
    book_each(open_fleet(cleared, oracle), movable, booked_itineraries(routes, movable))
    return cleared


def run_paper(
    search: SearchState, transfer_search: TransferSearch, resources: Resources, incumbent: Incumbent
) -> None:
    list_first(search, EVERYONE, resources)
    routes = search.routes = _book_class_1(search, resources).copy()
    incumbent.offer(routes.copy(), wave=0)
    fleet, may_transfer = open_fleet(routes, search.shared.roads.oracle()), search.may_transfer
    priority, ring = routes.riders["priority"], routes.riders["next_linked"]
    queue = np.flatnonzero(((priority >= CLASS_2) | (ring != NONE)) & (search.obstacle == 0) & ~routes.served)
    queue = queue[np.argsort(priority[queue] == HAS_CAR, kind="stable")]

    def is_served(rider: int) -> bool:
        return bool(routes.stops["vehicle"][routes.riders["first_stop"][rider]] != NONE)

    def book(rider: int) -> bool:
        """The cheapest direct ride, or else the colony's best journey that fits."""
        riders, rides = search.candidates.of(np.array([rider]))
        if book_each(fleet, riders, rides[np.argsort(price_each(fleet, riders, rides), kind="stable")]).any():
            return True
        if not may_transfer[rider]:
            return False
        proposals = propose(search, transfer_search, routes, np.array([rider]))
        booked = book_each(fleet, *proposals)
        search.candidates.offer(proposals.riders[booked], proposals.itineraries[booked], stamp=0)
        return bool(booked.any())

    for turn, rider in enumerate(queue.tolist()):
        if resources.deadline.passed():
            search.listed[queue[turn:]] = False
            break
        group = [member for member in group_of(routes.riders, rider) if not is_served(member)]
        if not all(book(member) for member in group):
            unbook(fleet, np.array(group))
        if turn % (1 + len(queue) // _MILESTONES) == 0:
            incumbent.offer(routes.copy(), wave=turn + 1)
    incumbent.offer(routes, wave=int(search.listed[queue].sum()))
